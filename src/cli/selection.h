/* From the operands and the database to compile commands, and which of those are checked.
 *
 * With a database, an operand is one of its files, a folder of them, or a header, which stands for
 * the files that may include it. */
#pragma once

#include "cli/options.h"

typedef struct {
    CompileCommands commands;
    VECTOR(UnitRole) roles; /* one for each command */
} Selection;

/* Inputs that cannot be used, and C++ files, go to `results`. The caller frees the selection either
 * way. */
bool selection_make(const Options *options, Selection *selection, Results *results, Error *error);
void selection_free(Selection *selection);

/* By the ending of its name. */
bool selection_is_header(const char *path);
