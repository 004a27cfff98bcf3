/* The project's table of function pointers: from each slot to the functions that are stored in it.
 *
 * A slot has targets only if they are few, and if every other pointer that goes there is put
 * straight into a variable, as when a user replaces a library's allocator. A function that itself
 * calls through the slot, such as a tracing wrapper, is taken to do what the others do. */
#pragma once

#include "check/units/catalog.h"

typedef struct {
    uint32_t table; /* see Assignment */
    DefinitionId function;
} HookTarget;

typedef VECTOR(HookTarget) HookTargets;

typedef struct {
    VECTOR(HookTargets) targets;
    Map by_slot; /* the index + 1 */
} Hooks;

Hooks hooks_compute(const Catalog *catalog);
void hooks_free(Hooks *hooks);

/* In the order of their tables; empty if a call through the slot may go anywhere. */
HookTargets hooks_targets(const Hooks *hooks, SlotId slot);
