#include "exec/machine/placement.h"

#include "base/intern.h"
#include "exec/memory/address.h"
#include "exec/state/trace.h"

#include <string.h>

static SymbolId function_of(const Engine *engine, ContextId context) {
    return engine_context_at(engine, context)->function;
}

void placement_note_return(Engine *engine, const Machine *machine, SiteId site) {
    ContextId left = engine_site_at(engine, machine->left).context;
    ContextId back = engine_site_at(engine, site).context;
    ContextId both = engine_common_context(engine, left, back);
    if (both == NO_ID)
        return;
    map_add(&engine->releases, map_pair(function_of(engine, both), machine->member));
    for (; left != both; left = engine_context_at(engine, left)->parent) {
        map_add(&engine->gives, map_pair(function_of(engine, left), machine->member));
        map_add(&engine->relied_on, function_of(engine, left));
    }
    for (; back != both; back = engine_context_at(engine, back)->parent) {
        map_add(&engine->takes_back, map_pair(function_of(engine, back), machine->member));
        map_add(&engine->relied_on, function_of(engine, back));
    }
}

void placement_note_disposal(Engine *engine, const Machine *machine, SiteId site) {
    if (map_add(&engine->mentioned, hash_mix(machine->origin, site))) {
        vector_push(&engine->disposals, machine->origin);
        vector_push(&engine->disposals, site);
    }
    ContextId back = engine_context_of(engine, site);
    ContextId both = engine_common_context(engine, engine_context_of(engine, machine->left), back);
    for (; both != NO_ID && back != both; back = engine_context_at(engine, back)->parent)
        map_add(&engine->takes_back, map_pair(function_of(engine, back), machine->member));
}

bool placement_may_dispose(const Engine *engine, const Machine *machine, ContextId context) {
    SiteId summarised = engine_context_at(engine, context)->summarised;
    for (uint32_t i = 0; i < engine->disposals.count; i += 2) {
        SiteId origin = engine->disposals.items[i], site = engine->disposals.items[i + 1];
        if (engine_outer_site(engine, origin) == engine_outer_site(engine, machine->origin) &&
            (engine_lift(engine, site, context) != NO_ID ||
             (summarised && engine_outer_site(engine, site) == summarised)))
            return true;
    }
    return false;
}

bool placement_is_relied_on(const Engine *engine, SymbolId function) {
    return map_get(&engine->relied_on, function);
}

static bool is_in_source(const Engine *engine, SiteId site) {
    const Function *function = engine_function(engine, engine_site_at(engine, site).context);
    Location location = engine_instr(engine, site)->location;
    if (!location.file || !location.line)
        return false;
    size_t length = strlen(location.file);
    return location.file == function->unit ||
           (length > 2 && strcmp(location.file + length - 2, ".c") == 0);
}

SiteId placement_in_source(Engine *engine, SiteId site) {
    for (SiteId at = site;;) {
        Context context = *engine_context_at(engine, engine_site_at(engine, at).context);
        if (is_in_source(engine, at))
            return at;
        if (context.parent == NO_ID)
            return engine_instr(engine, at)->location.line ? at : site;
        at = engine_site(engine, context.parent, context.call);
    }
}

SiteId placement_of_alarm(Engine *engine, const Alarm *alarm) {
    SiteId site = alarm->site;
    if (!alarm->transition || alarm->transition->event != EVENT_RETURN)
        return placement_in_source(engine, site);
    ContextId left = engine_site_at(engine, alarm->machine.left).context;
    trace_each (node, alarm->trace) {
        ContextId context = engine_site_at(engine, node->site).context;
        if (trace_moves(node, &alarm->machine) && node->site == alarm->machine.left)
            break;
        uint64_t role = map_pair(function_of(engine, context), alarm->machine.member);
        if (node->kind == TRACE_RETURN && engine_common_context(engine, context, left) == context &&
            map_get(&engine->releases, role) && !map_get(&engine->gives, role))
            site = node->site;
    }
    return placement_in_source(engine, site);
}

void placement_scopes(Engine *engine, SiteId site, ContextId seen_from,
                      SpellScope scopes[PLACEMENT_SCOPES]) {
    ContextId context = engine_site_at(engine, site).context;
    ContextId last = engine_common_context(engine, context, seen_from);
    scopes[0] = (SpellScope){.function = engine_function(engine, context)};
    for (uint32_t i = 1; i < PLACEMENT_SCOPES && context != last; i++) {
        const Context *call = engine_context_at(engine, context);
        if (call->parent == NO_ID)
            break;
        context = call->parent;
        scopes[i] = (SpellScope){.function = engine_function(engine, context)};
        scopes[i - 1].caller = &scopes[i];
        scopes[i - 1].call = call->call;
    }
}

const char *placement_spell(Engine *engine, SiteId site, ExprId expr, ContextId seen_from) {
    SpellScope scopes[PLACEMENT_SCOPES];
    placement_scopes(engine, site, seen_from, scopes);
    const char *name = spell_expr(scopes, expr);
    return name ? name : spell_expr(&(SpellScope){.function = scopes[0].function}, expr);
}

bool placement_binds_temporary(Engine *engine, SiteId bind) {
    const Instr *instr = engine_instr(engine, bind);
    const char *name = placement_spell(engine, bind, instr->expr, engine_context_of(engine, bind));
    return instr->op == OP_BIND && name && name[0] == '_';
}

/* Lower for a holder that a reader of the function at `seen_from` is more likely to know: its own
 * variables, then what it stores into, then the outermost of the others. */
static uint32_t remoteness(Engine *engine, const TraceNode *bind, ContextId seen_from) {
    if (placement_binds_temporary(engine, bind->site))
        return UINT32_MAX;
    ContextId context = engine_site_at(engine, bind->site).context;
    uint32_t distance = context == seen_from ? 0 : engine_context_at(engine, context)->depth + 1;
    return (distance * 2) + (engine_instr(engine, bind->site)->op == OP_STORE);
}

/* The first of the least remote. */
static const char *holder(Engine *engine, TermId key, const TraceNode *trace, ContextId seen_from) {
    const TraceNode *best = NULL;
    trace_each (node, trace) {
        if (node->kind != TRACE_BIND || node->term != key || !is_in_source(engine, node->site))
            continue;
        if (!best || remoteness(engine, node, seen_from) <= remoteness(engine, best, seen_from))
            best = node;
    }
    if (!best)
        return NULL;
    return placement_spell(engine, best->site, engine_instr(engine, best->site)->expr,
                           engine_site_at(engine, best->site).context);
}

static const char *spell_object(Engine *engine, TermId key, SiteId fire, const TraceNode *trace,
                                ContextId seen_from) {
    if (key && map_get(&engine->names, key))
        return (const char *)(uintptr_t)map_get(&engine->names, key);
    const Instr *instr = engine_instr(engine, fire);
    /* A header's own names mean nothing to the reader. */
    bool is_unnamed = instr->flags & INSTR_CREATES ||
                      (key && address_is_created(engine, key) && !is_in_source(engine, fire));
    const char *name = is_unnamed ? holder(engine, key, trace, seen_from) : NULL;
    return name ? name : placement_spell(engine, fire, instr->expr, seen_from);
}

const char *placement_local_name(Engine *engine, const Alarm *alarm, SiteId placed) {
    if (!alarm->transition ||
        (alarm->transition->event != EVENT_RETURN && alarm->transition->event != EVENT_LOST))
        return NULL;
    ContextId context = engine_site_at(engine, placed).context;
    SiteId taken = alarm->machine.left;
    if (engine_common_context(engine, context, engine_site_at(engine, taken).context) != context)
        return NULL;
    return spell_object(engine, alarm->machine.key, taken, alarm->trace, context);
}

const char *placement_object(Engine *engine, TermId key, SiteId fire, const TraceNode *trace,
                             ContextId seen_from) {
    const char *name = spell_object(engine, key, fire, trace, seen_from);
    const Symbol *symbol = unknown_symbol(engine, key);
    bool is_plain = name && !strpbrk(name, "-.[(*");
    if (symbol && symbol->spelling && (!name || is_plain))
        return symbol->spelling;
    if (is_plain && name[0] == '&')
        return intern(name + 1);
    return name ? name : intern("the object");
}
