#include "check/units/slots.h"

/* How many choices deep a stored pointer is followed. */
enum { DEEPEST_CHOICE = 3 };

typedef struct {
    const Program *program;
    Outline *outline;
    Map known;
} Scan;

/* The first function's unit tells a static variable from those of other units. */
static SlotId slot_in_variable(const Program *program, SymbolId id, uint64_t offset) {
    const Symbol *variable = ir_symbol(program, id);
    const char *unit = NULL;
    for (SymbolId other = 0; variable->internal && !unit && other < program->symbols.count; other++)
        unit =
            ir_symbol(program, other)->function ? ir_symbol(program, other)->function->unit : NULL;
    return hash_mix(hash_string(variable->name) + hash_string(unit), offset) | (SlotId)1 << 63;
}

static SlotId slot_accessed(const Program *program, const Function *function, const Instr *access) {
    const Instr *address = ir_instr(function, ir_operand(function, access, 0));
    uint64_t offset = 0;
    if (address->op == OP_OFFSET &&
        ir_instr(function, ir_operand(function, address, 1))->op == OP_CONSTANT) {
        offset = ir_instr(function, ir_operand(function, address, 1))->immediate;
        address = ir_instr(function, ir_operand(function, address, 0));
    }
    if (access->member || address->op != OP_ADDRESS)
        return access->member;
    return slot_in_variable(program, (SymbolId)address->immediate, offset);
}

SlotId slot_called(const Program *program, const Function *function, const Instr *call) {
    const Instr *target = ir_instr(function, ir_operand(function, call, 0));
    return target->op == OP_LOAD ? slot_accessed(program, function, target) : 0;
}

static void assign(Scan *scan, SlotId slot, const Symbol *function, const char *table,
                   const char *member) {
    Assignment assignment = {.slot = slot};
    if (function)
        assignment = (Assignment){slot, function->name, outline_is_local(function),
                                  (uint32_t)hash_string(table), member};
    if (slot &&
        map_add(&scan->known, hash_mix(slot + assignment.table, map_pointer(assignment.function))))
        vector_push(&scan->outline->assignments, assignment);
}

/* A variable is a hook: whatever else is put there is taken to do as the named functions do. */
static void scan_value(Scan *scan, const Function *function, const Instr *store, ValueId value,
                       uint32_t depth) {
    const Instr *instr = ir_instr(function, value);
    const Symbol *named =
        instr->op == OP_ADDRESS ? ir_symbol(scan->program, (SymbolId)instr->immediate) : NULL;
    if ((instr->op == OP_PHI || instr->op == OP_SELECT) && depth < DEEPEST_CHOICE) {
        for (uint32_t i = instr->op == OP_SELECT; i < instr->operand_count; i++)
            scan_value(scan, function, store, ir_operand(function, instr, i), depth + 1);
    } else if (named && named->is_function) {
        assign(scan, slot_accessed(scan->program, function, store), named, function->name, NULL);
    } else if (!named && instr->op != OP_CONSTANT && instr->op != OP_OFFSET &&
               !(instr->op == OP_LOAD && instr->member == store->member) &&
               ir_variable_under(function, ir_operand(function, store, 0), &(uint32_t){0}) ==
                   NO_ID) {
        assign(scan, store->member, NULL, NULL, NULL);
    }
}

void slots_find_assignments(const Program *program, Outline *outline) {
    Scan scan = {program, outline, {0}};
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        vector_each (relocation, &symbol->relocations) {
            const Symbol *target = ir_symbol(program, relocation->target);
            if (target->is_function)
                assign(&scan,
                       relocation->member ? relocation->member
                                          : slot_in_variable(program, id, relocation->offset),
                       target, symbol->name, symbol->constant ? NULL : relocation->name);
        }
        const Function *function = symbol->function;
        for (ValueId value = 0; function && value < function->instrs.count; value++) {
            const Instr *instr = ir_instr(function, value);
            if (instr->op == OP_STORE &&
                ir_instr(function, ir_operand(function, instr, 1))->flags & INSTR_POINTER)
                scan_value(&scan, function, instr, ir_operand(function, instr, 1), 0);
        }
    }
    map_free(&scan.known);
}
