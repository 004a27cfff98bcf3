#include "exec/step/described.h"

#include "exec/machine/ownership.h"
#include "exec/machine/stale.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/step/call.h"
#include "exec/step/contract.h"
#include "exec/step/library_call.h"

enum { JUMP_MARK_BYTES = 4 };

/* A jump buffer holds the site of its setjmp. One that was set before the entry leads out of it. */
static Next jump(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    State *state = call->state;
    TermId mark = memory_read(engine, state, library_place(call, 1), JUMP_MARK_BYTES, false);
    TermId value = library_argument(call, 2);
    uint64_t site = 0;
    if (!range_is_single(engine->ranges, path_range(call->run, state, mark), &site) || !site ||
        site >= engine->sites.count) {
        if (term_has(engine->terms, mark, TERM_DOUBTFUL))
            run_give_up(call->run, state, "it is not known where a long jump leads");
        return NEXT_NONE;
    }
    Site target = engine_site_at(engine, (SiteId)site);
    if (!map_get(&engine->jump_targets, site) || !value ||
        engine_common_context(engine, target.context, state_frame(state)->context) !=
            target.context)
        return NEXT_NONE;
    SiteId here = engine_here(engine, state);
    while (state_frame(state)->context != target.context)
        call_pop_frame(call->run, state, here);
    Frame *frame = state_frame(state);
    frame->at = target.value;
    frame->block = ir_block_of(frame->plan->function, target.value);
    frame->return_statement = 0;
    state->rounds++;
    values_set(call->run, state,
               term_ite(engine->terms, term_is_zero(engine->terms, value),
                        term_constant(engine->terms, term_width(engine->terms, value), 1), value));
    return NEXT_INSTRUCTION;
}

static Next set_jump(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    Place buffer = library_place(call, 1);
    SiteId here = engine_here(engine, call->state);
    map_add(&engine->jump_targets, here);
    memory_write(engine, call->state, buffer,
                 term_constant(engine->terms, JUMP_MARK_BYTES * 8, here), false);
    values_set(call->run, call->state, term_constant(engine->terms, 8, 0));
    return NEXT_INSTRUCTION;
}

/* The thread's first function is the entry, unless the path has started a thread. A function that
 * saves its context may have set up a handler, which would run now. */
static Next end_thread(Run *run, State *state) {
    Engine *engine = run->engine;

    SiteId here = engine_here(engine, state);
    vector_each (frame, &state->frames)
        if (frame->plan->function->returns_twice && !state->doubt)
            state->doubt = engine_doubt(engine, here, "the clean-up handlers of a thread");
    while (state->frames.count > 1) {
        call_pop_frame(run, state, here);
        if (engine->code->symbols[state_frame(state)->plan->symbol].starts_thread)
            return NEXT_INSTRUCTION;
    }
    if (engine->record) {
        engine->record->ends_thread = true;
        return NEXT_NONE;
    }
    /* No caller is left to take anything over. */
    bool strict = run->strict;
    run->strict = true;
    contract_exit(run, state, 0, here);
    run->strict = strict;
    return NEXT_NONE;
}

static void wait_for_others(const LibraryCall *call, TermId epoch) {

    /* Only what waits on a condition, with its mutex, is expected to find things changed. */
    if (library_is_pointer(call, 2))
        memory_forget_shared_integers(call->run->engine, call->state, epoch);
    else
        stale_forget_shared_integers(call->run, call->state, epoch);
}

static bool use_arguments(const LibraryCall *call) {
    Run *run = call->run;
    const LibraryFunction *library = call->library;
    library_locate_arguments(call);
    library_print_strings(call);
    if (library_is_pointer(call, library->frees) && run->engine->uses[EVENT_LOST])
        ownership_release(run, call->state, library_place(call, library->frees).at.base);
    TermId epoch = unknown_fresh(run, call->state, TAG_EPOCH, EPOCH_WIDTH, false);
    for (uint32_t i = 1; i < call->instr->operand_count; i++)
        if (argument_in(library->keeps, i - 1))
            ownership_escape(run, call->state, values_operand(run, call->state, i));
    if (!library_use_memory(call, epoch))
        return false;
    if (library->waits || library->keeps)
        ownership_yield(run->engine, call->state);
    if (library->waits)
        wait_for_others(call, epoch);
    return true;
}

Next described_call(Run *run, State *state, const Instr *instr, SymbolId callee) {
    const LibraryFunction *library = run->engine->code->symbols[callee].library;
    LibraryCall call = {run, state, instr, callee, .library = library};
    if ((library->sets_jump || library->long_jump) && library_is_pointer(&call, 1)) {
        if (library->long_jump)
            record_flag(run->engine, jumps);
        return library->sets_jump ? set_jump(&call) : jump(&call);
    }
    library_choose_allocation(&call);
    TermId assumed = library_argument(&call, library->assumes);
    if ((assumed && !path_assume(run, state, assumed, path_nonzero(run, assumed))) ||
        !use_arguments(&call))
        return NEXT_NONE;
    if (library->doubt && !state->doubt)
        state->doubt = engine_doubt(run->engine, engine_here(run->engine, state), library->doubt);
    if (library->never_returns)
        return library->ends_thread ? end_thread(run, state) : NEXT_NONE;
    if (instr->width)
        values_set(run, state, library_result(&call));
    return NEXT_INSTRUCTION;
}
