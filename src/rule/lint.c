#include "rule/lint.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "rule/pattern.h"

typedef struct {
    const RuleSet *rules;
    RuleId id;
    const Rule *rule;
    bool *fires; /* by EventId: whether anything can fire it */
    Notices *notices;
} Linter;

static void notice(Linter *linter, Location location, const char *message) {
    vector_push(linter->notices, (Notice){location, message});
}

static void lint_patterns(Linter *linter) {
    bool keyed = false;
    uint32_t count = rules_pattern_count(linter->rules);
    for (PatternId id = 0; id < count; id++) {
        const Pattern *pattern = rules_pattern(linter->rules, id);
        if (pattern->rule == linter->id && !pattern->gives_kind) {
            linter->fires[pattern->event] = true;
            keyed |= pattern->key != KEY_GLOBAL;
        }
    }
    linter->fires[EVENT_RETURN] = true;
    vector_each (place, rules_callback_places(linter->rules))
        if (!place->is_setup && place->rule == linter->id)
            linter->fires[place->opening] = linter->fires[place->closing] = true;
    static const char *const own[] = {EVENT_NAME_OWNED, EVENT_NAME_LEFT,  EVENT_NAME_MISPLACED,
                                      EVENT_NAME_NULL,  EVENT_NAME_BEGIN, EVENT_NAME_END};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        linter->fires[machine_event_named(linter->rule, own[i])] = true;
    linter->fires[EVENT_DEREF] = linter->fires[EVENT_ESCAPE] = linter->fires[EVENT_LOST] = keyed;
    Location last = {0};
    for (PatternId id = 0; id < count && keyed; id++) {
        const Pattern *pattern = rules_pattern(linter->rules, id);
        if (pattern->rule != linter->id || pattern->key != KEY_GLOBAL || pattern->display ||
            (pattern->location.file == last.file && pattern->location.line == last.line))
            continue;
        last = pattern->location;
        notice(linter, last,
               intern_format("the pattern for '%s' has no x, unlike others of rule '%s': mark the "
                             "tracked argument, or name a global object with 'as \"NAME\"'",
                             pattern->name, linter->rule->name));
    }
}

static void lint_events(Linter *linter) {
    const Rule *rule = linter->rule;
    for (uint32_t id = EVENT_FIRST_DECLARED; id < rule->events.count; id++) {
        const RuleEvent *event = &rule->events.items[id];
        if (!machine_uses(rule, (EventId)id))
            notice(linter, event->location,
                   intern_format("event '%s' is unused: no state of rule '%s' lists it",
                                 event->name, rule->name));
        else if (!linter->fires[id])
            notice(linter, event->location,
                   intern_format("event '%s' has no pattern, so it never happens", event->name));
    }
}

/* An earlier line of the same file covers it. To be overridden by a later file is no mistake. */
static bool is_shadowed(const RuleState *state, const Transition *transition) {
    for (const Transition *other = state->transitions.items; other < transition; other++)
        if (other->event == transition->event && other->least <= transition->least &&
            transition->most <= other->most && other->location.file == transition->location.file)
            return true;
    return false;
}

static void lint_transitions(Linter *linter, const RuleState *state) {
    vector_each (transition, &state->transitions) {
        const char *event = linter->rule->events.items[transition->event].name;
        if (is_shadowed(state, transition))
            notice(linter, transition->location,
                   intern_format("this transition on '%s' is never taken: an earlier one applies",
                                 event));
        else if (transition->event < EVENT_FIRST_DECLARED && !linter->fires[transition->event])
            notice(linter, transition->location,
                   intern_format("'%s' never happens: no pattern of the rule has an x", event));
    }
}

static void lint_states(Linter *linter) {
    const Rule *rule = linter->rule;
    bool *reached = alloc_zeroed(rule->states.count, sizeof *reached);
    IndexList work = {0};
    vector_push(&work, 0);
    reached[0] = true;
    while (work.count) {
        const RuleState *state = &rule->states.items[vector_pop(&work)];
        vector_each (transition, &state->transitions)
            if (transition->error == NO_ERROR && !reached[transition->target] &&
                !is_shadowed(state, transition)) {
                reached[transition->target] = true;
                vector_push(&work, transition->target);
            }
    }
    for (uint32_t id = 0; id < rule->states.count; id++) {
        const RuleState *state = &rule->states.items[id];
        if (!reached[id])
            notice(linter, state->location,
                   intern_format("state '%s' is unreachable from '%s'", state->name,
                                 rule->states.items[0].name));
        lint_transitions(linter, state);
    }
    vector_free(&work);
    free(reached);
}

void lint_rule(const RuleSet *rules, RuleId rule, Notices *notices) {
    Linter linter = {rules, rule, rules_get(rules, rule), .notices = notices};
    linter.fires = alloc_zeroed(linter.rule->events.count, sizeof *linter.fires);
    lint_patterns(&linter);
    lint_events(&linter);
    lint_states(&linter);
    if (!linter.rule->errors.count)
        notice(&linter, linter.rule->location,
               intern_format("rule '%s' has no error, so it finds nothing", linter.rule->name));
    free(linter.fires);
}
