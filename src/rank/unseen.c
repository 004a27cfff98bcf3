#include "rank/unseen.h"

#include "exec/machine/machines.h"
#include "exec/machine/placement.h"
#include "exec/state/trace.h"

static bool gives_holder(Engine *engine, const TraceNode *node, const Machine *machine) {
    return node->kind == TRACE_GIVEN &&
           address_of(engine, node->term).base == machines_base(engine, machine);
}

/* A first member has the address of what holds it, so there only the spelling tells. */
static bool gives_object(Engine *engine, const TraceNode *node, const Machine *machine) {
    if (!gives_holder(engine, node, machine))
        return false;
    Address given = address_of(engine, node->term), key = address_of(engine, machine->key);
    /* A key's index is left out where the path knows its value. */
    if (node->term != machine->key &&
        (!given.index || key.index || node->detail != machine->member))
        return false;
    if (machine->member)
        return node->detail == machine->member || key.offset;
    return !address_is_created(engine, machine->key);
}

/* Any call may have added to a hold that nests, if the object is a variable. */
static bool nests(Engine *engine, const Alarm *alarm, MachineState held) {
    held.count++;
    const Transition *closing = machine_transition(engine->rule, held, alarm->transition->event);
    return closing && closing->change &&
           unknown_symbol(engine, machines_base(engine, &alarm->machine));
}

/* Before a release of what is not held, an unknown function ran that may have taken it. */
static bool may_take(Engine *engine, const Alarm *alarm) {
    const Machine *machine = &alarm->machine;
    MachineState held = machine_implied_start(engine->rule, alarm->transition->event);
    if (machine->now.state || !held.state || !engine->uses[EVENT_RETURN])
        return false;
    bool by_any = nests(engine, alarm, held), is_first = machine->origin == alarm->site;
    trace_each (node, alarm->trace) {
        bool is_own = !by_any || engine_context_of(engine, node->site) ==
                                     engine_context_of(engine, alarm->site);
        if (trace_moves(node, machine) && node->site != alarm->site && is_own)
            break;
        if (by_any ? node->kind == TRACE_UNSEEN
                   : (is_first ? gives_object : gives_holder)(engine, node, machine))
            return true;
    }
    return false;
}

/* While the object was held, an unknown function was given that very object, as opposed to one that
 * has it as a member. */
static bool may_give_back(Engine *engine, const Alarm *alarm) {
    if (!alarm->machine.now.state || !engine->uses[EVENT_RETURN])
        return false;
    trace_each (node, alarm->trace) {
        if (trace_moves(node, &alarm->machine))
            break;
        if (gives_object(engine, node, &alarm->machine))
            return true;
    }
    return false;
}

/* A failure is not how a function says that it has changed the hold. */
static bool singles_out_success(Engine *engine, const TraceNode *trace, TermId result) {
    Facts facts = {0};
    uint64_t only = 0;
    trace_facts(engine, trace, &facts);
    uint32_t width = term_width(engine->terms, result);
    bool single =
        width > 1 && width <= 64 &&
        range_is_single(engine->ranges, facts_range(&engine->logic, &facts, result), &only);
    vector_free(&facts);
    return single && bits_signed(only, width) > 0;
}

/* A release does not fit how the object is held, and an unknown function that was given the object
 * has chosen that release by its result. */
static bool may_change_hold(Engine *engine, const Alarm *alarm) {
    if (!alarm->machine.now.state || !engine->uses[EVENT_RETURN] ||
        !machine_implied_start(engine->rule, alarm->transition->event).state)
        return false;
    bool given = false;
    trace_each (node, alarm->trace) {
        if (trace_moves(node, &alarm->machine))
            break;
        if (node->kind == TRACE_UNSEEN && given && node->term &&
            singles_out_success(engine, alarm->assumed ? alarm->assumed : alarm->trace, node->term))
            return true;
        given = node->kind == TRACE_GIVEN && (given || gives_holder(engine, node, &alarm->machine));
    }
    return false;
}

/* A hold was nested after an unknown function ran, and released once: that function has more likely
 * dropped the first. */
static bool may_drop_outer_hold(Engine *engine, const Alarm *alarm) {
    if (alarm->transition->event != EVENT_RETURN ||
        unknown_symbol(engine, machines_base(engine, &alarm->machine)))
        return false;
    enum { RELEASE, INNER_TAKING, UNSEEN_CALL } wanted = RELEASE;
    trace_each (node, alarm->trace) {
        if (wanted == UNSEEN_CALL && node->kind == TRACE_UNSEEN)
            return true;
        if (!trace_moves(node, &alarm->machine))
            continue;
        bool releases = machine_implied_start(engine->rule, node->event).state;
        if (node->site == alarm->machine.left || (wanted == RELEASE && !releases))
            break;
        wanted = releases ? INNER_TAKING : UNSEEN_CALL;
    }
    return false;
}

static bool loads_pointer_there(const Engine *engine, SiteId site) {
    const Function *function = engine_function(engine, engine_context_of(engine, site));
    vector_each (instr, &function->instrs)
        if (instr->op == OP_LOAD && instr->flags & INSTR_POINTER && instr->member &&
            instr->location.line == engine_instr(engine, site)->location.line)
            return true;
    return false;
}

/* The entry fails by returning a member that is still null, though an unknown function was given
 * the object. */
static bool may_set_result(Engine *engine, const Alarm *alarm) {
    trace_each (node, alarm->returns_null ? alarm->trace : NULL) {
        if (trace_moves(node, &alarm->machine))
            break;
        if (gives_holder(engine, node, &alarm->machine))
            return loads_pointer_there(engine, alarm->site);
    }
    return false;
}

/* The whole path shows what a slice or a summary may leave out: a clean-up that is registered. */
static bool may_undo_setup(const Alarm *alarm) {
    trace_each (node, alarm->is_of_setup ? alarm->trace : NULL)
        if (node->kind == TRACE_LENT && node->detail == alarm->machine.serial && node->event)
            return true;
    return false;
}

const char *unseen_guess(Engine *engine, const Alarm *alarm) {
    if (may_undo_setup(alarm))
        return "unseen code not releasing the object, nor calling a function that it got for that";
    if (may_give_back(engine, alarm) || may_drop_outer_hold(engine, alarm))
        return "unseen code not giving the object back";
    if (may_set_result(engine, alarm))
        return "unseen code not changing a member of what it is given";
    if (may_take(engine, alarm))
        return "unseen code not taking the object in between";
    return may_change_hold(engine, alarm) ? "unseen code not changing how the object is held"
                                          : NULL;
}
