#include "check/checker/view_symbols.h"

#include "base/alloc.h"
#include "check/units/slots.h"
#include "instrument/edit.h"
#include "ir/codec.h"

/* The high half of a key of View.ids. */
enum { KEY_SUMMARISED = 1, KEY_REAL };

const LoadedUnit *view_load(View *view, UnitId unit) {
    Error error = {0};
    const LoadedUnit *loaded = loader_get(&view->codebase->loader, unit, &error);
    if (!loaded && !view->error.message)
        view->error = error;
    return loaded;
}

static SymbolId add_symbol(View *view, const Symbol *like, SymbolFacts facts, ViewSymbol origin) {
    Program *program = view->code.program;
    uint32_t capacity = program->symbols.capacity;
    vector_push(&program->symbols, (Symbol){.name = like->name,
                                            .spelling = like->spelling,
                                            .is_function = like->is_function,
                                            .internal = like->internal,
                                            .weak = like->weak && origin.definition == NO_ID,
                                            .address_taken = like->address_taken,
                                            .constant = like->constant,
                                            .size = like->size,
                                            .const_pointers = like->const_pointers});
    if (capacity != program->symbols.capacity)
        view->code.symbols =
            alloc_resize(view->code.symbols, program->symbols.capacity, sizeof(SymbolFacts));
    view->code.symbols[program->symbols.count - 1] = facts;
    origin.name = like->name;
    origin.owner = origin.definition == NO_ID ? origin.owner : origin.definition;
    vector_push(&view->symbols, origin);
    return program->symbols.count - 1;
}

static uint32_t rank_of(const View *view, DefinitionId definition) {
    for (uint32_t i = 0; i < view->request.opened.count; i++)
        if (view->request.opened.items[i] == definition)
            return i + 1;
    return 0;
}

/* Within a recursion, only a function that was opened later than its caller is entered. */
static bool is_opened_for(const View *view, DefinitionId definition, SymbolId user) {
    const ViewSymbol *caller = user == NO_ID ? NULL : &view->symbols.items[user];
    uint32_t rank = rank_of(view, definition);
    if (!rank || !caller || !codebase_node(view->codebase, definition)->recursive || !user)
        return rank;
    if (caller->definition == NO_ID)
        return false;
    bool same_recursion = codebase_node(view->codebase, caller->definition)->component ==
                          codebase_node(view->codebase, definition)->component;
    return !same_recursion || (caller->is_real && caller->rank < rank);
}

static bool is_real_for(View *view, DefinitionId definition, SymbolId user) {
    const Codebase *codebase = view->codebase;
    if (view->request.entry)
        return is_opened_for(view, definition, user);
    UnitId home = catalog_unit_of(&codebase->catalog, definition);
    return home == view->request.unit || codebase_node(codebase, definition)->is_small ||
           (view->request.more_units && indices_contain(view->request.more_units, home));
}

static SymbolId declare_defined(View *view, DefinitionId id, const Symbol *like, SymbolId user) {
    const Definition *definition = codebase_definition(view->codebase, id);
    bool is_real = definition->is_function && is_real_for(view, id, user);
    uint64_t key = map_pair(is_real ? KEY_REAL : KEY_SUMMARISED, id);
    if (!map_get(&view->ids, key)) {
        Symbol symbol = {.name = definition->name,
                         .spelling = definition->spelling,
                         .is_function = definition->is_function,
                         .internal = definition->local,
                         .address_taken = definition->is_entry,
                         .constant = definition->constant,
                         .size = like ? like->size : 0};
        ViewSymbol origin = {.definition = id,
                             .unit = catalog_unit_of(&view->codebase->catalog, id),
                             .rank = is_real ? rank_of(view, id) : 0,
                             .is_real = is_real};
        map_put(
            &view->ids, key,
            add_symbol(view, &symbol, (SymbolFacts){.has_body = definition->is_function}, origin) +
                1ULL);
    }
    return (SymbolId)map_get(&view->ids, key) - 1;
}

SymbolId view_declare_definition(View *view, DefinitionId definition, SymbolId user) {
    SymbolId declared = declare_defined(view, definition, NULL, user);
    view->symbols.items[declared].is_offered = true;
    return declared;
}

/* What has no definition: a part of one, or what the project only declares. */
static SymbolId declare_plain(View *view, UnitId unit, const Symbol *like, SymbolFacts facts,
                              SymbolId user) {
    bool is_part = unit != NO_ID && outline_is_local(like) && !facts.library;
    uint64_t key =
        hash_mix(map_pointer(like->name), is_part ? unit + 1ULL : map_pointer(facts.library));
    if (!map_get(&view->ids, key)) {
        facts = (SymbolFacts){.library = facts.library,
                              .event_of = facts.event_of,
                              .starts_thread = facts.starts_thread,
                              .synchronises = facts.synchronises,
                              .has_body = is_part && like->function};
        ViewSymbol origin = {.definition = NO_ID,
                             .owner = user == NO_ID ? NO_ID : view->symbols.items[user].owner,
                             .unit = is_part ? unit : NO_ID,
                             .is_real = is_part,
                             .is_offered = true};
        map_put(&view->ids, key, add_symbol(view, like, facts, origin) + 1ULL);
    }
    return (SymbolId)map_get(&view->ids, key) - 1;
}

static bool is_cut_off(const View *view, DefinitionId namer, DefinitionId named) {
    const Callees *callees = &view->codebase->callees;
    graph_each (needed, &callees->needs, namer)
        if (*needed == named)
            return false;
    return callees_is_cut_off(callees, namer, named);
}

SymbolId view_declare(View *view, UnitId unit, const LoadedUnit *loaded, SymbolId id,
                      SymbolId user) {
    const Symbol *symbol = ir_symbol(loaded->code->program, id);
    SymbolFacts facts = loaded->code->symbols[id];
    DefinitionId definition = facts.library
                                  ? NO_ID
                                  : catalog_resolve(&view->codebase->catalog, unit, symbol->name,
                                                    outline_is_local(symbol));
    if (definition == NO_ID ||
        codebase_definition(view->codebase, definition)->is_function != symbol->is_function)
        return declare_plain(view, unit, symbol, facts, user);
    SymbolId declared = declare_defined(view, definition, symbol, user);
    view->code.symbols[declared].event_of |= facts.event_of;
    DefinitionId namer = user == NO_ID ? NO_ID : view->symbols.items[user].owner;
    view->symbols.items[declared].is_offered |=
        namer == NO_ID || !view->request.entry || !is_cut_off(view, namer, definition);
    return declared;
}

void view_declare_entry(View *view, const LoadedUnit *unit, SymbolId entry) {
    const Symbol *symbol = ir_symbol(unit->code->program, entry);
    ViewSymbol origin = {.definition = catalog_resolve(&view->codebase->catalog, view->request.unit,
                                                       symbol->name, true),
                         .unit = view->request.unit,
                         .is_real = true,
                         .is_called = true};
    add_symbol(view, symbol,
               (SymbolFacts){.event_of = unit->code->symbols[entry].event_of,
                             .is_setup = unit->code->symbols[entry].is_setup,
                             .has_body = true},
               origin);
}

/* `function` is a copy of `original`, and already has the view's ids. */
static void add_targets(View *view, const LoadedUnit *unit, const Function *original,
                        Function *function, SymbolId user) {
    uint32_t width = view->code.program->pointer_width;
    Edit edit = edit_start(function);
    IndexList operands = {0};
    for (ValueId value = original->leaf_count; value < original->instrs.count; value++) {
        const Instr *call = ir_instr(original, value);
        if (call->op != OP_CALL || ir_callee(original, call) != NO_ID || call->immediate)
            continue;
        HookTargets targets =
            hooks_targets(&view->codebase->hooks, slot_called(unit->code->program, original, call));
        if (!targets.count)
            continue;
        edit.before = value;
        edit.location = call->location;
        operands.count = 0;
        vector_push(&operands, ir_operand(original, call, 0));
        vector_each (target, &targets) {
            ValueId pair[] = {
                edit_constant(&edit, width, target->table),
                edit_address(&edit, width, view_declare_definition(view, target->function, user))};
            vector_push(&operands, pair[0]);
            vector_push(&operands, pair[1]);
        }
        Instr choice = {.op = OP_TARGET, .flags = INSTR_POINTER, .width = width};
        ValueId chosen = edit_add(&edit, choice, operands.items, operands.count);
        function->operands.items[call->first_operand] = chosen;
    }
    vector_free(&operands);
    edit_finish(&edit);
}

/* NULL on failure. */
static const Symbol *original_of(View *view, SymbolId id, const LoadedUnit **unit) {
    const ViewSymbol *origin = &view->symbols.items[id];
    reads_add(view->reads, origin->definition, READ_TEXT);
    *unit = view_load(view, origin->unit);
    SymbolId there = *unit ? loaded_symbol(*unit, origin->name) : NO_ID;
    return there == NO_ID ? NULL : ir_symbol((*unit)->code->program, there);
}

Function *view_copy_code(View *view, SymbolId id) {
    const LoadedUnit *unit = NULL;
    const Symbol *original = original_of(view, id, &unit);
    if (!original || !original->function)
        return NULL;
    UnitId home = view->symbols.items[id].unit;
    view->code.program->symbols.items[id].imported =
        original->imported || home != view->request.unit;
    view->code.program->symbols.items[id].address_taken = original->address_taken;
    Function *function = function_copy(original->function);
    for (ValueId value = 0; value < function->leaf_count; value++) {
        Instr *leaf = &function->instrs.items[value];
        if (leaf->op == OP_ADDRESS)
            leaf->immediate = view_declare(view, home, unit, (SymbolId)leaf->immediate, id);
    }
    add_targets(view, unit, original->function, function, id);
    return function;
}

void view_copy_value(View *view, SymbolId id) {
    const LoadedUnit *unit = NULL;
    const Symbol *original = original_of(view, id, &unit);
    if (!original)
        return;
    Symbol copy = *original;
    vector_detach(&copy.bytes, &original->bytes);
    vector_detach(&copy.relocations, &original->relocations);
    vector_each (relocation, &copy.relocations)
        relocation->target =
            view_declare(view, view->symbols.items[id].unit, unit, relocation->target, id);
    view->code.program->symbols.items[id] = copy;
}

/* The bytes are a program whose first symbol has the summary, and then the definition of each of
 * its other symbols, which have their address taken if they are offered. */
void view_put_summary(const View *view, const Function *summary, Text *out) {
    Program *program = alloc_zeroed(1, sizeof *program);
    program->pointer_width = view->code.program->pointer_width;
    Function *copy = function_copy(summary);
    vector_push(&program->symbols,
                (Symbol){.name = summary->name, .is_function = true, .function = copy});
    IndexList definitions = {0};
    for (ValueId value = 0; value < copy->leaf_count; value++) {
        Instr *leaf = &copy->instrs.items[value];
        if (leaf->op != OP_ADDRESS)
            continue;
        const Symbol *symbol = ir_symbol(view->code.program, (SymbolId)leaf->immediate);
        vector_push(&definitions, view->symbols.items[leaf->immediate].definition);
        bool is_offered = view->symbols.items[leaf->immediate].is_offered;
        leaf->immediate = program->symbols.count;
        vector_push(&program->symbols, (Symbol){.name = symbol->name,
                                                .spelling = symbol->spelling,
                                                .is_function = symbol->is_function,
                                                .address_taken = is_offered,
                                                .size = symbol->size});
    }
    Text code = {0};
    codec_encode(program, &code);
    WireWriter writer = {.out = out};
    wire_put_text(&writer, &code);
    vector_each (definition, &definitions)
        catalog_put(&view->codebase->catalog, &writer, *definition);
    wire_finish_writing(&writer);
    text_free(&code);
    vector_free(&definitions);
    program_free(program);
}

Function *view_get_summary(View *view, const Text *bytes, SymbolId user) {
    WireReader reader = wire_reader(bytes);
    Text code = {0};
    wire_get_text(&reader, &code);
    Program *program = codec_decode(&code);
    text_free(&code);
    Function *summary = program && program->symbols.count ? ir_symbol(program, 0)->function : NULL;
    for (ValueId value = 0; summary && value < summary->leaf_count; value++) {
        Instr *leaf = &summary->instrs.items[value];
        if (leaf->op != OP_ADDRESS)
            continue;
        const Symbol *symbol = ir_symbol(program, (SymbolId)leaf->immediate);
        DefinitionId definition = catalog_get(&view->codebase->catalog, &reader);
        leaf->immediate = definition == NO_ID
                              ? declare_plain(view, NO_ID, symbol, (SymbolFacts){0}, user)
                              : declare_defined(view, definition, symbol, user);
        view->symbols.items[leaf->immediate].is_offered |= symbol->address_taken;
    }
    if (!wire_finish_reading(&reader))
        summary = NULL;
    if (summary)
        program->symbols.items[0].function = NULL;
    program_free(program);
    return summary;
}
