#include "front/sealed.h"

#include "front/members.h"

/* How a pointer to the start of such a local has come to a value. */
typedef enum { NOT_OURS, BY_ARGUMENT, THROUGH_MEMORY } Route;

/* The locals of one struct type, which goes by the id of its first member. */
typedef struct {
    Unit *unit;
    MemberId record;
    Map routes;  /* by SymbolId and ValueId */
    Map holders; /* the members that such a pointer is stored in */
    Map open;    /* the members that can change in other ways */
    bool changed, escapes;
} Tracing;

void sealed_note_local(Unit *unit, Instr *local, LLVMTypeRef type, const char *main_file) {
    const char *name = unit_record_name(type);
    if (!name || unit_is_union(type) || !unit_element_count(type))
        return;
    DebugType *record = debug_record_named(&unit->types, name);
    if (!record || locator_file(&unit->locator, record->node) != main_file)
        return;
    local->member = members_id(unit, type, 0);
    for (uint64_t i = 0; i < unit_element_count(type); i++)
        if (LLVMGetTypeKind(unit_element_type(type, i)) == LLVMIntegerTypeKind)
            map_put(&unit->own_members, members_id(unit, type, i), local->member);
}

static Route route_of(const Tracing *tracing, SymbolId symbol, ValueId value) {
    return (Route)map_get(&tracing->routes, map_pair(symbol, value));
}

static void add_route(Tracing *tracing, SymbolId symbol, ValueId value, Route route) {
    tracing->changed |= !route_of(tracing, symbol, value);
    map_put(&tracing->routes, map_pair(symbol, value), route);
}

/* False if the use may treat the struct as bytes, or takes the pointer out of sight. */
static bool follow_use(Tracing *tracing, const Function *function, const Instr *user,
                       uint32_t operand, Route route) {
    SymbolId callee = user->op == OP_CALL ? ir_callee(function, user) : NO_ID;
    const Symbol *symbol = callee == NO_ID ? NULL : ir_symbol(tracing->unit->program, callee);
    if (symbol && symbol->function && !symbol->weak && route == BY_ARGUMENT && operand &&
        operand <= symbol->function->parameter_count) {
        add_route(tracing, callee, operand - 1, route);
        return true;
    }
    if (user->op == OP_STORE && operand == 1 && user->member)
        tracing->changed |= map_add(&tracing->holders, user->member);
    if (user->op == OP_COPY || user->op == OP_FILL)
        return route == BY_ARGUMENT &&
               ir_instr(function, ir_operand(function, user, 2))->op == OP_CONSTANT;
    if (user->op == OP_OFFSET || user->op == OP_LOAD || user->op == OP_STORE)
        return user->member != 0;
    return user->op == OP_BIND || user->op == OP_EQ || user->op == OP_NE;
}

static void trace_function(Tracing *tracing, SymbolId symbol, const Function *function) {
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (instr->op == OP_ALLOCA && instr->member == tracing->record)
            add_route(tracing, symbol, value, BY_ARGUMENT);
        if (instr->op == OP_LOAD && map_get(&tracing->holders, instr->member))
            add_route(tracing, symbol, value, THROUGH_MEMORY);
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            Route route = route_of(tracing, symbol, ir_operand(function, instr, i));
            tracing->escapes |= route && !follow_use(tracing, function, instr, i, route);
        }
    }
}

/* A parameter comes straight from a local only if every caller is in sight and passes one. */
static void check_callers(Tracing *tracing, SymbolId symbol, const Function *function) {
    const Symbol *own = ir_symbol(tracing->unit->program, symbol);
    for (ValueId i = 0; i < function->parameter_count; i++)
        tracing->escapes |= route_of(tracing, symbol, i) && (!own->internal || own->address_taken);
    vector_each (instr, &function->instrs) {
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        const Function *body =
            callee == NO_ID ? NULL : ir_symbol(tracing->unit->program, callee)->function;
        for (uint32_t i = 1; body && i < instr->operand_count && i <= body->parameter_count; i++)
            tracing->escapes |= route_of(tracing, callee, i - 1) &&
                                !route_of(tracing, symbol, ir_operand(function, instr, i));
    }
}

static bool is_own_member(const Tracing *tracing, const Instr *instr) {
    return map_get(&tracing->unit->own_members, instr->member) == tracing->record;
}

static bool has_plain_address(const Tracing *tracing, SymbolId symbol, const Function *function,
                              const Instr *access) {
    ValueId address = ir_operand(function, access, 0);
    if (ir_instr(function, address)->op == OP_OFFSET)
        address = ir_operand(function, ir_instr(function, address), 0);
    return route_of(tracing, symbol, address) == BY_ARGUMENT;
}

static void find_open(Tracing *tracing, SymbolId symbol, const Function *function) {
    vector_each (instr, &function->instrs) {
        if (instr->op == OP_STORE && is_own_member(tracing, instr) &&
            !has_plain_address(tracing, symbol, function, instr))
            map_add(&tracing->open, instr->member);
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            const Instr *used = ir_instr(function, ir_operand(function, instr, i));
            bool accesses = !i && (instr->op == OP_LOAD || instr->op == OP_STORE) &&
                            instr->member == used->member;
            if (used->op == OP_OFFSET && is_own_member(tracing, used) && !accesses)
                map_add(&tracing->open, used->member);
        }
    }
}

static void seal(Tracing *tracing, SymbolId symbol, const Function *function) {
    vector_each (instr, &function->instrs) {
        bool is_block = instr->op == OP_COPY || instr->op == OP_FILL;
        bool is_closed = (instr->op == OP_LOAD || instr->op == OP_STORE) &&
                         is_own_member(tracing, instr) && !map_get(&tracing->open, instr->member);
        if (is_block ? route_of(tracing, symbol, ir_operand(function, instr, 0)) == BY_ARGUMENT
                     : is_closed && has_plain_address(tracing, symbol, function, instr))
            instr->flags |= INSTR_SEALED;
    }
}

static void each_function(Tracing *tracing, void (*visit)(Tracing *, SymbolId, const Function *)) {
    const Program *program = tracing->unit->program;
    for (SymbolId id = 0; id < program->symbols.count && !tracing->escapes; id++)
        if (ir_symbol(program, id)->function)
            visit(tracing, id, ir_symbol(program, id)->function);
}

static void trace_record(Unit *unit, MemberId record) {
    enum { MOST_ROUNDS = 32 };
    Tracing tracing = {.unit = unit, .record = record, .changed = true};
    for (uint32_t round = 0; tracing.changed && !tracing.escapes; round++) {
        tracing.changed = false;
        tracing.escapes = round == MOST_ROUNDS;
        each_function(&tracing, trace_function);
    }
    each_function(&tracing, check_callers);
    each_function(&tracing, find_open);
    each_function(&tracing, seal);
    map_free(&tracing.routes);
    map_free(&tracing.holders);
    map_free(&tracing.open);
}

void sealed_mark(Unit *unit) {
    enum { MOST_RECORDS = 16 }; /* each costs a few passes over the unit */
    Map traced = {0};
    vector_each (symbol, &unit->program->symbols) {
        for (uint32_t i = 0; symbol->function && i < symbol->function->instrs.count; i++) {
            const Instr *instr = ir_instr(symbol->function, i);
            if (instr->op == OP_ALLOCA && instr->member && traced.count < MOST_RECORDS &&
                map_add(&traced, instr->member))
                trace_record(unit, instr->member);
        }
    }
    map_free(&traced);
    map_free(&unit->own_members);
}
