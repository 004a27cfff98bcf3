#include "check/project/effects.h"

#include "check/project/weights.h"

/* How many exported functions deep a wrapper's own event may lie. */
enum { WRAPPER_DEPTH = 5 };

static void resolve_calls(const Catalog *catalog, UnitId unit, Effects *effects) {
    Claims claims = {0};
    catalog_claim(catalog, &claims, unit);
    const CatalogUnit *member = &catalog->units.items[unit];
    for (DefinitionId id = member->first; id < member->end; id++) {
        Effect effect = {0};
        vector_each (call, &catalog->entries.items[id].definition->calls)
            vector_push(&effect.callees,
                        catalog_resolve(catalog, &claims, unit, call->name).chosen);
        vector_push(effects, effect);
    }
    map_free(&claims.owners);
}

/* The sides of whatever may be the same object: one of unknown kind may be any. */
static uint8_t sides_with_aliases(const Touches *touches, Touch like) {
    uint8_t sides = 0;
    vector_each (touch, touches)
        if (touch->rule == like.rule && (touch->kind == like.kind || !touch->kind || !like.kind))
            sides |= touch->sides;
    return sides;
}

/* Whether a callee at most `depth` deep does to the object what `touch` does not. It may well do
 * the other half of the work, although it is no wrapper itself. */
static bool has_partner(const Effects *effects, const Effect *effect, Touch touch, uint32_t depth) {
    vector_each (id, &effect->callees) {
        if (*id == NO_ID)
            continue;
        const Effect *callee = &effects->items[*id];
        if (touches_sides(&callee->touched, touch) & ~touch.sides & SIDE_BOTH ||
            (depth > 1 && has_partner(effects, callee, touch, depth - 1)))
            return true;
    }
    return false;
}

/* The effect of `id`, without its callees, given what the last round knew of all. */
static Effect look_one_deeper(const Catalog *catalog, const Effects *known, DefinitionId id) {
    const Definition *definition = catalog->entries.items[id].definition;
    const Effect *before = &known->items[id];
    Effect effect = {.traits = definition->traits};
    vector_assign(&effect.touched, &definition->touches);
    for (uint32_t i = 0; i < before->callees.count; i++) {
        if (before->callees.items[i] == NO_ID)
            continue;
        const Effect *callee = &known->items[before->callees.items[i]];
        effect.traits |= callee->traits & definition->calls.items[i].carries;
        vector_each (touch, &callee->wraps)
            touches_add(&effect.touched, *touch);
    }
    vector_each (touch, &effect.touched)
        if (sides_are_lopsided(touch->sides) &&
            sides_are_lopsided(sides_with_aliases(&effect.touched, *touch)) &&
            !has_partner(known, before, *touch, PARTNER_DEPTH))
            vector_push(&effect.wraps, *touch);
    return effect;
}

static void mark_heavy(const Catalog *catalog, Effects *effects) {
    Arena arena = {0};
    GraphEdges edges = {0};
    uint32_t *sizes = ARENA_ARRAY(&arena, uint32_t, effects->count);
    for (DefinitionId id = 0; id < effects->count; id++) {
        sizes[id] = catalog->entries.items[id].definition->size;
        vector_each (callee, &effects->items[id].callees)
            if (*callee != NO_ID)
                vector_push(&edges, (GraphEdge){id, *callee});
    }
    Graph callees = graph_build(&arena, effects->count, &edges);
    BitSet heavy = weights_find_heavy(&arena, &callees, sizes);
    for (DefinitionId id = 0; id < effects->count; id++)
        effects->items[id].heavy = bitset_has(heavy, id);
    vector_free(&edges);
    arena_free(&arena);
}

Effects effects_compute(const Catalog *catalog) {
    Effects effects = {0};
    for (UnitId unit = 0; unit < catalog->units.count; unit++)
        resolve_calls(catalog, unit, &effects);
    for (uint32_t round = 0; round < WRAPPER_DEPTH; round++) {
        Effects next = {0};
        for (DefinitionId id = 0; id < effects.count; id++)
            vector_push(&next, look_one_deeper(catalog, &effects, id));
        for (DefinitionId id = 0; id < effects.count; id++) {
            next.items[id].callees = effects.items[id].callees;
            effects.items[id].callees = (IndexList){0};
        }
        effects_free(&effects);
        effects = next;
    }
    mark_heavy(catalog, &effects);
    return effects;
}

void effects_free(Effects *effects) {
    vector_each (effect, effects) {
        vector_free(&effect->callees);
        vector_free(&effect->touched);
        vector_free(&effect->wraps);
    }
    vector_free(effects);
}
