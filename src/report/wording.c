#include "report/wording.h"

#include "base/intern.h"
#include "base/path.h"

#include <string.h>

void wording_add_styled(const Report *report, Style style, const char *string, Text *out) {
    static const char *const codes[] = {
        [STYLE_BOLD] = "1",    [STYLE_WARNING] = "1;35", [STYLE_NOTE] = "1;36",
        [STYLE_GOOD] = "1;32", [STYLE_BAD] = "1;31",     [STYLE_DOUBT] = "1;33",
    };
    if (report->colour)
        text_format(out, "\033[%sm", codes[style]);
    text_add_printable(out, string);
    if (report->colour)
        text_add(out, "\033[0m");
}

void wording_add_count(uint32_t count, const char *noun, Text *out) {
    text_format(out, "%u %s%s", count, noun, count == 1 ? "" : "s");
}

const char *wording_place(Location location) {
    Text text = {0};
    text_add(&text, location.file ? location.file : "<unknown>");
    text_add_position(&text, location);
    return intern_text(&text);
}

const char *wording_from_root(const Report *report, const char *file) {
    const char *absolute = path_absolute(path_current(), file);
    if (strcmp(report->root, "/") == 0)
        return absolute + 1;
    const char *below = path_below(report->root, absolute);
    /* A database may reach the repository through a link. */
    const char *real = below == absolute ? path_real(absolute) : NULL;
    return real && path_below(report->root, real) != real ? path_below(report->root, real) : below;
}

const char *wording_origin(const Finding *finding) {
    Text text = {0};
    text_format(&text, "from '%s'", finding->entry ? finding->entry : "?");
    vector_each (input, &finding->inputs) {
        bool is_relation = strncmp(input->value, "!=", 2) == 0;
        text_format(&text, "%s%s %s%s", input == finding->inputs.items ? " with " : ", ",
                    input->name, is_relation ? "" : "= ",
                    input->enumerator ? input->enumerator : input->value);
    }
    return intern_text(&text);
}

const char *wording_guess(const Finding *finding) {
    return intern_format("it rests on %s", finding->rests_on ? finding->rests_on : "a guess");
}

const char *wording_possible(const Finding *finding) {
    return intern_format("possible: %s; %s", finding->message, wording_guess(finding));
}

const Rule *wording_rule(const Report *report, const char *name) {
    RuleId rule = 0;
    return rules_find(report->rules, name, &rule) ? rules_get(report->rules, rule) : NULL;
}

const char *wording_undecided(const CheckRow *check) {
    return intern_format("'%s' is undecided under '%s'%s%s", check->entry, check->rule,
                         check->reason ? ": " : "", check->reason ? check->reason : "");
}

const char *wording_unchecked(const UncheckedRow *row) {
    if (row->kind == UNCHECKED_CXX)
        return intern("C++ is not checked");
    if (row->kind == UNCHECKED_CALL)
        return intern_format("the call through '%s' has no known target", row->name);
    return intern_format("'%s' is likely %s, and no rule follows it%s%s", row->name,
                         row->kind == UNCHECKED_LOCK ? "a lock" : "an allocator",
                         row->reason ? ": " : "", row->reason ? row->reason : "");
}
