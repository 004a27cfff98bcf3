#include "instrument/task.h"

Family task_variable_family(const Program *program, const Function *function, ValueId key) {
    SymbolId variable = ir_variable_under(function, key, &(uint32_t){0});
    return variable == NO_ID ? 0
                             : hash_string(ir_symbol(program, variable)->name) | (Family)1 << 63;
}

bool task_ignores(const Task *task, const Function *function, const Instr *fire, MemberId member) {
    if (!task->families)
        return false;
    Family variable =
        task_variable_family(task->code->program, function, ir_operand(function, fire, FIRE_KEY));
    uint64_t role = map_get(task->families, variable);
    return (role ? role : map_get(task->families, member)) == FAMILY_IGNORED;
}
