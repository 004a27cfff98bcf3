/* Changes from outside: by unseen code, another thread, a signal handler or a device.
 *
 * To forget all memory at each call would prove nothing, so the program says where it matters: a
 * branch that the programmer wrote can be taken. If a whole search never goes one way of the entry,
 * and the condition has an exposed read (flow/exposure.h), the search is repeated. At that read a
 * *trial* then splits off, which finds another value there and lives on only if it takes that way.
 * So two tests of one flag still agree where both their ways are live. If the flag is volatile or
 * atomic they may disagree too, on a guess. */
#pragma once

#include "exec/memory/memory.h"

/* To be called before each load and call. May split the path. */
void outside_begin_trial(Run *run, State *state);
/* The value that the load under way gives, where memory held `value`. */
TermId outside_read(Run *run, State *state, Place from, TermId value);
/* The innermost frame goes on to `target`, or with NO_ID returns. False if the path ends there. */
bool outside_pass(Run *run, State *state, BlockId target);
/* To be called after each search. True if it has followed every path, and has to be repeated. */
bool outside_open_ways(Run *run);
/* The sites of the reads that were taken to find what the path knew. The caller frees the list. */
IndexList outside_steady_reads(Engine *engine);

/* Whether such a change can come between the store and the entry's return. */
bool outside_follows(const Engine *engine, SiteId store);
