#include "exec/witness/narration.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/state/trace.h"
#include "exec/witness/rounds.h"

#include <inttypes.h>

enum { MOST_BRANCHES = 24 };

typedef struct {
    Engine *engine;
    const Alarm *alarm;
    const Holder *holder;
    Map on_the_way; /* the contexts that lead to the error or to one of the object's events */
    const TraceNode *last_event;
    StateId state; /* of the machine, so far */
    Rounds rounds;
} Narration;

Location narration_location(const Engine *engine, SiteId site) {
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

/* Truth values are widened and negated on their way to a branch; anything else is compared with 0.
 */
static Tested tested_by(const Function *function, const Instr *branch) {
    if (branch->flags & INSTR_TESTS_POINTER)
        return TESTED_POINTER;
    const Instr *test = ir_instr(function, ir_operand(function, branch, 0));
    while (test->op == OP_XOR)
        test = ir_instr(function, ir_operand(function, test, 0));
    if (test->op != OP_NE)
        return TESTED_TRUTH;
    const Instr *value = ir_instr(function, ir_operand(function, test, 0));
    if (!(value->flags & INSTR_POINTER))
        return TESTED_NUMBER;
    /* The pointer itself, as under `likely`, or a variable that says whether there is one. */
    const Expr *condition = &function->exprs.items[branch->expr];
    ExprId operand = condition->kind == EXPR_UNARY ? condition->left : branch->expr;
    return operand == test->expr ? TESTED_POINTER : TESTED_TRUTH;
}

static const char *tell_case(const SpellScope *scope, const Instr *instr, uint32_t way) {
    const char *value = spell_expr(scope, instr->expr);
    if (!value || !way)
        return value ? intern_format("'%s' matches no case", value) : NULL;
    const Instr *label = ir_instr(scope->function, ir_operand(scope->function, instr, way));
    const char *name =
        spell_enumerator(scope->function, instr->expr, label->immediate, label->width);
    return intern_format(
        "'%s' leads to case %s", value,
        name ? name : intern_format("%" PRId64, bits_signed(label->immediate, label->width)));
}

/* A branch in a header's function is shown at its call, and so in the caller's terms. */
static const char *tell_branch(Engine *engine, const TraceNode *node) {
    const Instr *instr = engine_instr(engine, node->site);
    if (!node->in_slice || instr->op == OP_CHOOSE || !instr->expr)
        return NULL;
    SpellScope scopes[PLACEMENT_SCOPES];
    placement_scopes(engine, node->site,
                     engine_context_of(engine, placement_in_source(engine, node->site)), scopes);
    if (instr->op != OP_BRANCH)
        return tell_case(scopes, instr, node->detail);
    return spell_condition(scopes, instr->expr, tested_by(scopes[0].function, instr),
                           !node->detail);
}

static const char *tell_event(const Narration *narration, const TraceNode *node) {
    const Rule *rule = narration->engine->rule;
    const RuleEvent *event = &rule->events.items[node->event];
    if (event->note)
        return event->note;
    if (node->event == EVENT_ESCAPE && engine_instr(narration->engine, node->site)->op == OP_STORE)
        return intern("stored here");
    return intern_format("%s: %s %s", event->name,
                         node->state == narration->state ? "still" : "now",
                         rule->states.items[node->state].name);
}

static const char *tell_release(const Narration *narration, const TraceNode *node) {
    const Holder *holder = narration->holder;
    const RuleEvent *event = &narration->engine->rule->events.items[node->event];
    if (!holder->place)
        return NULL;
    const char *unnoted = node->event == EVENT_DEREF ? "released here" : event->name;
    return intern_format("%s: %s, but not '%s'", event->note ? event->note : unnoted,
                         holder->name ? intern_format("'%s'", holder->name) : "its holder",
                         holder->place);
}

/* An event without a note adds nothing to another that the same call has just given. */
static bool joins_last_step(Narration *narration, const TraceNode *node, const TraceStep *step) {
    TraceStep *last = narration->rounds.steps.count ? vector_last(&narration->rounds.steps) : NULL;
    if (!last || last->kind != STEP_EVENT || node->event == EVENT_ESCAPE ||
        narration->engine->rule->events.items[node->event].note ||
        last->location.file != step->location.file || last->location.line != step->location.line ||
        last->location.column != step->location.column)
        return false;
    last->state = step->state;
    return true;
}

static const char *tell_change(Engine *engine, const TraceNode *node) {
    SiteId placed = placement_in_source(engine, node->site);
    const char *name = placement_spell(engine, node->site, engine_instr(engine, node->site)->expr,
                                       engine_context_of(engine, placed));
    return intern_format("%s has been changed, by unseen code, another thread or a device",
                         name ? intern_format("'%s'", name) : "what is read here");
}

/* A step with no message if the node is not worth one. */
static TraceStep tell(Narration *narration, const TraceNode *node) {
    Engine *engine = narration->engine;
    ContextId context =
        node->kind == TRACE_CALL ? node->detail : engine_context_of(engine, node->site);
    TraceStep step = {.location =
                          narration_location(engine, placement_in_source(engine, node->site)),
                      .kind = STEP_BRANCH};
    if (trace_moves(node, &narration->alarm->machine)) {
        step.kind = STEP_EVENT;
        step.message = tell_event(narration, node);
        step.state = engine->rule->states.items[node->state].name;
        if (joins_last_step(narration, node, &step))
            step.message = NULL;
        narration->state = node->state;
    } else if (node == narration->holder->release) {
        step.message = tell_release(narration, node);
    } else if (!map_get(&narration->on_the_way, context) && node->kind != TRACE_CHANGED) {
        return step;
    } else if (node->kind == TRACE_BRANCH) {
        step.message = tell_branch(engine, node);
    } else if (node->kind == TRACE_CHANGED) {
        step.message = tell_change(engine, node);
    } else if (node->kind == TRACE_CALL) {
        step.kind = STEP_CALL;
        step.message = intern_format("calls '%s'", engine_function(engine, context)->name);
    } else if (node->kind == TRACE_RETURN && context) {
        step.kind = STEP_RETURN;
        step.message = intern_format("'%s' returns", engine_function(engine, context)->name);
    }
    return step;
}

/* The head's PHIs have no place in the source. */
static Location location_of_loop(Engine *engine, SiteId head) {
    Site site = engine_site_at(engine, head);
    while (ir_instr(engine_function(engine, site.context), site.value)->op == OP_PHI)
        site.value++;
    return narration_location(
        engine, placement_in_source(engine, engine_site(engine, site.context, site.value)));
}

static void add_node(Narration *narration, const TraceNode *node) {
    Rounds *rounds = &narration->rounds;
    if (node->kind == TRACE_SKIPPED)
        rounds_skip(rounds, node->site, location_of_loop(narration->engine, node->site),
                    node->detail);
    if (node->kind == TRACE_LOOP) {
        if (map_get(&narration->on_the_way, engine_context_of(narration->engine, node->site)))
            rounds_reach_head(rounds, node->site, location_of_loop(narration->engine, node->site),
                              node->detail);
        return;
    }
    TraceStep step = tell(narration, node);
    if (step.message)
        vector_push(&rounds->steps, step);
    if (node == narration->last_event || node == narration->holder->release)
        rounds->settled = rounds->steps.count;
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

/* Only the branches nearest to the error are kept. */
static void copy_steps(const Narration *narration, Finding *finding) {
    const Rule *rule = narration->engine->rule;
    const char *state = rule ? rule->states.items[0].name : NULL;
    uint32_t branches = 0;
    vector_each (step, &narration->rounds.steps)
        branches += step->kind == STEP_BRANCH;
    vector_each (step, &narration->rounds.steps) {
        if (step->kind == STEP_BRANCH && branches-- > MOST_BRANCHES)
            continue;
        step->state = state = step->state ? step->state : state;
        vector_push(&finding->trace, *step);
    }
}

void narration_tell(Engine *engine, const Alarm *alarm, SiteId placed, const Holder *holder,
                    Finding *finding) {
    Narration narration = {
        .engine = engine, .alarm = alarm, .holder = holder, .state = alarm->machine.start.state};
    VECTOR(const TraceNode *) backwards = {0};
    add_way_to(&narration, placed);
    trace_each (node, last_to_tell(engine, alarm, placed)) {
        bool is_event = trace_moves(node, &alarm->machine);
        if (is_event && !narration.last_event)
            narration.last_event = node;
        if (is_event || node == holder->release || node->kind == TRACE_CHANGED)
            add_way_to(&narration, node->site);
        if (node->kind != TRACE_FACT)
            vector_push(&backwards, node);
    }
    while (backwards.count)
        add_node(&narration, vector_pop(&backwards));
    copy_steps(&narration, finding);
    vector_free(&backwards);
    map_free(&narration.on_the_way);
    rounds_free(&narration.rounds);
}
