/* --explain: each verdict on one function, how it was reached, and what it rests on. */
#include "base/intern.h"
#include "report/wording.h"

#include <inttypes.h>
#include <string.h>

static const char environment[] =
    "These verdicts assume that:\n"
    "  - the arguments, the mutable globals and all that they reach may hold anything;\n"
    "    only 'main' starts from the globals' initial values\n"
    "  - unknown pointers from different sources name different objects, unless the path has\n"
    "    made them equal\n"
    "  - a function without a body returns anything and may write the locals whose address it is\n"
    "    given; it takes and releases no lock, and may keep what is not passed as const\n"
    "  - it, or another thread, changes other memory where a branch would otherwise be dead; two\n"
    "    tests of what is listed as steady agree\n"
    "  - inline assembly yields unknown outputs; abort, exit and using a null pointer end a path\n";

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
    add_detail("steady:", describe_names(&check->steady), out);
}

void report_teach(const UncheckedRow *row, Text *out) {
    text_add(out, "  To teach it, put these lines in a file, and name that with --rules:\n");
    for (const char *at = row->lines ? row->lines : ""; *at;) {
        size_t length = strcspn(at, "\n");
        text_add(out, "    ");
        text_add_printable(out, intern_bytes(at, length));
        text_add(out, "\n");
        at += length + (at[length] != '\0');
    }
    text_add(out, "  If it is none, say there what it does, as in: ");
    text_add_printable(out, intern_format("function %s(...): keeps ...", row->name));
    text_add(out, "\n");
}

/* False if it is no likely allocator or lock. */
static bool add_lessons(const Report *report, const char *function, Text *out) {
    bool has_lesson = false;
    vector_each (row, &report->results->unchecked) {
        if (row->name != function || !unchecked_is_teachable(row))
            continue;
        wording_add_styled(report, STYLE_BOLD, intern_format("%s: ", wording_place(row->location)),
                           out);
        text_add_printable(out, wording_unchecked(row));
        text_add(out, "\n");
        report_teach(row, out);
        has_lesson = true;
    }
    return has_lesson;
}

static void add_missing(const Report *report, const MissingCheck *missing, Text *out) {
    wording_add_styled(report, STYLE_BOLD, intern_format("'%s'", missing->function), out);
    text_add_printable(out, intern_format(" has no check of its own: %s", missing->reason));
    text_add(out, "\n");
    vector_each (finding, &report->results->findings)
        if (finding->function == missing->function)
            add_detail("finding:", describe_finding(finding), out);
    add_detail("no body:", describe_names(&missing->unseen), out);
}

void report_explain(const Report *report, const char *function, const MissingChecks *missing,
                    Text *out) {
    bool is_told = add_lessons(report, function, out);
    vector_each (why, missing) {
        if (why->function == function) {
            add_missing(report, why, out);
            is_told = true;
        }
    }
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
    else if (!is_told)
        add_missing(
            report,
            &(MissingCheck){.function = function, .reason = "these results have none of that name"},
            out);
}
