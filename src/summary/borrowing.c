#include "summary/borrowing.h"

#include "ir/summary.h"

typedef struct {
    const Task *task;
    Map fates; /* by function and parameter: a Fate + 1 */
} Search;

/* Each says more than the one before. */
typedef enum { FATE_BORROWED, FATE_RETURNED, FATE_KEPT } Fate;

static Fate fate_of(Search *search, SymbolId symbol, ValueId parameter);

/* FATE_RETURNED: the call's result may point into the object. */
static Fate fate_in_call(Search *search, const Function *function, const Instr *call,
                         uint32_t argument) {
    const Instrumented *code = search->task->code;
    SymbolId callee = ir_callee(function, call);
    if (callee == NO_ID)
        return FATE_KEPT;
    const LibraryFunction *library = code->symbols[callee].library;
    if (library && argument_in(library->keeps, argument))
        return FATE_KEPT;
    if (library) {
        ArgumentNumber number = (ArgumentNumber)(argument + 1);
        return library->returns == number || library->returns_or_null == number ||
                       library->returns_inside == number
                   ? FATE_RETURNED
                   : FATE_BORROWED;
    }
    const Function *body = instrumented_body(code, search->task->rule, call, callee);
    if (body)
        return argument < body->parameter_count ? fate_of(search, callee, argument) : FATE_BORROWED;
    return argument < 32 && ir_symbol(code->program, callee)->const_pointers >> argument & 1
               ? FATE_BORROWED
               : FATE_KEPT;
}

/* Likewise for any instruction but a RETURN. */
static Fate fate_in(Search *search, const Function *function, const Instr *user, uint32_t operand) {
    switch (user->op) {
    case OP_CALL:
        return operand ? fate_in_call(search, function, user, operand - 1) : FATE_BORROWED;
    case OP_STORE:
        return operand ? FATE_KEPT : FATE_BORROWED;
    case OP_FIRE:
        return operand == FIRE_KEY && fire_rule(user) == search->task->rule ? FATE_KEPT
                                                                            : FATE_BORROWED;
    case OP_GIVE:
        return user->immediate == GIVE_SURELY ? FATE_KEPT : FATE_BORROWED;
    case OP_STOW:
        return operand < user->immediate ? FATE_BORROWED : FATE_KEPT;
    case OP_ASM:
        return FATE_KEPT;
    default:
        return op_kind(user->op) == OP_KIND_PURE && user->width > 1 ? FATE_RETURNED : FATE_BORROWED;
    }
}

static Fate follow(Search *search, const Function *function, ValueId parameter) {
    Map derived = {0};
    Fate fate = FATE_BORROWED;
    map_add(&derived, parameter);
    for (bool grows = true; grows && fate != FATE_KEPT;) {
        grows = false;
        for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
            const Instr *user = ir_instr(function, value);
            for (uint32_t i = 0; i < user->operand_count && fate != FATE_KEPT; i++) {
                if (!map_get(&derived, ir_operand(function, user, i)))
                    continue;
                Fate here =
                    user->op == OP_RETURN ? FATE_RETURNED : fate_in(search, function, user, i);
                if (here == FATE_KEPT || user->op == OP_RETURN)
                    fate = here;
                else if (here == FATE_RETURNED)
                    grows |= map_add(&derived, value);
            }
        }
    }
    map_free(&derived);
    return fate;
}

static Fate fate_of(Search *search, SymbolId symbol, ValueId parameter) {
    uint64_t key = map_pair(symbol, parameter);
    if (map_add(&search->fates, key)) {
        Fate fate =
            follow(search, ir_symbol(search->task->code->program, symbol)->function, parameter);
        map_put(&search->fates, key, fate + 1);
    }
    return (Fate)(map_get(&search->fates, key) - 1);
}

bool borrowing_is_all(const Task *task, ValueId parameter) {
    Search search = {.task = task};
    Fate fate = fate_of(&search, task->entry, parameter);
    map_free(&search.fates);
    return fate == FATE_BORROWED;
}
