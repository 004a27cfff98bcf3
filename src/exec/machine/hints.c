#include "exec/machine/hints.h"

#include "exec/state/unknowns.h"

/* Such a term has the same name in every search. */
static bool is_input(const Engine *engine, TermId term, uint32_t *fuel) {
    const Term *node = term_at(engine->terms, term);
    if (!term || node->kind == TERM_CONSTANT || node->kind == TERM_OBJECT)
        return true;
    if (!*fuel ||
        (node->kind == TERM_VARIABLE && node->tag != TAG_PARAMETER && node->tag != TAG_CONTENT))
        return false;
    --*fuel;
    return is_input(engine, node->a, fuel) && is_input(engine, node->b, fuel) &&
           is_input(engine, node->c, fuel);
}

Facts hints_collect(Run *run, const State *state) {
    enum { LARGEST_HINT = 32 };
    Engine *engine = run->engine;
    Facts hints = {0};
    if (run->mode != SEARCH_MERGING || engine->record || engine->all_vague)
        return hints;
    hints.items = ARENA_ARRAY(&engine->arena, Fact, state->facts.count);
    vector_each (fact, &state->facts) {
        uint32_t fuel = LARGEST_HINT;
        if (is_input(engine, fact->term, &fuel))
            hints.items[hints.count++] = *fact;
    }
    return hints;
}
