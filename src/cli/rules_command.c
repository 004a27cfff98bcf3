#include "cli/rules_command.h"

#include "cli/setup.h"
#include "rule/lint.h"
#include "rule/show.h"

void rules_command_print_notices(const RuleSet *rules, RuleMask selected, const char *severity) {
    Notices notices = {0};
    for (RuleId rule = 0; rule < rules_count(rules); rule++)
        if (selected & rule_bit(rule))
            lint_rule(rules, rule, &notices);
    vector_each (notice, &notices)
        diagnostic_print(notice->location, severity, notice->message);
    vector_free(&notices);
}

static void render(Text *out, const RuleSet *rules, RuleMask selected, bool dot, bool named) {
    if (!dot && !named) {
        show_rule_list(out, rules, selected);
        return;
    }
    for (RuleId rule = 0; rule < rules_count(rules); rule++) {
        if (!(selected & rule_bit(rule)))
            continue;
        if (out->length)
            text_add(out, "\n");
        if (dot)
            show_rule_dot(out, rules_get(rules, rule));
        else
            show_rule(out, rules, rule);
    }
}

static ExitStatus print_inferred(const Options *options, const RuleSet *rules, RuleMask selected) {
    Error error = {0};
    Results results = {0};
    selected |= rules_declaring(rules, EVENT_NAME_BEGIN);
    Project *project =
        setup_project(options, rules, selected, &(FrontOptions){0}, &results, &error);
    bool is_whole = project && !results.skipped.count;
    vector_each (skipped, &results.skipped)
        diagnostic_print(skipped->location, "error", skipped->reason);
    results_free(&results);
    if (!project)
        return setup_fail(&error);
    project_compile(project);
    for (UnitId unit = 0; unit < project_unit_count(project); unit++) {
        const Error *failure = project_failure(project, unit);
        if (failure)
            diagnostic_print(failure->location, "error", failure->message);
        is_whole &= !failure;
    }
    Text out = {0};
    text_add(
        &out,
        "# Inferred pairs. To use them as edited, give this file with --rules and --no-infer.\n");
    pairs_write(project_pairs(project), rules, true, &out);
    is_whole &= output_write(options->output.path, &out);
    text_free(&out);
    project_free(project);
    return is_whole ? STATUS_CLEAN : STATUS_TROUBLE;
}

ExitStatus rules_command(const Options *options) {
    if (options->inferred)
        return setup_run(options, print_inferred);
    Options naming = *options;
    if (options->operands.count)
        naming.rule_names = options->operands;
    bool named = naming.rule_names.count > 0;
    Error error = {0};
    RuleMask selected = 0;
    RuleSet *rules = setup_rules(&naming, &selected, &error);
    if (!rules)
        return setup_fail(&error);
    rules_command_print_notices(rules, UINT64_MAX, "warning");
    Text out = {0};
    render(&out, rules, named ? selected : UINT64_MAX, options->dot, named);
    bool written = output_write(options->output.path, &out);
    text_free(&out);
    rules_free(rules);
    return written ? STATUS_CLEAN : STATUS_TROUBLE;
}
