/* The end of `check`, `triage` and `merge`: from results to what the user sees, and the status. */
#pragma once

#include "report/ignore.h"

typedef enum { STATUS_CLEAN, STATUS_FINDINGS, STATUS_TROUBLE } ExitStatus;

typedef enum {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_SARIF,
    FORMAT_HTML,
    FORMAT_GITLAB,
    FORMAT_PATCH
} OutputFormat;

/* Zeroed options give text on standard output. */
typedef struct {
    OutputFormat format;
    const char *path;      /* -o; NULL or "-" is standard output */
    const char *baseline;  /* --baseline, or NULL */
    const char *since;     /* --since, or NULL */
    StringList explain;    /* --explain: the functions */
    MissingChecks missing; /* why some of those have no check */
    bool possible;         /* --possible */
    bool exit_zero, require_proof;
    /* The rules that ran on every entry of the files; 0 after --entry, and for triage. An `ignore`
     * comment is only called unused if its rule is among them. */
    RuleMask complete_rules;
    /* If set, written in place of the format: triage gives SARIF input back this way. */
    const char *document;
} OutputOptions;

/* Reads the value of --format. The error lists the formats. */
bool output_parse_format(const char *name, OutputFormat *format, Error *error);

/* To call before a long run: refuses a baseline that cannot be read, or a path in no folder. */
bool output_check_options(const OutputOptions *options, Error *error);

/* What was removed from the results before they are shown. */
typedef struct {
    uint32_t ignored, known, older; /* as in Report */
    IgnoreRemarks remarks;
    bool has_failed; /* an error has been printed, and more is shown than should be */
} Hidden;

/* Puts `results` in order, and removes the findings that comments or the baseline hide. */
Hidden output_hide(Results *results, const RuleSet *rules, const OutputOptions *options);

/* Writes the format, and frees `hidden`. Skipped files (as errors) and the summary go to standard
 * error. */
ExitStatus output_show(const Results *results, const RuleSet *rules, const OutputOptions *options,
                       Hidden *hidden);

/* Both of those. The caller still frees `results`. */
ExitStatus output_results(Results *results, const RuleSet *rules, const OutputOptions *options);

/* Writes to `path`, or to standard output if that is NULL or "-". A full disk or a closed pipe is
 * reported on standard error and gives false; an earlier file stays whole. */
bool output_write(const char *path, const Text *text);

/* Whether text for `path` (as above) goes to a terminal that wants colour. Honours NO_COLOR. */
bool output_wants_colour(const char *path);
