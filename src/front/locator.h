/* Places in the source, and the little that only its text can tell. */
#pragma once

#include "base/source.h"
#include "front/front.h"

#include <llvm-c/Types.h>

typedef struct {
    const char *spelling, *path;
    bool is_read; /* its text was looked at */
} LocatedFile;

typedef struct {
    const CompileCommand *command;
    const char *current_directory;
    Map by_node, by_spelling; /* index + 1 in `files` */
    VECTOR(LocatedFile) files;
    Sources texts;
} Locator;

void locator_free(Locator *locator);

/* The file of a debug scope, spelled as front.h says. */
const char *locator_file(Locator *locator, LLVMMetadataRef scope);

/* An instruction's place, or one with no line. */
Location locator_place(Locator *locator, LLVMValueRef instruction);

/* The identifier, or else the one character, at `location`. Empty if the text is not at hand. */
const char *locator_word_at(Locator *locator, Location location);

/* The line of the brace that closes the first block after `location`, or 0. */
uint32_t locator_block_end(Locator *locator, Location location);
