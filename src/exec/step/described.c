#include "exec/step/described.h"

#include "exec/machine/access.h"
#include "exec/machine/goal.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/machine/stale.h"
#include "exec/memory/blocks.h"
#include "exec/memory/error_number.h"
#include "exec/memory/path.h"
#include "exec/memory/values.h"
#include "exec/state/cells.h"
#include "exec/step/call.h"
#include "exec/step/summary.h"

#include <string.h>

enum { JUMP_MARK_BYTES = 4 };

typedef struct {
    Run *run;
    State *state;
    const Instr *instr;
    const LibraryFunction *library;
    bool zeroed; /* what it allocates on this path */
} Call;

/* By number from 1, which is also the operand's. 0 if the call has no such argument. */
static TermId argument(const Call *call, uint32_t number) {
    bool present = number && number < call->instr->operand_count;
    TermId term = present ? values_operand(call->run, call->state, number) : 0;
    return term && term_width(call->run->engine->terms, term) <= 64 ? term : 0;
}

static bool is_pointer(const Call *call, uint32_t number) {
    const Function *function = state_frame(call->state)->plan->function;
    return number && number < call->instr->operand_count &&
           ir_instr(function, ir_operand(function, call->instr, number))->flags & INSTR_POINTER;
}

static Place place(const Call *call, uint32_t number) {
    return access_place(call->run, call->state, number);
}

/* The arguments that a constant format prints with %s. Wide characters are read as narrow. */
static ArgumentSet printed_strings(const Call *call) {
    uint32_t next = call->library->format;
    if (!is_pointer(call, next))
        return 0;
    const Symbol *format = unknown_symbol(call->run->engine, place(call, next).at.base);
    ArgumentSet strings = 0;
    bool converting = false;
    for (uint32_t i = 0; format && format->constant && i < format->bytes.count && next < 31; i++) {
        char letter = (char)format->bytes.items[i];
        if (!letter || (converting && strchr("0123456789.-+ #'hlLqjzt", letter)))
            continue;
        if (converting && (letter == 's' || letter == 'S'))
            strings |= 1U << next;
        next += converting && letter != '%' && letter != 'm';
        converting = converting ? letter == '*' : letter == '%';
    }
    return strings;
}

static bool uses_pointer(const Call *call, uint32_t number, ArgumentSet strings) {
    const LibraryFunction *library = call->library;
    return is_pointer(call, number) &&
           (argument_in(library->reads | library->writes | strings, number - 1) ||
            number == library->copy_to || number == library->copy_from ||
            number == library->fill_to || number == library->resizes);
}

/* Zero exactly if the function reads nothing through this argument. 0 if it has no size. */
static TermId read_size(const Call *call, uint32_t number) {
    if (!argument_in(call->library->sized, number - 1))
        return 0;
    Terms *terms = call->run->engine->terms;
    TermId size = 0;
    for (uint32_t i = 1; i < call->instr->operand_count; i++) {
        TermId factor = argument_in(call->library->read_factors, i - 1) ? argument(call, i) : 0;
        if (factor && size)
            factor = term_ite(terms, term_is_zero(terms, size),
                              term_constant(terms, term_width(terms, factor), 0), factor);
        size = factor ? factor : size;
    }
    return size;
}

static bool use_argument(const Call *call, uint32_t number, ArgumentSet strings, TermId epoch) {
    const LibraryFunction *library = call->library;
    Place target = place(call, number);
    bool writes = argument_in(library->writes, number - 1);
    TermId size = argument(call, library->write_size);
    uint32_t fixed = library_write_bytes(library, call->run->engine->program->pointer_width);
    if (fixed)
        size = term_constant(call->run->engine->terms, 64, fixed);
    if (!argument_in(library->optional | strings, number - 1)) {
        if (writes)
            return access_fill(call->run, call->state, target, size, epoch);
        return !argument_in(library->reads, number - 1) ||
               access_touch_block(call->run, call->state, target, read_size(call, number));
    }
    if (path_is_null(call->run, call->state, target.at))
        return true;
    machines_signal(call->run, call->state, EVENT_DEREF, target.at.base);
    if (writes) {
        summary_note_block(call->run, target, size);
        blocks_fill(call->run->engine, call->state, target, size, epoch);
    }
    return true;
}

static bool move_bytes(const Call *call) {
    const LibraryFunction *library = call->library;
    if (is_pointer(call, library->copy_to) && is_pointer(call, library->copy_from) &&
        !access_copy(call->run, call->state, place(call, library->copy_to),
                     place(call, library->copy_from), argument(call, library->copy_size)))
        return false;
    if (!is_pointer(call, library->fill_to))
        return true;
    Terms *terms = call->run->engine->terms;
    TermId byte = argument(call, library->fill_byte);
    byte = byte ? term_resize(terms, TERM_ZEXT, byte, 8) : term_constant(terms, 8, 0);
    return access_fill(call->run, call->state, place(call, library->fill_to),
                       argument(call, library->fill_size), byte);
}

/* An absurd size only makes the allocation fail, and a sane one may do that too. */
static void assume_sane_sizes(const Call *call) {
    Engine *engine = call->run->engine;
    uint32_t width = engine->program->pointer_width;
    RangeId sane = range_between(engine->ranges, width, 0, bits_sign(width) - 1);
    for (uint32_t i = 1; engine->uses[EVENT_LOST] && i < call->instr->operand_count; i++) {
        TermId size = is_pointer(call, i) ? 0 : argument(call, i);
        if (size && call->run->mode != SEARCH_MERGING && term_width(engine->terms, size) == width &&
            !term_has(engine->terms, size, TERM_DOUBTFUL) &&
            range_intersect(engine->ranges, path_range(call->run, call->state, size), sane))
            path_assume(call->run, call->state, size, sane);
    }
}

/* May split the path. Unknown contents cover zeros, so a merging search need not follow both. */
static bool is_zeroed(const Call *call) {
    TermId flags = argument(call, call->library->zeroing_flags);
    if (!flags)
        return call->library->zeroed;
    Terms *terms = call->run->engine->terms;
    uint32_t width = term_width(terms, flags);
    TermId mask = term_constant(terms, width, call->library->zeroing_mask & bits_mask(width));
    TermId clear = term_is_zero(terms, term_binary(terms, TERM_AND, flags, mask));
    if (call->run->mode == SEARCH_MERGING)
        return path_range(call->run, call->state, clear) == RANGE_ZERO;
    return !path_split(call->run, call->state, clear, RANGE_ONE);
}

static TermId allocate(const Call *call) {
    Engine *engine = call->run->engine;
    uint32_t width = engine->program->pointer_width;
    TermId object = unknown_fresh(call->run, call->state, TAG_CREATED, width, true);
    assume_sane_sizes(call);
    RangeId valid = path_valid_addresses(engine);
    map_put(&engine->logic.bounds, object, range_union(engine->ranges, RANGE_ZERO, valid));
    if (call->zeroed)
        spans_put(call->state, (Span){object, term_constant(engine->terms, 8, 0), -OFFSET_LIMIT,
                                      OFFSET_LIMIT, 0});
    if (is_pointer(call, call->library->resizes))
        blocks_clone_object(engine, call->state, object, place(call, call->library->resizes).at);
    return object;
}

static TermId point_inside(const Call *call, TermId start) {
    Engine *engine = call->run->engine;
    uint32_t width = term_width(engine->terms, start);
    TermId found = unknown_fresh(call->run, call->state, TAG_RESULT, 1, false);
    TermId offset = unknown_fresh(call->run, call->state, TAG_RESULT, width / 2, false);
    offset = term_resize(engine->terms, TERM_ZEXT, offset, width);
    return term_ite(engine->terms, found, term_binary(engine->terms, TERM_ADD, start, offset),
                    term_constant(engine->terms, width, 0));
}

static RangeId bounds_of(const Call *call, uint32_t width) {
    int64_t largest = (int64_t)(bits_sign(width) - 1);
    int64_t least = call->library->least < -largest ? -largest - 1 : call->library->least;
    int64_t most = call->library->most > largest ? largest : call->library->most;
    return range_between(call->run->engine->ranges, width, (uint64_t)least, (uint64_t)most);
}

/* Bounds on a result that is an argument say what is passed, where the path leaves that open. */
static TermId pass_through(const Call *call, TermId value) {
    Engine *engine = call->run->engine;
    if (!call->library->bounded)
        return value;
    RangeId bounds = bounds_of(call, term_width(engine->terms, value));
    if (range_intersect(engine->ranges, path_range(call->run, call->state, value), bounds))
        path_assume(call->run, call->state, value, bounds);
    return value;
}

/* What a pure function reads may have changed since an earlier call, so its result is new. For
 * memory that the path did not make, it is named after the question too: see doubts.c. */
static TermId answer(const Call *call, SymbolId callee) {
    Engine *engine = call->run->engine;
    const Instr *instr = call->instr;
    if (is_pointer(call, 1) && argument(call, 1) == argument(call, 2))
        return unknown_approximation(engine, instr->width, false);
    bool steady = call->run->mode != SEARCH_MERGING;
    for (uint32_t i = 1; i < instr->operand_count; i++) {
        TermId base = is_pointer(call, i) ? address_of(engine, argument(call, i)).base : 0;
        steady &= !address_is_local(engine, base) && !address_is_created(engine, base) &&
                  !(base && term_has(engine->terms, argument(call, i), TERM_DOUBTFUL));
    }
    bool pointer = instr->flags & INSTR_POINTER;
    TermId fresh = unknown_fresh(call->run, call->state, TAG_RESULT, instr->width, pointer);
    if (!steady)
        return fresh;
    Term name = {.value = term_at(engine->terms, fresh)->value};
    name.a = values_pure_unknown(call->run, call->state, callee, 1);
    return unknown_named(engine, TAG_RESULT, instr->width, pointer, name);
}

static TermId unknown_result(const Call *call, SymbolId callee) {
    const Instr *instr = call->instr;
    if (call->library->pure)
        return call->library->reads ? answer(call, callee)
                                    : values_pure_unknown(call->run, call->state, callee, 1);
    Tag tag = instr->flags & INSTR_CREATES ? TAG_CREATED : TAG_RESULT;
    return unknown_fresh(call->run, call->state, tag, instr->width, instr->flags & INSTR_POINTER);
}

static TermId result_of(const Call *call, SymbolId callee) {
    Engine *engine = call->run->engine;
    const LibraryFunction *library = call->library;
    const Instr *instr = call->instr;
    if (argument(call, library->returns))
        return pass_through(call, argument(call, library->returns));
    if (is_pointer(call, library->returns_inside))
        return point_inside(call, argument(call, library->returns_inside));
    if (library->allocates && instr->width == engine->program->pointer_width)
        return allocate(call);
    bool bounded = library->bounded && instr->width > 1 && instr->width <= 64;
    uint64_t only = 0;
    if (bounded && range_is_single(engine->ranges, bounds_of(call, instr->width), &only))
        return term_constant(engine->terms, instr->width, only);
    TermId result = unknown_result(call, callee);
    if (bounded)
        map_put(&engine->logic.bounds, result, bounds_of(call, instr->width));
    if (library->error_number && instr->flags & INSTR_POINTER)
        error_number_locate(call->run, call->state, result);
    return result;
}

/* A jump buffer holds the site of its setjmp. One that was set before the entry leads out of it. */
static Next jump(const Call *call) {
    Engine *engine = call->run->engine;
    State *state = call->state;
    TermId mark = memory_read(engine, state, place(call, 1), JUMP_MARK_BYTES, false);
    TermId value = argument(call, 2);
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

static Next set_jump(const Call *call) {
    Engine *engine = call->run->engine;
    Place buffer = place(call, 1);
    SiteId here = engine_here(engine, call->state);
    map_add(&engine->jump_targets, here);
    memory_write(engine, call->state, buffer,
                 term_constant(engine->terms, JUMP_MARK_BYTES * 8, here), false);
    values_set(call->run, call->state, term_constant(engine->terms, 8, 0));
    return NEXT_INSTRUCTION;
}

static bool use_arguments(const Call *call) {
    Run *run = call->run;
    const LibraryFunction *library = call->library;
    ArgumentSet strings = printed_strings(call);
    if (is_pointer(call, library->frees) && run->engine->uses[EVENT_LOST])
        ownership_release(run, call->state, place(call, library->frees).at.base);
    for (uint32_t i = 1; i < call->instr->operand_count; i++) {
        if (!uses_pointer(call, i, strings))
            continue;
        Place target = place(call, i);
        if (!argument_in(library->optional | strings, i - 1) && i != library->resizes)
            goal_dereference(run, call->state, target.at, i);
    }
    TermId epoch = unknown_fresh(run, call->state, TAG_EPOCH, EPOCH_WIDTH, false);
    for (uint32_t i = 1; i < call->instr->operand_count; i++) {
        if (argument_in(library->keeps, i - 1))
            ownership_escape(run, call->state, values_operand(run, call->state, i));
        if (uses_pointer(call, i, strings) && !use_argument(call, i, strings, epoch))
            return false;
    }
    if (library->waits || library->keeps)
        ownership_yield(call->state);
    if (library->waits) {
        summary_note_wait(run);
        /* Only what waits on a condition, with its mutex, is expected to find things changed. */
        if (is_pointer(call, 2))
            memory_forget_shared_integers(run->engine, call->state, epoch);
        else
            stale_forget_shared_integers(run, call->state, epoch);
    }
    return move_bytes(call);
}

Next described_call(Run *run, State *state, const Instr *instr, SymbolId callee) {
    Call call = {run, state, instr, .library = run->engine->code->symbols[callee].library};
    call.zeroed = is_zeroed(&call);
    if ((call.library->sets_jump || call.library->long_jump) && is_pointer(&call, 1)) {
        if (run->recording)
            run_give_up(run, state, "a long jump has no summary");
        return call.library->sets_jump ? set_jump(&call) : jump(&call);
    }
    TermId assumed = argument(&call, call.library->assumes);
    if ((assumed && !path_assume(run, state, assumed, path_nonzero(run, assumed))) ||
        !use_arguments(&call) || call.library->never_returns)
        return NEXT_NONE;
    if (instr->width)
        values_set(run, state, result_of(&call, callee));
    return NEXT_INSTRUCTION;
}
