#include "check/checker/checker.h"

#include "base/clock.h"
#include "base/intern.h"

enum {
    MOST_CALLERS = 6, /* that are asked about a contested handover */
    MOST_REFINEMENTS = 8,
    REFINING_WORK = 80000, /* in steps: no try begins once the earlier ones have taken this */
    /* In instructions: the callees that are opened for a reason, and those opened for want of one.
     */
    OPENED_WEIGHT = 3000,
    FIRST_OPENED_WEIGHT = 12000,
    BLINDLY_OPENED_WEIGHT = 600,
};

/* One try at a question. */
typedef struct {
    Checker *checker;
    const Question *question;
    View *view;
    bool is_last, is_contested;
    bool only_errors; /* see ExecOptions */
} Try;

View *checker_view(Checker *checker, const ViewRequest *request) {
    const double *seconds = checker->stats->seconds;
    /* What the loader does is charged there. */
    double clock = clock_cpu() - seconds[STAGE_COMPILE] - seconds[STAGE_INSTRUMENT];
    View *view = view_new(checker->codebase, request, &checker->reads);
    stats_charge(checker->stats, STAGE_LINK,
                 clock + seconds[STAGE_COMPILE] + seconds[STAGE_INSTRUMENT]);
    return view;
}

Question checker_question(const Checker *checker, DefinitionId function, RuleId rule) {
    const Codebase *codebase = checker->codebase;
    const Definition *definition = codebase_definition(codebase, function);
    bool is_main = codebase_node(codebase, function)->is_main;
    bool is_root =
        codebase_node(codebase, function)->is_entry || !codebase_has_callers(codebase, function);
    /* The variables may be set before they are read: by functions that were left out, or by an
     * outer call of a recursion. */
    ViewRequest request = {.unit = catalog_unit_of(&codebase->catalog, function),
                           .entry = definition->name,
                           .rule = rule,
                           .program_start = is_main && codebase->is_whole &&
                                            !codebase_node(codebase, function)->recursive};
    return (Question){
        .request = request, .focus = NO_ID, .strict = is_main || (checker->strict && is_root)};
}

Task checker_task(const Question *question, const Instrumented *code, SymbolId entry) {
    bool is_exact = question->request.program_start;
    for (SymbolId id = 0; id < code->program->symbols.count; id++)
        is_exact &= code->symbols[id].kind == CODE_REAL;
    bool is_main = !ir_symbol(code->program, entry)->internal &&
                   ir_symbol(code->program, entry)->name == intern("main");
    return (Task){.code = code,
                  .entry = entry,
                  .rule = question->request.rule,
                  .goal = question->goal,
                  .place = question->place,
                  .strict = question->strict,
                  .literal = is_exact || (question->strict && !is_main),
                  .program_start = question->request.program_start,
                  .families = question->families};
}

static uint64_t weight_of(Checker *checker, const View *view, SymbolId symbol) {
    DefinitionId definition = view->symbols.items[symbol].definition;
    reads_add(&checker->reads, definition, READ_TEXT);
    return codebase_node(checker->codebase, definition)->weight;
}

static uint64_t with_effort(const Checker *checker, uint64_t budget) {
    return budget * (checker->options.effort ? checker->options.effort : 1);
}

bool checker_open(Checker *checker, const View *view, const IndexList *symbols, IndexList *opened) {
    uint32_t before = opened->count;
    uint64_t weight = view->weight;
    vector_each (symbol, symbols) {
        DefinitionId definition = view->symbols.items[*symbol].definition;
        if (definition == NO_ID || indices_contain(opened, definition) ||
            weight + weight_of(checker, view, *symbol) >
                with_effort(checker, opened->count ? OPENED_WEIGHT : FIRST_OPENED_WEIGHT))
            continue;
        weight += weight_of(checker, view, *symbol);
        vector_push(opened, definition);
    }
    return opened->count > before;
}

/* With no summary to blame, a few small ones may still have lost what the proof needs. */
static bool refine(const Try *try, const Outcome *outcome, IndexList *opened) {
    if (try->is_last || outcome->steps > with_effort(try->checker, REFINING_WORK))
        return false;
    if (try->only_errors && !outcome->has_suspects)
        return false;
    if (checker_open(try->checker, try->view, &outcome->suspected, opened))
        return true;
    uint64_t weight = try->view->weight;
    vector_each (symbol, &outcome->summarised)
        weight += weight_of(try->checker, try->view, *symbol);
    return !try->only_errors && !outcome->findings.count && outcome->covered &&
           weight <= with_effort(try->checker, BLINDLY_OPENED_WEIGHT) &&
           checker_open(try->checker, try->view, &outcome->summarised, opened);
}

static bool will_refine(void *asker, const Outcome *outcome) {
    const Try *try = asker;
    IndexList opened = {0};
    vector_assign(&opened, &try->view->request.opened);
    bool will = refine(try, outcome, &opened);
    vector_free(&opened);
    return will;
}

bool checker_relies_on(Checker *checker, const Question *question, const char *callee) {
    View *view = checker_view(checker, &question->request);
    Task task = view->error.message ? (Task){0} : checker_task(question, &view->code, 0);
    bool relies = false;
    for (SymbolId id = 1; task.code && id < view->symbols.count; id++)
        if (view->symbols.items[id].name == callee &&
            view->symbols.items[id].unit == question->request.unit &&
            ir_symbol(view->code.program, id)->function)
            relies |= stages_relies_on(&task, &checker->options, id, checker->stats);
    view_free(view);
    return relies;
}

static bool callers_rely(void *asker, const Task *task) {
    Try *try = asker;
    Checker *checker = try->checker;
    DefinitionId entry = try->view->symbols.items[0].definition;
    try->is_contested = true;
    if (!try->question->asks_callers || entry == NO_ID)
        return false;
    reads_add(&checker->reads, entry, READ_CALLERS);
    uint32_t asked = 0;
    graph_each (caller, &checker->codebase->callees.callers, entry) {
        if (*caller == entry || asked++ >= MOST_CALLERS)
            continue;
        Question question = checker_question(checker, *caller, task->rule);
        question.strict = question.request.program_start = false;
        question.request.opened = (IndexList){.items = &entry, .count = 1};
        if (checker_relies_on(checker, &question, try->question->request.entry))
            return true;
    }
    return false;
}

static Outcome decide_on(Try *try) {
    const View *view = try->view;
    if (view->error.message)
        return (Outcome){
            .verdict = VERDICT_UNDECIDED, .timed_out = true, .reason = view->error.message};
    Task task = checker_task(try->question, &view->code, 0);
    SymbolId focus =
        try->question->focus == NO_ID ? NO_ID : view_real_symbol(view, try->question->focus);
    task.focus = focus == NO_ID ? NULL : ir_symbol(view->code.program, focus)->function;
    task.opens_focus = task.focus && try->question->opens_focus;
    ExecOptions questions = {.callers_rely = callers_rely,
                             .will_refine = will_refine,
                             .asker = try,
                             .only_errors = try->only_errors};
    return stages_decide(&task, &try->checker->options, questions, try->checker->stats);
}

static bool are_final(const Findings *findings) {
    vector_each (finding, findings)
        if (finding->is_provisional)
            return false;
    return true;
}

/* Whether a later try, with more real code, takes the place of an earlier finding. */
static bool supersedes(const Outcome *later, const Finding *finding) {
    vector_each (known, &later->findings) {
        bool is_there = known->location.file == finding->location.file &&
                        known->location.line == finding->location.line &&
                        known->local_name == finding->local_name;
        if (known->error == finding->error &&
            (is_there || (finding->is_provisional && known->object == finding->object)))
            return true;
    }
    return finding->is_provisional &&
           (later->has_doubts || (later->findings.count && !later->reason));
}

/* What an earlier try has found was replayed, and stands unless it was provisional. One that
 * covered all paths tells better what is left than a later one that did not. */
static void take_outcome(Decision *decision, const View *view, Outcome *outcome) {
    Outcome *kept = &decision->outcome, *dropped = outcome;
    Outcome earlier = *kept;
    outcome->steps += kept->steps;
    outcome->solver_calls += kept->solver_calls;
    outcome->timed_out |= kept->timed_out;
    if (!kept->covered || outcome->covered ||
        (outcome->has_doubts && !are_final(&kept->findings))) {
        *kept = *outcome;
        dropped = &earlier;
        decision->summarised.count = 0;
        view_summarised(view, &decision->summarised);
    }
    kept->timed_out = outcome->timed_out;
    vector_each (finding, &dropped->findings)
        if (!verdict_is_clean(kept->verdict) && !supersedes(kept, finding))
            vector_push(&kept->findings, finding_copy(finding));
    if (!verdict_is_clean(kept->verdict) && !kept->covered && !kept->possible.count)
        vector_each (possible, &dropped->possible)
            vector_push(&kept->possible, finding_copy(possible));
    if (kept->findings.count && kept->verdict != VERDICT_BUG) {
        kept->verdict = VERDICT_BUG;
        kept->method = dropped->method;
        kept->reason = dropped->reason;
        kept->advice = NULL;
    }
    outcome_free(dropped);
}

static bool is_shaky(const View *view, SymbolId id) {
    return view->code.symbols[id].kind != CODE_REAL &&
           board_get(view->codebase->board, view->symbols.items[id].definition, view->request.rule)
               ->is_shaky;
}

static bool rests_on_shaky_summary(const View *view) {
    for (SymbolId id = 0; id < view->symbols.count; id++)
        if (is_shaky(view, id))
            return true;
    return false;
}

static void note_stuck(Decision *decision, const Try *try, const Outcome *outcome) {
    if (outcome->verdict != VERDICT_UNDECIDED || !outcome->only_summaries_fail)
        return;
    for (SymbolId id = 0; id < try->view->symbols.count; id++)
        if (try->only_errors ? is_shaky(try->view, id) : indices_contain(&outcome->suspected, id))
            vector_push(&decision->stuck_on, try->view->symbols.items[id].definition);
}

Decision checker_decide(Checker *checker, const Question *question) {
    Decision decision = {0};
    ViewRequest request = question->request;
    vector_detach(&request.opened, &question->request.opened);
    for (uint32_t round = 0, again = true; again; round++) {
        Try try = {checker,
                   question,
                   checker_view(checker, &request),
                   round == MOST_REFINEMENTS ||
                       decision.outcome.steps > with_effort(checker, REFINING_WORK),
                   false,
                   false};
        try.only_errors = question->focus == NO_ID && !question->asks_callers &&
                          !question->place.line && rests_on_shaky_summary(try.view);
        Outcome outcome = decide_on(&try);
        bool is_settled =
            verdict_is_clean(outcome.verdict) ||
            (outcome.verdict == VERDICT_BUG && !outcome.reason && are_final(&outcome.findings));
        again = !is_settled && !outcome.timed_out && refine(&try, &outcome, &request.opened);
        if (!round)
            note_stuck(&decision, &try, &outcome);
        decision.is_contested |= try.is_contested;
        take_outcome(&decision, try.view, &outcome);
        view_free(try.view);
    }
    if (decision.outcome.verdict != VERDICT_UNDECIDED)
        decision.stuck_on.count = 0;
    vector_free(&request.opened);
    return decision;
}

void decision_free(Decision *decision) {
    outcome_free(&decision->outcome);
    vector_free(&decision->summarised);
    vector_free(&decision->stuck_on);
}
