/* Results as people and other tools read them. Each function adds a whole document or part to
 * `out`.
 *
 * The results are in order. Whatever came from a source, a file name or another tool is made
 * printable on its way out. */
#pragma once

#include "base/source.h"
#include "check/results/results.h"
#include "rule/rules.h"

typedef struct {
    const Results *results;
    const RuleSet *rules; /* a merged result may name rules that are not among them */
    Sources *sources;
    const char *root;        /* absolute: that of the repository, or else the current folder */
    uint32_t ignored, known; /* the findings that comments, and that the baseline, have removed */
    const char *since;       /* --since, or NULL */
    uint32_t older;          /* and the findings that it has removed */
    bool shows_possible;     /* in the formats that do not always have them */
    bool colour;
} Report;

/* The findings in the compiler's form, or the table of a triage. */
void report_text(const Report *report, Text *out);
void report_sarif(const Report *report, Text *out);
void report_gitlab(const Report *report, Text *out);
/* Prints a note for each fix that it has to leave out. */
void report_patch(const Report *report, Text *out);
void report_html(const Report *report, Text *out);

/* The closing lines of a run. */
void report_summary(const Report *report, Text *out);

/* What is known of one function, whose name is interned, and under which assumptions. `missing`
 * says why it has no check, if that is known. */
void report_explain(const Report *report, const char *function, const MissingChecks *missing,
                    Text *out);

/* Adds the rule lines for a likely allocator or lock, set in, and how to do without them. */
void report_teach(const UncheckedRow *row, Text *out);
