#include "flow/replacing.h"

enum { DEEPEST_ADDRESS = 6 };

static const Instr *operand_of(const Function *function, const Instr *instr, uint32_t index) {
    return ir_instr(function, ir_operand(function, instr, index));
}

static bool is_same(const Function *function, const Instr *a, const Instr *b, uint32_t depth) {
    if (a == b || a->op != b->op || !depth || (a->op != OP_OFFSET && a->op != OP_LOAD))
        return a == b;
    return (a->op == OP_LOAD || operand_of(function, a, 1) == operand_of(function, b, 1)) &&
           is_same(function, operand_of(function, a, 0), operand_of(function, b, 0), depth - 1);
}

static bool reads_target(const Function *function, const Instr *load, const Instr *store) {
    return load->op == OP_LOAD && load->flags & INSTR_POINTER && load->member == store->member &&
           is_same(function, operand_of(function, load, 0), operand_of(function, store, 0),
                   DEEPEST_ADDRESS);
}

static bool stores_pointer(const Function *function, const Instr *instr) {
    return instr->op == OP_STORE && operand_of(function, instr, 1)->flags & INSTR_POINTER &&
           operand_of(function, instr, 0)->op != OP_ALLOCA;
}

const Instr *replacing_load(const Function *function, ValueId store) {
    const Instr *instr = ir_instr(function, store);
    for (ValueId value = stores_pointer(function, instr) ? store : 0;
         value-- > function->leaf_count;)
        if (reads_target(function, ir_instr(function, value), instr))
            return ir_instr(function, value);
    return NULL;
}

static bool is_failure(const Instr *value) {
    return value->op == OP_CONSTANT && value->width > 1 && value->width <= 64 &&
           (value->flags & INSTR_POINTER ? !value->immediate
                                         : value->immediate >> (value->width - 1));
}

bool replacing_may_fail(const Function *function) {
    vector_each (exit, &function->instrs) {
        const Instr *result =
            exit->op == OP_RETURN && exit->operand_count ? operand_of(function, exit, 0) : NULL;
        for (uint32_t i = 0; result && result->op == OP_PHI && i < result->operand_count; i++)
            if (is_failure(operand_of(function, result, i)))
                return true;
    }
    return false;
}

bool replacing_unlinks(const Function *function) {
    vector_each (store, &function->instrs) {
        const Instr *next = stores_pointer(function, store) ? operand_of(function, store, 1) : NULL;
        const Instr *link =
            next && next->op == OP_LOAD && next->member ? operand_of(function, next, 0) : NULL;
        if (link && link->op == OP_OFFSET &&
            reads_target(function, operand_of(function, link, 0), store))
            return replacing_may_fail(function);
    }
    return false;
}
