#include "exec/machine/goal.h"

#include "exec/machine/machines.h"
#include "exec/memory/path.h"

enum { SOURCE_DEPTH = 6 };

static void raise_here(Run *run, const State *state, bool doubtful) {
    SiteId here = engine_here(run->engine, state);
    machines_raise(run, state, (Alarm){.site = here, .doubt = doubtful ? here : 0});
}

static bool is_goal(const Run *run, const State *state, GoalKind goal) {
    return run->engine->task->goal == goal && task_is_at(run->engine->task, state_instr(state));
}

bool goal_arrive(Run *run, State *state, const Instr *instr) {
    if (run->engine->task->goal != GOAL_REACH || !task_is_at(run->engine->task, instr))
        return false;
    raise_here(run, state, false);
    return true;
}

void goal_note_test(Run *run, TermId condition) {
    Engine *engine = run->engine;
    if (engine->task->goal != GOAL_NULL && engine->task->goal != GOAL_DIVISION)
        return;
    const Term *node = term_at(engine->terms, condition);
    if (node->kind == TERM_XOR)
        node = term_at(engine->terms, node->a);
    if (node->kind == TERM_EQ && term_is(engine->terms, node->b, TERM_CONSTANT))
        map_add(&engine->tested, node->a);
}

static bool may_be_literal_zero(const Function *function, ValueId value, uint32_t depth) {
    const Instr *instr = ir_instr(function, value);
    if (instr->op == OP_CONSTANT)
        return !instr->immediate;
    bool chooses = instr->op == OP_PHI || instr->op == OP_SELECT;
    bool passes = instr->op == OP_OFFSET || instr->op == OP_ZEXT || instr->op == OP_SEXT;
    uint32_t end = chooses ? instr->operand_count : passes;
    for (uint32_t i = instr->op == OP_SELECT; depth && i < end; i++)
        if (may_be_literal_zero(function, ir_operand(function, instr, i), depth / end - (end == 1)))
            return true;
    return false;
}

static void examine(Run *run, State *state, TermId value, uint32_t operand) {
    Engine *engine = run->engine;
    const Function *function = state_frame(state)->plan->function;
    bool tested = map_get(&engine->tested, value), made = unknown_is(engine, value, TAG_CREATED);
    engine->zero_evidence |=
        tested || made ||
        may_be_literal_zero(function, ir_operand(function, state_instr(state), operand),
                            1U << SOURCE_DEPTH);
    if (!range_has(engine->ranges, path_range(run, state, value), 0))
        return;
    bool plain = term_is(engine->terms, value, TERM_VARIABLE);
    if (term_has(engine->terms, value, TERM_DOUBTFUL) ||
        (run->mode == SEARCH_MERGING && (tested || !plain))) {
        raise_here(run, state, true);
        return;
    }
    Facts nonzero = {0};
    vector_assign(&nonzero, &state->facts);
    bool may_be_other = facts_assume(&engine->logic, &nonzero, value, path_nonzero(run, value)) &&
                        solver_check(&engine->solver, &nonzero, value) != SOLVER_UNSATISFIABLE;
    vector_free(&nonzero);
    bool chosen = made || term_is(engine->terms, value, TERM_ITE);
    if (!may_be_other || (chosen && path_split(run, state, value, RANGE_ZERO)))
        raise_here(run, state, false);
    else if (!chosen)
        engine->unknown_input = engine_here(engine, state);
}

void goal_dereference(Run *run, State *state, Address at, uint32_t operand) {
    if (!is_goal(run, state, GOAL_NULL))
        return;
    if (at.base)
        examine(run, state, at.base, operand);
    else if (path_is_null(run, state, at))
        raise_here(run, state, false);
}

void goal_divide(Run *run, State *state, TermId divisor) {
    Terms *terms = run->engine->terms;
    if (!is_goal(run, state, GOAL_DIVISION))
        return;
    while (term_is(terms, divisor, TERM_ZEXT) || term_is(terms, divisor, TERM_SEXT))
        divisor = term_at(terms, divisor)->a;
    if (term_width(terms, divisor) > 64)
        raise_here(run, state, true);
    else
        examine(run, state, divisor, 1);
}
