#include "cli/output.h"

#include "base/alloc.h"
#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "check/results/results_fingerprint.h"
#include "report/baseline.h"
#include "report/wording.h"

#include <errno.h>
#include <libgen.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void report_json(const Report *report, Text *out) {
    results_to_json(report->results, out);
}

static const struct {
    const char *name;
    void (*render)(const Report *report, Text *out);
} formats[] = {
    [FORMAT_TEXT] = {"text", report_text},       [FORMAT_JSON] = {"json", report_json},
    [FORMAT_SARIF] = {"sarif", report_sarif},    [FORMAT_HTML] = {"html", report_html},
    [FORMAT_GITLAB] = {"gitlab", report_gitlab}, [FORMAT_PATCH] = {"patch", report_patch},
};

bool output_parse_format(const char *name, OutputFormat *format, Error *error) {
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcmp(name, formats[i].name) == 0) {
            *format = (OutputFormat)i;
            return true;
        }
    }
    return error_at(error, (Location){0},
                    "unknown format '%s': use text, json, sarif, html, gitlab or patch", name);
}

static bool is_standard_output(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

static bool is_colour_terminal(int descriptor) {
    const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(descriptor) && !(no_colour && *no_colour) &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

bool output_wants_colour(const char *path) {
    return is_standard_output(path) && is_colour_terminal(STDOUT_FILENO);
}

static bool check_path(const char *path, const char *baseline, Error *error) {
    Location place = {.file = intern(path)};
    struct stat target, other;
    bool exists = stat(path, &target) == 0;
    if (exists && S_ISDIR(target.st_mode))
        return error_at(error, place, "cannot write: %s", strerror(EISDIR));
    if (exists && baseline && stat(baseline, &other) == 0 && target.st_dev == other.st_dev &&
        target.st_ino == other.st_ino)
        return error_at(error, place,
                        "the output would replace the baseline and lack all that it hides; to "
                        "renew a baseline, leave out --baseline");
    char *copy = alloc_string(path);
    bool usable = exists || access(dirname(copy), W_OK | X_OK) == 0 ||
                  error_at(error, place, "cannot write: %s", strerror(errno));
    free(copy);
    return usable;
}

/* A pipe, as from --baseline <(git show ...), can only be read once. */
static bool can_read_twice(const char *path) {
    struct stat status;
    return strcmp(path, "-") != 0 && (stat(path, &status) != 0 || !S_ISFIFO(status.st_mode));
}

bool output_check_options(const OutputOptions *options, Error *error) {
    if (options->baseline && can_read_twice(options->baseline)) {
        Results baseline = {0};
        if (!baseline_read(options->baseline, &baseline, error))
            return false;
        results_free(&baseline);
    }
    return is_standard_output(options->path) || check_path(options->path, options->baseline, error);
}

bool output_write(const char *path, const Text *text) {
    /* These signals would end the process before it could say what is wrong. */
    void (*on_closed_pipe)(int) = signal(SIGPIPE, SIG_IGN);
    void (*on_size_limit)(int) = signal(SIGXFSZ, SIG_IGN);
    Error error = {0};
    if (!is_standard_output(path))
        file_write(path, text_string(text), text->length, &error);
    else if (fwrite(text_string(text), 1, text->length, stdout) != text->length || fflush(stdout))
        error_at(&error, (Location){0}, "cannot write to standard output: %s", strerror(errno));
    if (error.message)
        diagnostic_print(error.location, "error", error.message);
    signal(SIGPIPE, on_closed_pipe);
    signal(SIGXFSZ, on_size_limit);
    return !error.message;
}

Hidden output_hide(Results *results, const RuleSet *rules, const OutputOptions *options) {
    Hidden hidden = {0};
    results_put_in_order(results);
    if (results->is_triage) /* It answers every report that it was given. */
        return hidden;
    /* The finding under a comment may come from an entry in another shard. */
    RuleMask complete_rules = results->shard_count > 1 ? 0 : options->complete_rules;
    hidden.ignored = ignore_apply(results, rules, complete_rules, &hidden.remarks);
    /* Numbered without the ignored ones, as a merge of shards would number them. */
    fingerprints_assign(results);
    if (!options->baseline)
        return hidden;
    Results baseline = {0};
    Error error;
    hidden.has_failed = !baseline_read(options->baseline, &baseline, &error);
    if (hidden.has_failed)
        diagnostic_print(error.location, "error", error.message);
    else
        hidden.known = baseline_apply(&baseline, results);
    results_free(&baseline);
    return hidden;
}

static void add_explanations(const Report *report, const OutputOptions *options, Text *out) {
    vector_each (function, &options->explain)
        report_explain(report, intern(*function), &options->missing, out);
}

static bool write_document(Report report, const OutputOptions *options) {
    report.colour = output_wants_colour(options->path);
    Text text = {0};
    if (options->document)
        text_add(&text, options->document);
    else
        formats[options->format].render(&report, &text);
    if (options->format == FORMAT_TEXT)
        add_explanations(&report, options, &text);
    bool written = output_write(options->path, &text);
    text_free(&text);
    return written;
}

static void print_closing(Report report, const OutputOptions *options) {
    report.colour = is_colour_terminal(STDERR_FILENO);
    Text text = {0};
    if (options->format != FORMAT_TEXT)
        add_explanations(&report, options, &text);
    report_summary(&report, &text);
    fputs(text_string(&text), stderr);
    text_free(&text);
}

static bool has_reports(const Results *results, ReportVerdict verdict) {
    vector_each (row, &results->reports)
        if (row->verdict == verdict)
            return true;
    return false;
}

static void print_lesson(const UncheckedRow *row) {
    diagnostic_print(row->location, "error", wording_unchecked(row));
    Text text = {0};
    report_teach(row, &text);
    fputs(text.bytes, stderr);
    text_free(&text);
}

/* Names all that stands in the way. */
static bool require_proof(const Results *results) {
    if (results->is_triage)
        return !has_reports(results, REPORT_UNDECIDED);
    bool decided = true;
    vector_each (check, &results->checks) {
        if (check->verdict == VERDICT_UNDECIDED) {
            diagnostic_print(check->location, "error", wording_undecided(check));
            decided = false;
        }
    }
    vector_each (row, &results->unchecked) {
        if (unchecked_is_teachable(row)) {
            print_lesson(row);
            decided = false;
        }
    }
    return decided;
}

ExitStatus output_show(const Results *results, const RuleSet *rules, const OutputOptions *options,
                       Hidden *hidden) {
    Sources sources = {0};
    const char *repository = path_repository(path_current());
    Report report = {.results = results,
                     .root = repository ? repository : path_current(),
                     .rules = rules,
                     .sources = &sources,
                     .ignored = hidden->ignored,
                     .known = hidden->known,
                     .since = options->since,
                     .older = hidden->older,
                     .shows_possible = options->possible};
    bool sound = write_document(report, options) && !hidden->has_failed;
    vector_each (remark, &hidden->remarks)
        diagnostic_print(remark->location, "note", remark->message);
    vector_each (skipped, &results->skipped)
        diagnostic_print(skipped->location, "error", skipped->reason);
    bool lacks_proof = options->require_proof && !require_proof(results);
    print_closing(report, options);
    vector_free(&hidden->remarks);
    sources_free(&sources);

    if (!sound || results->skipped.count)
        return STATUS_TROUBLE;
    bool found = results->is_triage ? has_reports(results, REPORT_REAL) : results->findings.count;
    return lacks_proof || (found && !options->exit_zero) ? STATUS_FINDINGS : STATUS_CLEAN;
}

ExitStatus output_results(Results *results, const RuleSet *rules, const OutputOptions *options) {
    Hidden hidden = output_hide(results, rules, options);
    return output_show(results, rules, options, &hidden);
}
