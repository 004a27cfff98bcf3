#include "front/locator.h"

#include "base/intern.h"
#include "base/path.h"
#include "front/commands.h"

#include <ctype.h>
#include <llvm-c/DebugInfo.h>
#include <string.h>

void locator_free(Locator *locator) {
    sources_free(&locator->texts);
    vector_free(&locator->files);
    map_free(&locator->by_node);
    map_free(&locator->by_spelling);
}

static uint64_t add_file(Locator *locator, LLVMMetadataRef node) {
    const CompileCommand *command = locator->command;
    unsigned length = 0;
    const char *text = LLVMDIFileGetDirectory(node, &length);
    const char *directory =
        path_absolute(command->directory, intern_bytes(length ? text : "", length));
    text = LLVMDIFileGetFilename(node, &length);
    const char *path = path_absolute(directory, intern_bytes(length ? text : "", length));
    const char *spelling = path == command->path ? command_spelling(command)
                                                 : path_below(locator->current_directory, path);
    uint64_t *number = map_at(&locator->by_spelling, map_pointer(spelling));
    if (!*number) {
        vector_push(&locator->files, (LocatedFile){.spelling = spelling, .path = path});
        *number = locator->files.count;
    }
    return *number;
}

const char *locator_file(Locator *locator, LLVMMetadataRef scope) {
    LLVMMetadataRef node = scope ? LLVMDIScopeGetFile(scope) : NULL;
    if (!node)
        return command_spelling(locator->command);
    uint64_t *number = map_at(&locator->by_node, map_pointer(node));
    if (!*number)
        *number = add_file(locator, node);
    return locator->files.items[*number - 1].spelling;
}

Location locator_place(Locator *locator, LLVMValueRef instruction) {
    LLVMMetadataRef place = LLVMInstructionGetDebugLoc(instruction);
    while (place && LLVMDILocationGetInlinedAt(place))
        place = LLVMDILocationGetInlinedAt(place);
    if (!place || !LLVMDILocationGetLine(place))
        return (Location){0};
    return (Location){locator_file(locator, LLVMDILocationGetScope(place)),
                      LLVMDILocationGetLine(place), LLVMDILocationGetColumn(place)};
}

/* NULL if the location is in no file of the debug information. */
static Source *source_at(Locator *locator, Location location) {
    uint64_t number = map_get(&locator->by_spelling, map_pointer(location.file));
    if (!number || !location.line)
        return NULL;
    LocatedFile *file = &locator->files.items[number - 1];
    Source *source = sources_get(&locator->texts, file->path);
    file->is_read = source_line_count(source) > 0;
    return source;
}

const char *locator_word_at(Locator *locator, Location location) {
    const Source *source = source_at(locator, location);
    SourceSpan line = source ? source_line(source, location.line) : (SourceSpan){0};
    if (!location.column || location.column > line.length)
        return "";
    uint32_t start = location.column - 1, end = start;
    while (end < line.length && (isalnum((unsigned char)line.bytes[end]) || line.bytes[end] == '_'))
        end++;
    return intern_bytes(line.bytes + start, end > start ? end - start : 1);
}

/* True if the line closes the outermost block. */
static bool count_braces(SourceSpan line, uint32_t *depth) {
    char quote = 0;
    for (uint32_t at = 0; at < line.length; at++) {
        char byte = line.bytes[at];
        if (quote && byte == '\\')
            at++;
        else if (byte == quote)
            quote = 0;
        else if (!quote && (byte == '"' || byte == '\''))
            quote = byte;
        *depth += !quote && byte == '{';
        /* Branches of an #if may each open a brace, so one in the first column closes them all. */
        if (quote || byte != '}' || !*depth)
            continue;
        if (--*depth == 0 || at == 0)
            return true;
    }
    return false;
}

uint32_t locator_block_end(Locator *locator, Location location) {
    Source *source = source_at(locator, location);
    uint32_t depth = 0;
    for (uint32_t line = location.line; source && line <= source_line_count(source); line++)
        if (count_braces(source_code_line(source, line), &depth))
            return line;
    return 0;
}
