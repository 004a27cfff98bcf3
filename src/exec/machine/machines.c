#include "exec/machine/machines.h"

#include "exec/machine/keys.h"
#include "exec/machine/ownership.h"
#include "exec/machine/placement.h"
#include "exec/machine/plausible.h"
#include "exec/machine/stale.h"
#include "exec/memory/path.h"
#include "exec/search/directed.h"
#include "exec/state/trace.h"
#include "exec/step/summary.h"

TermId machines_base(Engine *engine, const Machine *machine) {
    return address_of(engine, machine->key).base;
}

bool machines_on_null(const Run *run, const State *state, const Machine *machine) {
    TermId base = machines_base(run->engine, machine);
    return base && term_has(run->engine->terms, base, TERM_POINTER) &&
           path_range(run, state, base) == RANGE_ZERO;
}

bool machines_can_be_lost(const Engine *engine, const Machine *machine) {
    return engine->uses[EVENT_LOST] && !machine->broken &&
           machine_transition(engine->rule, machine->now, EVENT_LOST);
}

bool machines_active(const Engine *engine, const Machine *machine) {
    return !machine_rests(machine) && !machine->parked &&
           (engine->uses[EVENT_RETURN] || machines_can_be_lost(engine, machine));
}

uint64_t machines_signature(const Engine *engine, const State *state) {
    uint64_t sum = 0;
    vector_each (machine, &state->machines)
        if (machines_active(engine, machine))
            sum +=
                hash_mix(map_pair(machine->start.state, machine->start.count) +
                             (machine->forgotten ? hash_mix(1, machine->origin) : 0),
                         map_pair((machine->now.state * 2U) + machine->broken, machine->now.count));
    return sum;
}

void machines_raise(Run *run, const State *state, Alarm alarm) {
    if (state->infeasible)
        return;
    alarm.trace = state->trace;
    alarm.hints = directed_hints(run, state);
    alarm.doubt = alarm.doubt ? alarm.doubt : state->doubt;
    if (alarm.machine.key &&
        state_marks(state, machines_base(run->engine, &alarm.machine)) & MARK_MERGED)
        alarm.machine.unsure = true;
    if (alarm.machine.unsure)
        alarm.doubt = engine_doubt(run->engine, alarm.site, stale_reason);
    run->on_alarm(run, &alarm);
}

static bool is_error(const Transition *transition) {
    return transition && transition->error != NO_ERROR;
}

void machines_step(Run *run, State *state, Machine *machine, EventId event, SiteId site) {
    Engine *engine = run->engine;
    const Transition *transition = machine_transition(engine->rule, machine->now, event);
    if (event != EVENT_DEREF || transition)
        machine->parked = 0;
    if (machine->broken || (!transition && event < EVENT_FIRST_DECLARED))
        return;
    if (is_error(transition)) {
        machines_raise(run, state, (Alarm){transition, site, *machine, .doubt = 0});
        machine->broken = true;
        return;
    }
    /* A key of no family may have had other events, which this task ignores. */
    if (transition && transition->impossible && engine->task->families && !machine->member &&
        run->mode == SEARCH_MERGING && !unknown_symbol(engine, machines_base(engine, machine)))
        run_give_up(run, state, "an object may have had events that were not followed");
    state->infeasible |= transition && transition->impossible;
    if (transition && transition->uncertain)
        run_doubt(run, state);
    MachineState next = machine_follow(machine->now, transition);
    if (next.count == UINT16_MAX)
        run_give_up(run, state, "a machine's counter has reached its limit");
    if (machine_same(machine->now, machine->start))
        machine->left = site;
    else if (machine_same(next, machine->start))
        placement_note_return(engine, machine, site);
    if (machines_can_be_lost(engine, machine) &&
        !machine_transition(engine->rule, next, EVENT_LOST))
        placement_note_disposal(engine, machine, site);
    machine->now = next;
    machine->last = site;
    trace_add(run, state,
              (TraceNode){.kind = TRACE_EVENT,
                          .site = site,
                          .detail = machine->serial,
                          .event = event,
                          .state = next.state});
}

/* The paths without this machine go on as a state of their own. */
static uint32_t make_definite(Run *run, State *state, uint32_t index) {
    State *without = path_fork(run, state);
    vector_remove(&without->machines, index);
    Machine chosen = state->machines.items[index];
    chosen.maybe = false;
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

/* Follows the case that the event is this other machine's, as a state of its own. */
static void guess(Run *run, State *state, uint32_t index, EventId event) {
    SiteId here = engine_here(run->engine, state);
    const Machine *machine = &state->machines.items[index];
    const Transition *transition = machine_transition(run->engine->rule, machine->now, event);
    if (is_error(transition)) {
        machines_raise(run, state,
                       (Alarm){transition, here, *machine, .doubt = here, .guessed = true});
    } else if (transition && event >= EVENT_FIRST_DECLARED) {
        state_frame(state)->at++;
        State *other = path_fork(run, state);
        state_frame(state)->at--;
        run_doubt(run, other);
        machines_step(run, other, &other->machines.items[index], event, here);
    } else if (transition && (transition->target || event != EVENT_ESCAPE)) {
        run_give_up(run, state, "it is not known which object a pointer leads to");
    }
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

static void create(Run *run, State *state, Firing firing) {
    for (uint32_t i = state->machines.count; i-- > 0;)
        if (state->machines.items[i].key == firing.key)
            vector_remove(&state->machines, i);
    uint32_t index = start_machine(run, state, firing);
    Machine *machine = &state->machines.items[index];
    machines_step(run, state, machine, firing.event, machine->origin);
    if (state_marks(state, machines_base(run->engine, machine)) & MARK_SURELY_ESCAPED)
        machines_step(run, state, machine, EVENT_ESCAPE, machine->origin);
}

/* False if the event has no object: a null pointer, or a member of one, which ends the path. */
static bool has_object(Run *run, State *state, Firing firing) {
    Address at = address_of(run->engine, firing.key);
    if (path_is_null(run, state, at)) {
        bool is_member = at.offset && (at.base || firing.member);
        state->infeasible |= is_member;
        return at.offset && !is_member;
    }
    if (at.base && run->engine->uses[EVENT_RETURN])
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
    if (!held.state || !nested || is_error(nested) || nested->change <= 0 ||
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
    if (firing.pointer && run->mode != SEARCH_MERGING && !machine->broken &&
        is_error(machine_transition(engine->rule, machine->now, firing.event)) &&
        !path_split(run, state, firing.key, path_nonzero(run, firing.key)))
        return;
    machines_step(run, state, machine, firing.event, engine_here(engine, state));
}

void machines_fire(Run *run, State *state, Firing firing) {
    Engine *engine = run->engine;
    firing.pointer |= address_is_pointer(engine, firing.key);
    firing.key = plain_key(run, state, firing);
    SiteId here = engine_here(engine, state);
    if (!run->recording && map_add(&engine->mentioned, here))
        vector_push(&engine->fires, here);
    if (firing.creates) {
        create(run, state, firing);
        return;
    }
    if (firing.pointer && !has_object(run, state, firing))
        return;
    summary_note_key(run, firing.key, firing.member, firing.event);
    IndexList perhaps = {0};
    uint32_t index = find_machine(run, state, firing, &perhaps);
    vector_each (other, &perhaps)
        guess(run, state, *other, firing.event);
    vector_free(&perhaps);
    fire_found(run, state, firing, index);
    ownership_after_event(run, state, address_of(engine, firing.key).base);
}

/* A handle that is too narrow for an address is not what any pointer leads to. */
static bool is_narrow(const Engine *engine, const Machine *machine) {
    const Function *function =
        engine_function(engine, engine_site_at(engine, machine->origin).context);
    const Instr *fire = engine_instr(engine, machine->origin);
    return fire->op == OP_FIRE && ir_instr(function, ir_operand(function, fire, FIRE_KEY))->width <
                                      engine->program->pointer_width;
}

void machines_signal(Run *run, State *state, EventId event, TermId base) {
    Engine *engine = run->engine;
    for (uint32_t i = 0; base && engine->uses[event] && i < state->machines.count; i++) {
        Machine *machine = &state->machines.items[i];
        if (machine->broken || machine->forgotten ||
            !(machine->parked || machine_transition(engine->rule, machine->now, event)))
            continue;
        TermId own = machines_base(engine, machine);
        if (own == base)
            machines_step(run, state, machine, event, engine_here(engine, state));
        else if (!(event == EVENT_DEREF && is_narrow(engine, machine)) &&
                 address_may_alias(engine, state, own, base))
            guess(run, state, i, event);
    }
}
