#include "flow/transfer.h"

static bool needs_executor(const Rule *rule, MachineState state) {
    return machine_transition(rule, state, EVENT_DEREF) ||
           machine_transition(rule, state, EVENT_ESCAPE) ||
           machine_transition(rule, state, EVENT_LOST);
}

/* The state's number, given now if need be; FLOW_STATES if there is none left. */
static uint32_t number_of(StateTable *table, MachineState state) {
    uint32_t number = 0;
    while (number < table->state_count && !machine_same(table->states[number], state))
        number++;
    if (number == table->state_count && number < FLOW_STATES)
        table->states[table->state_count++] = state;
    return number;
}

static void fill_row(StateTable *table, const Rule *rule, uint32_t from, EventId event) {
    Transfer *transfer = &table->events[event];
    const Transition *transition = machine_transition(rule, table->states[from], event);
    if (transition && transition->error != NO_ERROR) {
        transfer->faults[from] =
            transition->error < UNSURE_BIT ? (FaultSet)1 << transition->error : UNSURE;
        return;
    }
    MachineState next = machine_follow(table->states[from], transition);
    uint32_t to = needs_executor(rule, next) ? FLOW_STATES : number_of(table, next);
    if (to == FLOW_STATES)
        transfer->faults[from] = UNSURE;
    else
        transfer->to[from] = (StateSet)(1U << to);
}

StateTable state_table_build(Arena *arena, const Rule *rule) {
    StateTable table = {
        .state_count = 1, .mapped = state_map_states(rule), .at_rest.to = {INITIAL_ONLY}};
    table.needs_executor = needs_executor(rule, table.states[0]);
    table.events = ARENA_ARRAY(arena, Transfer, rule->events.count);
    for (uint32_t from = 0; from < table.state_count; from++) {
        table.at_rest.faults[from] = from ? UNSURE : 0;
        for (uint32_t event = 0; event < rule->events.count; event++)
            fill_row(&table, rule, from, (EventId)event);
    }
    return table;
}

Transfer transfer_of_map(const StateTable *table, StateMap map) {
    Transfer transfer = {0};
    for (uint32_t from = 0; from < table->state_count; from++) {
        MachineState next;
        bool known = state_map_apply(&table->mapped, map, table->states[from], &next);
        for (uint32_t to = 0; known && to < table->state_count; to++)
            if (machine_same(table->states[to], next))
                transfer.to[from] = (StateSet)(1U << to);
        transfer.faults[from] = transfer.to[from] ? 0 : UNSURE;
    }
    return transfer;
}

StateSet transfer_apply(const Transfer *transfer, StateSet from, FaultSet *faults) {
    StateSet to = 0;
    for (uint32_t state = 0; from >> state; state++) {
        if (from >> state & 1) {
            to |= transfer->to[state];
            *faults |= transfer->faults[state];
        }
    }
    return to;
}
