/* Places in the source, and the little that only its text can tell. */
#pragma once

#include "front/front.h"

#include <llvm-c/Types.h>

typedef struct {
    const char *spelling, *path;
    bool is_read;
    Text text;
    IndexList line_starts;
} SourceFile;

typedef struct {
    const CompileCommand *command;
    const char *current_directory;
    Map by_node, by_spelling; /* index + 1 in `files` */
    VECTOR(SourceFile) files;
} Sources;

void sources_free(Sources *sources);

/* The file of a debug scope, spelled as front.h says. */
const char *sources_file(Sources *sources, LLVMMetadataRef scope);

/* An instruction's place, or one with no line. */
Location sources_locate(Sources *sources, LLVMValueRef instruction);

/* The identifier, or else the one character, at `location`. Empty if the text is not at hand. */
const char *sources_word_at(Sources *sources, Location location);

/* The line of the brace that closes the first block after `location`, or 0. */
uint32_t sources_block_end(Sources *sources, Location location);
