/* The program of one check: its entry, and for each callee the real code or a summary.
 *
 * A view is put together from any units, and holds only what the entry can run. Its ids follow the
 * order in which things are met, so it is the same in any process. It has no recursion: a call that
 * would close one goes to a summary. */
#pragma once

#include "check/checker/codebase.h"

typedef struct {
    UnitId unit;
    const char *entry; /* its name for the linker; NULL for all functions of the unit */
    RuleId rule;
    bool program_start;
    IndexList opened;            /* the DefinitionIds of callees that are to have their real code */
    const IndexList *more_units; /* NULL, or without an entry, others that the view has whole */
} ViewRequest;

/* Where a symbol of a view comes from. */
typedef struct {
    DefinitionId definition; /* NO_ID for a part of one (outline.h), and for what has none */
    DefinitionId owner;      /* that, or for a part the first definition that has named it */
    UnitId unit;             /* that names it or defines it; NO_ID if only a summary does */
    const char *name;
    uint32_t rank; /* of real code: one more than its place among the opened, or 0 */
    bool is_real, is_called, is_filled;
    bool is_offered; /* what names it has waited for its summary (callees_is_cut_off) */
    Function *body;  /* the real code of what the program has none or a summary for; see Origins */
} ViewSymbol;

typedef struct {
    Instrumented code; /* the entry is symbol 0 */
    VECTOR(ViewSymbol) symbols;
    uint32_t weight; /* of the opened functions that it has */

    Codebase *codebase;
    ViewRequest request;
    Reads *reads;
    Error error; /* why some unit could not be loaded, or no message */
    Origins origins;
    Map ids;
    bool calls_pointer;
} View;

/* Adds to `reads`, then and later. The view of a whole unit has no summaries: of other units it has
 * the small functions, and the rest has no body. */
View *view_new(Codebase *codebase, const ViewRequest *request, Reads *reads);
void view_free(View *view);

/* The symbol that has the definition's real code, or NO_ID. */
SymbolId view_real_symbol(const View *view, DefinitionId definition);
/* Adds the definitions that the view has summaries for. */
void view_summarised(const View *view, IndexList *definitions);
