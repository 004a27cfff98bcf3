#include "exec/machine/machines.h"

#include "exec/machine/hints.h"
#include "exec/machine/placement.h"
#include "exec/machine/shapes.h"
#include "exec/machine/stale.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/state/trace.h"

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

bool machines_is_spent(const Engine *engine, const Machine *machine) {
    return transition_is_error(machine_transition(engine->rule, machine->now, EVENT_DEREF));
}

bool machines_active(const Engine *engine, const Machine *machine) {
    if (machine_rests(machine) || machine->parked)
        return false;
    return engine->uses[EVENT_RETURN] || machines_can_be_lost(engine, machine) ||
           (engine->record &&
            (!engine_watches_objects(engine) || unknown_is(engine, machine->key, TAG_PARAMETER)));
}

static uint64_t signature_of(const Engine *engine, const Machine *machine) {
    uint64_t start = map_pair(machine->start.state, machine->start.count);
    if (machine->forgotten)
        start += hash_mix(1, machine->origin);
    if (engine->record && unknown_is(engine, machine->key, TAG_PARAMETER))
        start += hash_mix(2, machine->key);
    return hash_mix(start,
                    map_pair((machine->now.state * 2U) + machine->broken, machine->now.count));
}

uint64_t machines_signature(Engine *engine, const State *state) {
    uint64_t sum = state->trial;
    vector_each (machine, &state->machines)
        if (machines_active(engine, machine))
            sum += signature_of(engine, machine);
    if (engine->record)
        return record_signature(engine, state, sum);
    /* A buffer that has been replaced stays apart from the caller's, or both would be vague. */
    bool has_parked = false;
    vector_each (machine, &state->machines)
        has_parked |= machine->parked && !machine->maybe;
    return sum + has_parked;
}

void machines_raise(Run *run, const State *state, Alarm alarm) {
    if (state->infeasible || state->trial)
        return;
    if (state_frame(state)->summary && alarm.transition && alarm.transition->event != EVENT_LOST) {
        run_fail_summary(run, state);
        return;
    }
    alarm.trace = state->trace;
    alarm.hints = hints_collect(run, state);
    alarm.doubt = alarm.doubt ? alarm.doubt : state->doubt;
    if (alarm.machine.key &&
        state_marks(state, machines_base(run->engine, &alarm.machine)) & MARK_MERGED)
        alarm.machine.unsure = true;
    if (alarm.machine.unsure)
        alarm.doubt = engine_doubt(run->engine, alarm.site, stale_reason);
    run->on_alarm(run, &alarm);
}

Contact machines_contact(Engine *engine, const Machine *machine) {
    return (Contact){.key = machine->key,
                     .width = term_width(engine->terms, machine->key),
                     .member = machine->member,
                     .pointer = address_is_pointer(engine, machine->key),
                     .event = fire_event(engine_instr(engine, machine->origin)),
                     .map = machine->map,
                     .site = machine->origin};
}

static void move(Run *run, State *state, Machine *machine, MachineState next, EventId event,
                 SiteId site) {
    Engine *engine = run->engine;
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
    /* What a machine did before it came to rest is no part of any case. */
    if (engine->record && machine_rests(machine)) {
        record_contact(engine, state, machines_contact(engine, machine));
        machine->map = 0;
    }
    trace_add(run, state,
              (TraceNode){.kind = TRACE_EVENT,
                          .site = site,
                          .term = machine->key,
                          .detail = machine->serial,
                          .event = event,
                          .state = next.state});
}

void machines_step(Run *run, State *state, Machine *machine, EventId event, SiteId site) {
    Engine *engine = run->engine;
    const Transition *transition = machine_transition(engine->rule, machine->now, event);
    if (event != EVENT_DEREF || transition)
        machine->parked = 0;
    if (machine->broken || (!transition && event < EVENT_FIRST_DECLARED))
        return;
    if (transition_is_error(transition)) {
        machines_raise(run, state, (Alarm){transition, site, *machine, .doubt = 0});
        machine->broken = true;
        state->infeasible |= state->trial != 0;
        return;
    }
    /* A key of no family may have had other events, which this task ignores. */
    if (transition && transition->impossible && engine->task->families && !machine->member &&
        run->mode == SEARCH_MERGING && !unknown_symbol(engine, machines_base(engine, machine)))
        run_give_up(run, state, "an object may have had events that were not followed");
    state->infeasible |= transition && transition->impossible;
    if (transition && transition->uncertain)
        run_doubt(run, state);
    if (engine->record && !state->infeasible)
        machine->map = state_map_step(&engine->mapped, machine->map, event);
    move(run, state, machine, machine_follow(machine->now, transition), event, site);
}

void machines_fail(Run *run, State *state, Machine *machine, bool vaguely) {
    SymbolId callee = state_frame(state)->plan->symbol;
    /* Nothing is proved with a partial summary, so there is no use in its body either. */
    if (!vaguely || run->engine->code->symbols[callee].kind != CODE_PARTIAL_SUMMARY)
        run_fail_summary(run, state);
    /* What a summary only may do need not hide a later error, if a replay bears that out. */
    if (vaguely && run->mode == SEARCH_EXACT) {
        machine->on_trust = run->selective = true;
        return;
    }
    machine->broken = true;
    machine->parked = 0;
}

void machines_leap(Run *run, State *state, Machine *machine, Firing firing) {
    Engine *engine = run->engine;
    MachineState next;
    machine->parked = 0;
    if (machine->broken)
        return;
    if (!state_map_apply(&engine->mapped, firing.map, machine->now, &next)) {
        machines_fail(run, state, machine, firing.manner & FIRE_VAGUE);
        return;
    }
    if (engine->record)
        machine->map = state_map_compose(&engine->mapped, machine->map, firing.map);
    machine->on_trust |= run->mode == SEARCH_EXACT && !firing.creates;
    move(run, state, machine, next, firing.event, engine_here(engine, state));
}

/* Follows the case that the event is this other machine's, as a state of its own. */
void machines_guess(Run *run, State *state, uint32_t index, EventId event) {
    SiteId here = engine_here(run->engine, state);
    const Machine *machine = &state->machines.items[index];
    const Transition *transition = machine_transition(run->engine->rule, machine->now, event);
    if (transition_is_error(transition)) {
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
    if (event == EVENT_DEREF)
        record_use(engine, state, base);
    for (uint32_t i = 0; base && engine->uses[event] && i < state->machines.count; i++) {
        Machine *machine = &state->machines.items[i];
        if (machine->broken || machine->forgotten ||
            !(machine->parked || machine_transition(engine->rule, machine->now, event)))
            continue;
        TermId own = machines_base(engine, machine);
        if (own == base)
            machines_step(run, state, machine, event, engine_here(engine, state));
        else if (!(event == EVENT_DEREF && is_narrow(engine, machine)) &&
                 address_may_alias(engine, state, own, base) && !shapes_keep_apart(run, machine))
            machines_guess(run, state, i, event);
    }
}
