#include "exec/search/replay.h"

#include "exec/machine/placement.h"
#include "exec/search/exact.h"
#include "exec/state/queue.h"
#include "exec/state/trace.h"
#include "exec/step/contract.h"
#include "exec/step/step.h"

#include <inttypes.h>

typedef struct {
    Alarm wanted, found;
    bool reached, reached_surely;
    bool only_unsurely; /* by a stale reference, which the slice did not show to be one */
} Replay;

/* A `return` statement that the slice dropped may change where an object's life ends. */
static bool is_same_error(Engine *engine, const Alarm *a, const Alarm *b) {
    bool same_object = machine_rests(&a->machine) || engine_outer_site(engine, a->machine.left) ==
                                                         engine_outer_site(engine, b->machine.left);
    if (a->transition != b->transition || !same_object)
        return false;
    if (a->site == b->site)
        return true;
    bool ends_life = a->transition &&
                     (a->transition->event == EVENT_RETURN || a->transition->event == EVENT_LOST);
    return ends_life &&
           (a->transition->event == EVENT_LOST ||
            engine_site_at(engine, a->site).context == engine_site_at(engine, b->site).context);
}

static const char *name_of(Engine *engine, const Alarm *alarm) {
    return placement_local_name(engine, alarm, placement_of_alarm(engine, alarm));
}

static void on_alarm(Run *run, const Alarm *alarm) {
    Replay *replay = run->listener;
    if (!is_same_error(run->engine, &replay->wanted, alarm))
        return;
    /* One summary may have made several of the objects that are lost at once. */
    if (replay->reached &&
        name_of(run->engine, &replay->found) == name_of(run->engine, &replay->wanted))
        return;
    replay->only_unsurely |= alarm->machine.unsure;
    run->stopped |= alarm->machine.unsure;
    if (alarm->machine.unsure)
        return;
    replay->found = *alarm;
    replay->found.contested = replay->wanted.contested;
    replay->found.is_forgotten = replay->wanted.is_forgotten;
    replay->found.is_of_setup = replay->wanted.is_of_setup;
    replay->reached = true;
    replay->reached_surely = !alarm->doubt;
    run->stopped = true;
}

static void add_guides(Run *run, const TraceNode *trace, const Facts *facts) {
    Engine *engine = run->engine;
    trace_each (node, trace) {
        SiteId call = engine_context_at(engine, engine_context_of(engine, node->site))->summarised;
        if (node->kind == TRACE_BRANCH)
            map_add(&run->witnessed, map_pair(node->site, node->detail));
        if (node->kind != TRACE_RETURN || !call)
            continue;
        bool has_result = node->term && term_width(engine->terms, node->term) <= 64;
        vector_insert(&run->guides, 0,
                      (Guide){call, has_result ? facts_range(&engine->logic, facts, node->term)
                                               : RANGE_EMPTY});
    }
}

static void print_replay(const Run *run, const Replay *replay, uint64_t steps) {
    Engine *engine = run->engine;
    const char *ending = run->gap ? run->gap : "refuted";
    SiteId site = run->gap ? run->gap_site : 0;
    if (replay->reached || replay->only_unsurely) {
        ending = replay->reached_surely ? "confirmed" : "got there by a guess";
        site = replay->found.doubt;
    } else if (run->out_of_budget) {
        ending = "out of budget";
        site = run->budget_site;
    }
    Text text = {0};
    text_format(&text, "    replay to line %u: %" PRIu64 " steps; %s",
                engine_instr(engine, replay->wanted.site)->location.line, steps, ending);
    if (site)
        text_format(&text, " in '%s', line %u",
                    engine_function(engine, engine_context_of(engine, site))->name,
                    engine_instr(engine, site)->location.line);
    text_add(&text, "\n");
    engine->print(text_string(&text));
    text_free(&text);
}

ReplayResult replay_witness(const Run *found_by, uint64_t work, Alarm *alarm) {
    Engine *engine = found_by->engine;
    Replay replay = {.wanted = *alarm};
    Run run = {.engine = engine,
               .mode = SEARCH_REPLAY,
               .slice = found_by->slice,
               .strict = found_by->strict,
               .has_results = found_by->has_results,
               .work_limit = engine_work(engine) + work,
               .on_alarm = on_alarm,
               .listener = &replay,
               .exits = exits_new()};
    uint64_t before = engine_work(engine);
    State *start = step_start(&run);
    start->infeasible = !trace_facts(engine, alarm->trace, &start->facts);
    vector_assign(&run.given, &start->facts);
    add_guides(&run, alarm->trace, &start->facts);
    queue_add(&run, start);
    exact_search(&run);
    exact_finish(&run);
    if (engine->print)
        print_replay(&run, &replay, engine_work(engine) - before);
    exits_free(run.exits);
    vector_free(&run.guides);
    vector_free(&run.given);
    map_free(&run.witnessed);
    if (replay.only_unsurely)
        return REPLAY_STALE;
    if (!replay.reached)
        return run.gap || run.out_of_budget || run.failure ? REPLAY_UNFINISHED : REPLAY_REFUTED;
    replay.found.assumed = alarm->trace;
    *alarm = replay.found;
    return replay.reached_surely ? REPLAY_CONFIRMED : REPLAY_UNFINISHED;
}
