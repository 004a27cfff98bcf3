#include "exec/machine/gifts.h"

#include "exec/machine/ownership.h"
#include "exec/memory/address.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"
#include "exec/state/trace.h"

/* A cell beside the member that is given stays with its holder. */
static bool is_beside(Address given, uint64_t size, const Cell *cell) {
    return size && cell->at.base == given.base && !given.index && !cell->at.index &&
           (uint64_t)(cell->at.offset - given.offset) >= size;
}

/* The path's own objects that `value` leads to. */
static IndexList objects_behind(Engine *engine, const State *state, TermId value, uint64_t size) {
    IndexList found = {0}, pending = {0};
    Address given = size ? address_of(engine, value) : (Address){0};
    address_references(engine, value, &pending);
    while (pending.count) {
        TermId base = vector_pop(&pending);
        bool is_made = address_is_local(engine, base) || address_is_created(engine, base);
        if (!is_made || state_marks(state, base) & MARK_SURELY_ESCAPED ||
            indices_contain(&found, base))
            continue;
        vector_push(&found, base);
        CellRange cells = cells_of(state, base);
        for (uint32_t i = cells.first; i < cells.end; i++)
            if (state->cells.items[i].written && !is_beside(given, size, &state->cells.items[i]))
                address_references(engine, state->cells.items[i].value, &pending);
    }
    vector_free(&pending);
    return found;
}

/* Leaves the objects whose machines would notice if they were lost. */
static void keep_watched(Engine *engine, const State *state, IndexList *objects) {
    for (uint32_t i = objects->count; i-- > 0;) {
        bool is_watched = false;
        vector_each (machine, &state->machines)
            is_watched |= machines_can_be_lost(engine, machine) &&
                          machines_base(engine, machine) == objects->items[i];
        if (!is_watched)
            vector_remove(objects, i);
    }
}

/* What the path no longer has to itself is lent with all that leads to it. A function may be given
 * in order to release something later, so with one everything is. */
static void lend(Run *run, State *state, TermId value, const IndexList *objects) {
    Engine *engine = run->engine;
    const Symbol *symbol = unknown_symbol(engine, value);
    bool is_function = symbol && symbol->is_function;
    address_lend(engine, state, value, false);
    vector_each (machine, &state->machines) {
        TermId base = machines_base(engine, machine);
        bool is_private = address_is_created(engine, base) && !machine->parked;
        bool is_lent =
            is_private ? indices_contain(objects, base)
                       : is_function || address_is_lent(engine, state, base) ||
                             (unknown_symbol(engine, base) && address_is_pointer(engine, value));
        if (!is_lent || !(machine->parked || machines_can_be_lost(engine, machine)))
            continue;
        machine->given = true;
        trace_add(run, state,
                  (TraceNode){.kind = TRACE_LENT,
                              .detail = machine->serial,
                              .event = is_private || is_function});
    }
    state_unmark(state, 0, MARK_LENT | MARK_CONTENTS_LENT);
    vector_each (object, objects)
        state_mark(state, *object, MARK_ESCAPED);
    if (address_is_pointer(engine, value))
        state_mark(state, address_of(engine, value).base, MARK_ESCAPED);
}

/* To pass a pointer on is not always to use it: it may be printed, or looked up. */
static void suspect_use(Run *run, State *state, TermId value) {
    Engine *engine = run->engine;
    TermId base = address_is_pointer(engine, value) && state_instr(state)->location.line &&
                          !(state_instr(state)->flags & INSTR_SYNTHETIC)
                      ? address_of(engine, value).base
                      : 0;
    vector_each (machine, &state->machines) {
        const Transition *use = machine_transition(engine->rule, machine->now, EVENT_DEREF);
        if (!base || machine->broken || !transition_is_error(use) ||
            machines_base(engine, machine) != base || state_frame(state)->summary ||
            path_range(run, state, base) == RANGE_ZERO)
            continue;
        SiteId here = engine_here(engine, state);
        machines_raise(
            run, state,
            (Alarm){use, here, *machine,
                    .doubt = engine_doubt(engine, here,
                                          "unseen code using the pointer that it is given")});
    }
}

/* What lies beside the given member is as good as stored in shared memory: it comes back if the
 * path frees its holder. */
static void share_rest(Run *run, State *state, TermId value, uint64_t size) {
    Engine *engine = run->engine;
    Address given = address_of(engine, value);
    if (!size || !address_is_created(engine, given.base) ||
        !address_is_private(engine, state, given.base))
        return;
    IndexList values = {0}, rest = {0};
    CellRange cells = cells_of(state, given.base);
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (state->cells.items[i].written)
            vector_push(is_beside(given, size, &state->cells.items[i]) ? &rest : &values,
                        state->cells.items[i].value);
    state_mark(state, given.base, MARK_ESCAPED | MARK_SURELY_ESCAPED);
    vector_each (inside, &values)
        ownership_escape(run, state, *inside);
    vector_each (beside, &rest)
        if (address_of(engine, *beside).base != given.base)
            ownership_stored(run, state, given.base, 0, *beside);
    vector_free(&values);
    vector_free(&rest);
}

static IndexList values_held(Engine *engine, const State *state, TermId base) {
    IndexList values = {0};
    CellRange cells = cells_of(state, base);
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (state->cells.items[i].written &&
            address_of(engine, state->cells.items[i].value).base != base)
            vector_push(&values, state->cells.items[i].value);
    return values;
}

/* A summary keeps track of a new object that it gives away, in case the caller gets that too. Then
 * it says so, and the caller's paths can show that the gift was a loan. */
static bool give_for_now(Run *run, State *state, TermId value) {
    Engine *engine = run->engine;
    TermId base = address_is_pointer(engine, value) ? address_of(engine, value).base : 0;
    if (engine->record->is_recursive || !base || !address_is_created(engine, base) ||
        state_marks(state, base) & (MARK_SURELY_ESCAPED | MARK_BLURRED))
        return false;
    Machine *own = NULL;
    vector_each (machine, &state->machines)
        if (machine->key == base && machines_can_be_lost(engine, machine))
            own = machine;
    if (!own)
        return false;
    own->given = true;
    state_mark(state, base, MARK_ESCAPED | MARK_GIVEN);
    IndexList held = values_held(engine, state, base);
    vector_each (each, &held)
        ownership_escape(run, state, *each);
    vector_free(&held);
    return true;
}

bool gifts_give(Run *run, State *state, TermId value, uint64_t size) {
    Engine *engine = run->engine;
    suspect_use(run, state, value);
    if (engine->record && engine->uses[EVENT_LOST] && give_for_now(run, state, value))
        return true;
    if (!engine->uses[EVENT_LOST] || engine->record)
        return ownership_escape(run, state, value);
    IndexList objects = objects_behind(engine, state, value, size);
    bool is_noticed = false;
    if (engine->compares) {
        lend(run, state, value, &objects);
    } else {
        keep_watched(engine, state, &objects);
        vector_each (mark, &state->marks)
            if (mark->flags & MARK_GIVEN)
                vector_push(&objects, mark->base);
        share_rest(run, state, value, size);
        is_noticed = ownership_escape(run, state, value);
        vector_each (object, &objects)
            if (state_mark(state, *object, MARK_GIVEN) && !map_get(&engine->gifts.calls, *object))
                map_put(&engine->gifts.calls, *object, engine_here(engine, state));
    }
    vector_free(&objects);
    return is_noticed;
}

bool gifts_give_contents(Run *run, State *state, TermId base) {
    IndexList values = values_held(run->engine, state, base);
    bool is_noticed = false;
    vector_each (value, &values)
        is_noticed |= gifts_give(run, state, *value, 0);
    vector_free(&values);
    return is_noticed;
}

void gifts_note_event(Engine *engine, State *state, TermId base, Firing firing) {
    bool is_shared = address_is_created(engine, base)
                         ? state_marks(state, base) & MARK_SURELY_ESCAPED
                         : !machine_ends_life(engine->rule, firing.event);
    /* A join loses the marks, as when a callee returns null or an object that it has given. */
    bool is_joined = engine->gifts.calls.count && unknown_generalised(engine, base);
    if (!engine->uses[EVENT_LOST] || !(is_shared || is_joined))
        return;
    bool releases = firing.mapped;
    vector_each (own, &engine->rule->states) {
        MachineState now = {(StateId)(own - engine->rule->states.items), 0};
        const Transition *step = machine_transition(engine->rule, now, firing.event);
        releases |= step && !transition_is_error(step) &&
                    machine_transition(engine->rule, now, EVENT_LOST) &&
                    !machine_transition(engine->rule, machine_follow(now, step), EVENT_LOST);
    }
    bool was_given = state_marks(state, base) & MARK_GIVEN;
    *(was_given || !is_shared ? &engine->gifts.some_released : &engine->gifts.shared_released) |=
        releases;
    if (releases && was_given)
        state_unmark(state, base, MARK_GIVEN);
}

void gifts_let_go(Run *run, const State *state, Mark mark) {
    Gifts *gifts = &run->engine->gifts;
    if (mark.flags & MARK_GIVEN && !gifts->unreturned && !state->trial &&
        run->mode != SEARCH_REPLAY &&
        !(term_has(run->engine->terms, mark.base, TERM_POINTER) &&
          path_range(run, state, mark.base) == RANGE_ZERO))
        gifts->unreturned = (SiteId)map_get(&gifts->calls, mark.base);
}
