#include "exec/machine/collect.h"

#include "exec/machine/gifts.h"
#include "exec/machine/machines.h"
#include "exec/machine/parking.h"
#include "exec/memory/background.h"
#include "exec/memory/record.h"
#include "exec/state/cells.h"
#include "exec/state/unknowns.h"

#include <string.h>

enum { MOST_LINKED_FACTS = 96 };

/* A term is live if the path holds it, and named if it only occurs in a live variable's name. */
typedef enum { UNSEEN, NAMED, LIVE } Liveness;

static Liveness liveness(const Engine *engine, TermId term) {
    uint32_t stamp = term < engine->stamps.count ? engine->stamps.items[term] : 0;
    return stamp > engine->stamp ? (Liveness)(stamp - engine->stamp) : UNSEEN;
}

static void mark(Engine *engine, TermId term, Liveness level) {
    if (!term || liveness(engine, term) >= level)
        return;
    IndexList *stamps = &engine->stamps;
    if (term >= stamps->count) {
        vector_reserve(stamps, engine->terms->all.capacity);
        memset(stamps->items + stamps->count, 0,
               (stamps->capacity - stamps->count) * sizeof(uint32_t));
        stamps->count = stamps->capacity;
    }
    stamps->items[term] = engine->stamp + level;
    Term node = *term_at(engine->terms, term);
    level = node.kind == TERM_VARIABLE ? NAMED : level;
    mark(engine, node.a, level);
    mark(engine, node.b, level);
    mark(engine, node.c, level);
}

static bool can_read_again(Engine *engine, const State *state, Term content) {
    if ((content.b && liveness(engine, content.b) != LIVE) ||
        !collect_reaches(engine, state, content.a))
        return false;
    const Cell *cell = cells_find(state, address_of(engine, content.a), content.width / 8);
    return !cell || !cell->written;
}

bool collect_reaches(Engine *engine, const State *state, TermId term) {
    Term node = *term_at(engine->terms, term);
    if (!term || node.kind == TERM_CONSTANT || liveness(engine, term) == LIVE)
        return true;
    bool reaches = false;
    if (record_is_input(engine, term))
        reaches = true;
    else if (node.kind == TERM_OBJECT)
        reaches = node.tag == TAG_GLOBAL;
    else if (node.kind == TERM_VARIABLE && node.tag == TAG_CONTENT)
        reaches = can_read_again(engine, state, node);
    else if (node.kind != TERM_VARIABLE || node.tag == TAG_PURE || node.tag == TAG_ORDER)
        reaches = collect_reaches(engine, state, node.a) &&
                  collect_reaches(engine, state, node.b) && collect_reaches(engine, state, node.c);
    if (reaches)
        mark(engine, term, LIVE);
    return reaches;
}

/* A variable in scope refers to what it holds, even if the function never reads it again. */
static bool keeps_alive(Engine *engine, const Cell *cell) {
    if (!engine->uses[EVENT_LOST] || !cell->written || !address_is_local(engine, cell->at.base))
        return false;
    IndexList bases = {0};
    address_references(engine, cell->value, &bases);
    bool created = false;
    vector_each (base, &bases)
        created |= address_is_created(engine, *base);
    vector_free(&bases);
    return created;
}

static bool mark_cells(Run *run, State *state) {
    Engine *engine = run->engine;
    bool changed = false;
    vector_each (cell, &state->cells) {
        if (keeps_alive(engine, cell) && liveness(engine, cell->at.base) != LIVE) {
            mark(engine, cell->at.base, LIVE);
            changed = true;
        }
        bool needs_index = run->mode != SEARCH_MERGING && cell->written && cell->at.index &&
                           liveness(engine, cell->at.index) != LIVE;
        if ((liveness(engine, cell->value) == LIVE && !needs_index) ||
            !(cell->written || cell->pointer) || !collect_reaches(engine, state, cell->at.base))
            continue;
        if (needs_index)
            mark(engine, cell->at.index, LIVE);
        if (cell->written || collect_reaches(engine, state, cell->at.index)) {
            mark(engine, cell->value, LIVE);
            changed |= needs_index || term_at(engine->terms, cell->value)->kind != TERM_CONSTANT;
        }
    }
    return changed;
}

void collect_mark(Run *run, State *state) {
    Engine *engine = run->engine;
    engine->stamp += LIVE;
    engine->steps += (uint64_t)state_weight(state) * 2;
    vector_each (held, &state->registers)
        mark(engine, held->term, LIVE);
    /* What the entry leaves in its caller's memory is looked at when it returns. */
    for (ValueId i = 0; engine->compares && i < engine_function(engine, 0)->parameter_count; i++)
        mark(engine, unknown_parameter(engine, i), LIVE);
    mark(engine, state->integer_epoch, LIVE);
    mark(engine, state->blur_epoch, LIVE);
    vector_each (span, &state->spans)
        mark(engine, span->source, LIVE);
    while (mark_cells(run, state))
        engine->steps += state_weight(state);
}

static bool may_be_lost(Engine *engine, const State *state, const Machine *machine) {
    TermId base = machines_base(engine, machine);
    return machines_can_be_lost(engine, machine) && address_is_created(engine, base) &&
           !(state_marks(state, base) & MARK_SURELY_ESCAPED);
}

static void fire_lost(Run *run, State *state, SiteId site) {
    Engine *engine = run->engine;
    for (uint32_t i = state->machines.count; i-- > 0;) {
        Machine *machine = &state->machines.items[i];
        if (!may_be_lost(engine, state, machine) ||
            collect_reaches(engine, state, machines_base(engine, machine)))
            continue;
        if (engine->record && !machine->given &&
            address_is_blurred(engine, state, machines_base(engine, machine)))
            engine->record->gap = "it is not known what becomes of an object that it makes";
        if (run->mode == SEARCH_EXACT &&
            address_is_blurred(engine, state, machines_base(engine, machine)))
            run_doubt(run, state);
        if (!machines_on_null(run, state, machine))
            machines_step(run, state, machine, EVENT_LOST, site ? site : machine->last);
        vector_remove(&state->machines, i);
    }
}

void collect_lost(Run *run, State *state, SiteId site) {
    bool any = false;
    vector_each (machine, &state->machines)
        any |= may_be_lost(run->engine, state, machine);
    if (any) {
        collect_mark(run, state);
        fire_lost(run, state, site);
    }
}

/* What was read stays reachable through its cell, whatever has happened beneath it since. */
static void mark_read_values(Engine *engine, const State *state) {
    vector_each (cell, &state->cells)
        if (liveness(engine, cell->value) == NAMED && !cell->written &&
            collect_reaches(engine, state, cell->at.base) &&
            collect_reaches(engine, state, cell->at.index))
            mark(engine, cell->value, LIVE);
}

static bool keeps_cell(Run *run, State *state, const Cell *cell) {
    Engine *engine = run->engine;
    if (!collect_reaches(engine, state, cell->at.base))
        return false;
    if (!collect_reaches(engine, state, cell->at.index)) {
        if (cell->written)
            background_cover(engine, state, cell);
        return false;
    }
    return cell->written || liveness(engine, cell->value) == LIVE;
}

static void sweep_memory(Run *run, State *state) {
    Engine *engine = run->engine;
    for (uint32_t i = state->cells.count; i-- > 0;) {
        Cell cell = state->cells.items[i];
        if (!keeps_cell(run, state, &cell))
            vector_remove(&state->cells, i);
    }
    for (uint32_t i = state->spans.count; i-- > 0;)
        if (!collect_reaches(engine, state, state->spans.items[i].base))
            vector_remove(&state->spans, i);
}

/* How many of the fact's variables are in reach, and how many it has. */
static Interval count_reached(Engine *engine, const State *state, TermId term) {
    if (term_is(engine->terms, term, TERM_VARIABLE))
        return (Interval){collect_reaches(engine, state, term), 1};
    uint32_t count = 0, reached = 0;
    const TermId *variables = solver_variables(&engine->solver, term, &count);
    for (uint32_t i = 0; i < count; i++)
        reached += collect_reaches(engine, state, variables[i]);
    return (Interval){reached, count};
}

/* An exact path keeps the facts that link dead variables to live ones, unless they pile up. It may
 * then go where it cannot, but its witness is solved from the whole trace. */
static void sweep_facts(Run *run, State *state) {
    Engine *engine = run->engine;
    for (bool changed = run->mode == SEARCH_EXACT && state->facts.count <= MOST_LINKED_FACTS;
         changed;) {
        changed = false;
        vector_each (fact, &state->facts) {
            Interval reached = count_reached(engine, state, fact->term);
            if (reached.low && reached.low < reached.high) {
                mark(engine, fact->term, LIVE);
                changed = true;
            }
        }
    }
    uint32_t kept = 0;
    vector_each (fact, &state->facts) {
        Interval reached = count_reached(engine, state, fact->term);
        bool is_wanted =
            run->mode == SEARCH_REPLAY && (reached.low || facts_find(&run->given, fact->term));
        if (is_wanted || reached.low == reached.high)
            state->facts.items[kept++] = *fact;
    }
    state->facts.count = kept;
}

static bool repeats(const State *state, uint32_t index) {
    const Machine *machine = &state->machines.items[index];
    for (uint32_t i = 0; i < state->machines.count; i++) {
        const Machine *other = &state->machines.items[i];
        if (i != index && machine_same(other->now, machine->now) &&
            (machine->forgotten ? other->forgotten && other->origin == machine->origin
                                : other->key == machine->key))
            return true;
    }
    return false;
}

/* False if nothing needs to be known of the machine any more. */
static bool keeps_machine(Run *run, State *state, uint32_t index) {
    Engine *engine = run->engine;
    Machine *machine = &state->machines.items[index];
    bool rests = machine_rests(machine);
    if (rests && (run->strict || !engine->start_matters))
        return false;
    TermId base = machines_base(engine, machine);
    bool active = machines_active(engine, machine);
    machine->forgotten |= active && run->mode == SEARCH_MERGING && !engine->uses[EVENT_LOST] &&
                          !collect_reaches(engine, state, base) &&
                          !address_is_blurred(engine, state, base);
    if (machine->forgotten || active || collect_reaches(engine, state, machine->key))
        return !machine->forgotten || !repeats(state, index);
    if (rests) {
        machine->forgotten = true;
        return engine->uses[EVENT_RETURN] && !repeats(state, index);
    }
    if (machine->parked)
        record_flag(engine, stows_objects);
    if (machine->broken || machine->parked)
        return false;
    if (engine->record && record_sort(engine, base) == SORT_VAGUE)
        record_roots(engine, state);
    if (collect_reaches(engine, state, base)) {
        if (run->mode != SEARCH_MERGING)
            return true;
        address_blur(engine, state, base);
    } else if (!address_is_blurred(engine, state, base) &&
               !(engine->record && record_sort(engine, base) == SORT_VAGUE)) {
        return false;
    }
    if (!engine->somewhere)
        engine->somewhere = unknown_approximation(engine, engine->program->pointer_width, true);
    machine->key = engine->somewhere;
    machine->member = 0;
    machine->maybe = machine->optional = true;
    return !repeats(state, index);
}

/* What a vague pointer leads to is blurred without a mark. */
static void sweep_marks(Run *run, State *state) {
    Engine *engine = run->engine;
    for (uint32_t i = state->marks.count; i-- > 0;) {
        Mark *mark = &state->marks.items[i];
        if (address_is_vague(engine, mark->base))
            mark->flags &= ~(uint32_t)(MARK_BLURRED | MARK_CONTENTS_BLURRED);
        if (mark->flags &&
            (liveness(engine, mark->base) != UNSEEN || collect_reaches(engine, state, mark->base)))
            continue;
        gifts_let_go(run, state, *mark);
        vector_remove(&state->marks, i);
    }
}

void collect_state(Run *run, State *state) {
    Engine *engine = run->engine;
    parking_tidy(engine, state);
    collect_mark(run, state);
    if (engine->uses[EVENT_LOST])
        fire_lost(run, state, 0);
    for (uint32_t i = state->machines.count; i-- > 0;)
        if (!keeps_machine(run, state, i))
            vector_remove(&state->machines, i);
    vector_each (fact, &state->facts)
        mark(engine, fact->term, NAMED);
    vector_each (machine, &state->machines)
        if (!machine->forgotten)
            mark(engine, machine->key, NAMED);
    mark_read_values(engine, state);
    sweep_facts(run, state);
    sweep_memory(run, state);
    sweep_marks(run, state);
    state->collected_weight = state_weight(state);
}
