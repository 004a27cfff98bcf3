#include "check/project/pairs.h"

#include "base/intern.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CITED = 3 };

/* The calls of one acquirer. */
typedef struct {
    const Unwinding *items;
    uint32_t count;
} Calls;

static int compare_unwindings(const void *left, const void *right) {
    const Unwinding *a = left, *b = right;
    int order = strcmp(a->acquirer, b->acquirer);
    order = order ? order : location_compare(a->released_at, b->released_at);
    return order ? order : location_compare(a->location, b->location);
}

static Calls calls_from(const Pairs *pairs, uint32_t first) {
    Calls calls = {&pairs->items[first], 1};
    while (first + calls.count < pairs->count &&
           calls.items[calls.count].acquirer == calls.items->acquirer)
        calls.count++;
    return calls;
}

/* A new object that is lost is an error by itself, so that pair needs a second function to agree,
 * and none that has no use for the result. For any other, the function that is blamed must release
 * it on another path. */
static bool is_believed(Calls calls) {
    const char *releasing = NULL;
    bool has_second = false;
    vector_each (call, &calls) {
        if (call->is_dropped || call->result != calls.items->result)
            return false;
        has_second |= call->releaser && releasing && call->function != releasing;
        releasing = call->releaser ? call->function : releasing;
    }
    return calls.items->result == RESULT_POINTER ? has_second : releasing != NULL;
}

/* A body that returns a pointer shows whether that is new. */
static bool is_in_sight(const Codebase *codebase, UnitId unit, const Unwinding *call,
                        RuleMask seen) {
    DefinitionId id = catalog_resolve(&codebase->catalog, unit, call->acquirer, call->local);
    if (id == NO_ID)
        return call->local && call->result == RESULT_POINTER;
    return call->result == RESULT_POINTER || codebase_node(codebase, id)->reaches & seen;
}

Pairs pairs_infer(const Codebase *codebase, RuleMask selected) {
    RuleMask seen = rules_using(codebase->rules, EVENT_LOST) & selected;
    Pairs all = {0}, pairs = {0};
    Map in_sight = {0};
    for (UnitId unit = 0; unit < codebase->catalog.units.count; unit++) {
        const Outline *outline = codebase->catalog.units.items[unit].outline;
        for (uint32_t i = 0; outline && i < outline->unwindings.count; i++) {
            const Unwinding *call = &outline->unwindings.items[i];
            if (is_in_sight(codebase, unit, call, seen))
                map_add(&in_sight, map_pointer(call->acquirer));
            vector_push(&all, *call);
        }
    }
    if (all.count)
        qsort(all.items, all.count, sizeof(Unwinding), compare_unwindings);
    for (uint32_t at = 0; at < all.count;) {
        Calls calls = calls_from(&all, at);
        if (!map_get(&in_sight, map_pointer(calls.items->acquirer)) && is_believed(calls))
            vector_each (call, &calls)
                vector_push(&pairs, *call);
        at += calls.count;
    }
    vector_free(&all);
    map_free(&in_sight);
    return pairs;
}

static const char *rule_name(const RuleSet *rules) {
    RuleMask taking = rules_declaring(rules, EVENT_NAME_BEGIN);
    return rules_get(rules, (RuleId)__builtin_ctzll(taking))->name;
}

static void write_release(const Unwinding *call, Text *out) {
    text_format(out, "    %s(", call->releaser);
    for (uint32_t i = 0; i < call->key; i++)
        text_add(out, "_, ");
    if (call->result == RESULT_POINTER)
        text_add(out, "x, ...) when x != null");
    else
        text_format(out, "...) as \"%s\"", call->acquirer);
}

static void write_pair(Calls calls, bool cites, Map *written, Text *out) {
    const char *name = calls.items->acquirer;
    if (calls.items->result == RESULT_POINTER)
        text_format(out, "\nevent create:\n    x = %s(...) returns outside -4095..0\n", name);
    else
        text_format(out, "\nevent %s:\n    %s(...) returns %s 0 as \"%s\"\n", EVENT_NAME_BEGIN,
                    name, calls.items->result == RESULT_BOOLEAN ? "!=" : "==", name);
    text_format(out, "event %s:\n",
                calls.items->result == RESULT_POINTER ? "release" : EVENT_NAME_END);
    vector_each (call, &calls) {
        if (!call->releaser)
            continue;
        Text pattern = {0};
        write_release(call, &pattern);
        const char *line = intern_text(&pattern);
        if (!map_add(written, map_pointer(line)))
            continue;
        text_add(out, line);
        if (cites)
            text_format(out, "    # as in %s, line %u", call->function, call->released_at.line);
        text_add(out, "\n");
    }
}

void pairs_write(const Pairs *pairs, const RuleSet *rules, bool cites, Text *out) {
    text_format(out, "rule %s\n", rule_name(rules));
    Map written = {0};
    for (uint32_t at = 0; at < pairs->count; at += calls_from(pairs, at).count)
        write_pair(calls_from(pairs, at), cites, &written, out);
    map_free(&written);
}

/* The acquirer that the finding is about, or NULL. */
static const char *acquirer_in(const Pairs *pairs, const Finding *finding) {
    vector_each (call, pairs) {
        if (call->result != RESULT_POINTER && call->acquirer == finding->object)
            return call->acquirer;
        vector_each (step, &finding->trace)
            if (call->result == RESULT_POINTER &&
                !location_compare(step->location, call->location) &&
                (step == finding->trace.items || step->state != step[-1].state))
                return call->acquirer;
    }
    return NULL;
}

/* Those in the finding's own function come first. */
static void cite(const Pairs *pairs, const char *acquirer, Finding *finding) {
    const char *state = finding->trace.count ? vector_last(&finding->trace)->state : NULL;
    Map cited = {0};
    for (int is_own = 1; is_own >= 0; is_own--)
        vector_each (call, pairs) {
            Location place = call->released_at;
            if (call->acquirer != acquirer || !call->releaser || cited.count == MOST_CITED ||
                (call->function == finding->function) != is_own ||
                !map_add(&cited, hash_mix(map_pointer(place.file), place.line)))
                continue;
            const char *message = intern_format("the pair is inferred: here '%s' undoes '%s'",
                                                call->releaser, acquirer);
            vector_push(&finding->trace, (TraceStep){place, message, state, STEP_CALL});
        }
    map_free(&cited);
}

void pairs_cite(const Pairs *pairs, const RuleSet *rules, Findings *findings) {
    vector_each (finding, findings) {
        const char *acquirer =
            pairs->count && finding->rule == rule_name(rules) ? acquirer_in(pairs, finding) : NULL;
        if (acquirer)
            cite(pairs, acquirer, finding);
    }
}
