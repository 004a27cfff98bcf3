/* Rule files, and all that `assay rules` does with one that is accepted. */
#include "support.h"

#include "base/alloc.h"
#include "rule/lint.h"
#include "rule/show.h"
#include "rule/store.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = fuzz_text(data, size);
    if (!text)
        return 0;
    /* Without the built-in rules, which would take most of each run, and are seeds this way. */
    RuleSet *rules = alloc_zeroed(1, sizeof *rules);
    Error error = {0};
    if (fuzz_accepted(rules_load_text(rules, FUZZ_PATH, text, &error), &error)) {
        Text shown = {0};
        Notices notices = {0};
        show_rule_list(&shown, rules, rules_default(rules));
        for (RuleId rule = 0; rule < rules_count(rules); rule++) {
            lint_rule(rules, rule, &notices);
            show_rule(&shown, rules, rule);
            show_rule_dot(&shown, rules_get(rules, rule));
        }
        vector_free(&notices);
        text_free(&shown);
    }
    rules_free(rules);
    return 0;
}
