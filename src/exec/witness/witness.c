#include "exec/witness/witness.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/state/trace.h"
#include "exec/witness/inputs.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_BRANCHES = 24 };

typedef struct {
    Engine *engine;
    const Alarm *alarm;
    Finding *finding;
    Map on_the_way; /* the contexts that lead to the error or to one of the object's events */
    Map told;       /* the branches that have a note, by site and way */
    uint32_t branches;
} Narration;

static const char *function_name(const Engine *engine, SiteId site) {
    return engine_function(engine, engine_context_of(engine, site))->name;
}

static Location location_of(const Engine *engine, SiteId site) {
    Location location = engine_instr(engine, site)->location;
    return location.line ? location
                         : engine_function(engine, engine_context_of(engine, site))->location;
}

static void add_way_to(Narration *narration, SiteId site) {
    Engine *engine = narration->engine;
    for (ContextId context = engine_context_of(engine, placement_in_source(engine, site));
         context != NO_ID && map_add(&narration->on_the_way, context);)
        context = engine_context_at(engine, context)->parent;
}

static bool is_own_event(const Narration *narration, const TraceNode *node) {
    return node->kind == TRACE_EVENT && node->detail == narration->alarm->machine.serial;
}

static const char *tell_branch(Narration *narration, const TraceNode *node) {
    Engine *engine = narration->engine;
    const Instr *instr = engine_instr(engine, node->site);
    if (!node->in_slice || instr->op == OP_CHOOSE || narration->branches >= MOST_BRANCHES ||
        !map_add(&narration->told, map_pair(node->site, node->detail)))
        return NULL;
    ContextId context = engine_context_of(engine, node->site);
    const char *condition = placement_spell(engine, node->site, instr->expr, context);
    if (!condition)
        return NULL;
    narration->branches++;
    if (instr->flags & INSTR_TESTS_POINTER)
        return intern_format("'%s' is %s", condition, node->detail ? "NULL" : "not NULL");
    if (instr->op == OP_BRANCH)
        return intern_format("'%s' is %s", condition, node->detail ? "false" : "true");
    if (!node->detail)
        return intern_format("'%s' matches no case", condition);
    const Function *function = engine_function(engine, context);
    const Instr *label = ir_instr(function, ir_operand(function, instr, node->detail));
    return intern_format("'%s' leads to case %" PRId64, condition,
                         bits_signed(label->immediate, label->width));
}

static const char *tell_event(const Narration *narration, const TraceNode *node) {
    const Rule *rule = narration->engine->rule;
    const RuleEvent *event = &rule->events.items[node->event];
    if (event->note)
        return event->note;
    if (node->event == EVENT_ESCAPE && engine_instr(narration->engine, node->site)->op == OP_STORE)
        return intern("stored here");
    return intern_format("%s: now %s", event->name, rule->states.items[node->state].name);
}

/* A step with no message if the node is not worth one. */
static TraceStep tell(Narration *narration, const TraceNode *node) {
    Engine *engine = narration->engine;
    ContextId context =
        node->kind == TRACE_CALL ? node->detail : engine_context_of(engine, node->site);
    TraceStep step = {.location = location_of(engine, placement_in_source(engine, node->site))};
    if (is_own_event(narration, node)) {
        step.message = tell_event(narration, node);
        step.state = engine->rule->states.items[node->state].name;
    } else if (!map_get(&narration->on_the_way, context)) {
        return step;
    } else if (node->kind == TRACE_BRANCH) {
        step.kind = STEP_BRANCH;
        step.message = tell_branch(narration, node);
    } else if (node->kind == TRACE_CALL) {
        step.kind = STEP_CALL;
        step.message = intern_format("calls '%s'", engine_function(engine, context)->name);
    } else if (node->kind == TRACE_RETURN && context) {
        step.kind = STEP_RETURN;
        step.message = intern_format("'%s' returns", function_name(engine, node->site));
    }
    return step;
}

/* The newest node that comes before the error, which may be placed earlier than it was seen. */
static const TraceNode *last_to_tell(Engine *engine, const Alarm *alarm, SiteId placed) {
    bool at_first_event = alarm->transition && alarm->site == alarm->machine.origin &&
                          alarm->machine.start.state + alarm->machine.start.count;
    const TraceNode *last = alarm->trace;
    trace_each (node, alarm->trace) {
        bool is_event = trace_moves(node, &alarm->machine);
        if (at_first_event
                ? is_event
                : node->kind == TRACE_RETURN && placement_in_source(engine, node->site) == placed)
            last = node->before;
        if (!at_first_event && (is_event || last != alarm->trace))
            break;
    }
    return last;
}

static void narrate(Narration *narration, SiteId placed) {
    Engine *engine = narration->engine;
    const TraceNode *last = last_to_tell(engine, narration->alarm, placed);
    add_way_to(narration, placed);
    trace_each (node, last)
        if (is_own_event(narration, node))
            add_way_to(narration, node->site);
    __typeof__(narration->finding->trace) backwards = {0}, *steps = &narration->finding->trace;
    trace_each (node, last) {
        TraceStep step = node->kind == TRACE_FACT ? (TraceStep){0} : tell(narration, node);
        bool repeats = step.kind != STEP_BRANCH && step.message &&
                       !map_add(&narration->told, map_pair(node->site, ~(uint32_t)node->kind));
        if (step.message && !repeats)
            vector_push(&backwards, step);
    }
    const char *state = engine->rule ? engine->rule->states.items[0].name : NULL;
    while (backwards.count) {
        TraceStep step = vector_pop(&backwards);
        step.state = state = step.state ? step.state : state;
        vector_push(steps, step);
    }
    vector_free(&backwards);
}

static const char *fill_in(const char *message, const Finding *finding) {
    Text text = {0};
    while (*message) {
        bool object = strncmp(message, "{x}", 3) == 0;
        if (object || strncmp(message, "{function}", 10) == 0) {
            text_format(&text, "'%s'", object ? finding->object : finding->function);
            message += object ? 3 : 10;
        } else {
            text_add_bytes(&text, message++, 1);
        }
    }
    return intern_text(&text);
}

const char *witness_error_name(const Engine *engine, const Transition *transition) {
    static const char *const names[] = {
        [GOAL_REACH] = "reached", [GOAL_NULL] = "null-dereference", [GOAL_DIVISION] = "by-zero"};
    return transition ? engine->rule->errors.items[transition->error]
                      : intern(names[engine->task->goal]);
}

static void describe_goal(Engine *engine, Finding *finding) {
    static const char *const rules[] = {
        [GOAL_REACH] = "place", [GOAL_NULL] = "pointer", [GOAL_DIVISION] = "division"};
    static const char *const messages[] = {[GOAL_REACH] = "this line can be reached",
                                           [GOAL_NULL] = "a null pointer is dereferenced",
                                           [GOAL_DIVISION] = "the divisor is zero"};
    finding->rule = intern(rules[engine->task->goal]);
    finding->message = intern(messages[engine->task->goal]);
    finding->object = intern("");
}

bool witness_describe(Engine *engine, const Alarm *alarm, Finding *finding) {
    SiteId placed = placement_of_alarm(engine, alarm);
    *finding = (Finding){.error = witness_error_name(engine, alarm->transition),
                         .location = location_of(engine, placed),
                         .function = function_name(engine, placed),
                         .entry = engine_function(engine, 0)->name,
                         .entry_location = engine_function(engine, 0)->location};
    if (!inputs_describe(engine, alarm, placed, finding))
        return false;
    if (alarm->transition) {
        bool at_fire = engine_instr(engine, alarm->site)->op == OP_FIRE;
        finding->rule = engine->rule->name;
        finding->object = placement_object(engine, alarm->machine.key,
                                           at_fire ? alarm->site : alarm->machine.origin,
                                           alarm->trace, engine_context_of(engine, placed));
        finding->local_name = placement_local_name(engine, alarm, placed);
        finding->message = fill_in(alarm->transition->message, finding);
    } else {
        describe_goal(engine, finding);
    }
    Narration narration = {.engine = engine, .alarm = alarm, .finding = finding};
    narrate(&narration, placed);
    map_free(&narration.on_the_way);
    map_free(&narration.told);
    return true;
}

Mention witness_mention(Engine *engine, SiteId site, SiteId fire, const char *what) {
    SiteId placed = placement_in_source(engine, site);
    Mention mention = {.object = intern(""),
                       .what = what,
                       .function = function_name(engine, placed),
                       .location = location_of(engine, placed)};
    if (fire) {
        mention.object = placement_object(engine, 0, fire, NULL, engine_context_of(engine, placed));
        mention.origin = location_of(engine, fire);
    }
    return mention;
}
