/* The commands that work on a project or on its results. Each prints its own errors. */
#pragma once

#include "cli/options.h"

ExitStatus check_command(const Options *options);
ExitStatus slice_project_command(const Options *options);
ExitStatus merge_command(const Options *options);
