#include "support.h"

#include "base/file.h"
#include "base/intern.h"
#include "front/front.h"
#include "front/words.h"
#include "ir/verify.h"
#include "testing.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char folder[] = "/tmp/assay-test-XXXXXX";
static pid_t folder_owner;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

static void remove_folder(void) {
    if (getpid() == folder_owner)
        nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *support_write(const char *name, const char *text) {
    if (!folder_owner) {
        assert_non_null(mkdtemp(folder));
        folder_owner = getpid();
        atexit(remove_folder);
    }
    const char *path = intern_format("%s/%s", folder, name);
    Error error = {0};
    assert_true(file_write(path, text, strlen(text), &error));
    return path;
}

Program *support_compile_as(const char *name, const char *source, const char *flags) {
    StringList words = {0};
    CompileCommands commands = {0};
    Error error = {0};
    assert_true(words_split(flags, &words));
    assert_true(commands_add_file(&commands, support_write(name, source), &words, &error));
    Program *program =
        front_compile(&commands.items[0], &(FrontOptions){.all_functions = true}, NULL, &error);
    commands_free(&commands);
    vector_free(&words);
    if (!program || !ir_verify(program, &error))
        fail_msg("line %u: %s", error.location.line, error.message);
    return program;
}

Program *support_compile(const char *source) {
    return support_compile_as("test.c", source, "");
}

SymbolId support_symbol(const Program *program, const char *name) {
    for (SymbolId id = 0; id < program->symbols.count; id++)
        if (strcmp(ir_symbol(program, id)->name, name) == 0)
            return id;
    fail_msg("no symbol '%s'", name);
    return NO_ID;
}

const Function *support_function(const Program *program, const char *name) {
    const Function *function = ir_symbol(program, support_symbol(program, name))->function;
    assert_non_null(function);
    return function;
}

uint32_t support_count(const Function *function, Op op) {
    uint32_t count = 0;
    vector_each (instr, &function->instrs)
        count += instr->op == op;
    return count;
}

const Instr *support_find(const Function *function, Op op, uint32_t index) {
    vector_each (instr, &function->instrs)
        if (instr->op == op && index-- == 0)
            return instr;
    fail_msg("too few instructions '%s' in '%s'", op_name(op), function->name);
    return NULL;
}
