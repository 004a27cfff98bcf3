#include "triage/balance.h"

#include "ir/spell.h"

typedef struct {
    BlockId block;
    MachineState state;
} Arrival;

typedef struct {
    const Function *function;
    const Rule *rule;
    RuleId rule_id;
} View;

static bool is_fire(const View *view, const Instr *instr) {
    return instr->op == OP_FIRE && fire_rule(instr) == view->rule_id;
}

static const char *key_of(const View *view, const Instr *fire) {
    return spell_expr(&(SpellScope){.function = view->function}, fire->expr);
}

/* False at an error. */
static bool cross_block(const View *view, const char *key, Arrival *arrival) {
    const Block *block = ir_block(view->function, arrival->block);
    for (ValueId value = block->first; value < block->end; value++) {
        const Instr *instr = ir_instr(view->function, value);
        if (instr->op == OP_RETURN)
            return machine_same(arrival->state, (MachineState){0});
        if (!is_fire(view, instr) || key_of(view, instr) != key)
            continue;
        const Transition *move = machine_transition(view->rule, arrival->state, fire_event(instr));
        if (move && move->error != NO_ERROR)
            return false;
        arrival->state = machine_follow(arrival->state, move);
    }
    return true;
}

/* All paths must agree on the state at each block, so that each is visited once. */
static bool is_balanced_for(const View *view, const char *key) {
    VECTOR(Arrival) pending = {0};
    Map states = {0};
    vector_push(&pending, (Arrival){0});
    bool balanced = true;
    while (balanced && pending.count) {
        Arrival arrival = vector_pop(&pending);
        uint64_t state = map_pair(arrival.state.state, arrival.state.count) + 1;
        uint64_t earlier = map_get(&states, arrival.block);
        map_put(&states, arrival.block, state);
        balanced = earlier ? earlier == state : cross_block(view, key, &arrival);
        uint32_t count = earlier ? 0 : ir_block(view->function, arrival.block)->successor_count;
        for (uint32_t i = 0; i < count; i++)
            vector_push(&pending,
                        (Arrival){ir_successor(view->function, arrival.block, i), arrival.state});
    }
    vector_free(&pending);
    map_free(&states);
    return balanced;
}

static bool is_balanced(const View *view) {
    Map keys = {0};
    bool balanced = true;
    vector_each (instr, &view->function->instrs)
        if (balanced && is_fire(view, instr) && map_add(&keys, map_pointer(key_of(view, instr))))
            balanced = is_balanced_for(view, key_of(view, instr));
    map_free(&keys);
    return balanced;
}

bool balance_is_evident(const Survey *survey, SymbolId function, RuleId rule) {
    IndexList functions = survey_closure(&survey->callees, function);
    View view = {.rule = rules_get(survey->code->rules, rule), .rule_id = rule};
    bool balanced = true;
    vector_each (each, &functions) {
        view.function = survey_body(survey, *each);
        bool is_entered = !(survey->code->symbols[*each].event_of & rule_bit(rule));
        balanced = balanced && (!is_entered || is_balanced(&view));
    }
    vector_free(&functions);
    return balanced;
}
