#include "exec/exec.h"

#include "base/alloc.h"
#include "base/clock.h"
#include "exec/machine/adoption.h"
#include "exec/machine/placement.h"
#include "exec/machine/shapes.h"
#include "exec/memory/outside.h"
#include "exec/search/directed.h"
#include "exec/search/exact.h"
#include "exec/search/merging.h"
#include "exec/state/queue.h"
#include "exec/step/contract.h"
#include "exec/step/step.h"
#include "exec/witness/siblings.h"
#include "exec/witness/verdict.h"
#include "exec/witness/witness.h"

#include <inttypes.h>

/* Budgets, in steps. Each grows by the given amount for every instruction of the slice. */
enum {
    MERGING_WORK = 60000,
    MERGING_WORK_EACH = 150,
    FIRST_EXACT_WORK = 10000,
    THOROUGH_WORK = 10000,
    REFINABLE_WORK = 15000,
    LAST_EXACT_WORK = 5000,
    HOPEFUL_EXACT_WORK = 50000,
    SEARCH_WORK_EACH = 10,
    REPLAY_WORK = 200000,  /* for all replays of a check */
    POSSIBLE_WORK = 30000, /* likewise, of paths that rest on a guess */
    SIBLINGS_WORK = 20000,
    FIRST_ROUNDS_WORK = 150000, /* spent only where a proof is at hand */
    FIRST_ROUNDS = 4,           /* of all loops on a path; then, if some way needs more: */
    MOST_FIRST_ROUNDS = 6,
    LARGEST_PROMISING_SLICE = 12000,
    DIRECTED_WORK = 10000,
    MOST_DIRECTED_SEARCHES = 3,
    THOROUGH_VARIANTS = 8,
};

struct Executor {
    ExecOptions options;
    ExecCache cache;
};

typedef struct {
    Executor *executor;
    Engine engine;
    const Slice *slice;
    Evidence evidence;
    bool explores;
} Check;

Executor *executor_new(ExecOptions options) {
    Executor *executor = alloc_zeroed(1, sizeof *executor);
    executor->options = options;
    executor->options.effort = options.effort ? options.effort : 1;
    return executor;
}

void executor_free(Executor *executor) {
    exec_cache_free(&executor->cache);
    free(executor);
}

bool exec_can_use_outline(const Task *task) {
    const Rule *rule = rules_get(task->code->rules, task->rule);
    return task->goal == GOAL_RULE && !task->program_start && !machine_watches_objects(rule);
}

bool exec_needs_results(const Task *task) {
    return task->goal == GOAL_RULE && !task->strict &&
           machine_uses(rules_get(task->code->rules, task->rule), EVENT_RETURN);
}

bool exec_may_adopt(const Task *task) {
    return adoption_may_happen(task);
}

static void check_begin(Check *check, Executor *executor, const Task *task, const Slice *slice) {
    *check = (Check){.executor = executor, .slice = slice};
    engine_init(&check->engine, &executor->cache, task);
    uint64_t units = (uint64_t)check->engine.solver.units * executor->options.effort;
    check->engine.solver.units = units < UINT32_MAX ? (uint32_t)units : UINT32_MAX;
    if (executor->options.seconds)
        check->engine.deadline = clock_wall() + executor->options.seconds;
    check->engine.print = executor->options.print;
    check->evidence.engine = &check->engine;
    check->evidence.replay_work = (uint64_t)REPLAY_WORK * executor->options.effort;
    check->evidence.possible_work = (uint64_t)POSSIBLE_WORK * executor->options.effort;
    check->evidence.rank = executor->options.rank;
}

static Outcome check_end(Check *check) {
    Outcome outcome = check->engine.outcome;
    evidence_free(&check->evidence);
    engine_free(&check->engine);
    return outcome;
}

/* A huge tree of callees is seldom got through, so it earns no more than its entry alone. */
static uint64_t limit_after(const Check *check, uint64_t work, uint64_t work_each) {
    SliceSize size = check->slice ? slice_size(check->slice) : (SliceSize){0};
    uint32_t kept = size.instructions - size.sliced_away;
    if (!check->slice || kept > LARGEST_PROMISING_SLICE)
        kept = engine_function(&check->engine, 0)->instrs.count;
    return engine_work(&check->engine) +
           ((work + (work_each * kept)) * check->executor->options.effort);
}

static Run run_new(Check *check, SearchMode mode, bool has_results) {

    return (Run){.engine = &check->engine,
                 .mode = mode,
                 .slice = check->slice,
                 .variants = 1,
                 .strict = check->engine.task->strict,
                 .has_results = has_results,
                 .on_alarm = evidence_hear,
                 .listener = &check->evidence,
                 .exits = exits_new()};
}

static void run_free(Run *run) {
    exits_free(run->exits);
    map_free(&run->plans);
    map_free(&run->taken);
    map_free(&run->ways.known);
    vector_free(&run->ways.all);
    vector_free(&run->ways.twins);
}

static void print_search(Check *check, const Run *run, const char *name) {
    Engine *engine = &check->engine;
    const Evidence *evidence = &check->evidence;
    const char *ending = run->stopped ? "stopped" : "covered all paths";
    if (run->gap || run->out_of_budget)
        ending = run->gap ? run->gap : "out of budget";
    Text text = {0};
    text_format(&text, "%s [%s] %s: %" PRIu64 " steps, %" PRIu64 " calls of Z3, %u findings; %s\n",
                engine_function(engine, 0)->name,
                rules_get(engine->code->rules, engine->task->rule)->name, name, engine_work(engine),
                engine->solver.z3_calls, evidence->confirmed.count, ending);
    vector_each (alarm, run->mode == SEARCH_EXACT ? &evidence->unproven : &evidence->heard) {
        Mention at = witness_mention(engine, alarm->site, alarm->machine.origin,
                                     witness_error_name(engine, alarm->transition));
        text_format(&text, "    suspect%s: %s of '%s' in '%s', line %u\n",
                    alarm->guessed ? " by a guess" : "", at.what, at.object, at.function,
                    at.location.line);
    }
    check->executor->options.print(text_string(&text));
    text_free(&text);
}

static bool weigh(Check *check, const Run *run, const char *name) {
    if (check->executor->options.print)
        print_search(check, run, name);
    return evidence_weigh(&check->evidence, run);
}

/* True if that settles the task. */
static bool merge(Check *check, bool thorough, bool has_results, uint64_t work) {
    Run run = run_new(check, SEARCH_MERGING, has_results);
    run.thorough = thorough;
    run.explores = check->explores;
    run.variants = thorough ? THOROUGH_VARIANTS : 1;
    run.work_limit = limit_after(check, work, thorough ? 0 : MERGING_WORK_EACH);

    merging_search(&run, step_start(&run));
    if (outside_open_ways(&run)) {
        check->evidence.heard.count = 0;
        run_free(&run);
        return merge(check, thorough, has_results, work);
    }
    bool settled = weigh(check, &run, thorough ? "thorough merging" : "merging");
    run_free(&run);
    return settled;
}

static bool search_exactly(Check *check, Run *run, uint64_t work) {
    run->work_limit = limit_after(check, work, SEARCH_WORK_EACH);
    exact_search(run);
    while (outside_open_ways(run)) {
        exact_finish(run);
        queue_add(run, step_start(run));
        run->work_limit = limit_after(check, work, SEARCH_WORK_EACH);
        exact_search(run);
    }
    return weigh(check, run, "exact");
}

static bool search_directed(Check *check, Run *exact) {
    const Evidence *evidence = &check->evidence;
    uint32_t searches = 0;
    vector_each (suspect, &evidence->suspects)
        if (!suspect->guessed && !evidence_confirms(evidence, suspect) &&
            searches++ < MOST_DIRECTED_SEARCHES)
            directed_search(exact, suspect,
                            (uint64_t)DIRECTED_WORK * check->executor->options.effort);
    return searches && weigh(check, exact, "directed");
}

static bool is_clear(const Run *run, const Alarms *alarms) {
    return !run->gap && !run->out_of_budget && !run->stopped && !run->failure && !alarms->count;
}

static bool bears_out(Check *check, const Run *merging, uint32_t rounds) {
    const Evidence *evidence = &check->evidence;
    Run exact = run_new(check, SEARCH_EXACT, false);
    exact.most_rounds = rounds;
    exact.work_limit = limit_after(check, FIRST_ROUNDS_WORK, SEARCH_WORK_EACH);
    queue_add(&exact, step_start(&exact));
    exact_search(&exact);
    exact_finish(&exact);
    if (check->executor->options.print)
        print_search(check, &exact, "first rounds");
    bool is_clean = is_clear(&exact, &evidence->unproven) && !evidence->confirmed.count;
    bool is_whole = shapes_cover_ways(&exact, merging);
    run_free(&exact);
    return is_clean && (is_whole || (rounds < MOST_FIRST_ROUNDS &&
                                     bears_out(check, merging, MOST_FIRST_ROUNDS)));
}

/* See machine/shapes.h. True if that settles the task. */
static bool prove_by_shapes(Check *check) {
    Evidence *evidence = &check->evidence;
    const Engine *engine = &check->engine;
    if (!engine->uses[EVENT_LOST] || engine->uses[EVENT_RETURN] || engine->task->place.line ||
        evidence->confirmed.count || evidence->unproven.count)
        return false;
    Run merging = run_new(check, SEARCH_MERGING, false);
    merging.trusts_shapes = evidence->stops_at_first = true;
    merging.work_limit = limit_after(check, MERGING_WORK, MERGING_WORK_EACH);
    do
        merging_search(&merging, step_start(&merging));
    while (outside_open_ways(&merging));
    evidence->stops_at_first = false;
    if (check->executor->options.print)
        print_search(check, &merging, "merging by shapes");
    bool settled = is_clear(&merging, &evidence->heard) && bears_out(check, &merging, FIRST_ROUNDS);
    if (settled) {
        evidence_weigh(evidence, &merging);
        evidence->method = "merging search, and the first rounds of its loops";
    }
    evidence->heard.count = 0;
    run_free(&merging);
    return settled;
}

/* Whether the asker will try again with more real bodies, which makes further searches a waste. */
static bool gives_way(Check *check) {
    const ExecOptions *options = &check->executor->options;
    evidence_suspect_summaries(&check->evidence);
    check->engine.outcome.steps = engine_work(&check->engine);
    check->engine.outcome.covered = check->evidence.covered && !check->evidence.failure;
    return options->will_refine && options->will_refine(options->asker, &check->engine.outcome);
}

/* More variants cost a multiple, and cannot help where the first search did not get through. */
static void search_further(Check *check, bool results) {
    const Evidence *evidence = &check->evidence;
    uint64_t merging_work = engine_work(&check->engine) / check->executor->options.effort;
    bool may_refine = evidence->covered && merging_work < REFINABLE_WORK;
    bool lost_track = evidence->gap && merging_work < LAST_EXACT_WORK;
    bool wants_all = check->engine.task->place.line;
    Run exact = run_new(check, SEARCH_EXACT, results);
    queue_add(&exact, step_start(&exact));
    bool settled = search_exactly(check, &exact, FIRST_EXACT_WORK);
    if (!settled)
        settled = prove_by_shapes(check) || search_directed(check, &exact);
    bool is_hopeless = check->executor->options.only_errors && !evidence_awaits_more(evidence);
    settled = settled || is_hopeless || gives_way(check);
    if (!settled && !check->executor->options.only_errors &&
        (wants_all ? merging_work < REFINABLE_WORK : may_refine && !evidence->confirmed.count))
        settled = merge(check, true, results, THOROUGH_WORK + (merging_work * THOROUGH_VARIANTS));
    if (!settled && (wants_all || !(evidence->confirmed.count || evidence->unproven.count) ||
                     evidence_awaits_more(evidence)))
        search_exactly(check, &exact,
                       (evidence_awaits_more(evidence) || lost_track) && !evidence->confirmed.count
                           ? HOPEFUL_EXACT_WORK
                           : LAST_EXACT_WORK);
    exact_finish(&exact);
    run_free(&exact);
}

bool exec_prove(Executor *executor, const Task *task, const Slice *slice, SliceKind kind,
                Outcome *outcome) {
    Check check;
    check_begin(&check, executor, task, slice);
    check.evidence.stops_at_first = true;
    check.engine.all_vague = kind == SLICE_OUTLINE;
    bool proved = merge(&check, false, false, MERGING_WORK) && check.evidence.covered &&
                  !check.evidence.failure;
    if (proved)
        verdict_conclude(&check.evidence);
    check.engine.outcome.ran_out = check.evidence.budget_site;
    *outcome = check_end(&check);
    return proved;
}

Outcome exec_decide(Executor *executor, const Task *task, const Slice *slice) {
    Check check;
    check_begin(&check, executor, task, slice);
    bool results = exec_needs_results(task);
    bool settled = merge(&check, false, results, MERGING_WORK);
    if (!settled &&
        !(check.evidence.failure && !check.evidence.suspects.count && gives_way(&check)))
        search_further(&check, results);
    evidence_suspect_summaries(&check.evidence);
    const ExecOptions *options = &executor->options;
    if (evidence_is_contested(&check.evidence) && options->callers_rely &&
        options->callers_rely(options->asker, task))
        evidence_excuse_contested(&check.evidence);
    verdict_conclude(&check.evidence);
    return check_end(&check);
}

void exec_compare_siblings(Executor *executor, const Task *task, const Slice *slice,
                           Outcome *outcome) {
    Check check;
    check_begin(&check, executor, task, slice);
    Run run = run_new(&check, SEARCH_EXACT, false);
    run.work_limit = limit_after(&check, SIBLINGS_WORK, SEARCH_WORK_EACH);
    siblings_begin(&run, &check.evidence);
    queue_add(&run, step_start(&run));
    exact_search(&run);
    exact_finish(&run);
    siblings_finish(&run);
    if (executor->options.print)
        print_search(&check, &run, "comparing paths");
    run_free(&run);
    verdict_add(&check.evidence, outcome);
    Outcome rest = check_end(&check);
    outcome_free(&rest);
}

bool exec_relies_on(Executor *executor, const Task *task, const Slice *slice, SymbolId callee) {
    Check check;
    check_begin(&check, executor, task, slice);
    check.explores = true;
    merge(&check, false, true, MERGING_WORK);
    bool relies = placement_is_relied_on(&check.engine, callee);
    Outcome outcome = check_end(&check);
    outcome_free(&outcome);
    return relies;
}
