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

ExitStatus rules_command(const Options *options) {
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
