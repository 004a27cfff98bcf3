#include "check/checker/callers.h"

#include "base/intern.h"

enum {
    CLIMBING_WORK = 100000,  /* in steps: no caller is asked once the others have taken this */
    MOST_CHECKS = 12,        /* of callers, for a function with findings */
    MOST_HOPEFUL_CHECKS = 4, /* for one that is only undecided */
    TROUBLED_WEIGHT = 12000, /* of the callees that a check of one function alone takes in */
};

/* A caller, and the way down from it. */
typedef struct {
    DefinitionId function;
    uint32_t callee; /* its index; NO_ID for the function that is judged */
} Rung;

typedef struct {
    Checker *checker;
    RuleId rule;
    VECTOR(Rung) rungs;
    bool needs_all; /* the function's summary is partial, so no caller is known by its own check */
    bool is_open;   /* some way up is neither ruled out nor followed */
    Findings reached, likely; /* from entries; from other callers, whatever their arguments are */
    const char *reason;
    bool needs_change; /* as one of its own findings does */
    bool has_errors;   /* in its own check; a caller bears them out, and no handover excuses them */

    uint64_t steps;
} Climb;

static void add_callers(Climb *climb, uint32_t index) {
    const Callees *callees = &climb->checker->codebase->callees;
    DefinitionId function = climb->rungs.items[index].function;
    reads_add(&climb->checker->reads, function, READ_CALLERS);
    graph_each (caller, &callees->callers, function) {
        bool is_known = false;
        for (uint32_t below = index; below != NO_ID; below = climb->rungs.items[below].callee)
            is_known |= climb->rungs.items[below].function == *caller;
        /* The error may need any number of rounds of a recursion. */
        climb->is_open |= is_known;
        if (!is_known)
            vector_push(&climb->rungs, (Rung){*caller, index});
    }
}

/* What no entry is known to reach counts only with a whole replay, or if the function itself
 * takes the object and then loses or keeps it. */
static void copy_findings(Findings *to, const Findings *from, bool is_top, bool is_borne_out) {
    vector_each (finding, from)
        if (is_top || ((is_borne_out || !finding->needs_inputs) &&
                       (finding->replayed || finding->local_name)))
            vector_push(to, finding_copy(finding));
}

static void ask_caller(Climb *climb, uint32_t index) {
    Checker *checker = climb->checker;
    Rung rung = climb->rungs.items[index];
    Question question = checker_question(checker, rung.function, climb->rule);
    question.focus = climb->rungs.items[0].function;
    question.opens_focus = climb->needs_change;
    question.asks_callers = codebase_node(checker->codebase, rung.function)->is_entry;
    for (uint32_t below = rung.callee; below != NO_ID; below = climb->rungs.items[below].callee)
        vector_push(&question.request.opened, climb->rungs.items[below].function);
    Decision decision = checker_decide(checker, &question);
    vector_free(&question.request.opened);

    climb->steps += decision.outcome.steps;
    bool is_needed = codebase_node(checker->codebase, rung.function)->is_needed;
    bool is_top = question.asks_callers || !codebase_has_callers(checker->codebase, rung.function);
    bool is_clean = verdict_is_clean(decision.outcome.verdict) &&
                    !(climb->has_errors && decision.outcome.passes_on);
    copy_findings(is_top ? &climb->reached : &climb->likely, &decision.outcome.findings, is_top,
                  climb->has_errors);
    if (!is_top && (!is_clean || climb->needs_all))
        add_callers(climb, index);
    climb->is_open |= is_top && (!is_clean || (climb->needs_all && is_needed));
    if (is_top && decision.outcome.verdict == VERDICT_UNDECIDED && !climb->reason)
        climb->reason = intern_format(
            "from '%s': %s", codebase_definition(checker->codebase, rung.function)->spelling,
            decision.outcome.reason);
    decision_free(&decision);
}

static bool has_error_of(const Findings *findings, const Finding *like) {
    vector_each (finding, findings)
        if (finding->error == like->error && finding->location.line == like->location.line &&
            finding->location.file == like->location.file)
            return true;
    return false;
}

static bool has_all(const Findings *findings, const Findings *wanted) {
    vector_each (finding, wanted)
        if (!has_error_of(findings, finding))
            return false;
    return true;
}

static void climb_up(Climb *climb, const Findings *own) {
    uint32_t effort = climb->checker->options.effort ? climb->checker->options.effort : 1;
    uint64_t most = (uint64_t)(own->count ? MOST_CHECKS : MOST_HOPEFUL_CHECKS) * effort;
    add_callers(climb, 0);
    uint32_t next = 1;
    for (; next < climb->rungs.count && (own->count ? next : climb->rungs.count - 1) <= most;
         next++) {
        if ((climb->is_open && has_all(&climb->reached, own)) ||
            climb->steps > (uint64_t)CLIMBING_WORK * effort)
            break;
        ask_caller(climb, next);
    }
    climb->is_open |= next < climb->rungs.count;
}

static void free_findings(Findings *findings) {
    vector_each (finding, findings)
        finding_free(finding);
    vector_free(findings);
}

/* Replaces the function's own findings by those that its callers leave. */
static void conclude(Climb *climb, Outcome *outcome) {
    if (climb->is_open) {
        copy_findings(&climb->likely, &outcome->findings, false, false);
        vector_each (finding, &climb->likely)
            if (!has_error_of(&climb->reached, finding))
                vector_push(&climb->reached, finding_copy(finding));
    }
    if (climb->is_open && !climb->reached.count && outcome->findings.count) {
        const Finding *first = outcome->findings.items;
        outcome->verdict = VERDICT_UNDECIDED;
        outcome->reason =
            intern_format("%s at %s:%u may need certain inputs, and no caller was shown to give "
                          "them or not to%s%s",
                          first->error, first->location.file, first->location.line,
                          climb->reason ? "; " : "", climb->reason ? climb->reason : "");
        outcome->advice = intern("--effort 10");
        vector_each (finding, &outcome->findings) {
            vector_push(&outcome->possible, finding_copy(finding));
            vector_last(&outcome->possible)->rests_on =
                intern("arguments that no caller was shown to give");
        }
    } else if (climb->reached.count && outcome->verdict != VERDICT_BUG) {
        outcome->verdict = VERDICT_BUG;
        outcome->method = intern("exact search");
    } else if (climb->is_open && climb->needs_all && verdict_is_clean(outcome->verdict)) {
        outcome->verdict = VERDICT_UNDECIDED;
        outcome->reason = intern(
            "it has no whole summary, and not all of its callers were checked with its code");
    } else if (!climb->is_open) {
        outcome->verdict = outcome->handovers.count ? VERDICT_HANDOVER : VERDICT_PROVED;
        outcome->reason =
            outcome->handovers.count ? intern("its callers allow for what it does") : NULL;
        outcome->advice = NULL;
        outcome->method = intern("checks of its callers");
    }
    free_findings(&outcome->findings);
    outcome->findings = climb->reached;
}

Decision callers_decide(Checker *checker, DefinitionId function, RuleId rule) {
    reads_add(&checker->reads, function, READ_POSTING);
    const Posting *posting = board_get(checker->codebase->board, function, rule);
    Decision decision = {.outcome.verdict = VERDICT_UNDECIDED};
    Question own = checker_question(checker, function, rule);
    own.asks_callers = true;
    if (posting->has_findings)
        decision = checker_decide(checker, &own);
    Climb climb = {.checker = checker, .rule = rule, .needs_all = posting->form == FORM_PARTIAL};

    climb.has_errors = decision.outcome.findings.count;
    vector_each (finding, &decision.outcome.findings) {
        climb.needs_change |= finding->needs_change;
        climb.is_open |= finding->is_settled;
        if (finding->is_settled)
            vector_push(&climb.reached, finding_copy(finding));
    }
    vector_push(&climb.rungs, (Rung){function, NO_ID});
    climb_up(&climb, &decision.outcome.findings);
    conclude(&climb, &decision.outcome);
    free_findings(&climb.likely);
    vector_free(&climb.rungs);
    return decision;
}

static void open_troubled(Checker *checker, DefinitionId function, Question *question) {
    const Codebase *codebase = checker->codebase;
    IndexList *opened = &question->request.opened, pending = {0};
    Map seen = {0};
    uint64_t room =
        (uint64_t)TROUBLED_WEIGHT * (checker->options.effort ? checker->options.effort : 1);
    vector_push(&pending, function);
    for (uint32_t at = 0; at < pending.count; at++) {
        graph_each (callee, &codebase->callees.needs, pending.items[at]) {
            bool is_function = codebase_definition(codebase, *callee)->is_function;
            uint32_t weight = codebase_node(codebase, *callee)->weight;
            if (!map_add(&seen, *callee))
                continue;
            reads_add(&checker->reads, *callee, READ_POSTING);
            reads_add(&checker->reads, *callee, READ_TEXT);
            if (is_function &&
                (!board_get(codebase->board, *callee, question->request.rule)->is_troubled ||
                 weight > room))
                continue;
            room -= weight;
            vector_push(&pending, *callee);
            if (is_function)
                vector_push(opened, *callee);
        }
    }
    vector_free(&pending);
    map_free(&seen);
}

Decision callers_decide_alone(Checker *checker, DefinitionId function, RuleId rule) {
    Question question = checker_question(checker, function, rule);
    question.asks_callers = true;
    question.strict |= checker->strict;
    open_troubled(checker, function, &question);
    Decision decision = checker_decide(checker, &question);
    vector_free(&question.request.opened);
    return decision;
}
