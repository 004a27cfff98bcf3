#include "check/checker/view.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "check/checker/view_symbols.h"
#include "instrument/reach.h"
#include "ir/summary.h"
#include "summary/summary.h"

/* What the board has, or else what is assumed in its place. */
static Function *summary_for(View *view, SymbolId id, const Posting *posting) {
    Text bytes = {0};
    bool has_bytes = posting->length && board_read(view->codebase->board, posting, &bytes);
    Function *summary = has_bytes ? view_get_summary(view, &bytes, id) : NULL;
    text_free(&bytes);
    bool is_whole = posting->form == FORM_ASSUMED || (summary && posting->form == FORM_SUMMARY);
    view->code.symbols[id].kind = is_whole ? CODE_SUMMARY : CODE_PARTIAL_SUMMARY;
    view->code.symbols[id].is_open = posting->is_open;
    const LoadedUnit *unit = summary ? NULL : view_load(view, view->symbols.items[id].unit);
    if (!unit)
        return summary;
    reads_add(view->reads, view->symbols.items[id].definition, READ_TEXT);
    const Program *program = unit->code->program;
    const Function *real =
        ir_symbol(program, loaded_symbol(unit, view->symbols.items[id].name))->function;
    return (is_whole ? summary_of_nothing : summary_of_unseen)(real, program->pointer_width);
}

static Function *code_for(View *view, SymbolId id) {
    ViewSymbol origin = view->symbols.items[id];
    if (origin.rank)
        view->weight += codebase_node(view->codebase, origin.definition)->weight;
    if (origin.is_real)
        return view_copy_code(view, id);
    if (!view->request.entry)
        return NULL;
    if (!origin.is_offered) {
        view->code.symbols[id].is_cut_off = true;
        view->code.symbols[id].reaches = rule_bit(view->request.rule);
        return summary_of_refusal(ir_symbol(view->code.program, id)->spelling,
                                  intern("a call through a pointer closes a recursion"),
                                  view->code.program->pointer_width);
    }
    reads_add(view->reads, origin.definition, READ_POSTING);
    const Posting *posting =
        board_get(view->codebase->board, origin.definition, view->request.rule);
    view->symbols.items[id].is_real = posting->form == FORM_BODY;
    return posting->form == FORM_BODY ? view_copy_code(view, id) : summary_for(view, id, posting);
}

static void note_calls(View *view, const Function *function) {
    vector_each (instr, &function->instrs) {
        if (instr->op != OP_CALL && !(instr->op == OP_DIVERT && instr->immediate == DIVERT_CALL))
            continue;
        SymbolId callee = ir_callee(function, instr);
        if (callee == NO_ID)
            view->calls_pointer = true;
        else if (instr->op != OP_CALL || !(instr->immediate & rule_bit(view->request.rule)) ||
                 !view->request.entry)
            view->symbols.items[callee].is_called = true;
    }
}

static void fill_variable(View *view, SymbolId id) {
    ViewSymbol *origin = &view->symbols.items[id];
    origin->is_filled = true;
    bool is_constant = origin->definition == NO_ID ||
                       codebase_definition(view->codebase, origin->definition)->constant;
    if (origin->unit != NO_ID && (is_constant || view->request.program_start))
        view_copy_value(view, id);
}

/* Fills the symbols that need it, until that names no more. A function whose address is only named
 * needs its code once anything calls through a pointer. */
static void fill(View *view) {
    for (bool changed = true; changed;) {
        changed = false;
        for (SymbolId id = 0; id < view->symbols.count; id++) {
            const ViewSymbol *origin = &view->symbols.items[id];
            const Symbol *symbol = ir_symbol(view->code.program, id);
            bool may_run = origin->is_called || (view->calls_pointer && symbol->address_taken);
            if (origin->is_filled ||
                (symbol->is_function && !(may_run && view->code.symbols[id].has_body)))
                continue;
            changed = true;
            if (!symbol->is_function) {
                fill_variable(view, id);
                continue;
            }
            view->symbols.items[id].is_filled = true;
            Function *function = code_for(view, id);
            view->code.program->symbols.items[id].function = function;
            view->code.program->symbols.items[id].defined = function != NULL;
            if (function)
                note_calls(view, function);
        }
    }
}

static const Function *real_body(void *owner, SymbolId id) {
    View *view = owner;
    uint32_t known = view->symbols.count;
    if (!view->symbols.items[id].body) {
        Function *body = view_copy_code(view, id);
        view->symbols.items[id].body = body;
    }
    for (SymbolId added = known; added < view->symbols.count; added++)
        if (!ir_symbol(view->code.program, added)->is_function)
            fill_variable(view, added);
    return view->symbols.items[id].body;
}

static const Program *home_of(void *owner, SymbolId *variable) {
    View *view = owner;
    const ViewSymbol *origin = &view->symbols.items[*variable];
    const LoadedUnit *unit = origin->unit == NO_ID ? NULL : view_load(view, origin->unit);
    if (!unit)
        return view->code.program;
    reads_add(view->reads, origin->definition, READ_UNIT);
    *variable = loaded_symbol(unit, origin->name);
    return unit->code->program;
}

static Usage usage_of(void *owner, UsageKey key) {
    View *view = owner;
    reads_add(view->reads, view->symbols.items[0].definition, READ_USAGE + key);
    return usages_get(&view->codebase->usages, key);
}

static void find_reaches(View *view) {
    for (SymbolId id = 0; id < view->symbols.count; id++) {
        const Function *function = ir_symbol(view->code.program, id)->function;
        for (ValueId value = 0; function && value < function->instrs.count; value++)
            if (ir_instr(function, value)->op == OP_FIRE)
                view->code.symbols[id].reaches |= rule_bit(fire_rule(ir_instr(function, value)));
            else if (ir_stows_new_objects(ir_instr(function, value)))
                view->code.symbols[id].reaches |= rule_bit(view->request.rule);
    }
    reach_propagate(&view->code);
}

static void declare_all(View *view, UnitId home) {
    const LoadedUnit *unit = view_load(view, home);
    for (SymbolId id = 0; unit && id < unit->code->program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(unit->code->program, id);
        if (!symbol->function)
            continue;
        DefinitionId own = catalog_resolve(&view->codebase->catalog, home, symbol->name, true);
        SymbolId declared = own == NO_ID ? view_declare(view, home, unit, id, NO_ID)
                                         : view_declare_definition(view, own, NO_ID);
        view->code.symbols[declared].event_of = unit->code->symbols[id].event_of;
        view->symbols.items[declared].is_called = true;
    }
}

View *view_new(Codebase *codebase, const ViewRequest *request, Reads *reads) {
    View *view = alloc_zeroed(1, sizeof *view);
    *view = (View){.codebase = codebase,
                   .request = *request,
                   .reads = reads,
                   .origins = {view, real_body, home_of, usage_of}};
    vector_detach(&view->request.opened, &request->opened);
    view->code = (Instrumented){.program = alloc_zeroed(1, sizeof(Program)),
                                .rules = codebase->rules,
                                .origins = &view->origins};
    const LoadedUnit *unit = view_load(view, request->unit);
    if (!unit)
        return view;
    view->code.program->pointer_width = unit->code->program->pointer_width;
    view->code.program->big_endian = unit->code->program->big_endian;
    if (request->entry)
        view_declare_entry(view, unit, loaded_symbol(unit, request->entry));
    else
        declare_all(view, request->unit);
    if (request->more_units)
        vector_each (other, request->more_units)
            declare_all(view, *other);
    fill(view);
    find_reaches(view);
    return view;
}

void view_free(View *view) {
    if (!view)
        return;
    vector_each (symbol, &view->symbols)
        function_free(symbol->body);
    vector_free(&view->symbols);
    vector_free(&view->request.opened);
    map_free(&view->ids);
    program_free(view->code.program);
    free(view->code.symbols);
    free(view);
}

SymbolId view_real_symbol(const View *view, DefinitionId definition) {
    for (SymbolId id = view->symbols.count; id-- > 0;) {
        const ViewSymbol *origin = &view->symbols.items[id];
        if (origin->definition == definition && origin->is_real &&
            ir_symbol(view->code.program, id)->function)
            return id;
    }
    return NO_ID;
}

void view_summarised(const View *view, IndexList *definitions) {
    for (SymbolId id = 0; id < view->symbols.count; id++)
        if (view->code.symbols[id].kind != CODE_REAL &&
            !indices_contain(definitions, view->symbols.items[id].definition))
            vector_push(definitions, view->symbols.items[id].definition);
}
