#include "exec/search/directed.h"

#include "exec/memory/path.h"
#include "exec/search/exact.h"
#include "exec/state/queue.h"
#include "exec/step/step.h"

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

Facts directed_hints(Run *run, const State *state) {
    enum { LARGEST_HINT = 32 };
    Engine *engine = run->engine;
    Facts hints = {0};
    if (run->mode != SEARCH_MERGING || run->recording || engine->all_vague)
        return hints;
    hints.items = ARENA_ARRAY(&engine->arena, Fact, state->facts.count);
    vector_each (fact, &state->facts) {
        uint32_t fuel = LARGEST_HINT;
        if (is_input(engine, fact->term, &fuel))
            hints.items[hints.count++] = *fact;
    }
    return hints;
}

void directed_search(const Run *undirected, const Alarm *suspect, uint64_t work) {
    Run run = {.engine = undirected->engine,
               .mode = SEARCH_EXACT,
               .slice = undirected->slice,
               .strict = undirected->strict,
               .has_results = undirected->has_results,
               .work_limit = engine_work(undirected->engine) + work,
               .dives_until = engine_work(undirected->engine) + (work / 2),
               .on_alarm = undirected->on_alarm,
               .listener = undirected->listener,
               .exits = undirected->exits};
    State *start = step_start(&run);
    vector_each (hint, &suspect->hints)
        if (!start->infeasible)
            path_assume(&run, start, hint->term, hint->range);
    queue_add(&run, start);
    exact_search(&run);
    exact_finish(&run);
    map_free(&run.plans);
}
