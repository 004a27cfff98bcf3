/* What a described function returns. */
#include "exec/step/library_call.h"

#include "exec/memory/blocks.h"
#include "exec/memory/error_number.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"

/* An absurd size only makes the allocation fail, and a sane one may do that too. */
static void assume_sane_sizes(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    uint32_t width = engine->program->pointer_width;
    RangeId sane = range_between(engine->ranges, width, 0, bits_sign(width) - 1);
    for (uint32_t i = 1; engine->uses[EVENT_LOST] && i < call->instr->operand_count; i++) {
        TermId size = library_is_pointer(call, i) ? 0 : library_argument(call, i);
        if (size && call->run->mode != SEARCH_MERGING && term_width(engine->terms, size) == width &&
            !term_has(engine->terms, size, TERM_DOUBTFUL) &&
            range_intersect(engine->ranges, path_range(call->run, call->state, size), sane))
            path_assume(call->run, call->state, size, sane);
    }
}

/* One bit, which is set if the test fails. 0 if the call has no such argument. */
static TermId lacks_flags(const LibraryCall *call, FlagTest test) {
    Terms *terms = call->run->engine->terms;
    TermId flags = library_argument(call, test.argument);
    if (!flags)
        return 0;
    TermId mask = term_constant(terms, term_width(terms, flags), test.mask);
    return term_is_zero(terms, term_binary(terms, TERM_AND, flags, mask));
}

/* Unknown contents cover zeros, so a merging search need not follow both. */
static bool is_zeroed(const LibraryCall *call) {
    TermId clear = lacks_flags(call, call->library->zeroed_if);
    if (!clear)
        return call->library->zeroed;
    if (call->run->mode == SEARCH_MERGING)
        return path_range(call->run, call->state, clear) == RANGE_ZERO;
    return !path_split(call->run, call->state, clear, RANGE_ONE);
}

/* A pointer from the caller counts as a buffer, unless the path has found it to be null. */
static bool lacks_buffer(const LibraryCall *call, uint32_t number) {
    Engine *engine = call->run->engine;
    if (!library_is_pointer(call, number))
        return true;
    Address at = library_place(call, number).at;
    if (at.base && term_has(engine->terms, at.base, TERM_DOUBTFUL))
        return path_split(call->run, call->state, at.base, RANGE_ZERO);
    return path_is_null(call->run, call->state, at);
}

void library_choose_allocation(LibraryCall *call) {
    const LibraryFunction *library = call->library;
    call->allocates = library->allocates &&
                      call->instr->width == call->run->engine->program->pointer_width &&
                      lacks_buffer(call, library->allocates_without);
    call->zeroed = call->allocates && is_zeroed(call);
}

static TermId allocate(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    uint32_t width = engine->program->pointer_width;
    TermId object = unknown_fresh(call->run, call->state, TAG_CREATED, width, true);
    assume_sane_sizes(call);
    RangeId valid = path_valid_addresses(engine);
    map_put(&engine->logic.bounds, object,
            call->library->never_null ? valid : range_union(engine->ranges, RANGE_ZERO, valid));
    if (call->zeroed)
        spans_put(call->state, (Span){object, term_constant(engine->terms, 8, 0), -OFFSET_LIMIT,
                                      OFFSET_LIMIT, 0});
    if (library_is_pointer(call, call->library->resizes))
        blocks_clone_object(engine, call->state, object,
                            library_place(call, call->library->resizes).at);
    library_note_duplicate(call, object);
    return object;
}

static TermId or_null(const LibraryCall *call, TermId pointer) {
    Terms *terms = call->run->engine->terms;
    TermId found = unknown_fresh(call->run, call->state, TAG_RESULT, 1, false);
    return term_ite(terms, found, pointer, term_constant(terms, term_width(terms, pointer), 0));
}

/* Without an argument that may be left out, the result leads somewhere else. */
static bool is_given(const LibraryCall *call, uint32_t number) {
    return library_is_pointer(call, number) &&
           !(argument_in(call->library->optional, number - 1) &&
             path_is_null(call->run, call->state, library_place(call, number).at));
}

static TermId point_inside(const LibraryCall *call, TermId start) {
    Terms *terms = call->run->engine->terms;
    uint32_t width = term_width(terms, start);
    TermId offset = unknown_fresh(call->run, call->state, TAG_RESULT, width / 2, false);
    TermId inside =
        term_binary(terms, TERM_ADD, start, term_resize(terms, TERM_ZEXT, offset, width));
    return call->library->never_null ? inside : or_null(call, inside);
}

static TermId in_big_endian(const Engine *engine, TermId value) {
    uint32_t width = term_width(engine->terms, value);
    if (engine->program->big_endian || width % 8)
        return value;
    TermId swapped = term_extract(engine->terms, value, 0, 8);
    for (uint32_t low = 8; low < width; low += 8)
        swapped = term_concat(engine->terms, swapped, term_extract(engine->terms, value, low, 8));
    return swapped;
}

static RangeId bounds_of(const LibraryCall *call, uint32_t width) {
    int64_t largest = (int64_t)(bits_sign(width) - 1);
    int64_t least = call->library->least < -largest ? -largest - 1 : call->library->least;
    int64_t most = call->library->most > largest ? largest : call->library->most;
    return range_between(call->run->engine->ranges, width, (uint64_t)least, (uint64_t)most);
}

/* Bounds on a result that is an argument say what is passed, where the path leaves that open. */
static TermId pass_through(const LibraryCall *call, TermId value) {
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
static TermId answer(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    const Instr *instr = call->instr;
    if (library_is_pointer(call, 1) && library_argument(call, 1) == library_argument(call, 2))
        return unknown_approximation(engine, instr->width, false);
    bool steady = call->run->mode != SEARCH_MERGING;
    for (uint32_t i = 1; i < instr->operand_count; i++) {
        TermId base =
            library_is_pointer(call, i) ? address_of(engine, library_argument(call, i)).base : 0;
        steady &= !address_is_local(engine, base) && !address_is_created(engine, base) &&
                  !(base && term_has(engine->terms, library_argument(call, i), TERM_DOUBTFUL));
    }
    bool pointer = instr->flags & INSTR_POINTER;
    TermId fresh = unknown_fresh(call->run, call->state, TAG_RESULT, instr->width, pointer);
    if (!steady)
        return fresh;
    Term name = {.value = term_at(engine->terms, fresh)->value};
    name.a = values_pure_unknown(call->run, call->state, call->callee, 1);
    return unknown_named(engine, TAG_RESULT, instr->width, pointer, name);
}

static TermId unknown_result(const LibraryCall *call) {
    const Instr *instr = call->instr;
    if (call->library->pure)
        return call->library->use_count
                   ? answer(call)
                   : values_pure_unknown(call->run, call->state, call->callee, 1);
    Tag tag = instr->flags & INSTR_CREATES ? TAG_CREATED : TAG_RESULT;
    return unknown_fresh(call->run, call->state, tag, instr->width, instr->flags & INSTR_POINTER);
}

/* A constant limit narrows the bounds. Any other is a fact about the path, so it is returned. */
static TermId apply_limit(const LibraryCall *call, RangeId *bounds) {
    Engine *engine = call->run->engine;
    uint32_t width = call->instr->width;
    TermId limit = library_argument(call, call->library->limit);
    TermId applies = lacks_flags(call, call->library->unlimited_if);
    if (!limit || (applies && path_range(call->run, call->state, applies) != RANGE_ONE))
        return 0;
    uint64_t most = range_hull(engine->ranges, path_range(call->run, call->state, limit)).high;
    uint32_t narrower =
        term_width(engine->terms, limit) < width ? term_width(engine->terms, limit) : width;
    if (most < bits_sign(narrower))
        *bounds = range_intersect(engine->ranges, *bounds,
                                  range_between(engine->ranges, width, bits_sign(width), most));
    return term_is(engine->terms, limit, TERM_CONSTANT) ? 0 : limit;
}

static void assume_within(const LibraryCall *call, TermId result, TermId limit) {
    Terms *terms = call->run->engine->terms;
    if (term_has(terms, limit, TERM_DOUBTFUL))
        return;
    limit = term_resize(terms, TERM_SEXT, limit, 64);
    result = term_resize(terms, TERM_SEXT, result, 64);
    TermId failed = term_binary(terms, TERM_SLT, result, term_constant(terms, 64, 0));
    TermId within = term_not(terms, term_binary(terms, TERM_ULT, limit, result));
    path_assume(call->run, call->state, term_binary(terms, TERM_OR, failed, within), RANGE_ONE);
}

/* Of strings that are known only through a copy, the other answer stays possible, but doubtful. */
static TermId comparison(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    uint32_t width = call->instr->width;
    bool certain = true;
    RangeId equal = library_compare_texts(call, &certain);
    if (equal == RANGE_BOTH)
        return 0;
    TermId result = term_constant(engine->terms, width, 0);
    if (equal == RANGE_ZERO) {
        result = unknown_fresh(call->run, call->state, TAG_RESULT, width, false);
        path_assume(call->run, call->state, result, path_nonzero(call->run, result));
    }
    if (certain)
        return result;
    state_frame(call->state)->at++;
    State *changed = path_fork(call->run, call->state);
    state_frame(call->state)->at--;
    state_set_register(changed, state_frame(call->state)->at,
                       unknown_approximation(engine, width, false));
    return result;
}

static TermId number_result(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    uint32_t width = call->instr->width;
    if (width == 1 && call->library->bounded && call->library->least == call->library->most)
        return term_constant(engine->terms, 1, call->library->least != 0);
    if (!(call->library->bounded || call->library->limit) || width == 1 || width > 64)
        return unknown_result(call);
    RangeId bounds = call->library->bounded ? bounds_of(call, width)
                                            : range_complement(engine->ranges, width, RANGE_EMPTY);
    TermId limit = apply_limit(call, &bounds);
    uint64_t only = 0;
    if (range_is_single(engine->ranges, bounds, &only))
        return term_constant(engine->terms, width, only);
    TermId result = unknown_result(call);
    if (call->library->bounded)
        map_put(&engine->logic.bounds, result, bounds_of(call, width));
    if (call->library->limit)
        path_assume(call->run, call->state, result, bounds);
    if (limit)
        assume_within(call, result, limit);
    return result;
}

TermId library_result(const LibraryCall *call) {
    const LibraryFunction *library = call->library;
    if (call->allocates && library->allocates_without)
        return allocate(call);
    if (library_argument(call, library->returns))
        return pass_through(call, library_argument(call, library->returns));
    if (is_given(call, library->returns_or_null))
        return or_null(call, library_argument(call, library->returns_or_null));
    if (is_given(call, library->returns_inside))
        return point_inside(call, library_argument(call, library->returns_inside));
    if (call->allocates)
        return allocate(call);
    if (library_argument(call, library->returns_big_endian))
        return in_big_endian(call->run->engine,
                             library_argument(call, library->returns_big_endian));
    TermId result = library->compares && call->instr->width <= 64 ? comparison(call) : 0;
    result = result ? result : number_result(call);
    if (library->error_number && call->instr->flags & INSTR_POINTER)
        error_number_locate(call->run, call->state, result);
    return result;
}
