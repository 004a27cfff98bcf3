/* State maps of the built-in rules, against running the machine on random sequences of events. */
#include "draw.h"
#include "rule/rules.h"
#include "rule/state_map.h"
#include "testing.h"

enum { ROUNDS = 2000, MOST_EVENTS = 5 };

typedef struct {
    EventId events[MOST_EVENTS];
    uint32_t count;
} Sequence;

static Sequence draw_sequence(uint64_t *seed, const Rule *rule) {
    Sequence sequence = {.count = draw(seed, MOST_EVENTS + 1)};
    for (uint32_t i = 0; i < sequence.count; i++)
        sequence.events[i] = (EventId)draw(seed, rule->events.count);
    return sequence;
}

static StateMap extend(const MappedStates *states, StateMap map, Sequence sequence) {
    for (uint32_t i = 0; i < sequence.count; i++)
        map = state_map_step(states, map, sequence.events[i]);
    return map;
}

static bool is_mapped(const MappedStates *states, MachineState state) {
    for (uint32_t i = 0; i < states->count; i++)
        if (machine_same(states->states[i], state))
            return true;
    return false;
}

/* False if the machine fails on the way, or leaves the mapped states. */
static bool run(const MappedStates *states, Sequence sequence, MachineState *state) {
    for (uint32_t i = 0; i < sequence.count; i++) {
        const Transition *taken = machine_transition(states->rule, *state, sequence.events[i]);
        if (transition_is_error(taken) || (taken && taken->impossible))
            return false;
        *state = machine_follow(*state, taken);
        if (!is_mapped(states, *state))
            return false;
    }
    return true;
}

typedef void Property(const MappedStates *states, Sequence first, Sequence second);

static void for_all(Property *holds) {
    RuleSet *rules = rules_new();
    uint64_t seed = 1;
    for (RuleId rule = 0; rule < rules_count(rules); rule++) {
        MappedStates states = state_map_states(rules_get(rules, rule));
        for (uint32_t round = 0; round < ROUNDS; round++) {
            Sequence first = draw_sequence(&seed, states.rule);
            holds(&states, first, draw_sequence(&seed, states.rule));
        }
    }
    rules_free(rules);
}

static void agrees_with_the_machine(const MappedStates *states, Sequence first, Sequence second) {
    StateMap map = extend(states, extend(states, 0, first), second);
    for (uint32_t i = 0; i < states->count; i++) {
        MachineState expected = states->states[i], given;
        bool arrives = run(states, first, &expected) && run(states, second, &expected);
        assert_int_equal(state_map_apply(states, map, states->states[i], &given), arrives);
        assert_true(!arrives || machine_same(given, expected));
    }
}

static void a_map_does_what_its_events_do(void **unused) {
    (void)unused;
    for_all(agrees_with_the_machine);
}

static void composes(const MappedStates *states, Sequence first, Sequence second) {
    StateMap map = extend(states, 0, first);
    assert_int_equal(state_map_compose(states, map, extend(states, 0, second)),
                     extend(states, map, second));
}

static void composing_maps_joins_their_sequences(void **unused) {
    (void)unused;
    for_all(composes);
}

static void meets(const MappedStates *states, Sequence first, Sequence second) {
    StateMap met = state_map_meet(extend(states, 0, first), extend(states, 0, second));
    for (uint32_t i = 0; i < states->count; i++) {
        MachineState a = states->states[i], b = a, given;
        bool agree = run(states, first, &a) && run(states, second, &b) && machine_same(a, b);
        assert_int_equal(state_map_apply(states, met, states->states[i], &given), agree);
        assert_true(!agree || machine_same(given, a));
    }
}

static void a_meet_answers_where_both_agree(void **unused) {
    (void)unused;
    for_all(meets);
}

static MappedStates states_of(RuleSet *rules, const char *name) {
    RuleId rule = 0;
    assert_true(rules_find(rules, name, &rule));
    return state_map_states(rules_get(rules, rule));
}

static void a_state_out_of_reach_has_no_answer(void **unused) {
    (void)unused;
    RuleSet *rules = rules_new();
    MappedStates states = states_of(rules, "atomic");
    MachineState far = {.state = 1, .count = 1000}, to;
    assert_int_equal(states.count, MAPPED_STATES);
    assert_false(state_map_apply(&states, 0, far, &to));
    rules_free(rules);
}

static void balanced_events_say_nothing_of_a_machine_that_they_would_move(void **unused) {
    (void)unused;
    enum { TAKE = EVENT_FIRST_DECLARED, DROP, LOOK };
    RuleSet *rules = rules_new();
    Error error = {0};
    assert_true(rules_load_text(rules, "test.sm",
                                "rule r \"d\"\nevent take:\n    take(x)\nevent drop:\n    drop(x)\n"
                                "event look:\n    look(x)\nstate idle:\n    take -> held\n"
                                "state held:\n    take -> error twice \"m\"\n    drop -> idle\n",
                                &error));
    MappedStates states = states_of(rules, "r");
    MachineState idle = {0}, held = {.state = 1}, to;
    for (uint32_t event = TAKE; event <= LOOK; event++) {
        StateMap map = state_map_of_balanced(&states, (EventId)event);
        assert_true(state_map_apply(&states, map, idle, &to) && machine_same(to, idle));
        assert_int_equal(state_map_apply(&states, map, held, &to), event == LOOK);
    }
    rules_free(rules);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_map_does_what_its_events_do),
        cmocka_unit_test(composing_maps_joins_their_sequences),
        cmocka_unit_test(a_meet_answers_where_both_agree),
        cmocka_unit_test(a_state_out_of_reach_has_no_answer),
        cmocka_unit_test(balanced_events_say_nothing_of_a_machine_that_they_would_move),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
