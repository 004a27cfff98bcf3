#include "fix/calls.h"

#include "base/alloc.h"

enum { DEEPEST_CALL = 16 };

typedef struct {
    Codebase *codebase;
    Map asked; /* one that is asked again is being answered, or keeps nothing */
} Search;

static bool may_keep(Search *search, UnitId unit, const char *name, uint32_t argument,
                     uint32_t depth);

/* By ValueId: whether it may be the parameter itself. The caller frees the result. */
static bool *find_copies(const Function *function, uint32_t parameter) {
    bool *is_copy = alloc_zeroed(function->instrs.count, sizeof(bool));
    is_copy[parameter] = true;
    for (bool changed = true; changed;) {
        changed = false;
        for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
            const Instr *instr = ir_instr(function, value);
            bool passes_on = instr->op == OP_PHI || instr->op == OP_SELECT ||
                             instr->op == OP_EXTRACT || instr->op == OP_OFFSET;
            for (uint32_t i = 0; passes_on && !is_copy[value] && i < instr->operand_count; i++)
                changed |= is_copy[value] = is_copy[ir_operand(function, instr, i)];
        }
    }
    return is_copy;
}

static bool code_may_keep(Search *search, UnitId unit, const Program *program,
                          const Function *function, uint32_t parameter, uint32_t depth) {
    if (parameter >= function->parameter_count)
        return false; /* Extra arguments are taken to be printed. */
    bool *is_copy = find_copies(function, parameter), keeps = false;
    vector_each (instr, &function->instrs) {
        for (uint32_t i = 1; !keeps && i < instr->operand_count; i++) {
            if (!is_copy[ir_operand(function, instr, i)] || instr->flags & INSTR_SYNTHETIC)
                continue;
            SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
            if (callee != NO_ID)
                keeps = may_keep(search, unit, ir_symbol(program, callee)->name, i - 1, depth + 1);
            else
                keeps = instr->op == OP_CALL ||
                        (instr->op == OP_STORE &&
                         ir_instr(function, ir_operand(function, instr, 0))->op != OP_ALLOCA);
        }
    }
    free(is_copy);
    return keeps;
}

static bool may_keep(Search *search, UnitId unit, const char *name, uint32_t argument,
                     uint32_t depth) {
    Codebase *codebase = search->codebase;
    if (!map_add(&search->asked, hash_mix(map_pointer(name), map_pair(unit, argument))))
        return false;
    const LoadedUnit *loaded = loader_get(&codebase->loader, unit, &(Error){0});
    if (!loaded || depth > DEEPEST_CALL)
        return true;
    SymbolId id = loaded_symbol(loaded, name);
    const LibraryFunction *library = id == NO_ID ? NULL : loaded->code->symbols[id].library;
    if (library)
        return argument_in(library->keeps, argument);
    const Function *function = id == NO_ID ? NULL : ir_symbol(loaded->code->program, id)->function;
    if (function)
        return code_may_keep(search, unit, loaded->code->program, function, argument, depth);
    DefinitionId definition = catalog_resolve(&codebase->catalog, unit, name, false);
    return definition == NO_ID || catalog_unit_of(&codebase->catalog, definition) == unit ||
           may_keep(search, catalog_unit_of(&codebase->catalog, definition), name, argument,
                    depth + 1);
}

/* The function's instructions that lie at the token. NULL if its code is not at hand. */
static const LoadedUnit *find_at(const Scene *scene, TokenId name, const Function **function,
                                 IndexList *values) {
    const LoadedUnit *loaded = loader_get(&scene->codebase->loader, scene->unit, &(Error){0});
    SymbolId id = loaded ? loaded_symbol(loaded, scene->function->name) : NO_ID;
    *function = id == NO_ID ? NULL : ir_symbol(loaded->code->program, id)->function;
    if (!*function)
        return NULL;
    const Tokens *tokens = scene->body->tokens;
    const Token *token = tokens_get(tokens, name);
    uint32_t column = token->start - tokens->line_starts.items[token->line - 1] + 1;
    for (ValueId value = 0; value < (*function)->instrs.count; value++) {
        const Instr *instr = ir_instr(*function, value);
        if (instr->location.line == token->line && instr->location.column == column &&
            !(instr->flags & INSTR_SYNTHETIC))
            vector_push(values, value);
    }
    return loaded;
}

bool calls_is_compiled(const Scene *scene, TokenId name) {
    const Function *function = NULL;
    IndexList values = {0};
    find_at(scene, name, &function, &values);
    bool is_compiled = values.count;
    vector_free(&values);
    loader_trim(&scene->codebase->loader);
    return is_compiled;
}

const char *calls_callee(const Scene *scene, TokenId name) {
    const Function *function = NULL;
    IndexList values = {0};
    const LoadedUnit *loaded = find_at(scene, name, &function, &values);
    const char *callee = NULL;
    uint32_t count = 0;
    for (uint32_t i = 0; loaded && i < values.count; i++) {
        const Instr *instr = ir_instr(function, values.items[i]);
        count += instr->op == OP_CALL;
        if (instr->op == OP_CALL && ir_callee(function, instr) != NO_ID)
            callee = ir_symbol(loaded->code->program, ir_callee(function, instr))->name;
    }
    vector_free(&values);
    loader_trim(&scene->codebase->loader);
    return callee && count == 1 ? callee : tokens_get(scene->body->tokens, name)->text;
}

/* Which operand is which argument of a macro is not known, so every pointer counts. */
static bool expansion_may_keep(Search *search, UnitId unit, const Program *program,
                               const Function *function, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    for (uint32_t i = 1;
         (instr->op == OP_CALL || instr->op == OP_STORE) && i < instr->operand_count; i++) {
        const Instr *operand = ir_instr(function, ir_operand(function, instr, i));
        if (operand->flags & INSTR_POINTER && op_kind(operand->op) != OP_KIND_LEAF &&
            (callee == NO_ID || may_keep(search, unit, ir_symbol(program, callee)->name, i - 1, 0)))
            return true;
    }
    return false;
}

bool calls_may_keep(const Scene *scene, TokenId name, uint32_t argument) {
    const char *written = tokens_get(scene->body->tokens, name)->text;
    Search search = {.codebase = scene->codebase};
    const Function *function = NULL;
    IndexList values = {0};
    const LoadedUnit *loaded = find_at(scene, name, &function, &values);
    bool keeps = !loaded;
    if (loaded && loaded_symbol(loaded, written) != NO_ID)
        keeps = may_keep(&search, scene->unit, written, argument, 0);
    else if (loaded)
        vector_each (value, &values)
            keeps = keeps || expansion_may_keep(&search, scene->unit, loaded->code->program,
                                                function, ir_instr(function, *value));
    vector_free(&values);
    map_free(&search.asked);
    loader_trim(&scene->codebase->loader);
    return keeps;
}
