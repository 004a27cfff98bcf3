/* From options to rules and a project: what the commands that read C have in common. */
#pragma once

#include "check/project/project.h"
#include "cli/options.h"

/* Prints the error, and gives the status that goes with it. */
ExitStatus setup_fail(const Error *error);

/* The built-in rules with those of --rules, and the ones that --rule selects (without it, the
 * default ones). NULL on failure. */
RuleSet *setup_rules(const Options *options, RuleMask *selected, Error *error);

typedef ExitStatus CommandBody(const Options *options, const RuleSet *rules, RuleMask selected);

/* Checks the output options and loads the rules, and if all is well runs `body` with them. */
ExitStatus setup_run(const Options *options, CommandBody *body);

/* The project that the options name, not yet compiled, or NULL. `front` says which unused static
 * functions are needed. Inputs that cannot be used and C++ files are added to `results`. */
Project *setup_project(const Options *options, const RuleSet *rules, RuleMask selected,
                       const FrontOptions *front, Results *results, Error *error);

/* Prints an error for each name that no checked file of the compiled project defines; with
 * `anywhere`, that none at all does. */
bool setup_check_entries(const Project *project, const StringList *entries, bool anywhere);

/* Says so if the search for the files that are called into had to stop. */
void setup_note_left_out(const Project *project);
