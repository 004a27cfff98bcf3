#include "check/units/hooks.h"

#include <assert.h>

enum { MOST_FUNCTIONS = 4, MOST_TABLES = 12 };

/* Each unit has a forwarder of its own for one library function. */
static bool is_same_function(const Catalog *catalog, DefinitionId a, DefinitionId b) {
    const Definition *x = catalog_definition(catalog, a), *y = catalog_definition(catalog, b);
    return a == b || (x->borrowed && y->borrowed && x->name == y->name);
}

static int compare_targets(const void *left, const void *right) {
    const HookTarget *a = left, *b = right;
    return a->table != b->table ? indices_compare(&a->table, &b->table)
                                : indices_compare(&a->function, &b->function);
}

/* Leaves no target if one is unknown or they are too many, and one if all are the same. */
static void settle(const Catalog *catalog, HookTargets *targets) {
    uint32_t functions = 0;
    bool is_open = targets->count > MOST_TABLES;
    vector_each (target, targets)
        is_open |= target->function == NO_ID;
    for (uint32_t i = 0; !is_open && i < targets->count; i++) {
        uint32_t first = 0;
        while (
            !is_same_function(catalog, targets->items[first].function, targets->items[i].function))
            first++;
        functions += first == i;
    }
    if (is_open || functions > MOST_FUNCTIONS)
        vector_free(targets);
    else if (functions == 1)
        targets->count = 1;
    else if (targets->count)
        qsort(targets->items, targets->count, sizeof(HookTarget), compare_targets);
}

static bool is_decorator(const Catalog *catalog, DefinitionId function, SlotId slot) {
    if (function == NO_ID)
        return false;
    vector_each (called, &catalog_definition(catalog, function)->calls_through)
        if (*called == slot)
            return true;
    return false;
}

Hooks hooks_compute(const Catalog *catalog) {
    Hooks hooks = {0};
    vector_each (entry, &catalog->entries)
        vector_each (slot, &entry->definition->calls_through)
            if (!map_get(&hooks.by_slot, *slot)) {
                vector_push(&hooks.targets, (HookTargets){0});
                map_put(&hooks.by_slot, *slot, hooks.targets.count);
            }
    for (UnitId unit = 0; unit < catalog->units.count; unit++) {
        const Outline *outline = catalog->units.items[unit].outline;
        for (uint32_t i = 0; outline && i < outline->assignments.count; i++) {
            Assignment assignment = outline->assignments.items[i];
            uint64_t number = map_get(&hooks.by_slot, assignment.slot);
            if (!number)
                continue;
            HookTarget target = {assignment.table, NO_ID};
            if (assignment.function)
                target.function =
                    catalog_resolve(catalog, unit, assignment.function, assignment.local);
            assert(hooks.targets.items);
            if (!is_decorator(catalog, target.function, assignment.slot))
                vector_push(&hooks.targets.items[number - 1], target);
        }
    }
    vector_each (targets, &hooks.targets)
        settle(catalog, targets);
    return hooks;
}

void hooks_free(Hooks *hooks) {
    vector_each (targets, &hooks->targets)
        vector_free(targets);
    vector_free(&hooks->targets);
    map_free(&hooks->by_slot);
}

HookTargets hooks_targets(const Hooks *hooks, SlotId slot) {
    uint64_t number = map_get(&hooks->by_slot, slot);
    return number ? hooks->targets.items[number - 1] : (HookTargets){0};
}
