/* From a compile command to IR. */
#pragma once

#include "ir/ir.h"

/* One file, and how its project compiles it. All strings are interned. */
typedef struct {
    const char *directory; /* absolute */
    const char *file;      /* as the user or the database wrote it */
    const char *path;      /* absolute and normalised */
    const char *output;    /* the object file, or NULL */
    StringList flags;      /* safe for our clang: no compiler, input, output or plugin */
    bool named;            /* on the command line, so that locations keep the spelling of `file` */
} CompileCommand;

typedef VECTOR(CompileCommand) CompileCommands;

typedef struct {
    Location location;
    const char *reason;
} SkippedFile;

typedef VECTOR(SkippedFile) SkippedFiles;

/* Adds a command for `file` with the raw compiler `flags`, run in the current directory. */
bool commands_add_file(CompileCommands *commands, const char *file, const StringList *flags,
                       Error *error);

/* Adds the commands of a command line without its compiler, as kbuild passes it to a checker. */
bool commands_add_command_line(CompileCommands *commands, const StringList *words, Error *error);

/* Adds the C files of a compile_commands.json, or of the one in a folder. An unusable entry goes
 * to `skipped` and the others are kept; `other_languages` gets the absolute paths of those that are
 * not C. */
bool commands_add_database(CompileCommands *commands, const char *path, SkippedFiles *skipped,
                           StringList *other_languages, Error *error);

void commands_free(CompileCommands *commands);

typedef struct {
    StringList wanted;  /* static functions to emit even if nothing uses them */
    bool all_functions; /* emit every static function that the main file spells out */
    bool all_types;     /* name the members even of variables that are only declared; slower */
} FrontOptions;

/* Compiles (.c, .i) or reads (.ll, .bc) one file. NULL on failure. Locations name a file by its
 * path from the current directory if it lies below it, else by its absolute path; a file named on
 * the command line keeps that spelling. If `dependencies` is given, the absolute path of every
 * file that was read is added to it. */
Program *front_compile(const CompileCommand *command, const FrontOptions *options,
                       StringList *dependencies, Error *error);

/* False if the options make no difference to this file. */
bool front_needs_unused(const CompileCommand *command, const FrontOptions *options);

/* Finds clang and checks its version. The error names the cure. `identity` changes with it. */
bool front_find_clang(const char **identity, Error *error);

/* What a function-like or plain macro `name` expands to in this file, or NULL if it is none. */
const char *front_macro_expansion(const CompileCommand *command, const char *name);
