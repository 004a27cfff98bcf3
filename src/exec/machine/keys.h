/* Whether an event's key is that of a machine. */
#pragma once

#include "exec/machine/machines.h"

typedef enum {
    KEY_OTHER,
    KEY_SAME,
    KEY_PERHAPS, /* one of them is vague */
} KeyRelation;

/* May split the path, where the answer depends on an index or a handle's value. */
KeyRelation keys_relate(Run *run, State *state, Firing firing, const Machine *machine);

/* Whether two keys in different objects could be the same if the objects were. */
bool keys_of_one_kind(const Engine *engine, Place a, Place b);
