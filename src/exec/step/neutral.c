#include "exec/step/neutral.h"

#include "exec/memory/blocks.h"
#include "exec/memory/values.h"
#include "exec/state/cells.h"
#include "exec/step/summary.h"

/* A local that the callee cannot keep hold of stays apart from vague pointers. */
static void hand_in_arguments(Run *run, State *state, const Footprint *footprint) {
    Engine *engine = run->engine;
    const Instr *call = state_instr(state);
    for (uint32_t i = 1; i < call->operand_count; i++) {
        TermId argument =
            state_register(state, ir_operand(state_frame(state)->plan->function, call, i));
        TermId base = argument ? address_of(engine, argument).base : 0;
        PointerUse use =
            address_is_local(engine, base) ? footprint_use(footprint, i - 1) : POINTER_KEPT;
        if (use == POINTER_KEPT)
            address_blur(engine, state, argument);
        else
            address_blur_contents(engine, state, base);
        if (use == POINTER_READ || !address_is_local(engine, base))
            continue;
        if (footprint->writes_sealed)
            cells_remove_object(state, base);
        blocks_overwrite_object(engine, state, base,
                                unknown_approximation(engine, EPOCH_WIDTH, false));
    }
}

static void forget_writes(Run *run, State *state, const Footprint *footprint) {
    Engine *engine = run->engine;
    summary_blur_shared(engine, state);
    blocks_overwrite_blurred_locals(engine, state);
    for (uint32_t i = 0; i <= footprint->link_count; i++) {
        MemberId member = i ? footprint->links[i - 1] : 0;
        summary_note_write(run, (Place){.member = member}, 0, false);
        memory_forget_blurred(engine, state, member);
    }
    engine->steps += footprint->link_count;
}

bool neutral_pass_over(Run *run, State *state, SymbolId callee) {
    Engine *engine = run->engine;
    if (run->mode != SEARCH_MERGING || !engine->task->neutral ||
        !map_get(engine->task->neutral, callee))
        return false;
    vector_each (machine, &state->machines)
        if (machine->now.state && !machine->broken)
            return false;
    if (summary_holds_functions(run, state))
        return false;
    const Footprint *footprint = engine_footprint(engine, callee);
    summary_note_anything(run);
    hand_in_arguments(run, state, footprint);
    forget_writes(run, state, footprint);
    if (map_add(&engine->mentioned, map_pair(NEUTRAL_MENTION, callee)))
        vector_push(&engine->outcome.passed_over, callee);
    const Instr *call = state_instr(state);
    if (call->width)
        values_set(run, state,
                   unknown_approximation(engine, call->width, call->flags & INSTR_POINTER));
    return true;
}
