/* The variables and objects that terms are made of, and where each comes from. */
#pragma once

#include "exec/state/engine.h"

typedef enum {
    TAG_ORDER,       /* the simplifier's: which of two objects comes first */
    TAG_GLOBAL,      /* an object; the value is its SymbolId */
    TAG_LOCAL,       /* an object; the value is the site of its ALLOCA */
    TAG_PARAMETER,   /* of the entry; the value is its number */
    TAG_CONTENT,     /* what memory held at the address a in the epoch b */
    TAG_RESULT,      /* of code that is out of sight */
    TAG_PURE,        /* the same for the same a and b */
    TAG_CREATED,     /* a new object or handle, or the sign that there is none */
    TAG_EPOCH,       /* names the contents that unseen code left in memory */
    TAG_GENERALISED, /* any of several values; the value indexes Engine.generalised */
} Tag;

enum { EPOCH_WIDTH = 32 };

static inline bool unknown_is(const Engine *engine, TermId term, Tag tag) {
    return term && term_is_atom(engine->terms, term) && term_at(engine->terms, term)->tag == tag;
}

TermId unknown_object(Engine *engine, Tag tag, uint64_t name);
TermId unknown_named(Engine *engine, Tag tag, uint32_t width, bool pointer, Term name);

/* A variable that the path has not seen. An exact search and its replay give it the same name, so
 * it must be asked for after any split of the instruction. */
TermId unknown_fresh(Run *run, State *state, Tag tag, uint32_t width, bool pointer);

/* In an exact search: where the path came by such a variable, or by the memory that held it; or 0.
 */
SiteId unknown_source(const Engine *engine, TermId variable);
/* Stands for a value that is lost or not modelled: it is vague, and doubtful. */
TermId unknown_approximation(Engine *engine, uint32_t width, bool pointer);

/* NULL if the term is no generalised variable. Valid until the next one is made. */
Generalised *unknown_generalised(const Engine *engine, TermId term);

/* The variable or function that `term` is the address of, or NULL. */
const Symbol *unknown_symbol(const Engine *engine, TermId term);

/* 0 for one that has no value. */
TermId unknown_parameter(Engine *engine, ValueId number);
