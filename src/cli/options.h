/* The command line, and a project's options file. All strings are interned. */
#pragma once

#include "check/checker/checker.h"
#include "check/project/project.h"
#include "cli/output.h"

typedef enum {
    COMMAND_NONE,
    COMMAND_CHECK,
    COMMAND_TRIAGE,
    COMMAND_SLICE,
    COMMAND_RULES,
    COMMAND_MERGE,
} Command;

typedef struct {
    Command command;
    bool help, version;
    /* check, slice, triage: the source files. rules: the name. merge: the results. */
    StringList operands;
    const char *reports;       /* triage: its first operand, which is not in `operands` */
    StringList compiler_flags; /* after `--` */
    StringList extra_flags;    /* --extra-flag */
    const char *database;      /* -p */
    StringList stubs, excludes, entries;
    StringList rule_names;    /* --rule */
    StringList rule_files;    /* --rules */
    StringList message_files; /* --messages: triage's tables */
    const char *report_root;  /* --report-root: where triage's relative paths start */
    bool strict, dot, stats;
    bool inferred, no_infer;
    bool fixes, no_fixes;
    CheckOptions check;
    OutputOptions output;
    uint32_t workers;      /* 0: all cores */
    uint32_t memory_limit; /* of one worker, in MiB; 0: none */
    Shard shard;
    const char *cache;
    uint32_t cache_limit; /* in MiB */
    bool no_cache;
    const char *config;
    bool no_config;
} Options;

/* Reads the words after the program's name, and the project's options file if the command has a
 * use for it. The caller frees `options`, whatever the result. */
bool options_parse(Options *options, int count, char *const *words, Error *error);
void options_free(Options *options);

/* What --help prints: for one command, or with COMMAND_NONE for the program. */
void options_help(Command command, Text *out);
