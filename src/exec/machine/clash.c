#include "exec/machine/clash.h"

#include "exec/machine/machines.h"

/* An event of a function or of its callees. */
typedef struct {
    SymbolId variable; /* that the key lies in, or NO_ID if the key does not name one */
    MemberId member;
    EventId event;
} Firings;

typedef struct {
    const Firings *items;
    uint32_t count;
} FiringList;

bool clash_only_nests(const Engine *engine, const Machine *machine, EventId event) {
    MachineState deeper = {machine->now.state, (uint16_t)(machine->now.count + 1)};
    const Transition *transition = machine_transition(engine->rule, deeper, event);
    return transition && transition->error == NO_ERROR && transition->change &&
           !transition->resets && transition->target == deeper.state;
}

static FiringList *collect_firings(Engine *engine, SymbolId root) {
    RuleId rule = engine->task->rule;
    VECTOR(Firings) found = {0};
    IndexList pending = {0};
    Map entered = {0}, known = {0};
    vector_push(&pending, root);
    while (pending.count) {
        const Function *function = ir_symbol(engine->program, vector_pop(&pending))->function;
        vector_each (instr, &function->instrs) {
            SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
            if (callee != NO_ID && engine->code->symbols[callee].reaches & rule_bit(rule) &&
                instrumented_body(engine->code, rule, instr, callee) && map_add(&entered, callee))
                vector_push(&pending, callee);
            if (instr->op != OP_FIRE || fire_rule(instr) != rule)
                continue;
            Family named = task_variable_family(function, ir_operand(function, instr, FIRE_KEY));
            Firings firing = {named ? (SymbolId)named : NO_ID, instr->member, fire_event(instr)};
            if (map_add(&known, hash_mix(map_pair(firing.variable, firing.member), firing.event)))
                vector_push(&found, firing);
        }
    }
    FiringList *list = ARENA_NEW(&engine->cache->arena, FiringList);
    Firings *items = ARENA_ARRAY(&engine->cache->arena, Firings, found.count);
    for (uint32_t i = 0; i < found.count; i++)
        items[i] = found.items[i];
    *list = (FiringList){items, found.count};
    vector_free(&found);
    vector_free(&pending);
    map_free(&entered);
    map_free(&known);
    return list;
}

static bool may_meet(Engine *engine, const Firings *firing, const Machine *machine) {
    TermId base = machines_base(engine, machine);
    bool is_named = unknown_symbol(engine, base);
    if (firing->variable != NO_ID && is_named)
        return term_at(engine->terms, base)->value == firing->variable;
    if (firing->member && machine->member)
        return firing->member == machine->member;
    return !firing->member && firing->variable == NO_ID && (!is_named || machine->member);
}

/* A short function with no other events than its own is cheap to enter, and may be a conditional
 * wrapper that its result speaks for. */
static bool is_primitive(const Engine *engine, SymbolId id) {
    enum { SHORT = 200 };
    const Function *function = ir_symbol(engine->program, id)->function;
    RuleMask rule = rule_bit(engine->task->rule);
    if (function->instrs.count > SHORT)
        return false;
    vector_each (instr, &function->instrs) {
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        if (callee != NO_ID && engine->code->symbols[callee].reaches & ~instr->immediate & rule)
            return false;
    }
    return true;
}

bool clash_spares_import(Run *run, const State *state, SymbolId callee) {
    Engine *engine = run->engine;
    if (!ir_symbol(engine->program, callee)->optional || !engine->rule || run->recording ||
        engine_watches_objects(engine) || state_instr(state)->flags & INSTR_POINTER ||
        ir_symbol(engine->program, state_frame(state)->plan->symbol)->imported)
        return false;
    if (state_instr(state)->width && is_primitive(engine, callee))
        return false;
    uint64_t name = map_pair(engine->task->rule, callee);
    if (!map_get(&engine->cache->firings, name))
        *map_pointer_at(&engine->cache->firings, name) = collect_firings(engine, callee);
    const FiringList *list = *map_pointer_at(&engine->cache->firings, name);
    vector_each (machine, &state->machines)
        for (uint32_t i = 0; machine->now.state && !machine->broken && i < list->count; i++)
            if (may_meet(engine, &list->items[i], machine) &&
                !clash_only_nests(engine, machine, list->items[i].event))
                return false;
    return true;
}
