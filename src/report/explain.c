/* --explain: each verdict on one function, how it was reached, and what it rests on. */
#include "base/intern.h"
#include "report/wording.h"

#include <inttypes.h>

static const char environment[] =
    "These verdicts assume that:\n"
    "  - the arguments, the mutable globals and all that they reach may hold anything;\n"
    "    only 'main' starts from the globals' initial values\n"
    "  - unknown pointers from different sources name different objects, unless the path has\n"
    "    made them equal\n"
    "  - a function without a body returns anything and may write the locals whose address it is\n"
    "    given, but changes no other memory and no machine; a resource passed to it escapes\n"
    "  - inline assembly yields unknown outputs; abort, exit and using a null pointer end a path\n"
    "  - one thread runs\n";

static void add_detail(const char *label, const char *value, Text *out) {
    if (!value)
        return;
    text_format(out, "    %-10s", label);
    text_add_printable(out, value);
    text_add(out, "\n");
}

static const char *describe_finding(const Finding *finding) {
    return intern_format("%s: %s [%s/%s]", wording_place(finding->location), finding->message,
                         finding->rule, finding->error);
}

static const char *describe_names(const StringList *names) {
    Text text = {0};
    vector_each (name, names)
        text_format(&text, "%s%s", text.length ? ", " : "", *name);
    return names->count ? intern_text(&text) : NULL;
}

static bool starts_in(const Finding *finding, const CheckRow *check) {
    return finding->entry == check->entry && finding->rule == check->rule &&
           finding->entry_location.file == check->location.file;
}

static void add_bugs(const Report *report, const CheckRow *check, Text *out) {
    bool shown = false;
    vector_each (finding, &report->results->findings) {
        if (starts_in(finding, check)) {
            add_detail("finding:", describe_finding(finding), out);
            shown = true;
        }
    }
    if (!shown)
        add_detail("finding:", "shown from another entry, or hidden by a comment or baseline", out);
}

static void add_check(const Report *report, const CheckRow *check, Text *out) {
    static const struct {
        Style style;
        const char *meaning;
    } verdicts[] = {
        [VERDICT_PROVED] = {STYLE_GOOD, "no path reaches an error, for any input"},
        [VERDICT_HANDOVER] = {STYLE_GOOD, "no error, but it leaves an object to its caller"},
        [VERDICT_BUG] = {STYLE_BAD, "a feasible path reaches an error"},
        [VERDICT_UNDECIDED] = {STYLE_DOUBT, "neither an error nor a proof was found"},
    };
    text_add_printable(out, intern_format("  %s: ", check->rule));
    wording_add_styled(report, verdicts[check->verdict].style, verdict_name(check->verdict), out);
    text_format(out, " (%s)\n", verdicts[check->verdict].meaning);
    const Rule *rule = wording_rule(report, check->rule);
    add_detail("rule:", rule ? rule->description : NULL, out);
    if (check->verdict == VERDICT_BUG)
        add_bugs(report, check, out);
    vector_each (finding, &report->results->possible)
        if (starts_in(finding, check))
            add_detail("possible:",
                       intern_format("%s; %s", describe_finding(finding), wording_guess(finding)),
                       out);
    add_detail(check->verdict == VERDICT_HANDOVER ? "contract:" : "reason:", check->reason, out);
    add_detail("try:", check->advice, out);
    add_detail("summary:", check->summary, out);
    add_detail("method:", check->method, out);
    add_detail("size:",
               intern_format("%u instructions, %u sliced away, %" PRIu64 " path%s",
                             check->instructions, check->sliced_away, check->paths,
                             check->paths == 1 ? "" : "s"),
               out);
    add_detail("callees:", describe_names(&check->summarised), out);
    add_detail("no body:", describe_names(&check->assumed), out);
}

static void add_unchecked(const Report *report, const char *function, Text *out) {
    wording_add_styled(report, STYLE_BOLD, intern_format("'%s'", function), out);
    text_add(out,
             " has no check of its own, for one of these reasons:\n"
             "  - it is a header's, and judged through its callers (--entry starts a check there)\n"
             "  - it reaches no event of the rules that ran\n"
             "  - no file that was checked defines it\n");
    vector_each (finding, &report->results->findings)
        if (finding->function == function)
            add_detail("finding:", describe_finding(finding), out);
}

void report_explain(const Report *report, const char *function, Text *out) {
    const CheckRow *previous = NULL;
    vector_each (check, &report->results->checks) {
        if (check->entry != function)
            continue;
        if (!previous || previous->location.file != check->location.file) {
            const char *place = wording_place(check->location);
            wording_add_styled(report, STYLE_BOLD, intern_format("%s: '%s'", place, function), out);
            text_add(out, "\n");
        }
        add_check(report, check, out);
        previous = check;
    }
    if (previous)
        text_add(out, environment);
    else
        add_unchecked(report, function, out);
}
