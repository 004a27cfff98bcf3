/* Taking machines through events. A machine belongs to a value. */
#pragma once

#include "exec/memory/memory.h"
#include "exec/memory/record.h"

typedef struct {
    EventId event;
    TermId key;
    MemberId member;
    bool pointer; /* the key is one */
    bool creates;
    /* Of a summary, where `event` is only the first (ir/summary.h). */
    bool mapped;
    StateMap map;
    uint32_t manner; /* FireManner */
} Firing;

/* A built-in event, for every machine whose key lies in the object, or is the handle, `base`. */
void machines_signal(Run *run, State *state, EventId event, TermId base);

/* Takes one machine through an event at `site`. */
void machines_step(Run *run, State *state, Machine *machine, EventId event, SiteId site);

/* The same for all the events of a mapped firing. */
void machines_leap(Run *run, State *state, Machine *machine, Firing firing);
/* Follows the case that the event is for the machine with this index, as a state of its own. */
void machines_guess(Run *run, State *state, uint32_t index, EventId event);
/* The summary under way cannot say what becomes of the machine, which is silent from here on. */
void machines_fail(Run *run, State *state, Machine *machine, bool vaguely);

/* All that the machine has been through, for a summary. */
Contact machines_contact(Engine *engine, const Machine *machine);
/* The object or handle that a machine belongs to. */
TermId machines_base(Engine *engine, const Machine *machine);

/* Whether the machine is on a pointer that the path knows to be null, and so on nothing. */
bool machines_on_null(const Run *run, const State *state, const Machine *machine);

/* An active machine has something still to do, so that paths which differ in it never merge. */
bool machines_active(const Engine *engine, const Machine *machine);
bool machines_can_be_lost(const Engine *engine, const Machine *machine);
/* Whether to use its object is an error. */
bool machines_is_spent(const Engine *engine, const Machine *machine);
/* The same for states whose active machines are in the same states. */
uint64_t machines_signature(Engine *engine, const State *state);

/* Tells the search's listener, if the path is feasible. */
void machines_raise(Run *run, const State *state, Alarm alarm);
