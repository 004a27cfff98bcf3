#include "triage/inquiry.h"

#include "base/alloc.h"
#include "base/intern.h"

static Checker *checker_at(Judge *judge, Depth depth) {
    judge->checker.options = judge->options.check;
    judge->checker.options.no_flow |= depth >= DEPTH_NO_FLOW;
    judge->checker.options.no_slice |= depth >= DEPTH_NO_SLICE;
    return &judge->checker;
}

static Question question_of(const Inquiry *inquiry, SymbolId entry) {
    const Judge *judge = inquiry->judge;
    const ViewSymbol *origin = &judge->view->symbols.items[entry];
    Question question = {
        .request = {.unit = origin->unit, .entry = origin->name, .rule = inquiry->rule},
        .focus = NO_ID};
    if (origin->definition != NO_ID)
        question = checker_question(&judge->checker, origin->definition, inquiry->rule);
    question.strict |= judge->options.strict;
    question.asks_callers = true;
    question.families = inquiry->focus ? &inquiry->focus->roles : NULL;
    return question;
}

static void open_ways_to(const Inquiry *inquiry, SymbolId function, IndexList *opened) {
    IndexList callers = survey_closure(&inquiry->judge->survey.callers, function);
    vector_each (caller, &callers) {
        DefinitionId definition = inquiry->judge->view->symbols.items[*caller].definition;
        if (definition != NO_ID && !indices_contain(opened, definition))
            vector_insert(opened, 0, definition);
    }
    vector_free(&callers);
}

/* The functions on the ways to the places that the report names have their real code. The caller
 * frees the list. */
static IndexList opened_for(const Inquiry *inquiry, SymbolId entry) {
    const Survey *survey = &inquiry->judge->survey;
    const Site *site = inquiry->site;
    IndexList opened = {0};
    open_ways_to(inquiry, site->host, &opened);
    open_ways_to(inquiry, site->function, &opened);
    vector_each (event, &site->events)
        if (event->file && survey_function_at(survey, *event) != NO_ID)
            open_ways_to(inquiry, survey_function_at(survey, *event), &opened);
    IndexList below = survey_closure(&survey->callees, entry), reached = {0};
    vector_each (definition, &opened)
        for (uint32_t i = 1; i < below.count; i++)
            if (inquiry->judge->view->symbols.items[below.items[i]].definition == *definition)
                vector_push(&reached, *definition);
    vector_free(&below);
    vector_free(&opened);
    return reached;
}

bool inquiry_relies(const Inquiry *inquiry, SymbolId caller) {
    Question question = question_of(inquiry, caller);
    question.strict = false;
    question.request.opened = opened_for(inquiry, caller);
    bool relies =
        checker_relies_on(checker_at(inquiry->judge, DEPTH_USUAL), &question,
                          inquiry->judge->view->symbols.items[inquiry->site->function].name);
    vector_free(&question.request.opened);
    return relies;
}

static bool same_question(const Question *a, const Question *b) {
    bool same = a->families == b->families && a->request.rule == b->request.rule &&
                a->goal == b->goal && same_line(a->place, b->place) &&
                a->request.opened.count == b->request.opened.count;
    vector_each (definition, &a->request.opened)
        same &= indices_contain(&b->request.opened, *definition);
    return same;
}

static void doubt(Outcome *outcome, const char *reason) {
    outcome->covered = false;
    outcome->verdict = outcome->findings.count ? VERDICT_BUG : VERDICT_UNDECIDED;
    outcome->reason = reason;
    outcome->advice = NULL;
}

/* A summary that may leave something out rules nothing out. */
static void doubt_partial_summaries(const Inquiry *inquiry, Decision *decision) {
    const Codebase *codebase = inquiry->judge->checker.codebase;
    vector_each (callee, &decision->summarised)
        if (decision->outcome.covered &&
            board_get(codebase->board, *callee, inquiry->rule)->is_shaky)
            doubt(&decision->outcome,
                  intern_format("not all that '%s' does is known",
                                codebase_definition(codebase, *callee)->spelling));
}

/* A summary hides the places of all that its function calls, in a recursion or from another file.
 * The entry's own inner calls are covered by its check, which takes any inputs. */
static void doubt_hidden_ways(const Inquiry *inquiry, Answer *answer) {
    const Codebase *codebase = inquiry->judge->checker.codebase;
    Outcome *outcome = &answer->decision.outcome;
    const IndexList *opened = &answer->question.request.opened;
    if (!opened->count)
        return;
    IndexList pending = {0};
    Map seen = {0};
    map_add(&seen, inquiry->judge->view->symbols.items[answer->entry].definition);
    vector_assign(&pending, &answer->decision.summarised);
    while (pending.count && outcome->covered) {
        DefinitionId hidden = vector_pop(&pending);
        if (!map_add(&seen, hidden))
            continue;
        if (indices_contain(opened, hidden))
            doubt(outcome,
                  intern_format(
                      "the calls of '%s' in a recursion or from other files are not followed",
                      codebase_definition(codebase, hidden)->spelling));
        graph_each (callee, &codebase->callees.needs, hidden)
            vector_push(&pending, *callee);
    }
    vector_free(&pending);
    map_free(&seen);
}

/* A report is false only if it is so whatever unseen code and other threads change. */
static void doubt_steady_values(Outcome *outcome) {
    if (outcome->covered && outcome->steady.count)
        doubt(outcome, intern_format("it holds unless unseen code or another thread changes '%s'",
                                     outcome->steady.items[0]));
}

const Outcome *inquiry_ask(const Inquiry *inquiry, SymbolId entry, GoalKind goal, Depth depth) {
    Judge *judge = inquiry->judge;
    Question question = question_of(inquiry, entry);
    question.goal = goal;
    /* Any place makes a rule's check list its events, and one place lets claims share it. */
    question.place =
        goal == GOAL_RULE ? survey_body(&judge->survey, entry)->location : inquiry->site->place;
    question.request.opened = opened_for(inquiry, entry);
    vector_each (known, &judge->answers) {
        if ((*known)->depth == depth && (*known)->entry == entry &&
            same_question(&(*known)->question, &question)) {
            vector_free(&question.request.opened);
            return &(*known)->decision.outcome;
        }
    }
    Answer *answer = alloc_zeroed(1, sizeof *answer);
    *answer = (Answer){depth, entry, question, checker_decide(checker_at(judge, depth), &question)};
    doubt_partial_summaries(inquiry, &answer->decision);
    doubt_hidden_ways(inquiry, answer);
    doubt_steady_values(&answer->decision.outcome);
    vector_push(&judge->answers, answer);
    return &answer->decision.outcome;
}

bool inquiry_proves_alone(const Inquiry *inquiry, GoalKind goal) {
    return inquiry_ask(inquiry, inquiry->site->function, goal, DEPTH_USUAL)->verdict ==
           VERDICT_PROVED;
}

static void add_chosen_entries(const Inquiry *inquiry, IndexList *entries) {
    IndexList callers = survey_closure(&inquiry->judge->survey.callers, inquiry->site->function);
    vector_each (caller, &callers) {
        if (strings_contain(inquiry->judge->options.entries, inquiry_name(inquiry, *caller)))
            vector_push(entries, *caller);
    }
    vector_free(&callers);
}

IndexList inquiry_entries(const Inquiry *inquiry, bool all_callers, bool *complete) {
    const Survey *survey = &inquiry->judge->survey;
    IndexList entries = {0};
    add_chosen_entries(inquiry, &entries);
    if (!entries.count) {
        survey_entries(survey, inquiry->site->start, inquiry->rule, false, &entries);
        survey_entries(survey, inquiry->site->function, inquiry->rule, all_callers, &entries);
    }
    *complete = entries.count <= JUDGE_MAX_ENTRIES;
    if (!*complete)
        entries.count = JUDGE_MAX_ENTRIES;
    return entries;
}

const char *inquiry_list(const Inquiry *inquiry, const IndexList *entries) {
    const char *first = inquiry_name(inquiry, entries->items[0]);
    if (entries->count == 1)
        return intern_format("'%s'", first);
    const char *second = inquiry_name(inquiry, entries->items[1]);
    if (entries->count == 2)
        return intern_format("'%s' and '%s'", first, second);
    return intern_format("'%s', '%s' and %u more", first, second, entries->count - 2);
}

const char *inquiry_stuck(const Inquiry *inquiry, SymbolId entry, const Outcome *outcome) {
    return intern_format("from '%s': %s%s%s", inquiry_name(inquiry, entry),
                         outcome->reason ? outcome->reason : "not every path was covered",
                         outcome->advice ? "; " : "", outcome->advice ? outcome->advice : "");
}

const char *inquiry_too_many(const Inquiry *inquiry) {
    return intern_format("more than %d entries lead to '%s'; --entry chooses among them",
                         JUDGE_MAX_ENTRIES, inquiry_name(inquiry, inquiry->site->function));
}

Ruling inquiry_confirm(const Finding *witness) {
    return (Ruling){REPORT_REAL,
                    intern_format("%s, on a path from '%s'", witness->message, witness->entry),
                    witness};
}

Ruling inquiry_refute(const char *format, ...) {
    Text reason = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&reason, format, arguments);
    va_end(arguments);
    return (Ruling){REPORT_FALSE, intern_text(&reason), NULL};
}
