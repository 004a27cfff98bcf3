#include "check/project/examiner.h"

#include "ir/print.h"

#include <assert.h>
#include <string.h>

static bool dumps(const Examiner *examiner, const char *stage) {
    const CheckOptions *options = &examiner->options->check;
    return options->dump && strcmp(options->dump, stage) == 0;
}

static void dump_program(const Examiner *examiner, const Program *program) {
    Text text = {0};
    ir_print_program(&text, program);
    examiner->options->check.print(text_string(&text));
    text_free(&text);
}

static bool load(Examiner *examiner, UnitId unit, Error *error) {
    if (examiner->code && examiner->unit == unit)
        return true;
    if (examiner->checker)
        checker_free(examiner->checker);
    examiner->checker = NULL;
    examiner->entries.count = 0;
    examiner->unit = unit;
    examiner->code = project_load(examiner->project, unit, error);
    if (examiner->code)
        entries_find(examiner->code, project_options(examiner->project)->selected,
                     &examiner->options->entries, &examiner->entries);
    return examiner->code != NULL;
}

static LedgerLine line_of(const Instrumented *code, Entry entry) {
    const Function *function = ir_symbol(code->program, entry.function)->function;
    return (LedgerLine){.entry = function->name,
                        .rule = rules_get(code->rules, entry.rule)->name,
                        .location = function->location};
}

bool examiner_list(Examiner *examiner, UnitId unit, Ledger *ledger, Error *error) {
    Program *plain = dumps(examiner, "ir") ? project_link(examiner->project, unit, error) : NULL;
    if (plain)
        dump_program(examiner, plain);
    program_free(plain);
    if (!load(examiner, unit, error))
        return false;
    if (dumps(examiner, "instrument"))
        dump_program(examiner, examiner->code->program);
    vector_each (entry, &examiner->entries)
        vector_push(ledger, line_of(examiner->code, *entry));
    vector_each (symbol, &examiner->code->program->symbols)
        project_stats(examiner->project)->counts[COUNT_IMPORTED] +=
            symbol->imported && symbol->function && !symbol->internal;
    return true;
}

static void add_stats(Stats *stats, const Outcome *outcome, CheckerTimes before,
                      CheckerTimes after) {
    stats->seconds[STAGE_FLOW] += after.flow - before.flow;
    stats->seconds[STAGE_SLICE] += after.slice - before.slice;
    stats->seconds[STAGE_EXECUTE] += after.execute - before.execute;
    stats->counts[COUNT_INSTRUCTIONS] += outcome->instructions;
    stats->counts[COUNT_SLICED_AWAY] += outcome->sliced_away;
    stats->counts[COUNT_PATHS] += outcome->paths;
    stats->counts[COUNT_STEPS] += outcome->steps;
    stats->counts[COUNT_SOLVER_CALLS] += outcome->solver_calls;
}

static void add_outcome(Results *results, LedgerLine line, const Outcome *outcome) {
    CheckRow row = {.entry = line.entry,
                    .rule = line.rule,
                    .location = line.location,
                    .verdict = outcome->verdict,
                    .reason = outcome->reason,
                    .advice = outcome->advice,
                    .method = outcome->method,
                    .instructions = outcome->instructions,
                    .sliced_away = outcome->sliced_away,
                    .paths = outcome->paths};
    vector_assign(&row.assumed, &outcome->assumed);
    vector_push(&results->checks, row);
    vector_each (finding, &outcome->findings)
        vector_push(&results->findings, finding_copy(finding));
}

bool examiner_check(Examiner *examiner, UnitId unit, uint32_t index, Results *results,
                    bool *lasting, Error *error) {
    if (!load(examiner, unit, error))
        return false;
    const RunOptions *options = examiner->options;
    if (!examiner->checker)
        examiner->checker = checker_new(examiner->code, options->check);
    assert(index < examiner->entries.count);
    Entry entry = examiner->entries.items[index];
    Task task = checker_task(examiner->code, entry.function, entry.rule, options->strict);
    CheckerTimes before = checker_times(examiner->checker);
    Outcome outcome = checker_run(examiner->checker, &task);
    *lasting = !outcome.timed_out;
    add_stats(project_stats(examiner->project), &outcome, before, checker_times(examiner->checker));
    add_outcome(results, line_of(examiner->code, entry), &outcome);
    outcome_free(&outcome);
    return true;
}
