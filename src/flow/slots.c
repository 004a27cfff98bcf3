#include "flow/slots.h"

typedef struct {
    SymbolId function;
    MemberId member;
} Slot;

typedef struct {
    VECTOR(Slot) stores;
    Map copied; /* the members whose value is used otherwise than by calling or comparing it */
} Scan;

static bool passes_on(const Instr *user, uint32_t operand) {
    return user->op != OP_EQ && user->op != OP_NE && user->op != OP_BIND &&
           !(user->op == OP_CALL && !operand);
}

static void scan_use(Slots *slots, Scan *scan, const Instr *user, uint32_t operand,
                     const Instr *used) {
    if (used->op == OP_LOAD)
        map_add(&scan->copied, used->member);
    else if (user->op == OP_STORE && operand == 1 && user->member)
        vector_push(&scan->stores, (Slot){(SymbolId)used->immediate, user->member});
    else
        map_add(&slots->loose, used->immediate);
}

static void scan_function(Slots *slots, Scan *scan, const Program *program,
                          const Function *function) {
    vector_each (user, &function->instrs) {
        for (uint32_t i = 0; i < user->operand_count; i++) {
            const Instr *used = ir_instr(function, ir_operand(function, user, i));
            bool may_be_function =
                used->op == OP_ADDRESS
                    ? ir_symbol(program, (SymbolId)used->immediate)->is_function
                    : used->op == OP_LOAD && used->width == program->pointer_width;
            bool accesses =
                !i && (user->op == OP_LOAD || user->op == OP_STORE) && user->member == used->member;
            if (used->op == OP_OFFSET && used->member && !accesses && user->op != OP_BIND)
                map_add(&slots->pointed_at, used->member);
            if (may_be_function && passes_on(user, i))
                scan_use(slots, scan, user, i, used);
        }
    }
}

void slots_compute(Slots *slots, const Program *program) {
    Scan scan = {0};
    vector_each (symbol, &program->symbols) {
        vector_each (relocation, &symbol->relocations)
            map_add(&slots->loose, relocation->target);
        if (symbol->function)
            scan_function(slots, &scan, program, symbol->function);
    }
    vector_each (store, &scan.stores) {
        map_add(&slots->stored, map_pair(store->function, store->member));
        if (map_get(&scan.copied, store->member) || map_get(&slots->pointed_at, store->member))
            map_add(&slots->loose, store->function);
    }
    vector_free(&scan.stores);
    map_free(&scan.copied);
    slots->known = true;
}

void slots_free(Slots *slots) {
    map_free(&slots->stored);
    map_free(&slots->loose);
    map_free(&slots->pointed_at);
}

bool slots_allow(const Slots *slots, const Function *caller, const Instr *call, SymbolId callee) {
    const Instr *target = ir_instr(caller, ir_operand(caller, call, 0));
    return target->op != OP_LOAD || !target->member ||
           map_get(&slots->pointed_at, target->member) || map_get(&slots->loose, callee) ||
           map_get(&slots->stored, map_pair(callee, target->member));
}
