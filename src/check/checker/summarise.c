#include "check/checker/summarise.h"

#include "base/clock.h"
#include "base/intern.h"
#include "check/checker/view_symbols.h"
#include "ir/print.h"
#include "summary/summary.h"

enum { MOST_REFINEMENTS = 4, LARGEST_REFINED_RECURSION = 8, REFINING_WORK = 20000 };

static void keep(Checker *checker, const View *view, const Summary *summary, bool in_words,
                 Summarised *result) {
    summarised_free(result);
    *result = (Summarised){.gap = summary->gap ? intern(summary->gap) : NULL,
                           .timed_out = summary->timed_out};
    view_put_summary(view, summary->function, &result->bytes);
    view_summarised(view, &result->summarised);
    const Rule *rule = rules_get(view->code.rules, view->request.rule);
    Text text = {0};
    if (in_words) {
        summary_tell(view->code.program, summary->function, rule, &text);
        result->words = intern_text(&text);
    } else if (stages_dump(&checker->options, "summary")) {
        text_format(&text, "[%s] %s%s", rule->name, summary->gap ? summary->gap : "",
                    summary->gap ? ": " : "");
        ir_print_function(&text, view->code.program, summary->function);
        checker->options.print(text_string(&text));
        text_free(&text);
    }
}

Summarised summarise(Checker *checker, DefinitionId function, RuleId rule, Rest rest,
                     bool in_words) {
    Question question = checker_question(checker, function, rule);
    question.strict = question.request.program_start = false;
    const Node *node = codebase_node(checker->codebase, function);
    const Rule *machine = rules_get(checker->codebase->rules, rule);
    bool may_rest = node->reaches & rule_bit(rule) && !machine_watches_objects(machine) &&
                    machine_must_rest(machine);
    SummaryOptions options = {.effort = checker->options.effort,
                              .seconds = checker->options.seconds,
                              .recursive = node->recursive && !in_words};
    const uint32_t *members = checker->codebase->callees.members.start + node->component;
    bool may_refine = members[1] - members[0] <= LARGEST_REFINED_RECURSION;
    uint64_t steps = 0;
    Summarised result = {0};
    for (uint32_t round = 0, again = true; again; round++) {
        View *view = checker_view(checker, &question.request);
        if (view->error.message) {
            result.gap = view->error.message;
            result.timed_out = true;
            view_free(view);
            break;
        }
        Task task = checker_task(&question, &view->code, 0);
        if (!round && may_rest)
            options.ends_at_rest = rest == REST_UNTRIED
                                       ? stages_prove(&task, &checker->options, checker->stats)
                                       : rest == REST_PROVED;
        double clock = clock_cpu();
        Summary summary = summary_make(&task, options);
        /* A coarser summary of all paths is of more use than none. */
        if (!round || !summary.gap || !summary.ran_out)
            keep(checker, view, &summary, in_words, &result);
        steps += summary.steps;
        vector_each (symbol, &summary.suspected)
            may_refine &= view->code.symbols[*symbol].kind != CODE_PARTIAL_SUMMARY;
        again = !summary.ran_out && may_refine &&
                steps < (uint64_t)REFINING_WORK * (options.effort ? options.effort : 1) &&
                round < MOST_REFINEMENTS &&
                checker_open(checker, view, &summary.suspected, &question.request.opened);
        checker->stats->counts[COUNT_STEPS] += summary.steps;
        stats_charge(checker->stats, STAGE_SUMMARISE, clock);
        function_free(summary.function);
        vector_free(&summary.suspected);
        view_free(view);
    }
    checker->stats->counts[COUNT_SUMMARIES]++;
    vector_free(&question.request.opened);
    return result;
}

void summarised_free(Summarised *summarised) {
    text_free(&summarised->bytes);
    vector_free(&summarised->summarised);
}
