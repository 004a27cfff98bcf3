#include "exec/machine/firing.h"

#include "exec/machine/adoption.h"
#include "exec/machine/gifts.h"
#include "exec/machine/keys.h"
#include "exec/machine/ownership.h"
#include "exec/machine/plausible.h"
#include "exec/machine/remains.h"
#include "exec/machine/shapes.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"

/* The paths without this machine go on as a state of their own. */
static uint32_t make_definite(Run *run, State *state, uint32_t index) {
    State *without = path_fork(run, state);
    vector_remove(&without->machines, index);
    Machine chosen = state->machines.items[index];
    chosen.maybe = chosen.optional = false;
    for (uint32_t i = state->machines.count; i-- > 0;)
        if (state->machines.items[i].key == chosen.key)
            vector_remove(&state->machines, i);
    vector_push(&state->machines, chosen);
    return state->machines.count - 1;
}

/* Asking whether two keys are the same splits the path, so it is done only where it matters. */
static uint32_t find_resting(Run *run, State *state, Firing firing) {
    bool matters = machine_implied_start(run->engine->rule, firing.event).state;
    for (int by_name = 1; by_name >= !matters; by_name--) {
        for (uint32_t i = 0; i < state->machines.count; i++) {
            const Machine *machine = &state->machines.items[i];
            if (machine_rests(machine) && (machine->key == firing.key) == by_name &&
                keys_relate(run, state, firing, machine) == KEY_SAME)
                return i;
        }
    }
    return NO_ID;
}

/* The index of the key's machine, or NO_ID. `perhaps` gets the moved ones that it may be too. */
static uint32_t find_machine(Run *run, State *state, Firing firing, IndexList *perhaps) {
    uint32_t found = NO_ID;
    for (uint32_t i = 0; i < state->machines.count; i++) {
        const Machine *machine = &state->machines.items[i];
        KeyRelation relation =
            machine_rests(machine) ? KEY_OTHER : keys_relate(run, state, firing, machine);
        if (relation == KEY_PERHAPS && shapes_keep_apart(run, machine))
            continue;
        if (relation == KEY_SAME && (found == NO_ID || machine->maybe))
            found = i;
        if (relation == KEY_PERHAPS && !machine->broken)
            vector_push(perhaps, i);
    }
    if (found == NO_ID)
        return find_resting(run, state, firing);
    /* The case that two moved machines are one was split off when the later of them moved. */
    const Machine *own = &state->machines.items[found];
    if (!own->maybe && !own->broken && !engine_watches_objects(run->engine))
        perhaps->count = 0;
    return found;
}

static uint32_t start_machine(Run *run, State *state, Firing firing) {
    Engine *engine = run->engine;
    SiteId here = engine_here(engine, state);
    Machine machine = {.key = firing.key,
                       .origin = here,
                       .left = here,
                       .last = here,
                       .member = firing.member,
                       .serial = ++engine->serial};
    bool is_new =
        firing.creates || address_is_private(engine, state, machines_base(engine, &machine));
    if (!run->strict && !is_new)
        machine.start = machine.now = machine_implied_start(engine->rule, firing.event);
    vector_push(&state->machines, machine);
    return state->machines.count - 1;
}

static void advance(Run *run, State *state, Machine *machine, Firing firing) {
    if (firing.mapped)
        machines_leap(run, state, machine, firing);
    else
        machines_step(run, state, machine, firing.event, engine_here(run->engine, state));
}

static void create(Run *run, State *state, Firing firing) {
    for (uint32_t i = state->machines.count; i-- > 0;)
        if (state->machines.items[i].key == firing.key)
            vector_remove(&state->machines, i);
    uint32_t index = start_machine(run, state, firing);
    Machine *machine = &state->machines.items[index];
    advance(run, state, machine, firing);
    /* What can be lost is an object, and so not next to null or to an error number. */
    if (firing.pointer && machines_can_be_lost(run->engine, machine) &&
        !range_has(run->engine->ranges, path_range(run, state, firing.key), 0))
        path_assume_object(run, state, firing.key);
    if (state_marks(state, machines_base(run->engine, machine)) & MARK_SURELY_ESCAPED)
        machines_step(run, state, machine, EVENT_ESCAPE, machine->origin);
}

/* False if the event has no object: a null pointer, or a member of one, which ends the path. */
static bool has_object(Run *run, State *state, Firing firing) {
    Address at = address_of(run->engine, firing.key);
    if (path_is_null(run, state, at)) {
        if (firing.manner & (FIRE_BALANCED | FIRE_PERHAPS))
            return false;
        bool is_member = at.offset && (at.base || firing.member);
        state->infeasible |= is_member;
        return at.offset && !is_member;
    }
    if (at.base && run->engine->uses[EVENT_RETURN] &&
        !(firing.manner & (FIRE_BALANCED | FIRE_PERHAPS)))
        return path_assume_object(run, state, at.base);
    return true;
}

static TermId plain_key(Run *run, State *state, Firing firing) {
    Terms *terms = run->engine->terms;
    if (firing.pointer)
        return address_term(run->engine, path_place(run, state, firing.key, 0).at);
    TermId key = firing.key;
    while (term_is(terms, key, TERM_ZEXT) || term_is(terms, key, TERM_SEXT))
        key = term_at(terms, key)->a;
    key = path_resolve(run, state, key);
    return term_width(terms, key) > 64 ? term_extract(terms, key, 0, 64) : key;
}

/* A callee's own pair of events says nothing of the start, if it would nest inside a hold. */
static void reconsider_start(Run *run, const State *state, Machine *machine, EventId event) {
    Engine *engine = run->engine;
    const Instr *opening = engine_instr(engine, machine->left);
    if (run->strict || !machine_rests(machine) || opening->op != OP_FIRE ||
        address_is_private(engine, state, machines_base(engine, machine)))
        return;
    MachineState held = machine_implied_start(engine->rule, event);
    const Transition *nested = machine_transition(engine->rule, held, fire_event(opening));
    ContextId pair = engine_common_context(engine, engine_site_at(engine, machine->left).context,
                                           engine_site_at(engine, machine->last).context);
    if (!held.state || !nested || transition_is_error(nested) || nested->change <= 0 ||
        engine_common_context(engine, pair, state_frame(state)->context) == pair)
        return;
    machine->start = machine->now = held;
    machine->origin = engine_here(engine, state);
}

static void fire_found(Run *run, State *state, Firing firing, uint32_t index) {
    Engine *engine = run->engine;
    bool was_at_rest = index == NO_ID || machine_rests(&state->machines.items[index]);
    if (index == NO_ID)
        index = start_machine(run, state, firing);
    else if (state->machines.items[index].maybe)
        index = make_definite(run, state, index);
    Machine *machine = &state->machines.items[index];
    if (was_at_rest && engine->uses[EVENT_RETURN])
        plausible_release(run, state, machine, firing.event);
    reconsider_start(run, state, machine, firing.event);
    if (firing.pointer && run->mode != SEARCH_MERGING && !machine->broken && !firing.mapped &&
        transition_is_error(machine_transition(engine->rule, machine->now, firing.event)) &&
        !path_split(run, state, firing.key, path_nonzero(run, firing.key)))
        return;
    bool was_spent = machines_is_spent(engine, machine);
    advance(run, state, machine, firing);
    if (was_spent || machine->broken || !machines_is_spent(engine, machine))
        return;
    remains_check_release(run, state, machine);
    adoption_at_release(run, state, firing.key);
}

static bool would_move(const Engine *engine, Firing firing, const Machine *machine) {
    MachineState next;
    return !machine->broken &&
           (!state_map_apply(&engine->mapped, firing.map, machine->now, &next) ||
            !machine_same(next, machine->now));
}

/* An exact search has no vague pointers, but knows what the summary's REACH stands for. */
static bool is_lent(Run *run, const State *state, Firing firing, const Machine *machine) {
    Engine *engine = run->engine;
    Place key = {address_of(engine, firing.key), firing.member},
          own = {address_of(engine, machine->key), machine->member};
    return firing.manner & FIRE_VAGUE && run->mode != SEARCH_MERGING && !machine->forgotten &&
           address_is_lent(engine, state, own.at.base) && keys_of_one_kind(engine, key, own);
}

/* For events that may or may not happen: the summary fails if they would move a machine that has
 * moved before. True if one of those is the key's. */
static bool meet_moved(Run *run, State *state, Firing firing) {
    IndexList met = {0};
    bool has_own = false;
    for (uint32_t i = 0; i < state->machines.count; i++) {
        const Machine *machine = &state->machines.items[i];
        if (machine_rests(machine))
            continue;
        has_own |= machine->key == firing.key;
        if (machine->key != firing.key && shapes_keep_apart(run, machine))
            continue;
        if (would_move(run->engine, firing, machine) &&
            (is_lent(run, state, firing, machine) ||
             keys_relate(run, state, firing, machine) != KEY_OTHER))
            vector_push(&met, i);
    }
    vector_each (index, &met)
        machines_fail(run, state, &state->machines.items[*index], firing.manner & FIRE_VAGUE);
    vector_free(&met);
    return has_own;
}

static void fire_perhaps(Run *run, State *state, Firing firing) {
    SymbolId callee = state_frame(state)->plan->symbol;
    bool is_guess = firing.manner & FIRE_VAGUE &&
                    run->engine->code->symbols[callee].kind == CODE_PARTIAL_SUMMARY;
    run->selective |= run->mode != SEARCH_MERGING;
    if (meet_moved(run, state, firing) || is_guess || run->mode != SEARCH_MERGING)
        return;
    uint32_t index = start_machine(run, state, firing);
    Machine *machine = &state->machines.items[index];
    machines_leap(run, state, machine, firing);
    machine->maybe = machine->optional = !machine_rests(machine);
}

/* A summary that moves two machines at once holds only if they are two. Where objects are watched,
 * one whole firing after the other shows that too. */
static void record_firing(Run *run, const State *state, Firing firing) {
    Engine *engine = run->engine;
    MachineState next = {0};
    if (firing.mapped)
        state_map_apply(&engine->mapped, firing.map, next, &next);
    else
        next = machine_follow(next, machine_transition(engine->rule, next, firing.event));
    if (engine_watches_objects(engine) && next.state && !(firing.manner & FIRE_BALANCED))
        return;
    Place key = {address_of(engine, firing.key), firing.member};
    vector_each (machine, &state->machines) {
        if (machine_rests(machine) || machine->forgotten || machine->key == firing.key ||
            !keys_of_one_kind(engine, key,
                              (Place){address_of(engine, machine->key), machine->member}))
            continue;
        uint32_t before =
            engine->record->other_addresses.count + engine->record->other_objects.count;
        record_apart(engine, firing.key, machine->key, false);
        engine->record->other_keys |=
            before != engine->record->other_addresses.count + engine->record->other_objects.count;
    }
}

static Contact contact_of(Engine *engine, const State *state, Firing firing) {
    return (Contact){firing.key,
                     term_width(engine->terms, firing.key),
                     firing.member,
                     firing.pointer,
                     firing.event,
                     firing.map,
                     engine_here(engine, state)};
}

/* An exit with a machine at rest is what an exit that keeps the object is judged against. */
static void leave_at_rest(Run *run, State *state, Firing firing) {
    if (firing.manner & FIRE_VAGUE || !run->has_results ||
        machine_implied_start(run->engine->rule, firing.event).state)
        return;
    vector_each (machine, &state->machines)
        if (machine->key == firing.key)
            return;
    start_machine(run, state, firing);
}

static void fire_surely(Run *run, State *state, Firing firing) {
    IndexList perhaps = {0};
    uint32_t index = find_machine(run, state, firing, &perhaps);
    for (uint32_t i = 0; firing.manner & FIRE_VAGUE && i < state->machines.count; i++)
        if (i != index && !machine_rests(&state->machines.items[i]) &&
            is_lent(run, state, firing, &state->machines.items[i]))
            vector_push(&perhaps, i);
    vector_each (other, &perhaps) {
        if (!firing.mapped)
            machines_guess(run, state, *other, firing.event);
        else if (would_move(run->engine, firing, &state->machines.items[*other]))
            machines_fail(run, state, &state->machines.items[*other], firing.manner & FIRE_VAGUE);
    }
    vector_free(&perhaps);
    fire_found(run, state, firing, index);
    gifts_note_event(run->engine, state, address_of(run->engine, firing.key).base, firing);
    ownership_after_event(run, state, address_of(run->engine, firing.key).base);
}

void firing_run(Run *run, State *state, Firing firing) {
    Engine *engine = run->engine;
    firing.pointer |= address_is_pointer(engine, firing.key);
    firing.key = plain_key(run, state, firing);
    SiteId here = engine_here(engine, state);
    if (map_add(&engine->mentioned, here))
        vector_push(&engine->fires, here);
    if (firing.creates) {
        create(run, state, firing);
        return;
    }
    if (firing.pointer && !has_object(run, state, firing))
        return;
    if (engine->record)
        record_firing(run, state, firing);
    if (firing.manner & FIRE_BALANCED) {
        bool has_moved = meet_moved(run, state, firing);
        if (engine->record)
            record_contact(engine, state, contact_of(engine, state, firing));
        else if (!has_moved)
            leave_at_rest(run, state, firing);
    } else if (firing.manner & FIRE_PERHAPS) {
        fire_perhaps(run, state, firing);
    } else {
        fire_surely(run, state, firing);
    }
}
