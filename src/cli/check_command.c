/* `assay check`. */
#include "base/clock.h"
#include "base/intern.h"
#include "base/path.h"
#include "check/project/coverage.h"
#include "check/project/run.h"
#include "cli/commands.h"
#include "cli/exclude.h"
#include "cli/setup.h"
#include "cli/since.h"
#include "fix/fix.h"
#include "instrument/unmatched.h"

#include <stdio.h>

static void print_dump(const char *text) {
    fputs(text, stdout);
}

static bool is_excluded(const Options *options, Location location) {
    return options->excludes.count && location.file &&
           exclude_matches(&options->excludes, path_absolute(path_current(), location.file));
}

static bool lies_in_excluded(void *options, const Finding *finding) {
    return is_excluded(options, finding->location);
}

/* An excluded file may still be reached, as a header or a callee. */
static void drop_excluded(const Options *options, Results *results) {
    findings_drop_if(&results->findings, lies_in_excluded, (void *)options);
    findings_drop_if(&results->possible, lies_in_excluded, (void *)options);
    uint32_t kept = 0;
    vector_each (skipped, &results->skipped)
        if (!is_excluded(options, skipped->location))
            results->skipped.items[kept++] = *skipped;
    results->skipped.count = kept;
    kept = 0;
    vector_each (row, &results->unchecked)
        if (!is_excluded(options, row->location))
            results->unchecked.items[kept++] = *row;
    results->unchecked.count = kept;
}

/* So that `merge` can tell whether it has all the parts of one run. */
static void label_shard(const Project *project, const Options *options, const RunOptions *run,
                        Results *results) {
    results->shard = options->shard.index;
    results->shard_count = options->shard.count;
    Text text = {0};
    WireWriter writer = {.out = &text};
    digest_put(&writer, run_digest(project, run));
    wire_put_strings(&writer, &options->excludes);
    wire_put_string(&writer, options->output.since);
    results->run = digest_name(digest_finish(&writer));
    if (options->shard.index > 1) /* The first one reports what was wrong with the input. */
        results->skipped.count = 0;
}

/* Of a part of a project it says nothing that a pattern matches nothing. */
static void note_unmatched_patterns(const Project *project, const Options *options) {
    bool is_part = !options->operands.count && options->compiler_flags.count;
    for (UnitId unit = 0; options->operands.count && unit < project_unit_count(project); unit++)
        is_part |= !project_command(project, unit)->named;
    if (is_part || options->shard.index > 1)
        return;
    IndexList sightings = {0};
    CompileCommands commands = {0}; /* They share their flags with the project's. */
    for (UnitId unit = 0; unit < project_unit_count(project); unit++) {
        const Outline *outline = project_outline(project, unit);
        if (!outline)
            continue;
        vector_push(&commands, *project_command(project, unit));
        vector_each (sighting, &outline->sightings)
            vector_push(&sightings, *sighting);
    }
    const ProjectOptions *settings = project_options(project);
    Notices notices = {0};
    if (commands.count)
        unmatched_explain(settings->rules, settings->selected, &sightings, &commands, &notices);
    vector_each (notice, &notices)
        diagnostic_print(notice->location, "note", notice->message);
    vector_free(&notices);
    vector_free(&commands);
    vector_free(&sightings);
}

static bool has_check(const Results *results, const char *function) {
    vector_each (check, &results->checks)
        if (check->entry == function)
            return true;
    return false;
}

static bool is_teachable(const Results *results, const char *function) {
    vector_each (row, &results->unchecked)
        if (row->name == function && unchecked_is_teachable(row))
            return true;
    return false;
}

/* Fills the two lists of `output`, and prints an error for each name of which nothing is known. */
static void prepare_explanations(Project *project, const Options *options, const Results *results,
                                 OutputOptions *output) {
    output->explain = (StringList){0};
    vector_each (name, &options->output.explain) {
        MissingCheck why;
        bool is_checked = has_check(results, *name);
        bool is_missing =
            !is_checked && coverage_why_no_check(project, &options->entries, *name, &why);
        if (is_missing)
            vector_push(&output->missing, why);
        if (is_checked || is_missing || is_teachable(results, *name))
            vector_push(&output->explain, *name);
        else
            diagnostic_print((Location){0}, "error",
                             intern_format("cannot explain '%s': no file that was checked defines "
                                           "it, or it is static and unused (--entry checks those)",
                                           *name));
    }
}

static void free_explanations(OutputOptions *output) {
    vector_each (why, &output->missing)
        vector_free(&why->unseen);
    vector_free(&output->missing);
    vector_free(&output->explain);
}

static void print_stats(const Stats *stats, double started) {
    Text text = {0};
    stats_format(stats, started, &text);
    fputs(text.bytes, stderr);
    text_free(&text);
}

static bool wants_fixes(const Options *options) {
    OutputFormat format = options->output.format;
    bool shows_them = format != FORMAT_JSON && format != FORMAT_GITLAB && !options->check.dump;
    return options->fixes || format == FORMAT_PATCH || (shows_them && !options->no_fixes);
}

/* Hides what is not to be shown, and finds fixes for the rest. */
static Hidden refine(Project *project, const Options *options, const RunOptions *run,
                     const Revision *revision, Results *results) {
    Map known = fix_known_errors(results);
    drop_excluded(options, results);
    OutputOptions output = options->output;
    output.complete_rules = options->entries.count ? 0 : project_options(project)->selected;
    Hidden hidden = output_hide(results, project_options(project)->rules, &output);
    Error error = {0};
    if (output.since && !since_apply(project, run, revision, results, &hidden.older, &error)) {
        diagnostic_print(error.location, "error", error.message);
        hidden.has_failed = true;
    }
    if (wants_fixes(options) && results->findings.count &&
        !fix_findings(project, run, &known, &results->findings, &error))
        diagnostic_print(error.location, "note",
                         intern_format("not all fixes were tried: %s", error.message));
    map_free(&known);
    return hidden;
}

static ExitStatus check_project(Project *project, const Options *options, const Revision *revision,
                                Results *results) {
    RunOptions run = {.check = options->check,
                      .strict = options->strict,
                      .entries = options->entries,
                      .explained = options->output.explain};
    run.check.print = print_dump;
    project_compile(project);
    setup_note_left_out(project);
    if (options->shard.count)
        label_shard(project, options, &run, results);
    run_checks(project, &run, results);
    note_unmatched_patterns(project, options);
    bool entries_found = setup_check_entries(project, &options->entries, false);

    Hidden hidden = refine(project, options, &run, revision, results);
    OutputOptions output = options->output;
    prepare_explanations(project, options, results, &output);
    bool names_found = entries_found && output.explain.count == options->output.explain.count;
    ExitStatus status = output_show(results, project_options(project)->rules, &output, &hidden);
    free_explanations(&output);
    return names_found ? status : STATUS_TROUBLE;
}

static ExitStatus check(const Options *options, const RuleSet *rules, RuleMask selected) {
    double started = clock_wall();
    Error error = {0};
    Results results = {0};
    FrontOptions front = {.wanted = options->entries};
    Revision revision = {0};
    Project *project = NULL;
    if (!options->output.since || revision_open(&revision, options->output.since, &error))
        project = setup_project(options, rules, selected, &front, &results, &error);
    ExitStatus status =
        project ? check_project(project, options, &revision, &results) : setup_fail(&error);
    if (project && options->stats)
        print_stats(project_stats(project), started);
    project_free(project);
    revision_free(&revision);
    results_free(&results);
    return status;
}

ExitStatus check_command(const Options *options) {
    return setup_run(options, check);
}
