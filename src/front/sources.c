#include "front/sources.h"

#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "front/commands.h"

#include <ctype.h>
#include <llvm-c/DebugInfo.h>
#include <string.h>

enum { SOURCE_LIMIT = 1 << 28 };

void sources_free(Sources *sources) {
    vector_each (file, &sources->files) {
        text_free(&file->text);
        vector_free(&file->line_starts);
    }
    vector_free(&sources->files);
    map_free(&sources->by_node);
    map_free(&sources->by_spelling);
}

static uint64_t add_file(Sources *sources, LLVMMetadataRef node) {
    const CompileCommand *command = sources->command;
    unsigned length = 0;
    const char *text = LLVMDIFileGetDirectory(node, &length);
    const char *directory =
        path_absolute(command->directory, intern_bytes(length ? text : "", length));
    text = LLVMDIFileGetFilename(node, &length);
    const char *path = path_absolute(directory, intern_bytes(length ? text : "", length));
    const char *spelling = path == command->path ? command_spelling(command)
                                                 : path_below(sources->current_directory, path);
    uint64_t *number = map_at(&sources->by_spelling, map_pointer(spelling));
    if (!*number) {
        vector_push(&sources->files, (SourceFile){.spelling = spelling, .path = path});
        *number = sources->files.count;
    }
    return *number;
}

const char *sources_file(Sources *sources, LLVMMetadataRef scope) {
    LLVMMetadataRef node = scope ? LLVMDIScopeGetFile(scope) : NULL;
    if (!node)
        return command_spelling(sources->command);
    uint64_t *number = map_at(&sources->by_node, map_pointer(node));
    if (!*number)
        *number = add_file(sources, node);
    return sources->files.items[*number - 1].spelling;
}

Location sources_locate(Sources *sources, LLVMValueRef instruction) {
    LLVMMetadataRef place = LLVMInstructionGetDebugLoc(instruction);
    while (place && LLVMDILocationGetInlinedAt(place))
        place = LLVMDILocationGetInlinedAt(place);
    if (!place || !LLVMDILocationGetLine(place))
        return (Location){0};
    return (Location){sources_file(sources, LLVMDILocationGetScope(place)),
                      LLVMDILocationGetLine(place), LLVMDILocationGetColumn(place)};
}

/* Read as bytes, not decoded: columns count the bytes that clang saw. */
static void read_lines(SourceFile *file) {
    Error ignored = {0};
    file->is_read = true;
    if (!path_is_file(file->path) || !file_read(file->path, SOURCE_LIMIT, &file->text, &ignored))
        return;
    const char *text = text_string(&file->text);
    for (const char *at = text; *at;) {
        vector_push(&file->line_starts, (uint32_t)(at - text));
        at += strcspn(at, "\r\n");
        at += at[0] == '\r' && at[1] == '\n' ? 2 : *at != '\0';
    }
}

static const char *text_at(Sources *sources, Location location) {
    uint64_t number = map_get(&sources->by_spelling, map_pointer(location.file));
    if (!number || !location.line)
        return "";
    SourceFile *file = &sources->files.items[number - 1];
    if (!file->is_read)
        read_lines(file);
    if (location.line > file->line_starts.count)
        return "";
    size_t at = (size_t)file->line_starts.items[location.line - 1] + location.column;
    at -= location.column != 0;
    return at < file->text.length ? file->text.bytes + at : "";
}

const char *sources_word_at(Sources *sources, Location location) {
    const char *text = text_at(sources, location);
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return intern_bytes(text, length ? length : 1);
}

/* The last character of the comment or literal that starts at `at`, or `at` itself. */
static const char *token_end(const char *at) {
    if (at[0] == '/' && at[1] == '/')
        return at + strcspn(at, "\n") - 1;
    if (at[0] == '/' && at[1] == '*') {
        const char *end = at + 2;
        while (*end && (end[0] != '*' || end[1] != '/'))
            end++;
        return *end ? end + 1 : at;
    }
    if (*at != '"' && *at != '\'')
        return at;
    const char *end = at + 1;
    while (*end && *end != *at && *end != '\n')
        end += 1 + (*end == '\\' && end[1]);
    return *end == *at ? end : at;
}

uint32_t sources_block_end(Sources *sources, Location location) {
    uint32_t depth = 0, line = location.line;
    for (const char *at = text_at(sources, location); *at; at++) {
        for (const char *end = token_end(at); at < end; at++)
            line += *at == '\n';
        line += *at == '\n';
        depth += *at == '{';
        /* Branches of an #if may each open a brace, so one in the first column closes them all. */
        if (*at == '}' && depth && (--depth == 0 || at[-1] == '\n'))
            return line;
    }
    return 0;
}
