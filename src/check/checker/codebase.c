#include "check/checker/codebase.h"

void reads_add(Reads *reads, DefinitionId definition, uint32_t kind) {
    if (definition == NO_ID || !map_add(&reads->known, map_pair(definition, kind)))
        return;
    vector_push(&reads->items, definition);
    vector_push(&reads->items, kind);
}

void reads_free(Reads *reads) {
    vector_free(&reads->items);
    map_free(&reads->known);
}

static uint64_t digest_of_read(const Codebase *codebase, DefinitionId id, uint32_t kind,
                               RuleId rule) {
    if (kind >= READ_USAGE)
        return usage_digest(usages_get(&codebase->usages, kind - READ_USAGE));
    const Node *node = codebase_node(codebase, id);
    uint64_t digest = node->is_needed;
    if (kind == READ_TEXT)
        return hash_mix(node->digest,
                        map_pair(node->weight,
                                 (node->is_needed * 4U) + (node->recursive * 2U) + node->is_small));
    if (kind == READ_POSTING) {
        const Posting *posting = board_get(codebase->board, id, rule);
        uint32_t flags = (posting->is_open * 8U) + (posting->has_findings * 4U) +
                         (posting->is_troubled * 2U) + posting->is_shaky;
        return hash_mix(posting->digest, map_pair(posting->form, flags));
    }
    const CatalogUnit *unit =
        &codebase->catalog.units.items[catalog_unit_of(&codebase->catalog, id)];
    for (DefinitionId each = unit->first; kind == READ_UNIT && each < unit->end; each++)
        digest = hash_mix(digest, codebase_node(codebase, each)->digest);
    graph_each (caller, &codebase->callees.callers, id)
        digest = hash_mix(digest, hash_string(codebase_definition(codebase, *caller)->name));
    return digest;
}

uint64_t reads_digest(const Codebase *codebase, const IndexList *items, RuleId rule) {
    uint64_t digest = codebase->is_whole;
    for (uint32_t i = 0; i + 1 < items->count; i += 2)
        digest =
            hash_mix(digest, items->items[i] == NO_ID ? 0
                                                      : digest_of_read(codebase, items->items[i],
                                                                       items->items[i + 1], rule));
    return digest;
}
