#include "flow/propagate.h"

#include <string.h>

StateSet propagate_step(const Work *work, const Step *step, uint32_t key, StateSet states,
                        FaultSet *faults) {
    if (step->key != key && !(step->resting >> key & 1))
        return states;
    const Transfer *transfer = step->key == key ? step->transfer : &work->flow->table.at_rest;
    StateSet after = transfer_apply(transfer, states, faults);
    return step->when == PERHAPS ? after | states : after;
}

/* Takes the block's steps that happen `when`; ALWAYS includes PERHAPS. */
static void take_steps(Work *work, BlockId block, StepWhen when, uint32_t key, Relation *relation) {
    FaultSet *faults = work->summary->keys.items[key].transfer.faults;
    for (uint32_t i = work->first_step[block]; i < work->first_step[block + 1]; i++) {
        const Step *step = &work->steps.items[i];
        if ((step->when == PERHAPS ? ALWAYS : step->when) != when)
            continue;
        for (uint32_t start = 0; start < work->flow->table.state_count; start++)
            relation->from[start] =
                propagate_step(work, step, key, relation->from[start], &faults[start]);
    }
}

static bool join(StateSet *into, const Relation *relation) {
    StateSet added = 0;
    for (uint32_t start = 0; start < FLOW_STATES; start++) {
        added |= relation->from[start] & (StateSet)~into[start];
        into[start] |= relation->from[start];
    }
    return added != 0;
}

/* Callers have no name for such a key, so it has to be at rest at both ends. */
static void confine(Transfer *transfer) {
    for (uint32_t start = 0; start < FLOW_STATES; start++)
        if (start || transfer->to[start] & ~INITIAL_ONLY)
            transfer->faults[start] |= UNSURE;
}

void propagate_key(Work *work, uint32_t key, Relation *at_start) {
    const Function *function = work->function;
    Key *result = &work->summary->keys.items[key];
    memset(at_start, 0, sizeof(Relation) * function->blocks.count);
    for (uint32_t start = 0; start < work->flow->table.state_count; start++)
        at_start[0].from[start] = (StateSet)(1U << start);

    IndexList pending = {0};
    vector_push(&pending, 0);
    while (pending.count) {
        BlockId block = vector_pop(&pending);
        Relation at_end = at_start[block];
        take_steps(work, block, ALWAYS, key, &at_end);
        const Instr *exit = ir_instr(function, ir_block(function, block)->end - 1);
        if (exit->op == OP_RETURN)
            join(result->transfer.to, &at_end);
        for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++) {
            Relation on_edge = at_end;
            if (exit->op == OP_BRANCH)
                take_steps(work, block, i ? ON_FALSE : ON_TRUE, key, &on_edge);
            BlockId next = ir_successor(function, block, i);
            if (join(at_start[next].from, &on_edge))
                vector_push(&pending, next);
        }
    }
    vector_free(&pending);
    if (path_get(&work->flow->paths, result->name.path)->opaque)
        confine(&result->transfer);
}
