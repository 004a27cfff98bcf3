#include "check/units/callees.h"

#include "base/intern.h"

static DefinitionId target_of(const Catalog *catalog, DefinitionId user,
                              const Reference *reference) {
    return reference->described ? NO_ID
                                : catalog_resolve(catalog, catalog_unit_of(catalog, user),
                                                  reference->name, reference->local);
}

static uint64_t identity_of(const Catalog *catalog, DefinitionId id) {
    if (id == NO_ID)
        return 0;
    const Definition *definition = catalog_definition(catalog, id);
    return catalog->units.items[catalog_unit_of(catalog, id)].tag + hash_string(definition->name) +
           definition->constant;
}

typedef struct {
    GraphEdges firm;    /* calls, and the names of variables */
    GraphEdges offers;  /* the names of functions that are not called by them */
    GraphEdges callers; /* see Callees */
} Uses;

/* Adds an edge for all that the definition names. */
static void add_uses(const Catalog *catalog, const Hooks *hooks, DefinitionId id, Node *node,
                     Uses *uses) {
    const Definition *definition = catalog_definition(catalog, id);
    node->digest = definition->digest;
    vector_each (reference, &definition->references) {
        DefinitionId target = target_of(catalog, id, reference);
        node->digest = hash_mix(node->digest, identity_of(catalog, target));
        if (target == NO_ID)
            continue;
        bool is_offer = !reference->calls && catalog_definition(catalog, target)->is_function;
        vector_push(is_offer ? &uses->offers : &uses->firm, (GraphEdge){id, target});
        if (reference->calls && catalog_unit_of(catalog, target) == catalog_unit_of(catalog, id))
            vector_push(&uses->callers, (GraphEdge){target, id});
    }
    vector_each (slot, &definition->calls_through) {
        HookTargets targets = hooks_targets(hooks, *slot);
        vector_each (target, &targets) {
            node->digest =
                hash_mix(node->digest, identity_of(catalog, target->function) + target->table);
            vector_push(&uses->firm, (GraphEdge){id, target->function});
        }
    }
}

static bool is_mutable(const Catalog *catalog, DefinitionId id) {
    return !catalog_definition(catalog, id)->is_function &&
           !catalog_definition(catalog, id)->constant;
}

static void add_initial_needs(const Catalog *catalog, const Graph *uses, DefinitionId start,
                              GraphEdges *needs) {
    Map seen = {0};
    IndexList pending = {0};
    vector_push(&pending, start);
    while (pending.count) {
        DefinitionId id = vector_pop(&pending);
        graph_each (target, uses, id) {
            if (is_mutable(catalog, id) && *target != start)
                vector_push(needs, (GraphEdge){start, *target});
            if (map_add(&seen, *target))
                vector_push(&pending, *target);
        }
    }
    vector_free(&pending);
    map_free(&seen);
}

static void add_needs(const Catalog *catalog, const GraphEdges *uses, GraphEdges *needs) {
    vector_each (use, uses)
        if (!is_mutable(catalog, use->from))
            vector_push(needs, *use);
}

static void find_reaches(Callees *callees, const Catalog *catalog, const Graph *names,
                         const uint32_t *cycles, uint32_t cycle_count) {
    Arena scratch = {0};
    GraphEdges edges = {0};
    for (DefinitionId id = 0; id < names->node_count; id++)
        vector_push(&edges, (GraphEdge){cycles[id], id});
    Graph members = graph_build(&scratch, cycle_count, &edges);
    for (uint32_t cycle = 0; cycle < cycle_count; cycle++) {
        RuleMask reaches = 0;
        graph_each (member, &members, cycle) {
            reaches |= catalog_definition(catalog, *member)->fires;
            graph_each (named, names, *member)
                reaches |= callees->nodes[*named].reaches;
        }
        graph_each (member, &members, cycle)
            callees->nodes[*member].reaches = reaches;
    }
    vector_free(&edges);
    arena_free(&scratch);
}

static GraphEdges needs_without_cyclic_offers(Callees *callees, const Catalog *catalog,
                                              const Uses *uses) {
    Arena scratch = {0};
    GraphEdges needs = {0};
    add_needs(catalog, &uses->firm, &needs);
    uint32_t firm = needs.count, cycle_count = 0;
    add_needs(catalog, &uses->offers, &needs);
    Graph all = graph_build(&scratch, catalog->entries.count, &needs);
    const uint32_t *cycles = graph_components(&scratch, &all, &cycle_count);
    find_reaches(callees, catalog, &all, cycles, cycle_count);
    for (DefinitionId id = 0; id < catalog->entries.count; id++)
        callees->nodes[id].cycle = cycles[id];
    uint32_t kept = firm;
    for (uint32_t i = firm; i < needs.count; i++)
        if (cycles[needs.items[i].from] != cycles[needs.items[i].to])
            needs.items[kept++] = needs.items[i];
    needs.count = kept;
    arena_free(&scratch);
    return needs;
}

/* Whether the unit calls only what the project defines or the rules describe. */
static bool is_closed(const Catalog *catalog, const CatalogUnit *unit) {
    for (DefinitionId id = unit->first; id < unit->end; id++)
        vector_each (reference, &catalog_definition(catalog, id)->references)
            if (reference->calls && !reference->described &&
                target_of(catalog, id, reference) == NO_ID)
                return false;
    return true;
}

/* A file with `main` is no library. If all that it calls is in sight, so are the callers of its own
 * functions, and those that no other file names and no pointer leads to are as good as static. */
static void find_entries(Callees *callees, const Catalog *catalog, const Uses *uses) {
    Map programs = {0}, shared = {0};
    for (DefinitionId id = 0; id < catalog->entries.count; id++)
        if (callees->nodes[id].is_main &&
            is_closed(catalog, &catalog->units.items[catalog_unit_of(catalog, id)]))
            map_add(&programs, catalog_unit_of(catalog, id));
    vector_each (offer, &uses->offers)
        map_add(&shared, offer->to);
    vector_each (use, &uses->firm)
        if (catalog_unit_of(catalog, use->from) != catalog_unit_of(catalog, use->to))
            map_add(&shared, use->to);
    for (DefinitionId id = 0; id < catalog->entries.count; id++) {
        Node *node = &callees->nodes[id];
        bool is_inner = map_get(&programs, catalog_unit_of(catalog, id)) && !map_get(&shared, id) &&
                        !node->is_main &&
                        callees->callers.start[id] < callees->callers.start[id + 1];
        node->is_entry = catalog_definition(catalog, id)->is_entry && !is_inner;
        node->digest += node->is_entry;
    }
    map_free(&programs);
    map_free(&shared);
}

static void connect(Callees *callees, const Catalog *catalog, const Hooks *hooks) {
    uint32_t count = catalog->entries.count;
    const char *main_name = intern("main");
    Uses uses = {0};
    for (DefinitionId id = 0; id < count; id++)
        add_uses(catalog, hooks, id, &callees->nodes[id], &uses);
    GraphEdges needs = needs_without_cyclic_offers(callees, catalog, &uses);
    vector_each (offer, &uses.offers)
        vector_push(&uses.firm, *offer);
    Arena scratch = {0};
    Graph all = graph_build(&scratch, count, &uses.firm);
    for (DefinitionId id = 0; id < count; id++) {
        const Definition *definition = catalog_definition(catalog, id);
        callees->nodes[id].is_main =
            definition->name == main_name && definition->is_function && !definition->local;
        if (callees->nodes[id].is_main)
            add_initial_needs(catalog, &all, id, &needs);
    }
    callees->needs = graph_build(&callees->arena, count, &needs);
    callees->callers = graph_build(&callees->arena, count, &uses.callers);
    find_entries(callees, catalog, &uses);
    arena_free(&scratch);
    vector_free(&uses.firm);
    vector_free(&uses.offers);
    vector_free(&uses.callers);
    vector_free(&needs);
}

/* Where a named function stands is part of what the name means. */
static void note_cut_offs(Callees *callees, const Catalog *catalog, DefinitionId id) {
    vector_each (reference, &catalog_definition(catalog, id)->references) {
        DefinitionId target = reference->calls ? NO_ID : target_of(catalog, id, reference);
        if (target != NO_ID && callees_is_cut_off(callees, id, target))
            callees->nodes[id].digest =
                hash_mix(callees->nodes[id].digest, hash_string(reference->name));
    }
}

static void weigh(Callees *callees, const Catalog *catalog, DefinitionId id) {
    const Definition *definition = catalog_definition(catalog, id);
    Node *node = &callees->nodes[id];
    uint64_t weight = definition->size + ((uint64_t)definition->calls_through.count * CALL_WEIGHT);
    vector_each (reference, &definition->references) {
        DefinitionId callee = reference->calls ? target_of(catalog, id, reference) : NO_ID;
        if (callee != NO_ID)
            weight +=
                (uint64_t)reference->calls *
                (callees->nodes[callee].is_small ? callees->nodes[callee].weight : CALL_WEIGHT);
    }
    node->weight = weight < UINT32_MAX ? (uint32_t)weight : UINT32_MAX;
    node->is_small = definition->is_function && !node->recursive && !definition->has_loop &&
                     weight <= SMALL_FUNCTION;
}

static void settle_component(Callees *callees, const Catalog *catalog, uint32_t component) {
    RuleMask reaches = 0;
    bool recursive = false;
    uint64_t company = 0;
    graph_each (member, &callees->members, component) {
        company += identity_of(catalog, *member);
        reaches |= callees->nodes[*member].reaches;
        graph_each (needed, &callees->needs, *member) {
            reaches |= callees->nodes[*needed].reaches;
            recursive |= callees->nodes[*needed].component == component;
            callees->nodes[*needed].is_needed = true;
        }
    }
    graph_each (member, &callees->members, component) {
        Node *node = &callees->nodes[*member];
        bool is_called = callees->callers.start[*member] < callees->callers.start[*member + 1];
        node->reaches = reaches;
        node->recursive = recursive;
        node->digest = hash_mix(hash_mix(node->digest, reaches), company + is_called);
        weigh(callees, catalog, *member);
        note_cut_offs(callees, catalog, *member);
    }
}

Callees callees_compute(const Catalog *catalog, const Hooks *hooks) {
    uint32_t count = catalog->entries.count, components = 0;
    Callees callees = {0};
    callees.nodes = ARENA_ARRAY(&callees.arena, Node, count);
    connect(&callees, catalog, hooks);
    Arena scratch = {0};
    const uint32_t *numbers = graph_components(&scratch, &callees.needs, &components);
    GraphEdges members = {0};
    for (DefinitionId id = 0; id < count; id++) {
        callees.nodes[id].component = numbers[id];
        vector_push(&members, (GraphEdge){numbers[id], id});
    }
    callees.members = graph_build(&callees.arena, components, &members);
    for (uint32_t component = 0; component < components; component++)
        settle_component(&callees, catalog, component);
    vector_free(&members);
    arena_free(&scratch);
    return callees;
}

void callees_free(Callees *callees) {
    arena_free(&callees->arena);
}
