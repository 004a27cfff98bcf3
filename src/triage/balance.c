#include "triage/balance.h"

#include "ir/spell.h"

typedef struct {
    BlockId block;
    MachineState state;
} Arrival;

typedef struct Walk Walk;

/* One object on its ways through one function. */
struct Walk {
    const Survey *survey;
    const Function *function;
    RuleId rule;
    const char *key;
    /* Moves the state if the instruction concerns the object. False at an error. */
    bool (*step)(const Walk *walk, const Instr *instr, MachineState *state);
    const MessageTable *table; /* for a pair of calls */
    const char *opener;        /* likewise */
};

static bool cross_block(const Walk *walk, Arrival *arrival) {
    const Block *block = ir_block(walk->function, arrival->block);
    for (ValueId value = block->first; value < block->end; value++) {
        const Instr *instr = ir_instr(walk->function, value);
        if (instr->op == OP_RETURN)
            return machine_same(arrival->state, (MachineState){0});
        if (!walk->step(walk, instr, &arrival->state))
            return false;
    }
    return true;
}

/* All paths must agree on the state at each block, so that each is visited once. */
static bool is_balanced(const Walk *walk) {
    VECTOR(Arrival) pending = {0};
    Map states = {0};
    vector_push(&pending, (Arrival){0});
    bool balanced = true;
    while (balanced && pending.count) {
        Arrival arrival = vector_pop(&pending);
        uint64_t state = map_pair(arrival.state.state, arrival.state.count) + 1;
        uint64_t earlier = map_get(&states, arrival.block);
        map_put(&states, arrival.block, state);
        balanced = earlier ? earlier == state : cross_block(walk, &arrival);
        uint32_t count = earlier ? 0 : ir_block(walk->function, arrival.block)->successor_count;
        for (uint32_t i = 0; i < count; i++)
            vector_push(&pending,
                        (Arrival){ir_successor(walk->function, arrival.block, i), arrival.state});
    }
    vector_free(&pending);
    map_free(&states);
    return balanced;
}

static const char *spelling(const Walk *walk, ExprId expr) {
    return spell_expr(&(SpellScope){.function = walk->function}, expr);
}

static bool step_machine(const Walk *walk, const Instr *instr, MachineState *state) {
    if (!instr_is_event(instr, walk->rule) || spelling(walk, instr->expr) != walk->key)
        return true;
    const Rule *rule = rules_get(walk->survey->code->rules, walk->rule);
    const Transition *move = machine_transition(rule, *state, fire_event(instr));
    if (move && move->error != NO_ERROR)
        return false;
    *state = machine_follow(*state, move);
    return true;
}

static bool are_all_balanced(const Survey *survey, const Function *function, RuleId rule) {
    Walk walk = {survey, function, rule, .step = step_machine};
    Map keys = {0};
    bool balanced = true;
    vector_each (instr, &function->instrs) {
        if (!balanced || !instr_is_event(instr, rule))
            continue;
        walk.key = spelling(&walk, instr->expr);
        balanced = !map_add(&keys, map_pointer(walk.key)) || is_balanced(&walk);
    }
    map_free(&keys);
    return balanced;
}

bool balance_is_evident(const Survey *survey, SymbolId function, RuleId rule) {
    IndexList functions = survey_closure(&survey->callees, function);
    bool balanced = true;
    vector_each (each, &functions) {
        bool is_entered = !(survey->code->symbols[*each].event_of & rule_bit(rule));
        balanced =
            balanced && (!is_entered || are_all_balanced(survey, survey_body(survey, *each), rule));
    }
    vector_free(&functions);
    return balanced;
}

static const char *called_name(const Walk *walk, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(walk->function, instr) : NO_ID;
    return callee == NO_ID ? NULL : ir_symbol(walk->survey->code->program, callee)->name;
}

static const char *first_argument(const Walk *walk, const Instr *call) {
    return call->operand_count > 1 ? spelling(walk, spell_argument(walk->function, call, 0)) : NULL;
}

static bool step_pair(const Walk *walk, const Instr *instr, MachineState *state) {
    const char *name = called_name(walk, instr);
    if (!name || messages_opener(walk->table, walk->rule, name) != walk->opener ||
        first_argument(walk, instr) != walk->key)
        return true;
    StateId next = name == walk->opener;
    bool in_turn = state->state != next;
    state->state = next;
    return in_turn;
}

bool balance_is_paired(const Survey *survey, const MessageTable *table, RuleId rule,
                       const Function *function, const Instr *call) {
    Walk walk = {survey, function, rule, .step = step_pair, .table = table};
    walk.opener = messages_opener(table, rule, called_name(&walk, call));
    walk.key = first_argument(&walk, call);
    return is_balanced(&walk);
}
