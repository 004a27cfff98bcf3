/* The symbols that lowering adds to a program, and what the later stages must be told of them. */
#pragma once

#include "base/map.h"
#include "instrument/instrument.h"

/* A function that some call has registered to run at exit. */
typedef struct {
    SymbolId handler;
    SymbolId flag;          /* an external byte that is set once that call has run */
    SymbolId registered_in; /* for a call in another unit, the handler itself */
    const char *by;
} ExitHandler;

typedef struct {
    SymbolId symbol;
    const LibraryFunction *library;
    bool starts_thread;
} AddedFunction;

typedef struct {
    Program *program;
    const RuleSet *rules;
    VECTOR(AddedFunction) functions;
    VECTOR(ExitHandler) exit_handlers;
    Map names; /* how many symbols have asked for each */
} Additions;

/* A name that an added symbol has already gets a number. */
SymbolId additions_symbol(Additions *additions, Symbol symbol);

/* The one function without a body that has this name and description, which may be NULL. */
SymbolId additions_declare(Additions *additions, const char *name, const LibraryFunction *library);

/* Fills in the facts of the added functions, and frees the lists. */
void additions_finish(Additions *additions, SymbolFacts *facts);
