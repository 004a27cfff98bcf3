#include "check/checker/stages.h"

#include "base/clock.h"
#include "base/intern.h"
#include "flow/flow.h"
#include "rank/rank.h"

#include <string.h>

typedef struct {
    const CheckOptions *options;
    Stats *stats;
    double clock;
    Flow *flow;
    Slicer *slicer;
    Executor *executor;
} Stages;

/* Adds the CPU time since the last reading to `stage`. */
static void charge(Stages *stages, Stage stage) {
    stages->clock = stats_charge(stages->stats, stage, stages->clock);
}

bool stages_dump(const CheckOptions *options, const char *stage) {
    return options->dump && options->print && strcmp(options->dump, stage) == 0;
}

static void print_dump(const Stages *stages, Text *text) {
    stages->options->print(text_string(text));
    text_free(text);
}

static bool run_flow(Stages *stages, const Task *task) {
    if (stages->options->no_flow || task->goal != GOAL_RULE)
        return false;
    if (stages_dump(stages->options, "flow")) {
        Text text = {0};
        flow_dump(stages->flow, task, &text);
        print_dump(stages, &text);
    }
    bool proved = flow_proves(stages->flow, task);
    charge(stages, STAGE_FLOW);
    return proved;
}

static Slice *run_slicer(Stages *stages, const Task *task, SliceKind kind) {
    charge(stages, STAGE_EXECUTE);
    Slice *slice = stages->options->no_slice ? NULL : slice_compute(stages->slicer, task, kind);
    if (slice && stages_dump(stages->options, "slice")) {
        Text text = {0};
        slice_dump(slice, &text);
        print_dump(stages, &text);
    }
    charge(stages, STAGE_SLICE);
    return slice;
}

/* Notes in the outcome what the slice dropped, and frees it. */
static Outcome with_slice(Stages *stages, const Task *task, Slice *slice, Outcome outcome) {
    SliceSize size = slice ? slice_size(slice) : slicer_whole_size(stages->slicer, task);
    outcome.instructions = size.instructions;
    outcome.sliced_away = size.sliced_away;
    if (slice) {
        vector_each (finding, &outcome.findings) {
            IndexList kept = {0};
            slice_lines(slice, finding->location.file, &kept, &finding->sliced_lines);
            vector_free(&kept);
        }
        slice_free(slice);
    }
    charge(stages, STAGE_EXECUTE);
    return outcome;
}

/* Whether one slice of this kind proves the task. The caller frees the outcome. */
static bool prove(Stages *stages, const Task *task, SliceKind kind, Outcome *outcome) {
    Slice *slice = run_slicer(stages, task, kind);
    bool proved = exec_prove(stages->executor, task, slice, kind, outcome);
    *outcome = with_slice(stages, task, slice, *outcome);
    return proved;
}

static Outcome decide(Stages *stages, const Task *task) {
    Slice *slice =
        run_slicer(stages, task, exec_needs_results(task) ? SLICE_WITH_RESULTS : SLICE_PLAIN);
    return with_slice(stages, task, slice, exec_decide(stages->executor, task, slice));
}

/* A slice has nothing of the objects that came from the caller, but gets further. */
static void compare_siblings(Stages *stages, const Task *task, Outcome *outcome) {
    if (task->focus || outcome->timed_out)
        return;
    bool needs_all = exec_may_adopt(task);
    if (outcome->has_siblings) {
        Slice *slice = run_slicer(stages, task, SLICE_WITH_RESULTS);
        exec_compare_siblings(stages->executor, task, slice, outcome);
        needs_all &= slice != NULL;
        slice_free(slice);
    }
    if (needs_all)
        exec_compare_siblings(stages->executor, task, NULL, outcome);
}

/* Takes out of `open` the families that slices of this kind prove one by one, but never the last.
 * What the proofs assume goes into `sum`. */
static void prove_families(Stages *stages, const Task *task, Map *roles, Families *open,
                           SliceKind kind, Outcome *sum) {
    bool is_too_large = false; /* for one family, and so most likely for the next */
    for (uint32_t i = open->count; i-- > 0 && open->count > 1 && !is_too_large;) {
        Outcome outcome;
        map_put(roles, open->items[i], FAMILY_FOLLOWED);
        bool proved = prove(stages, task, kind, &outcome);
        map_put(roles, open->items[i], FAMILY_IGNORED);
        is_too_large = outcome.ran_out;
        if (proved) {
            vector_remove(open, i);
            outcome_assume_all(sum, &outcome);
        }
        outcome_free(&outcome);
    }
}

/* Most of a check's locks are plainly balanced, and only make the slice of the others large. */
static Outcome decide_by_families(Stages *stages, const Task *whole) {
    Families open = {0};
    Outcome proofs = {0};
    Map roles = {0};
    Task task = *whole;
    flow_families(stages->flow, whole, &open);
    uint32_t count = open.count;
    vector_each (family, &open)
        map_put(&roles, *family, FAMILY_IGNORED);
    task.families = &roles;
    prove_families(stages, &task, &roles, &open, SLICE_OUTLINE, &proofs);
    prove_families(stages, &task, &roles, &open, SLICE_PLAIN, &proofs);
    vector_each (family, &open)
        map_put(&roles, *family, FAMILY_FOLLOWED);
    Outcome outcome = decide(stages, open.count < count ? &task : whole);
    outcome_assume_all(&outcome, &proofs);
    outcome_free(&proofs);
    vector_free(&open);
    map_free(&roles);
    return outcome;
}

static Stages stages_start(const Task *task, const CheckOptions *options, ExecOptions questions,
                           Stats *stats) {
    questions.rank = rank_guess;
    questions.effort = options->effort;
    questions.seconds = options->seconds;
    questions.print = stages_dump(options, "execute") ? options->print : NULL;
    double clock = clock_cpu();
    return (Stages){options,
                    stats,
                    clock,
                    flow_new(task->code),
                    slicer_new(task->code),
                    executor_new(questions)};
}

static void stages_finish(Stages *stages) {
    executor_free(stages->executor);
    slicer_free(stages->slicer);
    flow_free(stages->flow);
    charge(stages, STAGE_EXECUTE);
}

static Outcome run_all(Stages *stages, const Task *task) {
    Outcome outcome = {.verdict = VERDICT_PROVED, .covered = true, .method = intern("flow")};
    if (run_flow(stages, task) && !stages_dump(stages->options, "slice"))
        return with_slice(stages, task, NULL, outcome);
    if (!exec_can_use_outline(task) || stages->options->no_slice)
        return decide(stages, task);
    if (prove(stages, task, SLICE_OUTLINE, &outcome))
        return outcome;
    outcome_free(&outcome);
    return task->place.line ? decide(stages, task) : decide_by_families(stages, task);
}

Outcome stages_decide(const Task *task, const CheckOptions *options, ExecOptions questions,
                      Stats *stats) {
    Stages stages = stages_start(task, options, questions, stats);
    Outcome outcome = run_all(&stages, task);
    compare_siblings(&stages, task, &outcome);
    stages_finish(&stages);
    return outcome;
}

bool stages_prove(const Task *task, const CheckOptions *options, Stats *stats) {
    Stages stages = stages_start(task, options, (ExecOptions){0}, stats);
    Outcome outcome = {0};
    bool proved = run_flow(&stages, task) || prove(&stages, task, SLICE_OUTLINE, &outcome);
    outcome_free(&outcome);
    stages_finish(&stages);
    return proved;
}

bool stages_relies_on(const Task *task, const CheckOptions *options, SymbolId callee,
                      Stats *stats) {
    Stages stages = stages_start(task, options, (ExecOptions){0}, stats);
    Slice *slice = options->no_slice ? NULL : slice_compute(stages.slicer, task, SLICE_PLAIN);
    bool relies = exec_relies_on(stages.executor, task, slice, callee);
    slice_free(slice);
    stages_finish(&stages);
    return relies;
}
