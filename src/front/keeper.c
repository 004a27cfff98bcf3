#include "front/keeper.h"

#include "base/intern.h"
#include "base/source.h"

#include <ctype.h>
#include <llvm-c/Core.h>
#include <string.h>

static const char keeper_name[] = "__assay_keep";

static size_t identifier_length(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_' || text[length] == '$' ||
           (unsigned char)text[length] >= 0x80)
        length++;
    return length;
}

/* Adds each word outside braces that a parenthesis follows, and then a brace before any semicolon.
 * That is more than the functions that `code` defines, but needs no parser. */
static void add_likely_definitions(const char *code, StringList *names) {
    uint32_t certain = names->count, depth = 0;
    while (*code) {
        size_t length = identifier_length(code);
        if (length && !depth && code[length + strspn(code + length, " \t\n")] == '(')
            vector_push(names, intern_bytes(code, length));
        if (*code == '{')
            certain = names->count;
        /* Braces in literals and in the branches of an #if upset the count until the next function.
         */
        depth += *code == '{';
        if (*code == '}' && depth)
            depth = code[-1] == '\n' ? 0 : depth - 1;
        if (*code == ';')
            names->count = certain;
        code += length ? length : 1;
    }
    names->count = certain;
}

Text keeper_write(const CompileCommand *command, const FrontOptions *options) {
    Text text = {0};
    if (!options)
        return text;
    StringList names = {0};
    vector_assign(&names, &options->wanted);
    if (options->all_functions) {
        Source source;
        source_read(&source, command->path);
        source_find_comments(&source);
        add_likely_definitions(source.code ? source.code : "", &names);
        source_free(&source);
    }
    Map seen = {0};
    for (uint32_t i = 0; i < names.count; i++) {
        const char *name = intern(names.items[i]);
        if (!*name || name[identifier_length(name)] || !map_add(&seen, map_pointer(name)))
            continue;
        if (!text.length)
            text_format(&text, "void %s(void) {\n", keeper_name);
        text_format(&text, "{ void %s%u(void) __asm__(\"%s\"); %s%u(); }\n", keeper_name, i, name,
                    keeper_name, i);
    }
    if (text.length)
        text_add(&text, "}\n");
    map_free(&seen);
    vector_free(&names);
    return text;
}

void keeper_remove(LLVMModuleRef module) {
    LLVMValueRef keeper = LLVMGetNamedFunction(module, keeper_name);
    if (!keeper)
        return;
    LLVMDeleteFunction(keeper);
    for (LLVMValueRef at = LLVMGetFirstFunction(module), next = NULL; at; at = next) {
        next = LLVMGetNextFunction(at);
        if (LLVMIsDeclaration(at) && !LLVMGetFirstUse(at))
            LLVMDeleteFunction(at);
    }
}
