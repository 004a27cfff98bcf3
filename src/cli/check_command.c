/* `assay check`. */
#include "base/path.h"
#include "check/run.h"
#include "cli/commands.h"
#include "cli/exclude.h"
#include "cli/setup.h"

#include <stdio.h>

static void print_dump(const char *text) {
    fputs(text, stdout);
}

static bool is_excluded(const Options *options, Location location) {
    return options->excludes.count && location.file &&
           exclude_matches(&options->excludes, path_absolute(path_current(), location.file));
}

/* An excluded file may still be reached, as a header or a callee. */
static void drop_excluded(const Options *options, Results *results) {
    uint32_t kept = 0;
    vector_each (finding, &results->findings)
        if (is_excluded(options, finding->location))
            finding_free(finding);
        else
            results->findings.items[kept++] = *finding;
    results->findings.count = kept;
    kept = 0;
    vector_each (skipped, &results->skipped)
        if (!is_excluded(options, skipped->location))
            results->skipped.items[kept++] = *skipped;
    results->skipped.count = kept;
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
    results->run = digest_name(digest_finish(&writer));
    if (options->shard.index > 1) /* The first one reports what was wrong with the input. */
        results->skipped.count = 0;
}

static void print_stats(const Stats *stats, double started) {
    Text text = {0};
    stats_format(stats, started, &text);
    fputs(text.bytes, stderr);
    text_free(&text);
}

static ExitStatus check_project(Project *project, const Options *options, Results *results) {
    RunOptions run = {options->check, options->strict, options->entries};
    run.check.print = print_dump;
    project_compile(project);
    if (options->shard.count)
        label_shard(project, options, &run, results);
    run_checks(project, &run, results);
    drop_excluded(options, results);
    bool entries_found = setup_check_entries(project, &options->entries);

    const ProjectOptions *settings = project_options(project);
    OutputOptions output = options->output;
    output.complete_rules = options->entries.count ? 0 : settings->selected;
    ExitStatus status = output_results(results, settings->rules, &output);
    return entries_found ? status : STATUS_TROUBLE;
}

ExitStatus check_command(const Options *options) {
    double started = stats_wall_clock();
    Error error = {0};
    RuleMask selected = 0;
    RuleSet *rules = NULL;
    if (!output_check_options(&options->output, &error) ||
        !(rules = setup_rules(options, &selected, &error)))
        return setup_fail(&error);
    Results results = {0};
    FrontOptions front = {.wanted = options->entries};
    Project *project = setup_project(options, rules, selected, &front, &results.skipped, &error);
    ExitStatus status = project ? check_project(project, options, &results) : setup_fail(&error);
    if (project && options->stats)
        print_stats(project_stats(project), started);
    project_free(project);
    results_free(&results);
    rules_free(rules);
    return status;
}
