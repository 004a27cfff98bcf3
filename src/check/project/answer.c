#include "check/project/answer.h"

#include "base/intern.h"
#include "check/checker/callers.h"
#include "check/checker/summarise.h"
#include "check/project/relocate.h"
#include "check/results/results.h"

/* A function that is proved, and yet has no whole summary, is its own up to this many instructions.
 */
enum { LARGEST_OWN_SUMMARY = 1500 };

static void add_outcome(const Codebase *codebase, Order order, const Outcome *outcome,
                        JobAnswer *answer) {
    const Definition *definition = codebase_definition(codebase, order.function);
    CheckRow row = {.entry = definition->spelling,
                    .rule = rules_get(codebase->rules, order.rule)->name,
                    .location = definition->location,
                    .verdict = outcome->verdict,
                    .reason = outcome->reason,
                    .advice = outcome->advice,
                    .method = outcome->method,
                    .assumed = outcome->assumed,
                    .steady = outcome->steady,
                    .instructions = outcome->instructions,
                    .sliced_away = outcome->sliced_away,
                    .paths = outcome->paths};
    Results borrowed = {.findings = outcome->findings, .checks = {&row, 1, 1}};
    if (!verdict_is_clean(outcome->verdict))
        borrowed.possible = outcome->possible;
    results_to_json(&borrowed, &answer->results);
    answer->has_verdict = true;
    answer->verdict = outcome->verdict;
}

static void add_all(IndexList *to, const IndexList *from) {
    vector_each (item, from)
        if (!indices_contain(to, *item))
            vector_push(to, *item);
}

static void take_decision(Checker *checker, Order order, Decision *decision, JobAnswer *answer) {
    const Outcome *outcome = &decision->outcome;
    uint64_t *counts = checker->stats->counts;
    counts[COUNT_INSTRUCTIONS] += outcome->instructions;
    counts[COUNT_SLICED_AWAY] += outcome->sliced_away;
    counts[COUNT_PATHS] += outcome->paths;
    counts[COUNT_STEPS] += outcome->steps;
    counts[COUNT_SOLVER_CALLS] += outcome->solver_calls;
    if (outcome->verdict != VERDICT_UNDECIDED || outcome->reason)
        add_outcome(checker->codebase, order, outcome, answer);
    answer->is_lasting &= !outcome->timed_out;
    answer->is_contested = decision->is_contested;
    add_all(&answer->summarised, &decision->summarised);
    add_all(&answer->stuck_on, &decision->stuck_on);
    decision_free(decision);
}

static void take_summary(Summarised *made, JobAnswer *answer) {
    answer->form = made->gap ? FORM_PARTIAL : FORM_SUMMARY;
    answer->gap = made->gap;
    answer->words = made->words;
    answer->is_lasting &= !made->timed_out;
    text_add_bytes(&answer->summary, text_string(&made->bytes), made->bytes.length);
    add_all(&answer->summarised, &made->summarised);
    summarised_free(made);
}

static void answer_whole(Checker *checker, Order order, JobAnswer *answer) {
    const Node *node = codebase_node(checker->codebase, order.function);
    Rest rest = REST_UNKNOWN;
    if (node->reaches & rule_bit(order.rule)) {
        Question question = checker_question(checker, order.function, order.rule);
        Decision decision = checker_decide(checker, &question);
        rest = decision.outcome.verdict == VERDICT_PROVED && !question.request.program_start
                   ? REST_PROVED
                   : REST_UNKNOWN;
        take_decision(checker, order, &decision, answer);
    }
    if (order.kind == ORDER_CHECK || !node->is_needed)
        return;
    /* Each caller would be as undecided, and on its own account. */
    if (node->is_small && answer->verdict != VERDICT_UNDECIDED) {
        answer->form = FORM_BODY;
        return;
    }
    Summarised made = summarise(checker, order.function, order.rule, rest, false);
    take_summary(&made, answer);
    if (answer->gap && answer->has_verdict && verdict_is_clean(answer->verdict) &&
        node->weight <= LARGEST_OWN_SUMMARY) {
        answer->form = FORM_BODY;
        answer->gap = NULL;
        text_free(&answer->summary);
    }
}

static Decision decide_with_callers(Checker *checker, Order order) {
    if (order.kind == ORDER_ALONE)
        return callers_decide_alone(checker, order.function, order.rule);
    if (!codebase_node(checker->codebase, order.function)->is_entry)
        return callers_decide(checker, order.function, order.rule);
    Question question = checker_question(checker, order.function, order.rule);
    question.asks_callers = true;
    return checker_decide(checker, &question);
}

JobAnswer answer_order(Checker *checker, Order order) {
    JobAnswer answer = {.is_lasting = true};
    reads_add(&checker->reads, order.function, READ_TEXT);
    if (order.kind == ORDER_WHOLE || order.kind == ORDER_CHECK) {
        answer_whole(checker, order, &answer);
    } else if (order.kind == ORDER_SUMMARY || order.kind == ORDER_WORDS) {
        Summarised made =
            summarise(checker, order.function, order.rule, REST_UNTRIED, order.kind == ORDER_WORDS);
        take_summary(&made, &answer);
    } else {
        Decision decision = decide_with_callers(checker, order);
        take_decision(checker, order, &decision, &answer);
    }
    vector_assign(&answer.reads, &checker->reads.items);
    relocate_note_lines(checker->codebase, &answer);
    reads_free(&checker->reads);
    loader_trim(&checker->codebase->loader);
    return answer;
}

JobAnswer answer_failure(const Codebase *codebase, Order order, const char *failure) {
    JobAnswer answer = {0};
    bool has_events = codebase_node(codebase, order.function)->reaches & rule_bit(order.rule);
    if (order.kind == ORDER_WHOLE || order.kind == ORDER_SUMMARY) {
        answer.form = FORM_PARTIAL;
        answer.gap = failure;
    }
    if (has_events && order.kind != ORDER_SUMMARY && order.kind != ORDER_WORDS)
        add_outcome(codebase, order, &(Outcome){.verdict = VERDICT_UNDECIDED, .reason = failure},
                    &answer);
    return answer;
}

void answer_free(JobAnswer *answer) {
    vector_free(&answer->reads);
    vector_free(&answer->lines);
    text_free(&answer->summary);
    text_free(&answer->results);
    vector_free(&answer->summarised);
    vector_free(&answer->stuck_on);
}

/* With a `step` of 2, a plain number follows each definition. */
static void put_definitions(const Catalog *catalog, WireWriter *writer, const IndexList *list,
                            uint32_t step) {
    wire_put(writer, list->count);
    for (uint32_t i = 0; i < list->count; i++) {
        if (i % step)
            wire_put(writer, list->items[i]);
        else
            catalog_put(catalog, writer, list->items[i]);
    }
}

static void get_definitions(const Catalog *catalog, WireReader *reader, IndexList *list,
                            uint32_t step) {
    for (uint32_t i = 0, count = wire_get_count(reader); i < count; i++) {
        uint32_t item = i % step ? wire_get_index(reader) : catalog_get(catalog, reader);
        reader->failed |= item == NO_ID;
        vector_push(list, item);
    }
}

void answer_encode(const Catalog *catalog, const JobAnswer *answer, Text *out) {
    WireWriter writer = {.out = out};
    put_definitions(catalog, &writer, &answer->reads, 2);
    wire_put_indices(&writer, &answer->lines);
    put_definitions(catalog, &writer, &answer->summarised, 1);
    put_definitions(catalog, &writer, &answer->stuck_on, 1);
    wire_put(&writer, answer->is_lasting);
    wire_put(&writer, answer->form);
    wire_put_text(&writer, &answer->summary);
    wire_put_string(&writer, answer->gap);
    wire_put_string(&writer, answer->words);
    wire_put(&writer, answer->has_verdict);
    wire_put(&writer, answer->verdict);
    wire_put(&writer, answer->is_contested);
    wire_put_text(&writer, &answer->results);
    wire_finish_writing(&writer);
}

bool answer_decode(const Catalog *catalog, const Text *bytes, JobAnswer *answer) {
    WireReader reader = wire_reader(bytes);
    *answer = (JobAnswer){0};
    get_definitions(catalog, &reader, &answer->reads, 2);
    wire_get_indices(&reader, &answer->lines);
    get_definitions(catalog, &reader, &answer->summarised, 1);
    get_definitions(catalog, &reader, &answer->stuck_on, 1);
    answer->is_lasting = wire_get(&reader);
    answer->form = (Form)wire_get_index(&reader);
    wire_get_text(&reader, &answer->summary);
    answer->gap = wire_get_string(&reader);
    answer->words = wire_get_string(&reader);
    answer->has_verdict = wire_get(&reader);
    answer->verdict = (Verdict)wire_get_index(&reader);
    answer->is_contested = wire_get(&reader);
    wire_get_text(&reader, &answer->results);
    return wire_finish_reading(&reader);
}
