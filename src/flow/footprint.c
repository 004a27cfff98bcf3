#include "flow/footprint.h"

#include "base/map.h"

typedef struct {
    SymbolId function;
    ValueId value;
} Holder;

/* The values that may point into what one parameter points to. */
typedef struct {
    const Instrumented *code;
    VECTOR(Holder) pending;
    Map seen;
} Loan;

static void add_holder(Loan *loan, SymbolId function, ValueId value) {
    if (map_add(&loan->seen, map_pair(function, value)))
        vector_push(&loan->pending, (Holder){function, value});
}

static PointerUse lend_to_callee(Loan *loan, Holder holder, ValueId call, uint32_t operand) {
    const Function *caller = ir_symbol(loan->code->program, holder.function)->function;
    SymbolId callee = ir_callee(caller, ir_instr(caller, call));
    if (callee == NO_ID)
        return POINTER_KEPT;
    const Function *body = ir_symbol(loan->code->program, callee)->function;
    if (loan->code->symbols[callee].library)
        add_holder(loan, holder.function, call);
    if (!body || loan->code->symbols[callee].library)
        return POINTER_WRITTEN;
    if (operand > body->parameter_count)
        return POINTER_KEPT;
    add_holder(loan, callee, operand - 1);
    return POINTER_READ;
}

static PointerUse follow_use(Loan *loan, Holder holder, ValueId user, uint32_t operand) {
    Op op = ir_instr(ir_symbol(loan->code->program, holder.function)->function, user)->op;
    if (op == OP_CALL)
        return lend_to_callee(loan, holder, user, operand);
    if (op == OP_RETURN || op == OP_ASM || (op == OP_STORE && operand == 1))
        return POINTER_KEPT;
    if (op_kind(op) == OP_KIND_PURE && op != OP_EQ && op != OP_NE)
        add_holder(loan, holder.function, user);
    bool writes = !operand && (op == OP_STORE || op == OP_COPY || op == OP_FILL);
    return writes ? POINTER_WRITTEN : POINTER_READ;
}

static PointerUse follow_uses(Loan *loan, Holder holder) {
    const Function *function = ir_symbol(loan->code->program, holder.function)->function;
    PointerUse most = POINTER_READ;
    for (ValueId user = function->leaf_count; user < function->instrs.count; user++) {
        for (uint32_t i = 0; i < ir_instr(function, user)->operand_count; i++) {
            bool uses = ir_operand(function, ir_instr(function, user), i) == holder.value;
            PointerUse use = uses ? follow_use(loan, holder, user, i) : POINTER_READ;
            most = use > most ? use : most;
        }
    }
    return most;
}

static PointerUse use_of(const Instrumented *code, SymbolId root, ValueId parameter) {
    Loan loan = {.code = code};
    PointerUse most = POINTER_READ;
    add_holder(&loan, root, parameter);
    while (most != POINTER_KEPT && loan.pending.count) {
        PointerUse use = follow_uses(&loan, vector_pop(&loan.pending));
        most = use > most ? use : most;
    }
    vector_free(&loan.pending);
    map_free(&loan.seen);
    return most;
}

/* Any symbol that the code names counts, so that calls through tables are covered. */
static IndexList find_links(const Program *program, SymbolId root, bool *writes_sealed) {
    IndexList pending = {0}, links = {0};
    Map named = {0}, stored = {0};
    vector_push(&pending, root);
    while (pending.count) {
        const Symbol *symbol = ir_symbol(program, vector_pop(&pending));
        const Function *function = symbol->function;
        vector_each (relocation, &symbol->relocations)
            if (symbol->constant && map_add(&named, relocation->target))
                vector_push(&pending, relocation->target);
        for (uint32_t i = 0; function && i < function->instrs.count; i++) {
            const Instr *instr = ir_instr(function, i);
            if (instr->op == OP_ADDRESS && map_add(&named, instr->immediate))
                vector_push(&pending, (SymbolId)instr->immediate);
            *writes_sealed |= instr->flags & INSTR_SEALED && instr->op != OP_LOAD;
            if (instr->op == OP_STORE && instr->member &&
                ir_instr(function, ir_operand(function, instr, 1))->width >=
                    program->pointer_width &&
                map_add(&stored, instr->member))
                vector_push(&links, instr->member);
        }
    }
    vector_free(&pending);
    map_free(&named);
    map_free(&stored);
    return links;
}

Footprint *footprint_compute(Arena *arena, const Instrumented *code, SymbolId root) {
    Footprint *footprint = ARENA_NEW(arena, Footprint);
    IndexList links = find_links(code->program, root, &footprint->writes_sealed);
    footprint->link_count = links.count;
    if (links.count)
        footprint->links = arena_copy(arena, links.items, links.count * sizeof *links.items);
    vector_free(&links);
    const Function *function = ir_symbol(code->program, root)->function;
    footprint->parameter_count = function->parameter_count;
    footprint->uses = ARENA_ARRAY(arena, uint8_t, function->parameter_count);
    for (ValueId i = 0; i < function->parameter_count; i++)
        footprint->uses[i] =
            (uint8_t)(ir_instr(function, i)->flags & INSTR_POINTER ? use_of(code, root, i)
                                                                   : POINTER_KEPT);
    return footprint;
}
