/* `assay triage`: sorts another analyser's reports into real, false and undecided. */
#pragma once

#include "cli/options.h"

ExitStatus triage_command(const Options *options);
