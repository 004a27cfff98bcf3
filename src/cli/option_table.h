/* The commands and the options, as tables: they drive parsing, the options file and --help. */
#pragma once

#include "cli/options.h"

typedef enum {
    VALUE_NONE,   /* sets a bool */
    VALUE_PATH,   /* a string; in an options file it starts at that file's folder */
    VALUE_WORDS,  /* repeatable */
    VALUE_PATHS,  /* repeatable */
    VALUE_GLOBS,  /* repeatable */
    VALUE_FLAGS,  /* repeatable, even with one value; that may start with two dashes */
    VALUE_NUMBER, /* a uint32_t from `least` to `most` */
    VALUE_FORMAT,
    VALUE_SHARD,
    VALUE_STAGE,
} ValueKind;

/* Where an option may stand: a bit for each Command, and one for the options file. */
enum {
    IN_CHECK = 1 << COMMAND_CHECK,
    IN_TRIAGE = 1 << COMMAND_TRIAGE,
    IN_SLICE = 1 << COMMAND_SLICE,
    IN_RULES = 1 << COMMAND_RULES,
    IN_MERGE = 1 << COMMAND_MERGE,
    /* A checked tree may come from anyone, so never on an option that writes or runs something. */
    IN_FILE = 1 << 8,
};

typedef struct {
    const char *name; /* with its dashes */
    char letter;      /* of the short form, or 0 */
    const char *value_name;
    ValueKind kind;
    size_t offset; /* in Options */
    unsigned places;
    const char *help;
    uint32_t least, most;
} OptionRow;

typedef struct {
    const char *name, *summary;
    const char *usages[4]; /* up to a NULL */
} CommandRow;

/* Ends with a row of zeros. */
extern const OptionRow option_rows[];
/* By Command; the first row is empty. */
extern const CommandRow command_rows[COMMAND_MERGE + 1];

/* The row that `word` names, or NULL. A value that is part of the word goes to `value`. */
const OptionRow *option_find(const char *word, const char **value);

/* Stores `value`, which is NULL if none was given. An error has no location. */
bool option_apply(const OptionRow *row, const char *value, Options *options, Error *error);

/* The options as they are when nothing is said. */
Options option_defaults(void);
