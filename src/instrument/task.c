#include "instrument/task.h"

Family task_variable_family(const Function *function, ValueId key) {
    const Instr *instr = ir_instr(function, key);
    while (instr->op == OP_OFFSET)
        instr = ir_instr(function, ir_operand(function, instr, 0));
    return instr->op == OP_ADDRESS ? map_pair(1, (SymbolId)instr->immediate) : 0;
}

bool task_ignores(const Task *task, const Function *function, const Instr *fire, MemberId member) {
    if (!task->families)
        return false;
    Family variable = task_variable_family(function, ir_operand(function, fire, FIRE_KEY));
    uint64_t role = map_get(task->families, variable);
    return (role ? role : map_get(task->families, member)) == FAMILY_IGNORED;
}
