#include "summary/summary.h"

#include "base/clock.h"
#include "exec/machine/machines.h"
#include "exec/memory/outside.h"
#include "exec/search/merging.h"
#include "exec/step/step.h"
#include "summary/cases.h"
#include "summary/coarse.h"
#include "summary/common.h"

/* The budget in steps, which grows with each instruction of the program. */
enum { SUMMARY_WORK = 20000, SUMMARY_WORK_EACH = 50, MOST_CASES = 24, MOST_PARTIAL_CASES = 8 };

typedef VECTOR(Ending) Endings;

typedef struct {
    Endings endings;
    bool guessed; /* an event may have been for another object than it seems */
} Listener;

static void listener_clear(Listener *listener) {
    vector_each (ending, &listener->endings)
        state_free(ending->state);
    vector_free(&listener->endings);
}

static void on_exit_state(Run *run, State *state, TermId result, SiteId site) {
    (void)site;
    Listener *listener = run->listener;
    if (state->infeasible)
        return;
    record_roots(run->engine, state);
    /* Their order must not depend on that of a callee's cases. */
    uint32_t at = 0;
    while (at < listener->endings.count &&
           machines_signature(run->engine, listener->endings.items[at].state) <=
               machines_signature(run->engine, state))
        at++;
    if (listener->endings.count < MOST_CASES)
        vector_insert(&listener->endings, at, ((Ending){state_copy(state), result}));
    else
        run_give_up(run, state, "it has too many different exits");
}

static void on_alarm(Run *run, const Alarm *alarm) {
    ((Listener *)run->listener)->guessed |= alarm->guessed;
}

/* The values that a RETURN may give as they are, or widened. */
static BitSet find_results(Arena *arena, const Function *function) {
    BitSet results = bitset_new(arena, function->instrs.count);
    IndexList pending = {0};
    vector_each (instr, &function->instrs)
        if (instr->op == OP_RETURN && instr->operand_count)
            vector_push(&pending, ir_operand(function, instr, 0));
    while (pending.count) {
        ValueId value = vector_pop(&pending);
        const Instr *instr = ir_instr(function, value);
        bool passes = instr->op == OP_PHI || instr->op == OP_ZEXT || instr->op == OP_SEXT ||
                      instr->op == OP_EXTRACT;
        if (bitset_add(results, value) && passes)
            for (uint32_t i = 0; i < instr->operand_count; i++)
                vector_push(&pending, ir_operand(function, instr, i));
    }
    vector_free(&pending);
    return results;
}

static uint64_t budget_of(const Program *program, uint32_t effort) {
    uint64_t size = 0;
    vector_each (symbol, &program->symbols)
        size += symbol->function ? symbol->function->instrs.count : 0;
    return (SUMMARY_WORK + (SUMMARY_WORK_EACH * size)) * (effort ? effort : 1);
}

/* The search has lost track of a machine that is known to come to rest. */
static void put_to_rest(Engine *engine, State *state) {
    vector_each (machine, &state->machines) {
        if (machine_rests(machine))
            continue;
        Contact contact = machines_contact(engine, machine);
        contact.map = state_map_of_balanced(&engine->mapped, contact.event);
        record_contact(engine, state, contact);
    }
    state->machines.count = 0;
}

static Function *write_summary(Engine *engine, const Endings *endings, SummaryOptions options) {
    Writer writer = {.engine = engine,
                     .sketch =
                         sketch_start(engine_function(engine, 0), engine->program->pointer_width),
                     .widens = options.recursive,
                     .reach = NO_ID};
    vector_each (ending, endings)
        if (options.ends_at_rest)
            put_to_rest(engine, ending->state);
    vector_each (ending, endings)
        cases_write(&writer, *ending, endings->count);
    common_write(&writer);
    writer_free(&writer);
    return sketch_finish(&writer.sketch);
}

/* NULL if the search has accounted for every path. */
static const char *gap_of(const Run *run, const Listener *listener, SummaryOptions options) {
    if (run->out_of_budget)
        return "the budget for its summary ran out";
    if (run->failure)
        return "the summary of a callee does not cover its call";
    if (listener->guessed && !options.ends_at_rest)
        return "it is not known which object a pointer leads to";
    return run->gap;
}

Summary summary_make(const Task *task, SummaryOptions options) {
    ExecCache cache = {0};
    Engine engine;
    engine_init(&engine, &cache, task);
    Record record = {.is_recursive = options.recursive,
                     .watches_objects = engine_watches_objects(&engine),
                     .results = find_results(&engine.arena, engine_function(&engine, 0))};
    engine.record = &record;
    engine.deadline = options.seconds ? clock_wall() + options.seconds : 0;
    Listener listener = {0};
    Run run = {.engine = &engine,
               .mode = SEARCH_MERGING,
               .variants = 1,
               .explores = true,
               .trusts_shapes = true,

               .on_alarm = on_alarm,
               .on_exit = on_exit_state,
               .listener = &listener};
    do {
        listener_clear(&listener);
        run.work_limit = engine_work(&engine) + budget_of(engine.program, options.effort);
        merging_search(&run, step_start(&run));
    } while (outside_open_ways(&run));

    Summary summary = {.gap = gap_of(&run, &listener, options),
                       .ran_out = run.out_of_budget,
                       .timed_out = engine.out_of_time,
                       .steps = engine_work(&engine)};
    bool has_events = task->code->symbols[task->entry].reaches & rule_bit(task->rule);
    bool text_suffices = !has_events || options.ends_at_rest;
    if (!run.out_of_budget &&
        (!summary.gap || (listener.endings.count && listener.endings.count <= MOST_PARTIAL_CASES &&
                          !text_suffices))) {
        summary.function = write_summary(&engine, &listener.endings, options);
        summary.gap = summary.gap ? summary.gap : record.gap;
    }
    if (summary.gap && text_suffices) {
        function_free(summary.function);
        summary.function = coarse_summary(task);
        summary.gap = NULL;
    } else if (!summary.function) {
        summary.function = coarse_partial_summary(task);
    }
    vector_assign(&summary.suspected, &engine.outcome.suspected);

    listener_clear(&listener);
    map_free(&run.plans);
    map_free(&run.taken);
    outcome_free(&engine.outcome);
    record_free(&record);
    engine_free(&engine);
    exec_cache_free(&cache);
    return summary;
}
