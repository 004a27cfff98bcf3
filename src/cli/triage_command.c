#include "cli/triage_command.h"

#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "cli/setup.h"
#include "triage/sarif.h"
#include "triage/triage.h"

#include <string.h>

typedef struct {
    RuleSet *rules;
    RuleMask selected;
    MessageTable *table;
    Text text;
    ClaimFormat format;
    ClaimList claims;
    Error damage; /* to a part of a log, whose other reports are still decided */
} Inputs;

static bool load_table(MessageTable *table, const char *path, Error *error) {
    Text text = {0};
    bool loaded = file_read_text(path, MESSAGES_MAX_BYTES, &text, error) &&
                  messages_load_text(table, path, text_string(&text), error);
    text_free(&text);
    return loaded;
}

static bool read_reports(const Options *options, Inputs *inputs, Error *error) {
    const char *name = intern(strcmp(options->reports, "-") == 0 ? "<stdin>" : options->reports);
    if (!file_read_text(options->reports, CLAIMS_MAX_BYTES, &inputs->text, error))
        return false;
    if (!claims_read(name, text_string(&inputs->text), &inputs->claims, &inputs->format, error)) {
        if (inputs->format != CLAIMS_LOG || !inputs->claims.count)
            return false;
        inputs->damage = *error;
    }
    if (!inputs->claims.count)
        diagnostic_print((Location){.file = name}, "note",
                         "holds no reports; most tools print theirs on standard error (2>&1)");
    vector_each (claim, &inputs->claims)
        if (options->report_root && !claim->directory)
            claim->directory = path_absolute(path_current(), options->report_root);
    return true;
}

static bool read_inputs(const Options *options, Inputs *inputs, Error *error) {
    inputs->rules = setup_rules(options, &inputs->selected, error);
    if (!inputs->rules)
        return false;
    inputs->table = messages_new(inputs->rules);
    vector_each (path, &options->message_files)
        if (!load_table(inputs->table, *path, error))
            return false;
    return output_check_options(&options->output, error) && read_reports(options, inputs, error);
}

static ExitStatus write_results(const Options *options, const Inputs *inputs, Results *results) {
    OutputOptions output = options->output;
    Text document = {0};
    if (inputs->format == CLAIMS_SARIF && output.format == FORMAT_SARIF) {
        sarif_suppress_false(text_string(&inputs->text), results->reports.items, &document);
        output.document = document.bytes;
    }
    ExitStatus status = output_results(results, inputs->rules, &output);
    text_free(&document);
    return status;
}

static ExitStatus decide_and_write(const Options *options, const Inputs *inputs) {
    /* A report asks for its rule even if that is off by default, unless the user chose the rules.
     */
    RuleMask selected = triage_rules(inputs->table, &inputs->claims);
    if (options->rule_names.count)
        selected &= inputs->selected;
    RuleId plain_rule = (RuleId)__builtin_ctzll(inputs->selected);
    selected |= rule_bit(plain_rule);
    JudgeOptions judge = {
        .table = inputs->table,
        .check = options->check,
        .strict = options->strict,
        .entries = &options->entries,
        .plain_rule = plain_rule,
    };
    Results results = {0};
    if (inputs->damage.message)
        vector_push(&results.skipped,
                    (SkippedFile){inputs->damage.location, inputs->damage.message});
    Error error = {0};
    Project *project = setup_project(options, inputs->rules, selected,
                                     &(FrontOptions){.all_functions = true}, &results, &error);
    if (project)
        triage_run(project, &inputs->claims, selected, &judge, &results);
    ExitStatus status = project ? write_results(options, inputs, &results) : setup_fail(&error);
    if (project && inputs->claims.count && !setup_check_entries(project, &options->entries, true))
        status = STATUS_TROUBLE;
    if (project)
        project_free(project);
    results_free(&results);
    return status;
}

ExitStatus triage_command(const Options *options) {
    Inputs inputs = {0};
    Error error = {0};
    ExitStatus status = read_inputs(options, &inputs, &error) ? decide_and_write(options, &inputs)
                                                              : setup_fail(&error);
    claims_free(&inputs.claims);
    text_free(&inputs.text);
    messages_free(inputs.table);
    if (inputs.rules)
        rules_free(inputs.rules);
    return status;
}
