#include "summary/cases.h"

#include "exec/machine/machines.h"
#include "exec/machine/placement.h"
#include "exec/memory/outside.h"
#include "exec/memory/path.h"
#include "exec/state/cells.h"

enum {
    MOST_GUARDS = 8,
    MOST_STORES = 32 /* in all cases */,
    FEWEST_STORES = 3,
    MOST_OBJECTS = 24,
    MOST_HOLDERS = 8
};
enum { HIDDEN_PART = -4096 }; /* an offset, see fold */

/* What the case does, in the order in which it is written out. */
typedef struct {
    Writer *writer;
    Engine *engine;
    const State *state;
    Map stored; /* the inputs that it gives back or puts at a known place */
    uint32_t stores, most_stores;

    bool folds;      /* the object under way is held by another new one, in a recursion */
    bool is_exposed; /* others may change what it has stored before it returns */
    TermId folded;   /* the last object that was given a hidden part */
} Case;

/* A guard that only says that a pointer was used tells no case from another. */
static void write_guards(Case *own, bool is_only) {
    Engine *engine = own->engine;
    IndexList terms = {0};
    vector_each (fact, &own->state->facts) {
        bool is_use = term_has(engine->terms, fact->term, TERM_POINTER) &&
                      fact->range == path_valid_addresses(engine);
        bool is_plain = unknown_is(engine, fact->term, TAG_PARAMETER);
        if (record_is_input(engine, fact->term) && !(is_use && is_only) &&
            (is_plain || !own->writer->widens))
            vector_push(&terms, fact->term);
    }
    express_sort(engine, &terms, 1);
    for (uint32_t i = 0; i < terms.count && i < MOST_GUARDS; i++) {
        IndexList operands = {0};
        express_bounds(own->writer, facts_find(&own->state->facts, terms.items[i]),
                       term_width(engine->terms, terms.items[i]), &operands);
        if (!operands.count)
            continue;
        ValueId tested = express(own->writer, terms.items[i]);
        vector_insert(&operands, 0, tested);
        sketch_add_list(&own->writer->sketch, own->writer->part, (Instr){.op = OP_ASSUME},
                        &operands);
    }
    vector_free(&terms);
}

Instr cases_fire(Writer *writer, SiteId site, MemberId member) {
    Engine *engine = writer->engine;
    const Instr *real = engine_instr(engine, site);
    Instr fire = {.immediate = real->immediate, .member = member};
    /* A name would change with each round of a recursion. */
    if (!writer->widens)
        fire.expr = sketch_name(&writer->sketch, placement_spell(engine, site, real->expr, 0));
    return fire;
}

static void write_machine(Case *own, const Machine *machine) {
    Writer *writer = own->writer;
    Engine *engine = own->engine;
    bool creates = engine_instr(engine, machine->origin)->flags & INSTR_CREATES;
    bool has_left =
        !creates && !machine->start.state && engine_instr(engine, machine->left)->op == OP_FIRE;
    Instr fire = cases_fire(writer, has_left ? machine->left : machine->origin, machine->member);
    fire.flags = creates && address_is_created(engine, machine->key) ? INSTR_CREATES : 0;
    uint32_t manner = express_is_vague(writer, machine->key) ? FIRE_VAGUE : 0;
    if (machine->optional)
        manner |= FIRE_PERHAPS;
    sketch_fire(&writer->sketch, writer->part, fire, express(writer, machine->key), machine->map,
                manner);
}

static bool has_moved(const Machine *machine) {
    return !machine_rests(machine) && !machine->broken && !(machine->parked && machine->maybe);
}

/* Unless it is a new object, the value has left the entry's hands for a place that the caller sees.
 */
static ValueId hand_over(Case *own, TermId value) {
    IndexList bases = {0};
    address_references(own->engine, value, &bases);
    vector_each (base, &bases)
        map_add(&own->stored, *base);
    vector_free(&bases);
    uint32_t known = own->writer->objects.count;
    ValueId expressed = express(own->writer, value);
    for (; known < own->writer->objects.count; known++)
        vector_each (machine, &own->state->machines)
            if (has_moved(machine) &&
                machines_base(own->engine, machine) == own->writer->objects.items[known])
                write_machine(own, machine);
    return expressed;
}

static void write_span(Case *own, const Span *span) {
    Writer *writer = own->writer;
    Engine *engine = own->engine;
    bool is_new = address_is_created(engine, span->base), has_start = span->offset > -OFFSET_LIMIT;
    bool is_byte = term_is(engine->terms, span->source, TERM_CONSTANT);
    Instr clobber = {.op = OP_CLOBBER, .member = span->member};
    if (term_has(engine->terms, span->source, TERM_DOUBTFUL))
        clobber.immediate |= CLOBBER_PERHAPS;
    if (!has_start && !is_new)
        clobber.immediate |= CLOBBER_INDEXED | CLOBBER_PERHAPS;
    int64_t start = has_start ? span->offset : 0;
    uint64_t size = has_start && span->end < OFFSET_LIMIT ? (uint64_t)(span->end - start) : 0;
    ValueId operands[] = {express(writer, term_plus(engine->terms, span->base, start)),
                          sketch_constant(&writer->sketch, writer->sketch.pointer_width, size),
                          is_byte ? express(writer, span->source) : NO_ID};
    sketch_add(&writer->sketch, writer->part, clobber, operands, is_byte ? 3 : 2);
}

static bool is_unchanged(Engine *engine, const Cell *cell) {
    const Term *value = term_at(engine->terms, cell->value);
    return !cell->written || (unknown_is(engine, cell->value, TAG_CONTENT) && !value->b &&
                              value->a == address_term(engine, cell->at));
}

/* A recursion may build a structure of any depth. One hidden part, where no code can name it,
 * stands for all that lies below the second level: it goes where its holder goes, and cannot be
 * released. */
static void fold(Case *own, const Cell *cell) {
    Writer *writer = own->writer;
    Engine *engine = own->engine;
    uint32_t width = writer->sketch.pointer_width;
    Instr any = {.op = OP_ANY, .flags = INSTR_POINTER, .width = width};
    Instr store = {.op = OP_STORE, .flags = INSTR_SUMMARY, .member = cell->member};
    ValueId link[] = {express(writer, address_term(engine, cell->at)),
                      sketch_add(&writer->sketch, writer->part, any, NULL, 0)};
    if (cell->at.offset != HIDDEN_PART)
        sketch_add(&writer->sketch, writer->part, store, link, 2);
    vector_each (machine, &own->state->machines) {
        if (own->folded == cell->at.base || !has_moved(machine) ||
            machines_base(engine, machine) != address_of(engine, cell->value).base)
            continue;
        own->folded = cell->at.base;
        IndexList bounds = {0};
        express_bounds(writer, path_valid_addresses(engine), width, &bounds);
        any.flags |= INSTR_CREATES;
        link[1] = sketch_add_list(&writer->sketch, writer->part, any, &bounds);
        Instr fire = cases_fire(writer, machine->origin, machine->member);
        fire.flags = INSTR_CREATES;
        sketch_fire(&writer->sketch, writer->part, fire, link[1], machine->map, 0);
        link[0] = express(writer, term_plus(engine->terms, cell->at.base, HIDDEN_PART));
        store.member = 0;
        sketch_add(&writer->sketch, writer->part, store, link, 2);
    }
}

/* Numbers give way first, where there is no room for all. */
static void write_cell(Case *own, const Cell *cell) {
    Writer *writer = own->writer;
    Engine *engine = own->engine;
    bool is_new = address_is_created(engine, cell->at.base);
    TermId value_base = address_of(engine, cell->value).base;
    bool matters = address_is_created(engine, value_base) ||
                   (cell->pointer && unknown_is(engine, value_base, TAG_PARAMETER));
    if (own->folds && address_is_created(engine, value_base) && cell->pointer &&
        !map_get(&writer->unknowns, value_base)) {
        fold(own, cell);
        return;
    }
    if (is_new && writer->widens && !matters &&
        !term_is(engine->terms, cell->value, TERM_CONSTANT) &&
        !spans_of(own->state, cell->at.base).end)
        return;
    if (!is_new && !matters && own->stores++ >= own->most_stores) {
        record_forgetting(engine, cell);
        vector_push(&engine->record->roots, cell->at.base);
        return;
    }
    Instr store = {.op = OP_STORE, .flags = INSTR_SUMMARY, .member = cell->member};
    ValueId address = express(writer, address_term(engine, cell->at));
    own->is_exposed =
        own->is_exposed || (!is_new && term_is(engine->terms, cell->value, TERM_CONSTANT) &&
                            outside_follows(engine, cell->store));
    ValueId operands[] = {address, hand_over(own, cell->value)};
    sketch_add(&writer->sketch, writer->part, store, operands, 2);
}

static void write_contents(Case *own, TermId base) {
    const State *state = own->state;
    CellRange spans = spans_of(state, base), cells = cells_of(state, base);
    for (uint32_t i = spans.first; i < spans.end; i++)
        write_span(own, &state->spans.items[i]);
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (!is_unchanged(own->engine, &state->cells.items[i]))
            write_cell(own, &state->cells.items[i]);
}

static void write_memory(Case *own) {
    Engine *engine = own->engine;
    IndexList bases = {0};
    vector_each (cell, &own->state->cells)
        if (cell->written && record_is_input(engine, cell->at.base) && cell->at.base)
            vector_push(&bases, cell->at.base);
    vector_each (span, &own->state->spans)
        if (record_is_input(engine, span->base) && span->base)
            vector_push(&bases, span->base);
    express_sort(engine, &bases, 1);
    vector_each (base, &bases)
        if (!address_is_local(engine, *base))
            write_contents(own, *base);
    vector_free(&bases);
    const IndexList *objects = &own->writer->objects;
    uint32_t outermost = objects->count;
    for (uint32_t i = 0; i < objects->count && i < MOST_OBJECTS; i++) {
        own->folds = own->writer->widens && i >= outermost;
        write_contents(own, objects->items[i]);
    }
}

/* A new object that the case has not shown is lost, or else is where the search lost sight of it.
 */
static void note_hidden_object(Case *own, const Machine *machine) {
    Engine *engine = own->engine;
    if (machine->parked)
        engine->record->stows_objects = true;
    else if (!own->folded && !machine->given && machines_can_be_lost(engine, machine) &&
             (own->writer->objects.count > MOST_OBJECTS ||
              address_is_blurred(engine, own->state, machines_base(engine, machine))))
        engine->record->gap = "it is not known what becomes of an object that it makes";
}

static uint64_t kind_of(const Machine *machine) {
    return hash_mix(machine->map, machine->member);
}

/* In a recursion, where each round would add one, a single event stands for all that are alike and
 * on objects that the case does not name otherwise. */
static void write_others(Case *own, const IndexList *others) {
    Writer *writer = own->writer;
    VECTOR(Machine) kinds = {0};
    vector_each (index, others) {
        Machine machine = own->state->machines.items[*index];
        if (!writer->widens || !express_is_vague(writer, machine.key) ||
            map_get(&writer->unknowns, machines_base(own->engine, &machine))) {
            write_machine(own, &machine);
            continue;
        }
        uint32_t at = 0;
        while (at < kinds.count && kind_of(&kinds.items[at]) < kind_of(&machine))
            at++;
        if (at == kinds.count || kind_of(&kinds.items[at]) != kind_of(&machine))
            vector_insert(&kinds, at, machine);
    }
    vector_each (machine, &kinds) {
        Contact contact = machines_contact(own->engine, machine);
        sketch_fire(&writer->sketch, writer->part, cases_fire(writer, contact.site, contact.member),
                    express_vague(writer, contact.width, contact.pointer), contact.map,
                    FIRE_VAGUE | FIRE_PERHAPS);
    }
    vector_free(&kinds);
}

/* These come before the stores, which may overwrite the last reference to what was released. */
static void write_input_machines(Case *own) {
    IndexList keys = {0};
    vector_each (machine, &own->state->machines)
        if (has_moved(machine) && record_is_input(own->engine, machine->key))
            vector_push(&keys, machine->key);
    express_sort(own->engine, &keys, 1);
    vector_each (key, &keys)
        vector_each (machine, &own->state->machines)
            if (machine->key == *key && has_moved(machine))
                write_machine(own, machine);
    vector_free(&keys);
}

/* Those with vague keys come last: the others are known to be none of them. */
static void write_other_machines(Case *own) {
    Engine *engine = own->engine;
    IndexList others = {0};
    for (uint32_t i = 0; i < own->state->machines.count; i++) {
        const Machine *machine = &own->state->machines.items[i];
        TermId base = machines_base(engine, machine);
        if (machine_rests(machine) || machine->broken || record_is_input(engine, machine->key) ||
            (indices_contain(&own->writer->objects, base) && has_moved(machine)))
            continue;
        if (address_is_created(engine, base) || machine->parked)
            note_hidden_object(own, machine);
        else if (!address_is_local(engine, base) &&
                 (!machine->optional || map_get(&own->writer->unknowns, base) ||
                  express_is_vague(own->writer, base)))
            vector_push(&others, i);
    }
    write_others(own, &others);
    vector_free(&others);
}

uint32_t cases_holders(Writer *writer, IndexList *operands) {
    Record *record = writer->engine->record;
    express_sort(writer->engine, &record->holders, 1);
    /* Those for which there is no room are among what the roots stand for. */
    while (record->holders.count > MOST_HOLDERS) {
        vector_push(&record->roots, vector_pop(&record->holders));
        record->holds_vaguely = true;
    }
    express_all(writer, &record->holders, operands);
    if (record->holds_vaguely)
        vector_push(operands, express_reach(writer));
    return operands->count;
}

static void write_departures(Case *own) {
    Writer *writer = own->writer;
    Engine *engine = own->engine;
    enum { STOWED = GIVE_PERHAPS + 1 };
    IndexList inputs[STOWED + 1] = {0};
    vector_each (mark, &own->state->marks) {
        if (!record_is_input(engine, mark->base))
            continue;
        bool is_pointer = term_has(engine->terms, mark->base, TERM_POINTER);
        bool is_hidden = mark->flags & MARK_STORED && !map_get(&own->stored, mark->base) &&
                         (mark->flags & MARK_BLURRED || !is_pointer);
        if (mark->flags & MARK_SURELY_ESCAPED)
            vector_push(&inputs[GIVE_SURELY], mark->base);
        else if (is_hidden && is_pointer && unknown_is(engine, mark->base, TAG_PARAMETER))
            vector_push(&inputs[STOWED], mark->base);
        else if (is_hidden || mark->flags & MARK_ESCAPED)
            vector_push(&inputs[GIVE_PERHAPS], mark->base);
    }
    /* A new object that the caller gets may also have been given away, or linked where the case
     * cannot name the place. */
    vector_each (machine, &own->state->machines) {
        if (!indices_contain(&writer->objects, machine->key))
            continue;
        if (machine->given)
            vector_push(&inputs[GIVE_SURELY], machine->key);
        else if (machine->parked && !map_get(&own->stored, machine->key))
            vector_push(&inputs[STOWED], machine->key);
    }
    for (uint32_t kind = 0; kind <= STOWED; kind++) {
        IndexList operands = {0};
        Instr instr = {.op = OP_GIVE, .immediate = kind};
        if (kind == STOWED && inputs[kind].count)
            instr = (Instr){.op = OP_STOW, .immediate = cases_holders(writer, &operands)};
        express_sort(engine, &inputs[kind], 1);
        express_all(writer, &inputs[kind], &operands);
        if (operands.count)
            sketch_add_list(&writer->sketch, writer->part, instr, &operands);
        vector_free(&inputs[kind]);
    }
}

void cases_write(Writer *writer, Ending ending, uint32_t cases) {
    Sketch *sketch = &writer->sketch;
    writer_begin_case(writer, ending.state, PART_FIRST_CASE + sketch->results.count);
    Case own = {.writer = writer,
                .engine = writer->engine,
                .state = ending.state,
                .most_stores = FEWEST_STORES + (MOST_STORES / cases)};
    write_guards(&own, cases == 1);
    ValueId result = ending.result ? hand_over(&own, ending.result) : NO_ID;
    map_clear(&own.stored);
    write_input_machines(&own);
    write_memory(&own);
    write_other_machines(&own);
    write_departures(&own);
    if (own.is_exposed)
        sketch_add(sketch, writer->part, (Instr){.op = OP_DIVERT, .immediate = DIVERT_YIELD}, NULL,
                   0);
    vector_push(&sketch->results, result);
    map_free(&own.stored);
}
