/* What a described function does to the memory at its arguments. */
#include "exec/step/library_call.h"

#include "exec/machine/goal.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/memory/blocks.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"
#include "flow/reach.h"

/* In bytes, or 0 for no bound. Of a product of unknowns, only whether it is zero is kept. */
static TermId size_of(const LibraryCall *call, Extent extent) {
    Engine *engine = call->run->engine;
    Terms *terms = engine->terms;
    if (!extent.constant)
        return 0;
    TermId size = term_constant(terms, 64, extent_unit(extent, engine->program->pointer_width));
    for (uint32_t i = 1; i < call->instr->operand_count; i++) {
        TermId factor = argument_in(extent.factors, i - 1) ? library_argument(call, i) : 0;
        if (!factor)
            continue;
        factor = term_resize(terms, TERM_ZEXT, factor, 64);
        if (term_is(terms, size, TERM_CONSTANT) || term_is(terms, factor, TERM_CONSTANT)) {
            size = term_binary(terms, TERM_MUL, factor, size);
            continue;
        }
        TermId empty =
            term_binary(terms, TERM_OR, term_is_zero(terms, size), term_is_zero(terms, factor));
        size = term_ite(terms, empty, term_constant(terms, 64, 0),
                        term_constant(terms, 64, UINT64_MAX));
    }
    return size;
}

/* A copy of the cells that `size` bytes may cover. */
static Cells cells_within(const LibraryCall *call, Address at, TermId size) {
    RangeId range = size ? path_range(call->run, call->state, size) : RANGE_EMPTY;
    uint64_t most = range ? range_hull(call->run->engine->ranges, range).high : UINT64_MAX;
    CellRange over =
        cells_over(call->state, at, most < (uint64_t)OFFSET_LIMIT ? (int64_t)most : OFFSET_LIMIT);
    Cells cells = {0};
    for (uint32_t i = over.first; most && i < over.end; i++)
        vector_push(&cells, call->state->cells.items[i]);
    return cells;
}

/* Whether the cell holds a pointer, or a handle that the path made or follows. */
static bool holds_reference(const LibraryCall *call, const Cell *cell) {
    Engine *engine = call->run->engine;
    bool found = cell->pointer;
    IndexList bases = {0};
    address_references(engine, cell->value, &bases);
    vector_each (base, &bases)
        found |= address_is_created(engine, *base);
    vector_free(&bases);
    vector_each (machine, &call->state->machines)
        found |= machine->key == cell->value;
    return found;
}

static void overwrite(const LibraryCall *call, Place target, TermId size, TermId epoch) {

    blocks_fill(call->run->engine, call->state, target, size, epoch);
}

static bool is_spared(const MemoryUse *use, Address start, const Cell *cell) {
    return use->spared && cell->at.offset >= start.offset &&
           ((cell->at.offset - start.offset) % use->extent.constant) + cell->size <= use->spared;
}

static void update(const LibraryCall *call, const MemoryUse *use, Place target, TermId size,
                   TermId epoch) {
    Cells cells = cells_within(call, target.at, size);
    overwrite(call, target, size, epoch);
    vector_each (cell, &cells) {
        cell->written = true;
        if (is_spared(use, target.at, cell) || holds_reference(call, cell))
            cells_put(call->run->engine, call->state, *cell);
    }
    vector_free(&cells);
}

/* Any element may then hold any of the references, which only a vague value can say. An exact
 * search follows the one order in which they stay, and so no longer covers all paths. */
static void reorder(const LibraryCall *call, const MemoryUse *use, Place target, TermId size,
                    TermId epoch) {
    Engine *engine = call->run->engine;
    bool has_references = state_marks(call->state, target.at.base) & MARK_CONTENTS_BLURRED;
    CellRange cells = cells_of(call->state, target.at.base);
    for (uint32_t i = cells.first; i < cells.end; i++)
        has_references |= call->state->cells.items[i].written &&
                          holds_reference(call, &call->state->cells.items[i]);
    if (has_references && call->run->mode != SEARCH_MERGING) {
        if (call->run->mode != SEARCH_REPLAY)
            run_give_up(call->run, call->state, "pointers are put into an unknown order");
        update(call, use, target, size, epoch);
        return;
    }
    if (has_references) {
        address_blur_contents(engine, call->state, target.at.base);
        epoch = unknown_approximation(engine, EPOCH_WIDTH, false);
    }
    overwrite(call, target, size, epoch);
}

/* Bytes of unknown length from a member are taken to stay clear of the other members. */
static void keep_contents(const LibraryCall *call, Place target, TermId size) {
    Cells cells = cells_within(call, target.at, size);
    /* Without a size, what lies at an unknown distance may be a part of it too. */
    CellRange all = size ? (CellRange){0} : cells_of(call->state, target.at.base);
    for (uint32_t i = all.first; i < all.end; i++)
        if (call->state->cells.items[i].at.index != target.at.index)
            vector_push(&cells, call->state->cells.items[i]);
    bool is_exact = !size || term_is(call->run->engine->terms, size, TERM_CONSTANT);
    vector_each (cell, &cells)
        if (cell->written && (is_exact || members_may_overlap(cell->member, target.member)))
            ownership_escape(call->run, call->state, cell->value);
    vector_free(&cells);
}

void library_look_at(const LibraryCall *call, TermId pointer) {
    Address at = address_of(call->run->engine, pointer);
    if (!path_is_null(call->run, call->state, at))
        machines_signal(call->run, call->state, EVENT_DEREF, at.base);
}

/* The variables whose addresses a table starts with. */
static void write_initial_targets(const LibraryCall *call, const MemoryUse *use, Address table,
                                  TermId epoch) {
    Engine *engine = call->run->engine;
    const Symbol *symbol = unknown_symbol(engine, table.base);
    if (!symbol || !reach_is_initialised(engine->task, symbol))
        return;
    vector_each (relocation, &symbol->relocations) {
        const Symbol *target = ir_symbol(engine->program, relocation->target);
        Place at = {
            .at = {unknown_object(engine, TAG_GLOBAL, relocation->target), 0, relocation->addend}};
        if (!target->constant && !target->is_function)
            update(call, use, at, 0, epoch);
    }
}

/* Follows the pointers that the path knows to be there. Without a size, what is read ends at the
 * first null one. */
static void use_behind(const LibraryCall *call, const MemoryUse *use, Address at, TermId size,
                       uint32_t depth, TermId epoch) {
    Engine *engine = call->run->engine;
    Cells cells = cells_within(call, at, size);
    vector_each (cell, &cells) {
        if (cell->size * 8U != engine->program->pointer_width)
            continue;
        Address target = address_of(engine, cell->value);
        bool is_null = path_is_null(call->run, call->state, target);
        if (is_null && !size && use->type == USE_READ)
            break;
        if (is_null || !cell->pointer || !target.base)
            continue;
        library_look_at(call, cell->value);
        if (depth > 1)
            use_behind(call, use, target, 0, depth - 1, epoch);
        const Symbol *symbol = unknown_symbol(engine, target.base);
        if (use->type == USE_WRITE && !(symbol && symbol->constant))
            update(call, use, (Place){.at = target}, 0, epoch);
    }
    if (use->type == USE_WRITE)
        write_initial_targets(call, use, at, epoch);
    vector_free(&cells);
}

static bool apply(const LibraryCall *call, const MemoryUse *use, uint32_t number, TermId epoch) {
    Run *run = call->run;
    Place target = library_place(call, number);
    TermId size = size_of(call, use->extent);
    if (size && path_range(run, call->state, size) == RANGE_ZERO)
        return true;
    if (argument_in(call->library->optional, number - 1)) {
        if (path_is_null(run, call->state, target.at))
            return true;
        machines_signal(run, call->state, EVENT_DEREF, target.at.base);
    } else if (!access_touch_block(run, call->state, target, size)) {
        return false;
    }
    if (use->depth)
        use_behind(call, use, target.at, size, use->depth, epoch);
    else if (use->type == USE_WRITE)
        overwrite(call, target, size, epoch);
    else if (use->type == USE_UPDATE)
        update(call, use, target, size, epoch);
    else if (use->type == USE_REORDER)
        reorder(call, use, target, size, epoch);
    else if (use->type == USE_KEEP)
        keep_contents(call, target, size);
    return true;
}

static bool move_bytes(const LibraryCall *call) {
    const LibraryFunction *library = call->library;
    if (library_is_pointer(call, library->copy_to) &&
        library_is_pointer(call, library->copy_from) &&
        !access_copy(call->run, call->state, library_place(call, library->copy_to),
                     library_place(call, library->copy_from),
                     library_argument(call, library->copy_size)))
        return false;
    if (!library_is_pointer(call, library->fill_to))
        return true;
    Terms *terms = call->run->engine->terms;
    TermId byte = library_argument(call, library->fill_byte);
    byte = byte ? term_resize(terms, TERM_ZEXT, byte, 8) : term_constant(terms, 8, 0);
    return access_fill(call->run, call->state, library_place(call, library->fill_to),
                       library_argument(call, library->fill_size), byte);
}

void library_locate_arguments(const LibraryCall *call) {
    const LibraryFunction *library = call->library;
    ArgumentSet used = library_used_arguments(library);
    for (uint32_t i = 1; i < call->instr->operand_count; i++) {
        bool is_used = argument_in(used, i - 1) || i == library->copy_to ||
                       i == library->copy_from || i == library->fill_to;
        if (!library_is_pointer(call, i) || !(is_used || i == library->resizes))
            continue;
        Place target = library_place(call, i);
        if (!argument_in(library->optional, i - 1) && i != library->resizes)
            goal_dereference(call->run, call->state, target.at, i);
    }
}

bool library_use_memory(const LibraryCall *call, TermId epoch) {
    const LibraryFunction *library = call->library;
    for (const MemoryUse *use = library->uses; use && use < library->uses + library->use_count;
         use++)
        for (uint32_t i = 1; i < call->instr->operand_count; i++)
            if (argument_in(use->arguments, i - 1) && library_is_pointer(call, i) &&
                !apply(call, use, i, epoch))
                return false;
    return move_bytes(call);
}
