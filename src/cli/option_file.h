/* A project's options file, `.assay`: one option a line, spelled as on the command line. */
#pragma once

#include "cli/option_table.h"

/* Bit i is option_rows[i]. */
typedef uint64_t OptionSet;

static inline OptionSet option_bit(const OptionRow *row) {
    return (OptionSet)1 << (row - option_rows);
}

/* The nearest one, from the current folder up to the root of its repository, or NULL. */
const char *option_file_find(void);

/* Applies the file's options that suit the command, but for those in `ignored`. */
bool option_file_read(const char *path, OptionSet ignored, Options *options, Error *error);
