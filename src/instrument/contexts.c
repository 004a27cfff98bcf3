#include "instrument/contexts.h"

/* A place that the unit has put a function into. */
typedef struct {
    SymbolId function;
    const CallbackPlace *place;
} Enclosed;

typedef struct {
    const Program *program;
    Map by_name; /* of the selected places, by their record's hash and their name or argument */
    Map known;
    VECTOR(Enclosed) found;
} Scan;

static uint64_t key_of(uint32_t record_or_argument, const char *name) {
    return hash_mix(record_or_argument, map_pointer(name));
}

static void note(Scan *scan, SymbolId function, uint64_t key) {
    const CallbackPlace *place = (const CallbackPlace *)(uintptr_t)map_get(&scan->by_name, key);
    if (place && ir_symbol(scan->program, function)->function &&
        map_add(&scan->known, map_pair(function, place->rule)))
        vector_push(&scan->found, ((Enclosed){function, place}));
}

static void scan_instruction(Scan *scan, const Function *function, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    for (uint32_t i = 1; i < instr->operand_count; i++) {
        const Instr *given = ir_instr(function, ir_operand(function, instr, i));
        if (given->op != OP_ADDRESS)
            continue;
        if (callee != NO_ID)
            note(scan, (SymbolId)given->immediate,
                 key_of(i, ir_symbol(scan->program, callee)->name));
        else if (instr->op == OP_STORE && instr->expr &&
                 function->exprs.items[instr->expr].kind == EXPR_MEMBER)
            note(scan, (SymbolId)given->immediate,
                 key_of(ir_instr(function, ir_operand(function, instr, 0))->record,
                        function->exprs.items[instr->expr].text));
    }
}

static void add_fire(KeyMaker *maker, Edit *edit, RuleId rule, EventId event) {
    Key key = key_make(maker, edit, NO_ID, &(Pattern){.rule = rule, .key = KEY_GLOBAL});
    Instr fire = {.op = OP_FIRE, .immediate = (uint64_t)rule << 16 | event, .expr = key.expr};
    edit_add(edit, fire, (ValueId[]){key.value, edit_constant(edit, 1, 1)}, 2);
}

static void enclose(KeyMaker *maker, Enclosed callback) {
    Function *function = ir_symbol(maker->program, callback.function)->function;
    Edit edit = edit_start(function);
    edit.before = function->leaf_count;
    edit.location = function->location;
    add_fire(maker, &edit, callback.place->rule, callback.place->opening);
    for (; edit.before < edit.old_count; edit.before++) {
        edit.location = ir_instr(function, edit.before)->location;
        if (ir_instr(function, edit.before)->op == OP_RETURN)
            add_fire(maker, &edit, callback.place->rule, callback.place->closing);
    }
    edit_finish(&edit);
}

/* The functions in the places of the `selected` rules, or with none selected the setups. */
static Scan scan_program(const Program *program, const RuleSet *rules, RuleMask selected) {
    Scan scan = {.program = program};
    vector_each (place, rules_callback_places(rules))
        if (place->is_setup ? !selected : (selected & rule_bit(place->rule)) != 0)
            map_put(&scan.by_name,
                    key_of(place->record ? (uint32_t)hash_string(place->record) : place->argument,
                           place->name),
                    map_pointer(place));
    for (SymbolId id = 0; scan.by_name.count && id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        vector_each (relocation, &symbol->relocations)
            note(&scan, relocation->target, key_of(relocation->record, relocation->name));
        for (ValueId value = 0; symbol->function && value < symbol->function->instrs.count; value++)
            scan_instruction(&scan, symbol->function, ir_instr(symbol->function, value));
    }
    map_free(&scan.by_name);
    map_free(&scan.known);
    return scan;
}

void contexts_insert(KeyMaker *maker, RuleMask selected, RuleMask *fired) {
    Scan scan =
        selected ? scan_program(maker->program, maker->matcher->rules, selected) : (Scan){0};
    vector_each (callback, &scan.found) {
        enclose(maker, *callback);
        fired[callback->function] |= rule_bit(callback->place->rule);
    }
    vector_free(&scan.found);
}

void contexts_mark_setups(Instrumented *code) {
    Scan scan = scan_program(code->program, code->rules, 0);
    vector_each (setup, &scan.found)
        code->symbols[setup->function].is_setup = true;
    vector_free(&scan.found);
}
