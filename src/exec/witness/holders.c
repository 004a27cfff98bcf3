#include "exec/witness/holders.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/state/trace.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_CHAIN = 4 }; /* of objects that hold one another */

typedef struct {
    Engine *engine;
    const Alarm *alarm;
    ContextId seen_from;
} Viewpoint;

static const Instr *instr_of(const Viewpoint *view, const TraceNode *node) {
    return engine_instr(view->engine, node->site);
}

static ContextId context_of(const Viewpoint *view, const TraceNode *node) {
    return engine_context_of(view->engine, node->site);
}

static bool binds_variable(const Viewpoint *view, const TraceNode *node) {
    return node->kind == TRACE_BIND && instr_of(view, node)->op == OP_BIND;
}

static const char *variable_of(const Viewpoint *view, const TraceNode *bind) {
    return placement_spell(view->engine, bind->site, instr_of(view, bind)->expr,
                           context_of(view, bind));
}

/* Where a variable of the reader's function got the object, if it has kept it up to the error. Of
 * several, the first after `since`, which may be NULL. */
static const TraceNode *own_variable(const Viewpoint *view, TermId object, const TraceNode *since) {
    Map taken = {0};
    const TraceNode *first = NULL;
    for (const TraceNode *node = view->alarm->trace; node != since; node = node->before) {
        if (!binds_variable(view, node) || context_of(view, node) != view->seen_from ||
            (node == view->alarm->trace && node->site == view->alarm->site))
            continue;
        if (map_add(&taken, instr_of(view, node)->immediate) && node->term == object &&
            !placement_binds_temporary(view->engine, node->site))
            first = node;
    }
    map_free(&taken);
    return first;
}

static const TraceNode *last_store(const Viewpoint *view, TermId object) {
    trace_each (node, view->alarm->trace)
        if (node->kind == TRACE_BIND && node->term == object &&
            instr_of(view, node)->op == OP_STORE)
            return node;
    return NULL;
}

/* What the variable was last bound to, in the function of `store` or one of its callers. A callee's
 * parameters do not count: they are spelled as its arguments. */
static const TraceNode *binding_of(const Viewpoint *view, const TraceNode *store,
                                   const char *variable) {
    Engine *engine = view->engine;
    trace_each (node, store) {
        ContextId context = context_of(view, node);
        if (!binds_variable(view, node) || variable_of(view, node) != variable ||
            engine_common_context(engine, context, context_of(view, store)) != context)
            continue;
        const Function *function = engine_function(engine, context);
        Op source = ir_instr(function, ir_operand(function, instr_of(view, node), 0))->op;
        /* After an OFFSET the variable points into the object, and another would not do for it. */
        if (source != OP_PARAMETER)
            return source == OP_OFFSET ? NULL : node;
    }
    return NULL;
}

static const char *name_of(const Viewpoint *view, TermId object, uint32_t depth);

/* The target of a store, with the reader's name for the variable that it starts from. */
static const char *spell_target(const Viewpoint *view, const TraceNode *store, uint32_t depth) {
    const char *target =
        placement_spell(view->engine, store->site, instr_of(view, store)->expr, view->seen_from);
    if (!target)
        return NULL;
    size_t start = strspn(target, "*("), end = start;
    while (isalnum((unsigned char)target[end]) || target[end] == '_')
        end++;
    const TraceNode *bind = binding_of(view, store, intern_bytes(target + start, end - start));
    const char *root = bind && depth < LONGEST_CHAIN ? name_of(view, bind->term, depth + 1) : NULL;
    if (!root)
        return target;
    return intern_format(*root == '*' ? "%.*s(%s)%s" : "%.*s%s%s", (int)start, target, root,
                         target + end);
}

static const char *name_of(const Viewpoint *view, TermId object, uint32_t depth) {
    const TraceNode *bind = own_variable(view, object, NULL);
    if (bind)
        return variable_of(view, bind);
    const TraceNode *store = last_store(view, object);
    return store ? spell_target(view, store, depth) : NULL;
}

/* The event since `store` after which the object that it wrote to may not be used. */
static const TraceNode *release_since(const Viewpoint *view, const TraceNode *store) {
    for (const TraceNode *node = view->alarm->trace; node != store; node = node->before)
        if (node->kind == TRACE_EVENT && node->term == store->detail &&
            transition_is_error(machine_transition(
                view->engine->rule, (MachineState){.state = node->state}, EVENT_DEREF)))
            return node;
    return NULL;
}

Holder holders_of_lost(Engine *engine, const Alarm *alarm, SiteId placed) {
    Viewpoint view = {engine, alarm, engine_context_of(engine, placed)};
    bool is_lost = alarm->transition && alarm->transition->event == EVENT_LOST;
    const TraceNode *store = is_lost ? last_store(&view, alarm->machine.key) : NULL;
    const TraceNode *release = store ? release_since(&view, store) : NULL;
    if (!store)
        return (Holder){0};
    /* A variable that has kept it is the better name, unless it was since left to a holder. */
    const TraceNode *kept = own_variable(&view, alarm->machine.key, release ? store : NULL);
    if (kept)
        return (Holder){.place = variable_of(&view, kept)};
    return (Holder){spell_target(&view, store, 0), name_of(&view, store->detail, 0), release};
}
