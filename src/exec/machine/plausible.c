#include "exec/machine/plausible.h"

#include "exec/machine/machines.h"
#include "exec/machine/placement.h"
#include "exec/state/trace.h"
#include "exec/state/unknowns.h"

static bool leads_to(const Function *function, ValueId value, SymbolId variable) {
    const Instr *instr = ir_instr(function, value);
    while (instr->op == OP_OFFSET || (instr->op == OP_CALL && instr->operand_count == 2))
        instr = ir_instr(function, ir_operand(function, instr, instr->op == OP_CALL));
    return instr->op == OP_ADDRESS && instr->immediate == variable;
}

static bool names_without_taking(const Function *function, SymbolId variable, const Instr *taking) {
    bool names = false;
    vector_each (instr, &function->instrs) {
        names |= instr->op == OP_ADDRESS && instr->immediate == variable;
        if (instr->op == OP_FIRE && instr->immediate == taking->immediate &&
            leads_to(function, ir_operand(function, instr, FIRE_KEY), variable))
            return false;
    }
    return names;
}

bool plausible_nobody_gives_back(Engine *engine, const Machine *kept) {
    TermId base = machines_base(engine, kept);
    const Symbol *own = unknown_symbol(engine, base);
    const Instr *taking = engine_instr(engine, kept->left);
    if (!own || !own->internal || taking->flags & INSTR_SUMMARY || own->size <= 1 ||
        address_of(engine, kept->key).index)
        return false;
    SymbolId variable = (SymbolId)term_at(engine->terms, base)->value;
    uint64_t *known =
        map_at(&engine->cache->only_taken, map_pair(variable, (uint32_t)taking->immediate));
    const Origins *origins = engine->code->origins;
    const Program *unit =
        origins && !*known ? origins->home(origins->owner, &variable) : engine->program;
    for (uint32_t i = 0; !*known && i < unit->symbols.count; i++) {
        const Symbol *symbol = ir_symbol(unit, i);
        vector_each (relocation, &symbol->relocations)
            *known |= relocation->target == variable && i != variable;
        *known |= symbol->function && names_without_taking(symbol->function, variable, taking);
    }
    *known = *known ? *known : 2;
    return *known == 2;
}

static bool is_whole_variable(const Engine *engine, const Machine *machine) {
    const Function *function = engine_function(engine, engine_context_of(engine, machine->origin));
    const Instr *fire = engine_instr(engine, machine->origin);
    return !machine->member && fire->op == OP_FIRE &&
           ir_instr(function, ir_operand(function, fire, FIRE_KEY))->op == OP_ADDRESS;
}

static bool may_be_one(Engine *engine, const Machine *a, const Machine *b) {
    Address x = address_of(engine, a->key), y = address_of(engine, b->key);
    if (x.base != y.base && term_is(engine->terms, x.base, TERM_OBJECT) &&
        term_is(engine->terms, y.base, TERM_OBJECT))
        return false;
    if (a->member != b->member && (is_whole_variable(engine, a) || is_whole_variable(engine, b)))
        return false;
    return a->member == b->member || (members_may_overlap(a->member, b->member) &&
                                      (x.offset == y.offset || x.index || y.index));
}

void plausible_release(Run *run, State *state, Machine *machine, EventId event) {
    Engine *engine = run->engine;
    MachineState held = machine_implied_start(engine->rule, event);
    if (!held.state || run->strict || run->mode == SEARCH_REPLAY)
        return;
    SiteId here = engine_here(engine, state);
    vector_each (other, &state->machines) {
        if (other == machine || other->start.state || !machine_same(other->now, held) ||
            !may_be_one(engine, machine, other))
            continue;
        placement_note_disposal(engine, other, here);
        machine->mistaken = other->mistaken = run->mode == SEARCH_EXACT;
    }
}

void plausible_coincidence(Run *run, State *state, TermId same) {
    Engine *engine = run->engine;
    uint32_t count = 0, unrelated = 0;
    const TermId *variables = solver_variables(&engine->solver, same, &count);
    for (uint32_t i = 0; i < count; i++)
        unrelated += unknown_is(engine, variables[i], TAG_CONTENT) ||
                     unknown_is(engine, variables[i], TAG_RESULT);
    if (unrelated > 1 && !state->doubt)
        state->doubt =
            engine_doubt(engine, engine_here(engine, state), "two unrelated indices being equal");
}

TermId plausible_result(Run *run, State *state, TermId result) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    if (run->mode != SEARCH_EXACT || !unknown_is(engine, result, TAG_RESULT) ||
        term_has(engine->terms, result, TERM_POINTER) || facts_find(&state->facts, result) ||
        map_get(&engine->logic.bounds, result) || !engine->uses[EVENT_RETURN])
        return result;
    vector_each (machine, &state->machines) {
        uint64_t role = map_pair(frame->plan->symbol, machine->member);
        if (machines_active(engine, machine) && !machine->broken &&
            engine_common_context(engine, engine_context_of(engine, machine->left),
                                  frame->context) == frame->context &&
            map_get(&engine->gives, role) && !map_get(&engine->releases, role))
            return unknown_approximation(engine, term_width(engine->terms, result), false);
    }
    return result;
}
