/* Firing events. A machine belongs to a value, and comes into being at its first event. */
#pragma once

#include "exec/memory/memory.h"

typedef struct {
    EventId event;
    TermId key;
    MemberId member;
    bool pointer; /* the key is one */
    bool creates;
} Firing;

/* May split the path. */
void machines_fire(Run *run, State *state, Firing firing);

/* A built-in event, for every machine whose key lies in the object, or is the handle, `base`. */
void machines_signal(Run *run, State *state, EventId event, TermId base);

/* Takes one machine through an event at `site`. */
void machines_step(Run *run, State *state, Machine *machine, EventId event, SiteId site);

/* The object or handle that a machine belongs to. */
TermId machines_base(Engine *engine, const Machine *machine);

/* Whether the machine is on a pointer that the path knows to be null, and so on nothing. */
bool machines_on_null(const Run *run, const State *state, const Machine *machine);

/* An active machine has something still to do, so that paths which differ in it never merge. */
bool machines_active(const Engine *engine, const Machine *machine);
bool machines_can_be_lost(const Engine *engine, const Machine *machine);
/* The same for states whose active machines are in the same states. */
uint64_t machines_signature(const Engine *engine, const State *state);

/* Tells the search's listener, if the path is feasible. */
void machines_raise(Run *run, const State *state, Alarm alarm);
