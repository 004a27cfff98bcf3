#include "check/project/standings.h"

#include "base/intern.h"

#include <string.h>

enum { MOST_CAUSES = 4 };

void standings_free(Standings *standings) {
    vector_each (standing, &standings->all) {
        answer_free(&standing->answer);
        vector_free(&standing->causes);
    }
    vector_free(&standings->all);
    map_free(&standings->by_function);
}

Standing *standings_find(const Standings *standings, DefinitionId function, RuleId rule) {
    uint64_t number =
        map_get(&standings->by_function,
                map_pair(function, board_rule(standings->codebase->board, function, rule)));
    return number ? &standings->all.items[number - 1] : NULL;
}

#define SWAP(Type, a, b)                                                                           \
    do {                                                                                           \
        Type swapped = (a);                                                                        \
        (a) = (b);                                                                                 \
        (b) = swapped;                                                                             \
    } while (0)

/* A check that its callers leave open is not run again, so its answer lacks what was possible. */
static void carry_possible(const Text *earlier, Text *later) {
    Results before = {0}, after = {0};
    Error error = {0};
    if (results_from_json("", text_string(earlier), &before, &error) && before.possible.count &&
        results_from_json("", text_string(later), &after, &error) && !after.possible.count) {
        SWAP(Findings, before.possible, after.possible);
        text_clear(later);
        results_to_json(&after, later);
    }
    results_free(&before);
    results_free(&after);
}

Standing *standings_take(Standings *standings, Order order, JobAnswer *answer) {
    uint64_t *number = map_at(&standings->by_function, map_pair(order.function, order.rule));
    if (!*number) {
        vector_push(&standings->all, (Standing){.function = order.function, .rule = order.rule});
        *number = standings->all.count;
    }
    Standing *standing = &standings->all.items[*number - 1];
    JobAnswer *kept = &standing->answer;
    if (order.kind == ORDER_WORDS) {
        kept->words = answer->words;
        answer_free(answer);
        return standing;
    }
    if (order.kind == ORDER_SUMMARY || order.kind == ORDER_ALONE)
        kept->summarised.count = 0;
    vector_each (callee, &answer->summarised)
        if (!indices_contain(&kept->summarised, *callee))
            vector_push(&kept->summarised, *callee);
    if (answer->form) {
        kept->form = answer->form;
        standing->doubt = answer->gap;
        SWAP(Text, kept->summary, answer->summary);
        SWAP(IndexList, kept->reads, answer->reads);
    }
    bool is_asked = order.kind == ORDER_CALLERS &&
                    !codebase_node(standings->codebase, order.function)->is_entry;
    if (answer->has_verdict) {
        if (is_asked && !verdict_is_clean(answer->verdict))
            carry_possible(&kept->results, &answer->results);
        kept->has_verdict = true;
        kept->verdict = answer->verdict;
        kept->is_contested = answer->is_contested;
        SWAP(Text, kept->results, answer->results);
        SWAP(IndexList, kept->stuck_on, answer->stuck_on);
    }
    /* Those checks had its real code, and every caller that could rely on its summary was asked. */
    if (answer->has_verdict && (is_asked || order.kind == ORDER_ALONE))
        standing->doubt = NULL;
    answer_free(answer);
    return standing;
}

bool standing_is_open(const Standing *standing) {
    return standing->answer.has_verdict &&
           (!verdict_is_clean(standing->answer.verdict) || standing->doubt);
}

static bool comes_before(const Codebase *codebase, DefinitionId a, DefinitionId b) {
    int order = strcmp(codebase_definition(codebase, a)->spelling,
                       codebase_definition(codebase, b)->spelling);
    return order ? order < 0 : a < b;
}

/* Keeps the first few by name, so that the order of their coming does not show. */
static bool add_cause(const Codebase *codebase, IndexList *causes, DefinitionId cause) {
    uint32_t at = 0;
    while (at < causes->count && comes_before(codebase, causes->items[at], cause))
        at++;
    if (at == MOST_CAUSES || (at < causes->count && causes->items[at] == cause))
        return false;
    vector_insert(causes, at, cause);
    causes->count -= causes->count > MOST_CAUSES;
    return true;
}

/* Whether the check is open only because summaries fail whose own functions are undecided. */
static bool is_stuck_on_others(const Standings *standings, const Standing *standing) {
    bool is_stuck =
        standing->answer.verdict == VERDICT_UNDECIDED && standing->answer.stuck_on.count;
    vector_each (callee, &standing->answer.stuck_on) {
        const Standing *other = standings_find(standings, *callee, standing->rule);
        bool is_shaky = board_get(standings->codebase->board, *callee, standing->rule)->is_shaky;
        is_stuck &= other && (standing_is_open(other) || is_shaky) &&
                    codebase_node(standings->codebase, *callee)->component !=
                        codebase_node(standings->codebase, standing->function)->component;
    }
    return is_stuck;
}

static bool is_cause(const Standings *standings, const Standing *standing) {
    return standing_is_open(standing) && !is_stuck_on_others(standings, standing);
}

static bool inherit_causes(const Standings *standings, Standing *standing,
                           const IndexList *callees) {
    bool changed = false;
    vector_each (callee, callees) {
        const Standing *other = standings_find(standings, *callee, standing->rule);
        for (uint32_t i = 0; other && other != standing && i < other->causes.count; i++)
            changed |= add_cause(standings->codebase, &standing->causes, other->causes.items[i]);
    }
    return changed;
}

/* The standings are mostly in the order of their components, so few rounds are needed. */
void standings_find_causes(Standings *standings) {
    vector_each (standing, &standings->all)
        if (is_cause(standings, standing))
            vector_push(&standing->causes, standing->function);
    for (bool changed = true; changed;) {
        changed = false;
        vector_each (standing, &standings->all) {
            if (!standing->answer.has_verdict || is_cause(standings, standing))
                continue;
            changed |= inherit_causes(standings, standing, &standing->answer.summarised);
            changed |= inherit_causes(standings, standing, &standing->answer.stuck_on);
        }
    }
}

static void block(const Standings *standings, const Standing *standing, CheckRow *row) {
    Text names = {0};
    vector_each (cause, &standing->causes) {
        const char *name = codebase_definition(standings->codebase, *cause)->spelling;
        if (strings_contain(&row->blocked_by, name))
            continue;
        text_format(&names, "%s'%s'", names.length ? ", " : "", name);
        vector_push(&row->blocked_by, name);
    }
    row->verdict = VERDICT_UNDECIDED;
    row->reason = intern_format("it is open only because a callee is: %s", text_string(&names));
    row->advice = NULL;
    text_free(&names);
}

/* A callee without events has no check to say that its summary is in doubt. */
static void name_callees(const Standings *standings, const Standing *standing, CheckRow *row) {
    vector_each (callee, &standing->answer.summarised) {
        const Standing *other = standings_find(standings, *callee, standing->rule);
        const char *name = codebase_definition(standings->codebase, *callee)->spelling;
        StringList *names = !other || (other->doubt && !other->answer.has_verdict)
                                ? &row->assumed
                                : &row->summarised;
        if (!strings_contain(names, name))
            vector_push(names, name);
    }
}

bool standings_report(const Standings *standings, const Standing *standing, Results *results) {
    Results own = {0};
    Error error = {0};
    if (!standing->answer.has_verdict ||
        !results_from_json("", text_string(&standing->answer.results), &own, &error))
        return false;
    CheckRow *row = own.checks.items;
    row->summary = standing->answer.words;
    name_callees(standings, standing, row);
    if (standing->causes.count && !is_cause(standings, standing)) {
        block(standings, standing, row);
    } else if (standing->doubt && verdict_is_clean(row->verdict)) {
        row->verdict = VERDICT_UNDECIDED;
        row->reason = intern_format(
            "it has no error itself, but no whole summary for its callers: %s", standing->doubt);
    }
    results_absorb(results, &own);
    results_free(&own);
    return true;
}
