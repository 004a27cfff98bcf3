#include "front/clang.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/path.h"
#include "base/process.h"
#include "front/commands.h"
#include "front/invocation.h"
#include "front/keeper.h"
#include "front/retry.h"
#include "front/words.h"

#include <ctype.h>
#include <llvm/Config/llvm-config.h>
#include <string.h>
#include <sys/stat.h>

enum { VERSION_SECONDS = 60, COMPILE_SECONDS = 600, MOST_ATTEMPTS = 8 };
enum { OUTPUT_LIMIT = 1 << 30, STACK_SIZE = 256 << 20 };

typedef struct {
    const char *name; /* as asked for */
    const char *path, *identity;
    bool confined;
} Clang;

/* clang-format off */
static const char *const bitcode_flags[] = {
    "-c", "-emit-llvm", "-gdwarf-4", "-gcolumn-info", "-fno-discard-value-names",
    "-fno-strict-aliasing", "-Xclang", "-disable-llvm-passes", "-Xclang",
    "-disable-lifetime-markers", "-Xclang", "-fsanitize=cfi-icall", "-Xclang", "-fsanitize-trap=cfi-icall", /* see prototype.h */
    "-MD", "-MT", "unit", "-MF", PROCESS_SIDE_PATH, NULL};
/* clang-format on */

static const char *default_name(void) {
    const char *names[] = {intern_format("clang-%d", LLVM_VERSION_MAJOR),
                           intern(ASSAY_LLVM_PROGRAMS "/clang"), intern("clang")};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (process_find(names[i]))
            return names[i];
    return names[0];
}

/* The first line that --version prints, or NULL. */
static const char *ask_title(const Clang *clang, Error *error) {
    StringList words = {(const char *[]){clang->path, "--version"}, 2, 2};
    ProcessRequest request = {.arguments = &words,
                              .environment = invocation_environment,
                              .confined = clang->confined,
                              .seconds = VERSION_SECONDS,
                              .output_limit = OUTPUT_LIMIT};
    ProcessResult result = {0};
    bool ran = process_run(&request, &result, error);
    const char *output = text_string(&result.output);
    const char *title = ran ? intern_bytes(output, strcspn(output, "\n")) : NULL;
    process_result_free(&result);
    return title;
}

/* NULL if `clang` is usable, else what is wrong with it. */
static const char *examine(Clang *clang) {
    clang->path = process_find(clang->name);
    if (!clang->path)
        return intern_format("cannot find '%s'", clang->name);
    Error error = {0};
    clang->confined = true;
    const char *title = ask_title(clang, &error);
    if (!title || !*title) { /* A wrapper has to start the real clang. */
        clang->confined = false;
        title = ask_title(clang, &error);
    }
    if (!title)
        return error.message;
    const char *version = strstr(title, "clang version ");
    if (!version)
        return intern_format("'%s' is not clang", clang->path);
    long major = strtol(version + strlen("clang version "), NULL, 10);
    if (major != LLVM_VERSION_MAJOR)
        return intern_format("'%s' is clang %ld", clang->path, major);
    struct stat status = {0};
    stat(clang->path, &status);
    clang->identity = intern_format("%s, %lld bytes", title, (long long)status.st_size);
    return NULL;
}

static const Clang *find_clang(Error *error) {
    static Clang known; /* Asking for the version costs as much as compiling a small file. */
    const char *chosen = getenv("ASSAY_CLANG");
    Clang clang = {.name = chosen && *chosen ? intern(chosen) : default_name()};
    if (clang.name == known.name)
        return &known;
    const char *fault = examine(&clang);
    if (fault) {
        error_at(error, (Location){0},
                 "%s; Assay needs clang %d: install it (on Debian, 'apt-get install clang-%d') or "
                 "set ASSAY_CLANG to its path",
                 fault, LLVM_VERSION_MAJOR, LLVM_VERSION_MAJOR);
        return NULL;
    }
    known = clang;
    return &known;
}

bool front_find_clang(const char **identity, Error *error) {
    const Clang *clang = find_clang(error);
    if (clang && identity)
        *identity = clang->identity;
    return clang != NULL;
}

/* Takes ":NUMBER" off the end of `place`, or returns 0. */
static uint32_t take_number(const char **place) {
    const char *colon = strrchr(*place, ':');
    if (!colon || !isdigit((unsigned char)colon[1]))
        return 0;
    *place = intern_bytes(*place, (size_t)(colon - *place));
    return (uint32_t)strtoul(colon + 1, NULL, 10);
}

/* Turns clang's first error into ours. It is located in the unit's own file. */
static bool explain_failure(const CompileCommand *command, const char *errors, Error *error) {
    Location location = {.file = command_spelling(command)};
    const char *label = strstr(errors, "error: ");
    if (!label)
        return error_at(error, location, "clang failed: %.*s", (int)strcspn(errors, "\n"), errors);
    const char *start = label, *message = label + strlen("error: ");
    while (start > errors && start[-1] != '\n')
        start--;
    const char *end = memrchr(start, ':', (size_t)(label - start));
    const char *file = intern_bytes(start, end ? (size_t)(end - start) : 0);
    uint32_t column = take_number(&file), line = take_number(&file);
    const char *path = path_absolute(command->directory, file), *where = "";
    if (line && path == command->path)
        location = (Location){location.file, line, column};
    else if (line && *file != '<')
        where = intern_format("%s:%u:%u: ", path_below(path_current(), path), line, column);
    return error_at(error, location, "does not compile: %s%.*s", where, (int)strcspn(message, "\n"),
                    message);
}

static bool run_once(const CompileCommand *command, const Clang *clang, const StringList *flags,
                     const StringList *mode, const Text *input, ProcessResult *result,
                     Error *error) {
    StringList words = {0};
    vector_push(&words, clang->path);
    invocation_add_arguments(&words, command, flags, mode);
    ProcessRequest request = {.arguments = &words,
                              .input = input,
                              .directory = command->directory,
                              .environment = invocation_environment,
                              .confined = clang->confined,
                              .seconds = COMPILE_SECONDS,
                              .output_limit = OUTPUT_LIMIT,
                              .stack_size = STACK_SIZE};
    process_result_free(result);
    bool exited = process_run(&request, result, error);
    if (!exited)
        error->location = (Location){.file = command_spelling(command)};
    vector_free(&words);
    return exited;
}

/* Runs clang with the project's flags and `mode`, and again as its errors suggest. */
static bool run(const CompileCommand *command, StringList *mode, const Text *input,
                ProcessResult *result, Error *error) {
    const Clang *clang = find_clang(error);
    if (!clang)
        return false;
    StringList flags = {0};
    vector_assign(&flags, &command->flags);
    bool exited = false;
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        exited = run_once(command, clang, &flags, mode, input, result, error);
        if (!exited || result->status == 0 ||
            !retry_adjust(&flags, mode, text_string(&result->errors)))
            break;
    }
    vector_free(&flags);
    return exited &&
           (result->status == 0 || explain_failure(command, text_string(&result->errors), error));
}

bool clang_compile(const CompileCommand *command, const FrontOptions *options, Text *bitcode,
                   StringList *dependencies, Error *error) {
    StringList mode = {0}, read = {0};
    words_add(&mode, bitcode_flags);
    vector_push(&mode, intern_format("-fdebug-compilation-dir=%s", command->directory));
    if (options->all_types)
        vector_push(&mode, "-fno-eliminate-unused-debug-types");
    Text keeper = keeper_write(command, options);
    if (keeper.length)
        words_add(&mode, (const char *const[]){"-Xclang", "-include", "-Xclang", PROCESS_INPUT_PATH,
                                               NULL});
    ProcessResult result = {0};
    bool compiled = run(command, &mode, &keeper, &result, error);
    text_free(&keeper);
    if (dependencies)
        words_split_prerequisites(text_string(&result.side), &read);
    vector_each (file, &read)
        if (strcmp(*file, PROCESS_INPUT_PATH) != 0 && strcmp(*file, INVOCATION_EMPTY_FILE) != 0)
            vector_push(dependencies, path_absolute(command->directory, *file));
    *bitcode = result.output;
    result.output = (Text){0};
    process_result_free(&result);
    vector_free(&read);
    vector_free(&mode);
    return compiled;
}

static const char *find_definition(const char *definitions, const char *name) {
    const char *start = intern_format("#define %s", name);
    for (const char *at = strstr(definitions, start); at; at = strstr(at + 1, start)) {
        const char *rest = at + strlen(start);
        if ((at > definitions && at[-1] != '\n') || !strchr("( \n", *rest))
            continue;
        if (*rest == '(')
            rest += strcspn(rest, " \n");
        rest += *rest == ' ';
        return intern_bytes(rest, strcspn(rest, "\n"));
    }
    return NULL;
}

const char *front_macro_expansion(const CompileCommand *command, const char *name) {
    if (command_is_ir(command->path))
        return NULL;
    StringList mode = {0};
    words_add(&mode, (const char *const[]){"-E", "-dM", NULL});
    ProcessResult result = {0};
    Error ignored = {0}; /* front_compile reports the same one */
    bool listed = run(command, &mode, NULL, &result, &ignored);
    const char *expansion = listed ? find_definition(text_string(&result.output), name) : NULL;
    process_result_free(&result);
    vector_free(&mode);
    return expansion;
}
