#include "rule/show.h"

#include "base/map.h"
#include "rule/pattern.h"

#include <string.h>

enum { LINE_WIDTH = 100 };

void show_rule_list(Text *out, const RuleSet *rules, RuleMask selected) {
    int width = 0;
    for (RuleId id = 0; id < rules_count(rules); id++)
        if (selected & rule_bit(id) && (int)strlen(rules_get(rules, id)->name) > width)
            width = (int)strlen(rules_get(rules, id)->name);
    for (RuleId id = 0; id < rules_count(rules); id++) {
        const Rule *rule = rules_get(rules, id);
        if (!(selected & rule_bit(id)))
            continue;
        text_format(out, "%-*s  %-3s  ", width, rule->name, rule->by_default ? "on" : "off");
        text_add_printable(out, rule->description);
        vector_each (error, &rule->errors)
            text_format(out, "%s%s", error == rule->errors.items ? " [" : ", ", *error);
        text_add(out, rule->errors.count ? "]\n" : "\n");
    }
}

static void add_guard(Text *out, const Transition *transition) {
    if (transition->least == transition->most)
        text_format(out, " when count == %u", transition->least);
    else if (transition->least && transition->most < UINT16_MAX)
        text_format(out, " when count in %u..%u", transition->least, transition->most);
    else if (transition->least)
        text_format(out, " when count > %u", transition->least - 1U);
    else if (transition->most < UINT16_MAX)
        text_format(out, " when count <= %u", transition->most);
}

static void add_counting(Text *out, const Transition *transition) {
    if (transition->resets)
        text_format(out, ", count = %d", transition->change);
    else if (transition->change)
        text_format(out, ", count %c= %d", transition->change < 0 ? '-' : '+',
                    abs(transition->change));
}

/* Adds the events and the guard of the line that `first` begins. Returns the next line's start. */
static const Transition *add_trigger(Text *out, const Rule *rule, const RuleState *state,
                                     const Transition *first) {
    const Transition *next = first, *end = state->transitions.items + state->transitions.count;
    for (; next < end && next->location.file == first->location.file &&
           next->location.line == first->location.line;
         next++)
        text_format(out, "%s%s", next == first ? "" : ", ", rule->events.items[next->event].name);
    add_guard(out, first);
    return next < end ? next : NULL;
}

static const Transition *first_transition(const RuleState *state) {
    return state->transitions.count ? state->transitions.items : NULL;
}

static void add_state(Text *out, const Rule *rule, const RuleState *state) {
    text_format(out, "state %s:\n", state->name);
    for (const Transition *line = first_transition(state), *next = NULL; line; line = next) {
        text_add(out, "    ");
        next = add_trigger(out, rule, state, line);
        if (line->error != NO_ERROR) {
            text_format(out, " -> error %s \"", rule->errors.items[line->error]);
            text_add_printable(out, line->message);
            text_add(out, "\"");
        } else if (line->impossible || line->uncertain) {
            text_add(out, line->impossible ? " -> impossible" : " -> uncertain");
        } else {
            text_format(out, " -> %s", rule->states.items[line->target].name);
            add_counting(out, line);
        }
        text_add(out, "\n");
    }
}

static void add_event(Text *out, const RuleSet *rules, RuleId rule, EventId event) {
    text_format(out, "event %s:", rules_get(rules, rule)->events.items[event].name);
    Map shown = {0};
    size_t column = LINE_WIDTH;
    for (PatternId id = 0; id < rules_pattern_count(rules); id++) {
        const Pattern *pattern = rules_pattern(rules, id);
        if (pattern->rule != rule || pattern->gives_kind || pattern->event != event ||
            !map_add(&shown, map_pointer(pattern->name)))
            continue;
        const char *prefix = pattern->through_member && *pattern->name != '*' ? " ->" : " ";
        size_t length = strlen(prefix) + strlen(pattern->name);
        if (column + length > LINE_WIDTH) {
            text_add(out, "\n   ");
            column = 3;
        }
        text_format(out, "%s%s", prefix, pattern->name);
        column += length;
    }
    text_add(out, "\n");
    map_free(&shown);
}

void show_rule(Text *out, const RuleSet *rules, RuleId rule) {
    const Rule *shown = rules_get(rules, rule);
    show_rule_list(out, rules, rule_bit(rule));
    text_add(out, "\n");
    for (uint32_t event = EVENT_FIRST_DECLARED; event < shown->events.count; event++)
        add_event(out, rules, rule, (EventId)event);
    text_add(out, "\n");
    vector_each (state, &shown->states)
        add_state(out, shown, state);
}

static void add_edges(Text *out, const Rule *rule, const RuleState *state) {
    for (const Transition *line = first_transition(state), *next = NULL; line; line = next) {
        Text label = {0};
        next = add_trigger(&label, rule, state, line);
        add_counting(&label, line);
        if (line->error != NO_ERROR)
            text_format(out, "    \"%s\" -> \"error %s\" [label=\"%s\", color=red];\n", state->name,
                        rule->errors.items[line->error], text_string(&label));
        else if (!line->impossible && !line->uncertain)
            text_format(out, "    \"%s\" -> \"%s\" [label=\"%s\"];\n", state->name,
                        rule->states.items[line->target].name, text_string(&label));
        text_free(&label);
    }
}

/* Names hold no quote or backslash, so nothing here needs escaping. */
void show_rule_dot(Text *out, const Rule *rule) {
    text_format(out, "digraph \"%s\" {\n    rankdir=LR;\n", rule->name);
    vector_each (state, &rule->states)
        text_format(out, "    \"%s\"%s;\n", state->name,
                    state == rule->states.items ? " [peripheries=2]" : "");
    vector_each (error, &rule->errors)
        text_format(out, "    \"error %s\" [label=\"%s\", shape=box, color=red];\n", *error,
                    *error);
    vector_each (state, &rule->states)
        add_edges(out, rule, state);
    text_add(out, "}\n");
}
