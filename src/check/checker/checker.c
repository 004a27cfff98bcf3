#include "check/checker/checker.h"

#include "base/alloc.h"
#include "base/clock.h"
#include "base/intern.h"
#include "check/checker/lemmas.h"
#include "exec/exec.h"
#include "flow/flow.h"

#include <string.h>

/* How many callers are asked about a doubtful handover. */
enum { MOST_CALLERS = 6 };

struct Checker {
    const Instrumented *code;
    CheckOptions options;
    Flow *flow;
    Slicer *slicer;
    Executor *executor;
    Lemmas *lemmas; /* made when first needed */
    CheckerTimes times;
    double last_reading;
};

/* Adds the CPU time since the last reading to `stage`. */
static void charge(Checker *checker, double *stage) {
    double reading = clock_cpu();
    *stage += reading - checker->last_reading;
    checker->last_reading = reading;
}

static bool dumps(const Checker *checker, const char *stage) {
    const CheckOptions *options = &checker->options;
    return options->dump && options->print && strcmp(options->dump, stage) == 0;
}

static void print_dump(const Checker *checker, Text *text) {
    checker->options.print(text_string(text));
    text_free(text);
}

static bool run_flow(Checker *checker, const Task *task) {
    if (checker->options.no_flow || task->goal != GOAL_RULE)
        return false;
    if (dumps(checker, "flow")) {
        Text text = {0};
        flow_dump(checker->flow, task, &text);
        print_dump(checker, &text);
    }
    bool proved = flow_proves(checker->flow, task);
    charge(checker, &checker->times.flow);
    return proved;
}

static Slice *run_slicer(Checker *checker, const Task *task, SliceKind kind) {
    charge(checker, &checker->times.execute);
    Slice *slice = checker->options.no_slice ? NULL : slice_compute(checker->slicer, task, kind);
    if (slice && dumps(checker, "slice")) {
        Text text = {0};
        slice_dump(slice, &text);
        print_dump(checker, &text);
    }
    charge(checker, &checker->times.slice);
    return slice;
}

/* Notes in the outcome what the slice dropped, and frees it. */
static Outcome with_slice(Checker *checker, const Task *task, Slice *slice, Outcome outcome) {
    SliceSize size = slice ? slice_size(slice) : slicer_whole_size(checker->slicer, task);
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
    charge(checker, &checker->times.execute);
    return outcome;
}

/* Whether one slice of this kind proves the task. The caller frees the outcome. */
static bool prove(Checker *checker, const Task *task, SliceKind kind, Outcome *outcome) {
    Slice *slice = run_slicer(checker, task, kind);
    bool proved = exec_prove(checker->executor, task, slice, kind, outcome);
    *outcome = with_slice(checker, task, slice, *outcome);
    return proved;
}

static bool prove_lemma(void *asker, const Task *task, Outcome *outcome) {
    return prove(asker, task, SLICE_OUTLINE, outcome);
}

static Outcome decide(Checker *checker, const Task *task) {
    Slice *slice =
        run_slicer(checker, task, exec_needs_results(task) ? SLICE_WITH_RESULTS : SLICE_PLAIN);
    return with_slice(checker, task, slice, exec_decide(checker->executor, task, slice));
}

/* Takes out of `open` the families that slices of this kind prove one by one, but never the last.
 * What the proofs assume goes into `sum`. */
static void prove_families(Checker *checker, const Task *task, Map *roles, Families *open,
                           SliceKind kind, Outcome *sum) {
    for (uint32_t i = open->count; i-- > 0 && open->count > 1;) {
        Outcome outcome;
        map_put(roles, open->items[i], FAMILY_FOLLOWED);
        bool proved = prove(checker, task, kind, &outcome);
        map_put(roles, open->items[i], FAMILY_IGNORED);
        if (proved) {
            vector_remove(open, i);
            lemmas_complete(checker->lemmas, task->rule, &outcome);
            outcome_assume_all(sum, &outcome.assumed);
        }
        outcome_free(&outcome);
    }
}

/* Most of a check's locks are plainly balanced, and only make the slice of the others large. */
static Outcome decide_by_families(Checker *checker, const Task *whole) {
    Families open = {0};
    Outcome proofs = {0};
    Map roles = {0};
    Task task = *whole;
    flow_families(checker->flow, whole, &open);
    uint32_t count = open.count;
    vector_each (family, &open)
        map_put(&roles, *family, FAMILY_IGNORED);
    task.families = &roles;
    prove_families(checker, &task, &roles, &open, SLICE_OUTLINE, &proofs);
    prove_families(checker, &task, &roles, &open, SLICE_PLAIN, &proofs);
    vector_each (family, &open)
        map_put(&roles, *family, FAMILY_FOLLOWED);
    Outcome outcome = decide(checker, open.count < count ? &task : whole);
    outcome_assume_all(&outcome, &proofs.assumed);
    outcome_free(&proofs);
    vector_free(&open);
    map_free(&roles);
    return outcome;
}

static Outcome decide_with_lemmas(Checker *checker, const Task *task) {
    const Outcome *proof = lemmas_proof(checker->lemmas, task->rule, task->entry);
    Outcome outcome = {0};
    if (proof) {
        outcome = (Outcome){.verdict = VERDICT_PROVED,
                            .covered = true,
                            .method = proof->method,
                            .instructions = proof->instructions,
                            .sliced_away = proof->sliced_away};
        outcome_assume_all(&outcome, &proof->assumed);
        return outcome;
    }
    if (prove(checker, task, SLICE_OUTLINE, &outcome))
        return outcome;
    outcome_free(&outcome);
    return task->place.line ? decide(checker, task) : decide_by_families(checker, task);
}

Outcome checker_run(Checker *checker, const Task *task) {
    checker->last_reading = clock_cpu();
    Outcome outcome = {.verdict = VERDICT_PROVED, .covered = true, .method = intern("flow")};
    if (run_flow(checker, task) && !dumps(checker, "slice"))
        return with_slice(checker, task, NULL, outcome);
    if (!exec_can_use_outline(task) || checker->options.no_slice)
        return decide(checker, task);
    if (!checker->lemmas)
        checker->lemmas = lemmas_new(checker->code, prove_lemma, checker);
    Task helped = *task;
    lemmas_prepare(checker->lemmas, &helped);
    outcome = decide_with_lemmas(checker, &helped);
    lemmas_complete(checker->lemmas, task->rule, &outcome);
    return outcome;
}

static bool calls(const Function *function, SymbolId callee) {
    vector_each (instr, &function->instrs)
        if (instr->op == OP_CALL && ir_callee(function, instr) == callee)
            return true;
    return false;
}

bool checker_relies_on(Checker *checker, const Task *task, SymbolId callee) {
    Slice *slice =
        checker->options.no_slice ? NULL : slice_compute(checker->slicer, task, SLICE_PLAIN);
    bool relies = exec_relies_on(checker->executor, task, slice, callee);
    if (slice)
        slice_free(slice);
    return relies;
}

static bool callers_rely(void *asker, const Task *task) {
    Checker *checker = asker;
    const Program *program = checker->code->program;
    bool relies = false;
    for (SymbolId id = 0, asked = 0; id < program->symbols.count && asked < MOST_CALLERS && !relies;
         id++) {
        const Function *function = ir_symbol(program, id)->function;
        if (!function || id == task->entry || !calls(function, task->entry))
            continue;
        asked++;
        Task caller = {.code = task->code, .entry = id, .rule = task->rule};
        relies = checker_relies_on(checker, &caller, task->entry);
    }
    return relies;
}

Checker *checker_new(const Instrumented *code, CheckOptions options) {
    Checker *checker = alloc_zeroed(1, sizeof *checker);
    *checker = (Checker){
        .code = code, .options = options, .flow = flow_new(code), .slicer = slicer_new(code)};
    checker->executor =
        executor_new((ExecOptions){.effort = options.effort,
                                   .seconds = options.seconds,
                                   .callers_rely = callers_rely,
                                   .asker = checker,
                                   .print = dumps(checker, "execute") ? options.print : NULL});
    return checker;
}

void checker_free(Checker *checker) {
    if (!checker)
        return;
    lemmas_free(checker->lemmas);
    executor_free(checker->executor);
    slicer_free(checker->slicer);
    flow_free(checker->flow);
    free(checker);
}

Task checker_task(const Instrumented *code, SymbolId entry, RuleId rule, bool strict) {
    const Symbol *symbol = ir_symbol(code->program, entry);
    bool is_main = !symbol->internal && strcmp(symbol->name, "main") == 0;
    /* Functions that were left out may set the variables before they are read. */
    bool starts = is_main && !code->program->partial;
    return (Task){.code = code,
                  .entry = entry,
                  .rule = rule,
                  .strict = strict || is_main,
                  .literal = strict || starts,
                  .program_start = starts};
}

Family checker_family_of(Checker *checker, const Function *function, const Instr *fire) {
    return flow_family_of(checker->flow, function, fire);
}

CheckerTimes checker_times(const Checker *checker) {
    return checker->times;
}
