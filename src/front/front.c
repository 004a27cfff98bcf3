#include "front/front.h"

#include "base/alloc.h"
#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "base/process.h"
#include "front/clang.h"
#include "front/commands.h"
#include "front/keeper.h"
#include "front/lower.h"
#include "front/sealed.h"
#include "front/symbols.h"

#include <errno.h>
#include <llvm-c/Analysis.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/Support.h>
#include <string.h>
#include <unistd.h>

enum { INPUT_LIMIT = 1 << 30, TRIAL_SECONDS = 600 };

/* Otherwise the reader verifies each module that has debug information, at a cost that rivals the
 * reading. Clang's output needs no such check, and other input has its own. */
static void configure_llvm(void) {
    static bool configured;
    const char *const words[] = {"assay", "-disable-auto-upgrade-debug-info"};
    if (!configured)
        LLVMParseCommandLineOptions((int)COUNT_OF(words), words, "");
    configured = true;
}

/* Without a handler LLVM prints its warnings, and exits on an error. */
static void ignore_diagnostic(LLVMDiagnosticInfoRef diagnostic, void *context) {
    (void)diagnostic;
    (void)context;
}

/* The unit has a context afterwards, and a module unless the result says why not. */
static const char *parse(Unit *unit, const Text *code) {
    configure_llvm();
    unit->context = LLVMContextCreate();
    LLVMContextSetDiagnosticHandler(unit->context, ignore_diagnostic, NULL);
    LLVMMemoryBufferRef buffer =
        LLVMCreateMemoryBufferWithMemoryRange(text_string(code), code->length, "input", true);
    char *message = NULL;
    bool failed = LLVMParseIRInContext(unit->context, buffer, &unit->module, &message);
    const char *fault = failed ? intern(message) : NULL;
    LLVMDisposeMessage(message);
    return fault;
}

static int try_to_parse(void *code) {
    Unit unit = {0};
    char *message = NULL;
    const char *fault = parse(&unit, code);
    if (!fault && LLVMVerifyModule(unit.module, LLVMReturnStatusAction, &message))
        fault = message;
    return fault && write(STDERR_FILENO, fault, strlen(fault)) != 0;
}

/* `fault` is LLVM's message, which may start "input:LINE:COLUMN: error: ". */
static bool explain_bad_ir(Location location, const char *fault, Error *error) {
    const char *label = strstr(fault, "error: ");
    if (label && strncmp(fault, "input:", strlen("input:")) == 0) {
        char *end = NULL;
        location.line = (uint32_t)strtoul(fault + strlen("input:"), &end, 10);
        location.column = *end == ':' ? (uint32_t)strtoul(end + 1, NULL, 10) : 0;
        fault = label + strlen("error: ");
    }
    return error_at(error, location, "not valid LLVM IR: %.*s", (int)strcspn(fault, "\n"), fault);
}

/* LLVM's reader may crash on damaged input, so a child process tries it first. */
static bool read_ir(const CompileCommand *command, Text *code, Error *error) {
    Location location = {.file = command_spelling(command)};
    bool is_text = strcmp(path_extension(command->path), ".ll") == 0;
    if (!(is_text ? file_read_text : file_read)(command->path, INPUT_LIMIT, code, error)) {
        error->location.file = location.file;
        return false;
    }
    if (!is_text && !code->length)
        return explain_bad_ir(location, "the file is empty", error);
    StringList name = {(const char *[]){"LLVM's reader"}, 1, 1};
    ProcessRequest request = {.arguments = &name,
                              .call = try_to_parse,
                              .context = code,
                              .seconds = TRIAL_SECONDS,
                              .output_limit = INPUT_LIMIT};
    ProcessResult result = {0};
    bool exited = process_run(&request, &result, error), valid = exited && result.status == 0;
    if (!valid)
        explain_bad_ir(location, exited ? text_string(&result.errors) : error->message, error);
    process_result_free(&result);
    return valid;
}

static Program *lower_unit(Unit *unit) {
    LLVMModuleRef module = unit->module;
    unit->declares_variables = versions_expose_declarations(module);
    unit->layout = LLVMGetModuleDataLayout(module);
    unit->folder = LLVMCreateBuilderInContext(unit->context);
    unit->types = (DebugTypes){.context = unit->context, .module = module};
    Program *program = unit->program = alloc_zeroed(1, sizeof(Program));
    program->pointer_width = LLVMPointerSize(unit->layout) * 8;
    program->big_endian = LLVMByteOrder(unit->layout) == LLVMBigEndian;
    keeper_remove(module);
    symbols_declare(unit);
    for (LLVMValueRef at = LLVMGetFirstFunction(module); at; at = LLVMGetNextFunction(at)) {
        if (LLVMIsDeclaration(at) || !symbols_is_source(at))
            continue;
        SymbolId symbol = symbols_id(unit, at);
        if (!ir_symbol(program, symbol)->function) {
            Function *function = lower_function(unit, at);
            program->symbols.items[symbol].function = function;
        }
    }
    sealed_mark(unit);
    LLVMDisposeBuilder(unit->folder);
    debug_types_free(&unit->types);
    map_free(&unit->symbols);
    map_free(&unit->labels);
    return program;
}

static Program *lower_code(const CompileCommand *command, const Text *code,
                           StringList *dependencies, Error *error) {
    Unit unit = {.locator = {.command = command, .current_directory = path_current()}};
    const char *fault = parse(&unit, code);
    Program *program = fault ? NULL : lower_unit(&unit);
    if (fault)
        explain_bad_ir((Location){.file = command_spelling(command)}, fault, error);
    vector_each (file, &unit.locator.files)
        if (dependencies && file->is_read)
            vector_push(dependencies, file->path);
    locator_free(&unit.locator);
    LLVMContextDispose(unit.context);
    return program;
}

/* A file whose text has no wanted name is compiled as ever, so that its cached IR stays valid. */
bool front_needs_unused(const CompileCommand *command, const FrontOptions *options) {
    if (!options || options->all_functions || !options->wanted.count)
        return options && options->all_functions;
    Text text = {0};
    Error ignored = {0};
    bool mentioned = false;
    file_read(command->path, INPUT_LIMIT, &text, &ignored);
    vector_each (name, &options->wanted)
        mentioned |= strstr(text_string(&text), *name) != NULL;
    text_free(&text);
    return mentioned;
}

static void drop_repeats(StringList *list, uint32_t from) {
    Map seen = {0};
    uint32_t kept = from;
    for (uint32_t i = from; i < list->count; i++)
        if (map_add(&seen, map_pointer(list->items[i])))
            list->items[kept++] = list->items[i];
    list->count = kept;
    map_free(&seen);
}

Program *front_compile(const CompileCommand *command, const FrontOptions *options,
                       StringList *dependencies, Error *error) {
    Location location = {.file = command_spelling(command)};
    if (access(command->path, R_OK) != 0) {
        error_at(error, location, "cannot open: %s", strerror(errno));
        return NULL;
    }
    uint32_t first_dependency = dependencies ? dependencies->count : 0;
    if (dependencies)
        vector_push(dependencies, command->path);
    Text code = {0};
    bool is_ir = command_is_ir(command->path);
    FrontOptions only_used = {.all_types = options && options->all_types};
    if (!is_ir && !front_needs_unused(command, options))
        options = &only_used;
    bool ready = is_ir ? read_ir(command, &code, error)
                       : clang_compile(command, options, &code, dependencies, error);
    Program *program = ready ? lower_code(command, &code, dependencies, error) : NULL;
    text_free(&code);
    if (dependencies)
        drop_repeats(dependencies, first_dependency);
    return program;
}
