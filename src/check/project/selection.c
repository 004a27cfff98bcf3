#include "check/project/selection.h"

enum {
    /* Budgets, in instructions. What belongs together is taken whole or not at all: half of a
     * protocol, such as the taking of a lock without its release, would raise false alarms. */
    UNIT_BUDGET = 30000,
    KIND_BUDGET = 4000,  /* for one kind of object */
    TRAIT_BUDGET = 1000, /* for one function with a trait, and those that it has it from */
    CLASH_DEPTH = 2,     /* in exported functions */
};

typedef struct {
    const Catalog *catalog;
    const Effect *effects;
    DefinitionId first, end; /* the unit's own */
    IndexList *chosen;
    Map is_chosen;
    uint64_t spent;
    /* The definitions under consideration, in order and as a set, and their size. */
    IndexList draft;
    Map is_drafted;
    uint64_t draft_size;
} Selection;

static const Definition *definition_of(const Selection *selection, DefinitionId id) {
    return selection->catalog->entries.items[id].definition;
}

static bool is_foreign(const Selection *selection, DefinitionId id) {
    return id < selection->first || id >= selection->end;
}

static void draft(Selection *selection, DefinitionId id) {
    if (!is_foreign(selection, id) || !map_add(&selection->is_drafted, id))
        return;
    vector_push(&selection->draft, id);
    selection->draft_size += definition_of(selection, id)->size;
}

/* Takes the draft if it is within both budgets. Either way the next draft starts empty. */
static bool settle(Selection *selection, uint64_t budget) {
    bool affordable =
        selection->draft_size <= budget && selection->spent + selection->draft_size <= UNIT_BUDGET;
    if (affordable)
        vector_each (id, &selection->draft)
            if (map_add(&selection->is_chosen, *id)) {
                vector_push(selection->chosen, *id);
                selection->spent += definition_of(selection, *id)->size;
            }
    selection->draft.count = 0;
    selection->draft_size = 0;
    map_clear(&selection->is_drafted);
    return affordable;
}

/* Drafts the callees through which the drafted functions have `trait`. */
static void draft_sources_of(Selection *selection, Trait trait) {
    for (uint32_t at = 0; at < selection->draft.count && selection->draft_size <= TRAIT_BUDGET;
         at++) {
        DefinitionId id = selection->draft.items[at];
        const IndexList *callees = &selection->effects[id].callees;
        for (uint32_t i = 0; i < callees->count; i++)
            if (callees->items[i] != NO_ID && definition_of(selection, id)->calls.items[i].carries &
                                                  selection->effects[callees->items[i]].traits &
                                                  trait)
                draft(selection, callees->items[i]);
    }
}

static void choose_by_trait(Selection *selection, Trait trait) {
    for (DefinitionId root = selection->first; root < selection->end; root++) {
        const IndexList *callees = &selection->effects[root].callees;
        for (uint32_t i = 0; i < callees->count; i++) {
            DefinitionId callee = callees->items[i];
            bool is_plain = definition_of(selection, root)->calls.items[i].carries & CALL_IS_PLAIN;
            if (callee == NO_ID || !(selection->effects[callee].traits & trait) ||
                (trait == TRAIT_TAKES && !is_plain))
                continue;
            draft(selection, callee);
            draft_sources_of(selection, trait);
            settle(selection, TRAIT_BUDGET);
        }
    }
}

static void draft_wrappers_called_by(Selection *selection, DefinitionId caller, Touch kind) {
    vector_each (callee, &selection->effects[caller].callees)
        if (*callee != NO_ID && touches_sides(&selection->effects[*callee].wraps, kind))
            draft(selection, *callee);
}

/* Drafts the wrappers of `kind` that the unit and the drafted functions call. */
static void draft_wrappers(Selection *selection, Touch kind) {
    for (DefinitionId root = selection->first; root < selection->end; root++)
        draft_wrappers_called_by(selection, root, kind);
    for (uint32_t at = 0; at < selection->draft.count && selection->draft_size <= KIND_BUDGET; at++)
        draft_wrappers_called_by(selection, selection->draft.items[at], kind);
}

/* Drafts the ways from `caller` to events on `kind` that have one of its sides. */
static bool draft_ways_to(Selection *selection, DefinitionId caller, Touch kind, uint32_t depth) {
    bool found = false;
    vector_each (callee, &selection->effects[caller].callees) {
        if (*callee == NO_ID || selection->draft_size > KIND_BUDGET)
            continue;
        bool leads_on = depth > 1 && draft_ways_to(selection, *callee, kind, depth - 1);
        if (leads_on || touches_sides(&selection->effects[*callee].touched, kind) & kind.sides) {
            draft(selection, *callee);
            found = true;
        }
    }
    return found;
}

/* A function that only opens, or only closes, may leave the other half to a callee. */
static void draft_partners(Selection *selection, Touch kind) {
    for (DefinitionId root = selection->first; root < selection->end && kind.kind; root++) {
        uint8_t sides = touches_sides(&selection->effects[root].touched, kind);
        if (sides_are_lopsided(sides))
            draft_ways_to(selection, root, (Touch){kind.rule, kind.kind, ~sides & SIDE_BOTH},
                          PARTNER_DEPTH);
    }
}

static bool unit_fires_on(const Selection *selection, Touch kind) {
    for (DefinitionId root = selection->first; root < selection->end; root++)
        if (touches_sides(&definition_of(selection, root)->touches, kind))
            return true;
    return false;
}

/* `kind` has the sides of all that the unit and its wrappers do. True if the unit will see them. */
static bool choose_wrappers(Selection *selection, Touch kind) {
    draft_partners(selection, kind);
    draft_wrappers(selection, kind);
    if (settle(selection, KIND_BUDGET))
        return true;
    if (sides_are_lopsided(kind.sides) && !unit_fires_on(selection, kind))
        return false;
    draft_wrappers(selection, kind);
    return settle(selection, KIND_BUDGET);
}

/* Callees of `root` that would be in error if they ran while it has the object open. If the object
 * does not nest, so are those that close it. */
static void choose_clashes(Selection *selection, DefinitionId root, Touch kind) {
    uint8_t sides = touches_sides(&selection->effects[root].touched, kind);
    if (!kind.kind || !(sides & SIDE_OPENS))
        return;
    kind.sides = SIDE_CLASHES | (sides & SIDE_CLASHES ? SIDE_CLOSES : 0);
    for (uint32_t depth = CLASH_DEPTH; depth; depth--) {
        if (draft_ways_to(selection, root, kind, depth))
            draft_wrappers(selection, kind);
        if (settle(selection, KIND_BUDGET))
            return;
    }
}

uint32_t selection_choose(const Catalog *catalog, const Effects *effects, UnitId unit,
                          IndexList *chosen) {
    const CatalogUnit *member = &catalog->units.items[unit];
    Selection selection = {.catalog = catalog,
                           .effects = effects->items,
                           .first = member->first,
                           .end = member->end,
                           .chosen = chosen};
    Touches kinds = {0}, visible = {0};
    for (DefinitionId root = member->first; root < member->end; root++)
        vector_each (touch, &effects->items[root].touched)
            touches_add(&kinds, *touch);

    choose_by_trait(&selection, TRAIT_STOPS);
    vector_each (kind, &kinds)
        if (choose_wrappers(&selection, *kind))
            vector_push(&visible, *kind);
    choose_by_trait(&selection, TRAIT_GIVES);
    choose_by_trait(&selection, TRAIT_TAKES);
    uint32_t needed = chosen->count;
    vector_each (kind, &visible)
        for (DefinitionId root = member->first; root < member->end; root++)
            choose_clashes(&selection, root, *kind);

    vector_free(&kinds);
    vector_free(&visible);
    vector_free(&selection.draft);
    map_free(&selection.is_chosen);
    map_free(&selection.is_drafted);
    return needed;
}
