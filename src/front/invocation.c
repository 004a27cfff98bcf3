#include "front/invocation.h"

#include "base/intern.h"
#include "base/path.h"
#include "front/flags.h"
#include "front/words.h"

#include <string.h>

/* clang-format off */
/* No file of options is read, and none is written after a crash. */
static const char *const first_flags[] = {
    "--no-default-config", "-fno-crash-diagnostics", "-Xclang", "-disable-pragma-debug-crash", NULL};

/* -O1 with no passes run differs from -O0 in keeping the bodies of C99 inline functions and the
 * types of declared functions. Headers are told that nothing is optimised, because it is true: they
 * would otherwise count on dead calls being removed, and wrap library calls in checking versions. */
static const char *const common_flags[] = {
    "-w", "-Wno-everything", "-fno-color-diagnostics", "-fno-caret-diagnostics", "-ferror-limit=1",
    "-fbracket-depth=4096", "-O1", "-U__OPTIMIZE__", "-U_FORTIFY_SOURCE", "-D__ASSAY__", "-o", "-",
    /* The same source must give the same IR at any time. */
    "-D__DATE__=\"Jan  1 1970\"", "-D__TIME__=\"00:00:00\"",
    "-D__TIMESTAMP__=\"Thu Jan  1 00:00:00 1970\"", NULL};
/* clang-format on */

/* `#pragma clang module build` writes a temporary file, so clang gets no folder for one. It turns
 * to TMP when TMPDIR is unset, and a script that wraps it does not. */
const char *const invocation_environment[] = {"TMPDIR", "TMP=/dev/null",
                                              "LLVM_DISABLE_SYMBOLIZATION=1", NULL};

static void add_for_compiler_proper(StringList *words, const char *flag, const char *value) {
    words_add(words, (const char *const[]){"-Xclang", flag, "-Xclang", value, NULL});
}

static void add_project_flags(StringList *words, const StringList *flags, bool preprocessed) {
    /* To learn which graphics processor is `native`, the driver looks for a tool and runs it. */
    static const char *const native[] = {"-march=native", "-mcpu=native", NULL};
    bool may_be_native = flags_target_is_processor(flags);
    vector_each (flag, flags) {
        if (word_starts(*flag, "--include=")) {
            /* The driver would take a precompiled header that lies beside the file. */
            if (!preprocessed)
                add_for_compiler_proper(words, "-include", strchr(*flag, '=') + 1);
        } else if (!word_starts(*flag, FLAG_SPARE_HEADERS) &&
                   (may_be_native || !word_matches(*flag, native))) {
            vector_push(words, *flag);
        }
    }
}

static void add_source(StringList *words, const CompileCommand *command) {
    if (*path_name(command->file) == '@' || *path_name(command->path) == '@') {
        /* The driver makes a word of the last part of its input's name, however that is spelled. */
        add_for_compiler_proper(words, "-include", command->path);
        add_for_compiler_proper(words, "-main-file-name", command->path);
        vector_push(words, INVOCATION_EMPTY_FILE);
    } else {
        /* As the project spells it, for __FILE__, unless it would read as a flag. */
        vector_push(words, strchr("-@", *command->file) ? command->path : command->file);
    }
}

void invocation_add_arguments(StringList *words, const CompileCommand *command,
                              const StringList *flags, const StringList *mode) {
    bool preprocessed = strcmp(path_extension(command->path), ".i") == 0;
    words_add(words, first_flags);
    add_project_flags(words, flags, preprocessed);
    words_add(words, common_flags);
    vector_push(words, preprocessed ? "-xcpp-output" : "-xc");
    vector_each (flag, mode)
        vector_push(words, *flag);
    add_source(words, command);
}
