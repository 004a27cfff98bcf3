#include "slice/targets.h"

enum { MAX_OFFSETS_PER_OBJECT = 4, FARTHEST_OFFSET = 1 << 28 };

void targets_init(TargetSets *sets) {
    *sets = (TargetSets){0};
    vector_push(&sets->ends, 0);
}

void targets_free(TargetSets *sets) {
    vector_free(&sets->targets);
    vector_free(&sets->ends);
    map_free(&sets->by_hash);
    vector_free(&sets->pooled);
    vector_free(&sets->newly_pooled);
}

void targets_pool(TargetSets *sets, ObjectId object) {
    if (targets_is_pooled(sets, object))
        return;
    while (sets->pooled.count <= object)
        vector_push(&sets->pooled, false);
    sets->pooled.items[object] = true;
    vector_push(&sets->newly_pooled, object);
}

void targets_list(const TargetSets *sets, TargetSet set, TargetList *list) {
    list->count = 0;
    for (uint32_t at = set ? sets->ends.items[set - 1] : 0; at < sets->ends.items[set]; at++)
        list->items[list->count++] = sets->targets.items[at];
}

/* `list` is in the order of objects and, where none is ANY_OFFSET, of offsets. */
static void coarsen(TargetSets *sets, TargetList *list) {
    uint32_t count = 0;
    bool has_pool = false;
    for (uint32_t first = 0, end = 0; first < list->count; first = end) {
        ObjectId object = list->items[first].object;
        bool any = false;
        for (; end < list->count && list->items[end].object == object; end++)
            any |= list->items[end].offset == ANY_OFFSET;
        if (targets_is_pooled(sets, object))
            has_pool = true;
        else if (any || end - first > MAX_OFFSETS_PER_OBJECT)
            list->items[count++] = (Target){object, ANY_OFFSET};
        else
            for (uint32_t i = first; i < end; i++)
                list->items[count++] = list->items[i];
    }
    if (count + has_pool > MAX_TARGETS) {
        has_pool = true;
        while (count)
            targets_pool(sets, list->items[--count].object);
    }
    if (has_pool) {
        vector_shift(list->items, 0, 1, count++, sizeof(Target));
        list->items[0] = (Target){POOL, ANY_OFFSET};
    }
    list->count = count;
}

static TargetSet intern_list(TargetSets *sets, TargetList *list) {
    if (!list->count)
        return 0;
    coarsen(sets, list);
    uint64_t hash = 0;
    for (uint32_t i = 0; i < list->count; i++)
        hash = hash_mix(hash, map_pair(list->items[i].object, (uint32_t)list->items[i].offset));
    uint64_t *slot = map_at(&sets->by_hash, hash);
    if (!*slot) {
        *slot = sets->ends.count;
        for (uint32_t i = 0; i < list->count; i++)
            vector_push(&sets->targets, list->items[i]);
        vector_push(&sets->ends, sets->targets.count);
    }
    return (TargetSet)*slot;
}

TargetSet targets_single(TargetSets *sets, ObjectId object, int32_t offset) {
    TargetList list;
    list.count = 1;
    list.items[0] = (Target){object, offset};
    return intern_list(sets, &list);
}

static int compare_targets(Target a, Target b) {
    if (a.object != b.object)
        return a.object < b.object ? -1 : 1;
    return (a.offset > b.offset) - (a.offset < b.offset);
}

TargetSet targets_union(TargetSets *sets, TargetSet a, TargetSet b) {
    if (!a || !b || a == b)
        return a ? a : b;
    const Target *targets = sets->targets.items;
    const uint32_t *ends = sets->ends.items;
    TargetList list;
    list.count = 0;
    for (uint32_t i = ends[a - 1], j = ends[b - 1]; i < ends[a] || j < ends[b];) {
        int order = i == ends[a] ? 1 : -1;
        if (i < ends[a] && j < ends[b])
            order = compare_targets(targets[i], targets[j]);
        list.items[list.count++] = targets[order <= 0 ? i : j];
        i += order <= 0;
        j += order >= 0;
    }
    return intern_list(sets, &list);
}

static bool is_near(int64_t offset) {
    return offset > -FARTHEST_OFFSET && offset < FARTHEST_OFFSET;
}

TargetSet targets_shift(TargetSets *sets, TargetSet set, int64_t bytes) {
    if (!set || !bytes)
        return set;
    TargetList list;
    targets_list(sets, set, &list);
    vector_each (target, &list) {
        bool exact = is_near(bytes) && is_near(target->offset) && is_near(target->offset + bytes);
        target->offset = exact ? (int32_t)(target->offset + bytes) : ANY_OFFSET;
    }
    return intern_list(sets, &list);
}
