/* Summaries of callees, so that a call tree costs its size and a recursion ends.
 *
 * A function is run once from a state in which every pointer is vague, which covers all callers.
 * If that reaches no error and leaves every machine at rest, a call is replaced by forgetting what
 * the function writes, wherever the caller has moved no machine that it touches. A recursive call
 * uses the summary so far, and the run is repeated until that stops growing. Only a merging search
 * uses summaries, and only for recursive functions and those that have proved costly. */
#pragma once

#include "exec/memory/memory.h"
#include "exec/step/step.h"

Summaries *summaries_new(void);
void summaries_free(Summaries *summaries);

/* False if the call under way has to be entered after all. */
bool summary_apply(Run *run, State *state, SymbolId callee, bool recursive, Next *next);

/* Whether a pointer that the callee calls through may lead to a function that has a body. */
bool summary_holds_functions(Run *run, State *state);
/* A callee that is not entered may make vague pointers to all that is not a local. */
void summary_blur_shared(Engine *engine, State *state);

void summary_note_cost(Run *run, SymbolId function, uint64_t work);

/* What the function being summarised does. These do nothing in other searches. */
void summary_note_key(Run *run, TermId key, MemberId member, EventId event);
void summary_note_write(Run *run, Place to, uint64_t size, bool pointer);
void summary_note_block(Run *run, Place to, TermId size);
void summary_note_wait(Run *run);
void summary_note_exposure(Run *run);
void summary_note_unknown_call(Run *run);
/* Events on any key, and all of the last three. */
void summary_note_anything(Run *run);
void summary_note_exit(Run *run, State *state, TermId result, SiteId site);
