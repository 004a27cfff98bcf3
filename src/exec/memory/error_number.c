#include "exec/memory/error_number.h"

#include "exec/memory/path.h"
#include "exec/state/cells.h"

/* What may have run last since the function used the number. */
typedef enum { SINCE_NOTHING, SINCE_PROGRAM, SINCE_LIBRARY } Since;

/* Clang asks for the address anew for each access, just before it. NO_ID if that is no load. */
static ValueId load_through(const Frame *frame) {
    const Function *function = frame->plan->function;
    for (ValueId at = frame->at + 1; at < ir_block(function, frame->block)->end; at++) {
        const Instr *instr = ir_instr(function, at);
        if (instr->operand_count && ir_operand(function, instr, 0) == frame->at)
            return instr->op == OP_LOAD ? at : NO_ID;
    }
    return NO_ID;
}

static bool is_tested_for_zero(const Function *function, ValueId value) {
    vector_each (instr, &function->instrs) {
        if (instr->op != OP_EQ && instr->op != OP_NE)
            continue;
        for (uint32_t side = 0; side < 2; side++) {
            const Instr *other = ir_instr(function, ir_operand(function, instr, !side));
            if (ir_operand(function, instr, side) == value && other->op == OP_CONSTANT &&
                !other->immediate)
                return true;
        }
    }
    return false;
}

/* Looks back from `end` to the start of `block`. False if it meets a call, or a use of the number.
 */
static bool look_back(const Engine *engine, const Plan *plan, BlockId block, ValueId end,
                      Since *since) {
    const Function *function = plan->function;
    for (ValueId at = end; at-- > ir_block(function, block)->first;) {
        if (ir_instr(function, at)->op != OP_CALL)
            continue;
        SymbolId callee = ir_callee(function, ir_instr(function, at));
        const LibraryFunction *library =
            callee == NO_ID ? NULL : engine->code->symbols[callee].library;
        if (library && library->error_number && plan_keeps(plan, at))
            return false;
        if (library && library->pure)
            continue;
        if (callee != NO_ID && (library || !ir_symbol(engine->program, callee)->function ||
                                engine->code->symbols[callee].kind != CODE_REAL))
            *since = SINCE_LIBRARY;
        else if (*since == SINCE_NOTHING)
            *since = SINCE_PROGRAM;
        return false;
    }
    if (!block && *since == SINCE_NOTHING)
        *since = SINCE_PROGRAM;
    return true;
}

static Since since_last_use(const Engine *engine, const Frame *frame) {
    const Function *function = frame->plan->function;
    Since since = SINCE_NOTHING;
    IndexList crossed = {0};
    Map seen = {0};
    if (look_back(engine, frame->plan, frame->block, frame->at, &since))
        vector_push(&crossed, frame->block);
    while (crossed.count && since != SINCE_LIBRARY) {
        BlockId block = vector_pop(&crossed);
        for (uint32_t i = 0; i < ir_block(function, block)->predecessor_count; i++) {
            BlockId before = ir_predecessor(function, block, i);
            if (map_add(&seen, before) &&
                look_back(engine, frame->plan, before, ir_block(function, before)->end, &since))
                vector_push(&crossed, before);
        }
    }
    vector_free(&crossed);
    map_free(&seen);
    return since;
}

/* A merging search takes all that is possible. An exact one takes what is likely, and leaves the
 * rest to the doubtful twin of an unsettled cell. */
static void renew(Run *run, State *state, Place place, ValueId load, Since since) {
    Engine *engine = run->engine;
    const Function *function = state_frame(state)->plan->function;
    uint32_t width = ir_instr(function, load)->width;
    Cell *cell = cells_find(state, place.at, width / 8);
    RangeId old = cell && cell->written ? path_range(run, state, cell->value) : RANGE_EMPTY;
    uint64_t set = 0;
    if (run->mode != SEARCH_MERGING && since == SINCE_PROGRAM && cell &&
        range_is_single(engine->ranges, old, &set)) {
        cell->unsettled = true;
        return;
    }
    RangeId likely = range_between(engine->ranges, width, !is_tested_for_zero(function, load),
                                   LARGEST_ERROR_NUMBER);
    RangeId possible = range_union(engine->ranges, likely, old);
    TermId number = unknown_fresh(run, state, TAG_RESULT, width, false);
    map_put(&engine->logic.bounds, number, run->mode == SEARCH_MERGING ? possible : likely);
    memory_write(engine, state, place, number, false);
    cell = cells_find(state, place.at, width / 8);
    if (cell && run->mode != SEARCH_MERGING)
        cell->unsettled = possible != likely;
}

void error_number_locate(Run *run, State *state, TermId address) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    ValueId load = load_through(frame);
    uint32_t width = load == NO_ID ? 0 : ir_instr(frame->plan->function, load)->width;
    if (width < 16 || width > 64)
        return;
    /* No path reads the first value, but a join merges it with those of other paths. */
    TermId first = unknown_named(engine, TAG_CONTENT, width, false, (Term){.a = address});
    map_put(&engine->logic.bounds, first,
            range_between(engine->ranges, width, 1, LARGEST_ERROR_NUMBER));
    Since since = since_last_use(engine, frame);
    if (since != SINCE_NOTHING)
        renew(run, state, (Place){address_of(engine, address), 0}, load, since);
}
