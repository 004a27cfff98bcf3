#include "triage/inquiry.h"

#include "base/alloc.h"
#include "base/intern.h"

static bool same_task(const Task *a, const Task *b) {
    return a->families == b->families && a->entry == b->entry && a->rule == b->rule &&
           a->goal == b->goal && same_line(a->place, b->place);
}

Checker *inquiry_checker(const Inquiry *inquiry, Depth depth) {
    Judge *judge = inquiry->judge;
    CheckOptions options = judge->options.check;
    options.no_flow |= depth >= DEPTH_NO_FLOW;
    options.no_slice |= depth >= DEPTH_NO_SLICE;
    if (!judge->checkers[depth])
        judge->checkers[depth] = checker_new(judge->survey.code, options);
    return judge->checkers[depth];
}

static Task task_of(const Inquiry *inquiry, SymbolId entry, bool strict) {
    Task task = checker_task(inquiry->judge->survey.code, entry, inquiry->rule, strict);
    task.families = inquiry->focus ? &inquiry->focus->roles : NULL;
    return task;
}

bool inquiry_relies(const Inquiry *inquiry, SymbolId caller) {
    Task task = task_of(inquiry, caller, false);
    return checker_relies_on(inquiry_checker(inquiry, DEPTH_USUAL), &task, inquiry->site->function);
}

const Outcome *inquiry_ask(const Inquiry *inquiry, SymbolId entry, GoalKind goal, Depth depth) {
    Judge *judge = inquiry->judge;
    Task task = task_of(inquiry, entry, judge->options.strict);
    task.goal = goal;
    /* Any place makes a rule's check list its events, and one place lets claims share it. */
    task.place =
        goal == GOAL_RULE ? survey_body(&judge->survey, entry)->location : inquiry->site->place;
    vector_each (known, &judge->answers)
        if ((*known)->depth == depth && same_task(&(*known)->task, &task))
            return &(*known)->outcome;
    Answer *answer = alloc_zeroed(1, sizeof *answer);
    *answer = (Answer){depth, task, checker_run(inquiry_checker(inquiry, depth), &task)};
    vector_push(&judge->answers, answer);
    return &answer->outcome;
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
