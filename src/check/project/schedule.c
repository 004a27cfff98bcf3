#include "check/project/schedule.h"

#include "base/intern.h"

enum { MOST_ROUNDS = 10, MOST_PARTIAL_ROUNDS = 3 };

typedef struct {
    RuleMask rules;   /* each stands for all that share its summaries (board_rule) */
    uint32_t waiting; /* the needs that are not done, or later the orders of its wave */
    bool is_started, is_checking;

    /* Of a recursion. */
    uint32_t round, wave, waves;
    bool is_changed;         /* in this round */
    uint32_t partial_rounds; /* those in a row that have left some summary partial */
    VECTOR(Order) orders;    /* of the wave, whose answers are posted together */
} Component;

typedef struct {
    Codebase *codebase;
    const Callees *callees;
    Dispatch *dispatch;
    Standings *standings;
    Arena arena;
    Component *components;
    Graph users;     /* between components, with an edge for each need */
    uint32_t *waves; /* by DefinitionId */
    Map digests;     /* by function and rule: that of its reads when it was last summarised */
    Map unsettled;   /* likewise: whether that changed its summary */
    IndexList ready;
} Schedule;

#define rules_each(rule, mask)                                                                     \
    for (RuleId rule = 0; (rule) < MAX_RULES && (mask) >> (rule); (rule)++)                        \
        if ((mask) & rule_bit(rule))

static uint32_t component_of(const Schedule *schedule, DefinitionId id) {
    return schedule->callees->nodes[id].component;
}

static void plan(Schedule *schedule, const RuleMask *wanted) {
    const Callees *callees = schedule->callees;
    GraphEdges uses = {0};
    for (uint32_t number = callees->members.node_count; number-- > 0;) {
        Component *component = &schedule->components[number];
        RuleMask asked = component->rules;
        component->rules = 0;
        graph_each (member, &callees->members, number)
            asked |= wanted[*member];
        DefinitionId first = callees->members.targets[callees->members.start[number]];
        rules_each (rule, asked)
            component->rules |= rule_bit(board_rule(schedule->codebase->board, first, rule));
        graph_each (member, &callees->members, number) {
            graph_each (needed, &callees->needs, *member) {
                uint32_t other = component_of(schedule, *needed);
                if (!asked || other == number)
                    continue;
                schedule->components[other].rules |= component->rules;
                component->waiting++;
                vector_push(&uses, (GraphEdge){other, number});
            }
        }
    }
    schedule->users = graph_build(&schedule->arena, callees->members.node_count, &uses);
    vector_free(&uses);
}

/* A member's wave comes after those of its callees, but for the calls that close a cycle. */
static void plan_waves(Schedule *schedule) {
    const Callees *callees = schedule->callees;
    uint32_t count = callees->needs.node_count;
    Arena scratch = {0};
    GraphEdges inner = {0};
    for (DefinitionId id = 0; id < count; id++)
        graph_each (needed, &callees->needs, id)
            if (component_of(schedule, *needed) == component_of(schedule, id))
                vector_push(&inner, (GraphEdge){id, *needed});
    Graph graph = graph_build(&scratch, count, &inner);
    const uint32_t *rank = graph_postorder(&scratch, &graph);
    uint32_t *by_rank = ARENA_ARRAY(&scratch, uint32_t, count);
    for (DefinitionId id = 0; id < count; id++)
        by_rank[rank[id]] = id;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *wave = &schedule->waves[by_rank[i]];
        graph_each (needed, &graph, by_rank[i])
            if (rank[*needed] < i && schedule->waves[*needed] >= *wave)
                *wave = schedule->waves[*needed] + 1;
        Component *component = &schedule->components[component_of(schedule, by_rank[i])];
        component->waves = *wave >= component->waves ? *wave + 1 : component->waves;
    }
    vector_free(&inner);
    arena_free(&scratch);
}

static void give(Schedule *schedule, Component *component, Order order) {
    component->waiting++;
    vector_push(&component->orders, order);
    dispatch_order(schedule->dispatch, order);
}

static void post_form(Schedule *schedule, DefinitionId function, RuleId rule, Form form) {
    board_post(schedule->codebase->board, function, rule, (Posting){.form = form}, NULL);
}

static void start_single(Schedule *schedule, Component *component, DefinitionId function) {
    const Node *node = &schedule->callees->nodes[function];
    const Definition *definition = codebase_definition(schedule->codebase, function);
    component->is_checking = true;
    rules_each (rule, definition->is_function ? component->rules : 0) {
        bool is_forwarder = definition->borrowed && !definition->location.line;
        if (is_forwarder || (node->is_small && !(node->reaches & rule_bit(rule))))
            post_form(schedule, function, rule, FORM_BODY);
        else
            give(schedule, component, (Order){function, rule, ORDER_WHOLE});
    }
}

/* Orders the summaries of the wave whose reads have changed since they were made. */
static void start_wave(Schedule *schedule, uint32_t number) {
    Component *component = &schedule->components[number];
    graph_each (member, &schedule->callees->members, number) {
        if (schedule->waves[*member] != component->wave ||
            !codebase_definition(schedule->codebase, *member)->is_function)
            continue;
        rules_each (rule, component->rules) {
            const Standing *standing = standings_find(schedule->standings, *member, rule);
            uint64_t key = map_pair(*member, rule);
            map_put(&schedule->unsettled, key, false);
            if (!standing || reads_digest(schedule->codebase, &standing->answer.reads, rule) !=
                                 map_get(&schedule->digests, key))
                give(schedule, component, (Order){*member, rule, ORDER_SUMMARY});
        }
    }
    component->wave++;
}

static void start_checks(Schedule *schedule, uint32_t number) {
    Component *component = &schedule->components[number];
    component->is_checking = true;
    graph_each (member, &schedule->callees->members, number) {
        rules_each (rule, codebase_definition(schedule->codebase, *member)->is_function
                              ? component->rules
                              : 0) {
            if (map_get(&schedule->unsettled, map_pair(*member, rule)))
                standings_find(schedule->standings, *member, rule)->doubt =
                    intern("no summary of its recursion was found");
            if (schedule->callees->nodes[*member].reaches & rule_bit(rule))
                give(schedule, component, (Order){*member, rule, ORDER_CHECK});
        }
    }
}

static void post_summaries(Schedule *schedule, Component *component) {
    Board *board = schedule->codebase->board;
    vector_each (order, &component->orders) {
        const JobAnswer *answer =
            &standings_find(schedule->standings, order->function, order->rule)->answer;
        map_put(&schedule->digests, map_pair(order->function, order->rule),
                reads_digest(schedule->codebase, &answer->reads, order->rule));
    }
    vector_each (order, &component->orders) {
        JobAnswer *answer =
            &standings_find(schedule->standings, order->function, order->rule)->answer;
        Posting before = *board_get(board, order->function, order->rule);
        board_post(board, order->function, order->rule, (Posting){.form = answer->form},
                   &answer->summary);
        bool is_changed = before.digest != board_get(board, order->function, order->rule)->digest ||
                          before.form != answer->form;
        map_put(&schedule->unsettled, map_pair(order->function, order->rule), is_changed);
        component->is_changed |= is_changed;
        text_free(&answer->summary);
    }
}

/* The members of a recursion share their troubles. */
static void post_verdicts(Schedule *schedule, uint32_t number, RuleId rule) {
    Board *board = schedule->codebase->board;
    Posting shared = {0};
    graph_each (member, &schedule->callees->members, number) {
        const Standing *standing = standings_find(schedule->standings, *member, rule);
        if (!standing)
            continue;
        shared.is_troubled |= standing_is_open(standing);
        shared.is_shaky |= standing->doubt && standing->answer.has_verdict;
        vector_each (callee, &standing->answer.summarised) {
            shared.is_troubled |= board_get(board, *callee, rule)->is_troubled;
            shared.is_shaky |= board_get(board, *callee, rule)->is_shaky;
        }
    }
    graph_each (member, &schedule->callees->members, number) {
        Standing *standing = standings_find(schedule->standings, *member, rule);
        if (!standing)
            continue;
        JobAnswer *answer = &standing->answer;
        shared.form = standing->doubt && answer->has_verdict ? FORM_PARTIAL : answer->form;
        shared.is_open = standing_is_open(standing);
        shared.has_findings = answer->has_verdict && answer->verdict == VERDICT_BUG;
        board_post(board, *member, rule, shared,
                   schedule->callees->nodes[*member].recursive ? NULL : &answer->summary);
        text_free(&answer->summary);
        vector_free(&answer->reads);
    }
}

static void finish(Schedule *schedule, uint32_t number) {
    rules_each (rule, schedule->components[number].rules)
        post_verdicts(schedule, number, rule);
    vector_free(&schedule->components[number].orders);
    graph_each (user, &schedule->users, number)
        if (!--schedule->components[*user].waiting)
            vector_push(&schedule->ready, *user);
}

static void start(Schedule *schedule, uint32_t number) {
    const Graph *members = &schedule->callees->members;
    Component *component = &schedule->components[number];
    DefinitionId first = members->targets[members->start[number]];
    component->is_started = true;
    if (!schedule->callees->nodes[first].recursive) {
        start_single(schedule, component, first);
        return;
    }
    graph_each (member, members, number)
        rules_each (rule, component->rules)
            post_form(schedule, *member, rule, FORM_ASSUMED);
}

/* A recursion whose summaries stay partial proves nothing, however well they settle. */
static bool earns_round(Schedule *schedule, uint32_t number) {
    Component *component = &schedule->components[number];
    bool is_partial = false;
    graph_each (member, &schedule->callees->members, number)
        rules_each (rule, component->rules)
            is_partial |= board_get(schedule->codebase->board, *member, rule)->form == FORM_PARTIAL;
    component->partial_rounds = is_partial ? component->partial_rounds + 1 : 0;
    return ++component->round < MOST_ROUNDS && component->partial_rounds < MOST_PARTIAL_ROUNDS;
}

/* Takes the component on until it has to wait for answers, or is done. */
static void advance(Schedule *schedule, uint32_t number) {
    Component *component = &schedule->components[number];
    if (!component->is_started)
        start(schedule, number);
    while (!component->waiting && !component->is_checking) {
        post_summaries(schedule, component);
        component->orders.count = 0;
        if (component->wave == component->waves && component->is_changed &&
            earns_round(schedule, number)) {
            component->wave = 0;
            component->is_changed = false;
        }
        if (component->wave < component->waves)
            start_wave(schedule, number);
        else
            start_checks(schedule, number);
    }
    if (!component->waiting)
        finish(schedule, number);
}

static void advance_ready(Schedule *schedule) {
    for (uint32_t at = 0; at < schedule->ready.count; at++)
        advance(schedule, schedule->ready.items[at]);
    schedule->ready.count = 0;
}

static void take(void *taker, Order order, JobAnswer *answer) {
    Schedule *schedule = taker;
    uint32_t number = component_of(schedule, order.function);
    standings_take(schedule->standings, order, answer);
    if (!--schedule->components[number].waiting)
        vector_push(&schedule->ready, number);
    advance_ready(schedule);
}

void schedule_run(Codebase *codebase, Dispatch *dispatch, const RuleMask *wanted,
                  Standings *standings) {
    const Callees *callees = &codebase->callees;
    Schedule schedule = {
        .codebase = codebase, .callees = callees, .dispatch = dispatch, .standings = standings};
    schedule.components = ARENA_ARRAY(&schedule.arena, Component, callees->members.node_count);
    schedule.waves = ARENA_ARRAY(&schedule.arena, uint32_t, callees->needs.node_count);
    plan(&schedule, wanted);
    plan_waves(&schedule);
    for (uint32_t number = 0; number < callees->members.node_count; number++)
        if (schedule.components[number].rules && !schedule.components[number].waiting)
            vector_push(&schedule.ready, number);
    advance_ready(&schedule);
    dispatch_run(dispatch, take, &schedule);
    vector_free(&schedule.ready);
    map_free(&schedule.digests);
    map_free(&schedule.unsettled);
    arena_free(&schedule.arena);
}
