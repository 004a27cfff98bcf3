/* Inside a view: its symbols, and the code that names them. */
#pragma once

#include "check/checker/view.h"

/* Symbol 0, which no call goes to. */
void view_declare_entry(View *view, const LoadedUnit *unit, SymbolId entry);
/* The view's symbol for one of a unit's, as the code of `user` names it; NO_ID for no code. */
SymbolId view_declare(View *view, UnitId unit, const LoadedUnit *loaded, SymbolId id,
                      SymbolId user);
SymbolId view_declare_definition(View *view, DefinitionId definition, SymbolId user);

/* NULL on failure, which the view's error then tells. */
const LoadedUnit *view_load(View *view, UnitId unit);

/* The symbol's real code in the view's ids, with the targets of its calls through slots. The caller
 * frees it. NULL on failure. */
Function *view_copy_code(View *view, SymbolId id);
/* Gives the variable its initial value. */
void view_copy_value(View *view, SymbolId id);

/* A summary that names the view's symbols, as bytes that any view can take in. */
void view_put_summary(const View *view, const Function *summary, Text *out);
/* NULL if the bytes are damaged. */
Function *view_get_summary(View *view, const Text *bytes, SymbolId user);
