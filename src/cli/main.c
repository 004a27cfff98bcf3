#include "cli/commands.h"
#include "cli/rules_command.h"
#include "cli/setup.h"
#include "cli/triage_command.h"

static ExitStatus describe(const Options *options) {
    Text text = {0};
    if (options->help)
        options_help(options->command, &text);
    else
        text_add(&text, "assay " ASSAY_VERSION "\n");
    bool written = output_write(NULL, &text);
    text_free(&text);
    return written ? STATUS_CLEAN : STATUS_TROUBLE;
}

static ExitStatus dispatch(const Options *options) {
    static ExitStatus (*const commands[])(const Options *) = {
        [COMMAND_CHECK] = check_command,         [COMMAND_TRIAGE] = triage_command,
        [COMMAND_SLICE] = slice_project_command, [COMMAND_RULES] = rules_command,
        [COMMAND_MERGE] = merge_command,
    };
    return options->help || options->version ? describe(options)
                                             : commands[options->command](options);
}

int main(int count, char **words) {
    Options options;
    Error error = {0};
    ExitStatus status = options_parse(&options, count > 0 ? count - 1 : 0, words + 1, &error)
                            ? dispatch(&options)
                            : setup_fail(&error);
    options_free(&options);
    return (int)status;
}
