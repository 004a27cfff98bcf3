/* Errors that need data to be in a state that its invariants probably rule out. For doubts.h. */
#pragma once

#include "exec/state/engine.h"

/* The error lies deep in the callees of the function that holds the object, past guesses about
 * memory at several levels. */
bool guesses_go_too_deep(Engine *engine, const Alarm *alarm);

/* The path has called a function that takes or gives back such an object for its callers, and has
 * guessed that this time it would not. */
bool guesses_idle_wrapper(Engine *engine, const Alarm *alarm);

/* An object is lost because a callee that keeps or frees it on other paths has guessed that this
 * time it would not, and has no result to say so. */
bool guesses_silent_refusal(Engine *engine, const Alarm *alarm);

/* The store that put the object away overwrites it from another call, past a guess about memory.
 * That is lazy initialisation, whose guard real data lets pass only once. */
bool guesses_second_initialisation(Engine *engine, const Alarm *alarm);

/* A callee takes what is held, on its way to dispose of an object with a count of references. */
bool guesses_last_reference(Engine *engine, const Alarm *alarm);

/* The source has two names for the object, and they agree only by what a callee has found or
 * compared. */
bool guesses_two_names_are_one(Engine *engine, const Alarm *alarm);

/* A function ends with the object held, after comparing one value with several constants in vain.
 */
bool guesses_unlisted_value(Engine *engine, const Alarm *alarm);

/* A pointer that is a sum of several unknown parts has been found to be null. */
bool guesses_null_sum(Engine *engine, const Alarm *alarm);
