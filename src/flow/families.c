#include "flow/families.h"

#include "flow/alias.h"

Family families_of(const RuleFlow *flow, const Function *function, const Instr *fire) {
    ValueId key = ir_operand(function, fire, FIRE_KEY);
    return alias_is_private(flow, function, key)
               ? task_variable_family(flow->code->program, function, key)
               : fire->member;
}

void families_collect(const RuleFlow *flow, const Reach *reach, Families *families) {
    Map seen = {0};
    vector_each (symbol, &reach->functions) {
        if (!(flow->code->symbols[*symbol].reaches & rule_bit(flow->rule)))
            continue;
        const Function *function = ir_symbol(flow->code->program, *symbol)->function;
        vector_each (instr, &function->instrs) {
            if (!instr_is_event(instr, flow->rule))
                continue;
            Family family = families_of(flow, function, instr);
            if (family && map_add(&seen, family))
                vector_push(families, family);
        }
    }
    map_free(&seen);
}
