#include "exec/memory/record.h"

#include "base/alloc.h"

enum {
    DEEPEST_INPUT = 3,        /* in loads */
    DEEPEST_IN_RECURSION = 1, /* where each round would add one */
    LARGEST_INPUT = 10,       /* in levels of its term */
    NO_INPUT = DEEPEST_INPUT + 1,
    MOST_ADDRESS_PAIRS = 24,
    MOST_OBJECT_PAIRS = 128,
    MOST_EXACT_CONTACTS = 24,
    MOST_PARKED_COUNTED = 2,
};

/* The high half of a key of Record.listed. */
enum { ROOT = 1, HOLDING_ROOT, MEMBER, USED, USED_HOLDER, CALLBACK, VAGUE_CALL, HOLDER };

void record_free(Record *record) {
    IndexList *lists[] = {&record->roots,        &record->holding_roots, &record->members,
                          &record->used,         &record->used_holders,  &record->callbacks,
                          &record->vague_calls,  &record->holders,       &record->other_addresses,
                          &record->other_objects};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        vector_free(lists[i]);
    vector_free(&record->contacts);
    map_free(&record->listed);
    map_free(&record->depths);
}

static void list_once(Record *record, IndexList *list, uint32_t which, uint32_t item) {
    if (map_add(&record->listed, map_pair(which, item)))
        vector_push(list, item);
}

static uint32_t depth_of(Engine *engine, TermId term);

static uint32_t depth_of_object(Engine *engine, TermId object) {
    const Symbol *symbol = unknown_symbol(engine, object);
    if (!symbol) /* of the locals, only the extra arguments */
        return engine_site_at(engine, (SiteId)term_at(engine->terms, object)->value).value ==
                           NO_ID &&
                       !engine_context_of(engine, (SiteId)term_at(engine->terms, object)->value)
                   ? 0
                   : NO_INPUT;
    /* A literal has no name that outlasts an edit, and nothing can be done to it. */
    return symbol->internal && symbol->constant && !symbol->is_function &&
                   !symbol->relocations.count
               ? NO_INPUT
               : 0;
}

static uint32_t depth_of_variable(Engine *engine, Term node) {
    if (node.tag == TAG_PARAMETER)
        return 0;
    if (node.tag == TAG_CONTENT && !node.b)
        return depth_of(engine, node.a) + 1;
    /* Assembly is named by its text, and other pure things by numbers of this program. */
    return node.tag == TAG_PURE && node.value >> 32 && !node.b ? depth_of(engine, node.a)
                                                               : NO_INPUT;
}

/* How many loads lie between the term and the parameters, or NO_INPUT. */
static uint32_t depth_of(Engine *engine, TermId term) {
    Term node = *term_at(engine->terms, term);
    if (!term || node.kind == TERM_CONSTANT)
        return 0;
    uint32_t depth = (uint32_t)map_get(&engine->record->depths, term);
    if (depth)
        return depth - 1;
    if (node.depth > LARGEST_INPUT || node.width > 64) {
        depth = NO_INPUT;
    } else if (node.kind == TERM_OBJECT) {
        depth = depth_of_object(engine, term);
    } else if (node.kind == TERM_VARIABLE) {
        depth = depth_of_variable(engine, node);
    } else {
        TermId parts[] = {node.a, node.b, node.c};
        for (size_t i = 0; i < COUNT_OF(parts); i++)
            depth = depth_of(engine, parts[i]) > depth ? depth_of(engine, parts[i]) : depth;
    }
    depth = depth <= (engine->record->is_recursive ? DEEPEST_IN_RECURSION : DEEPEST_INPUT)
                ? depth
                : NO_INPUT;
    map_put(&engine->record->depths, term, depth + 1);
    return depth;
}

bool record_is_input(Engine *engine, TermId term) {
    return engine->record && depth_of(engine, term) < NO_INPUT;
}

static bool is_own(const Engine *engine, TermId base) {
    return address_is_local(engine, base) || address_is_created(engine, base);
}

Sort record_sort(Engine *engine, TermId base) {
    if (!base || record_is_input(engine, base))
        return base ? SORT_INPUT : SORT_FOREIGN;
    if (address_is_vague(engine, base))
        return SORT_VAGUE;
    if (is_own(engine, base))
        return SORT_OWN;
    while (unknown_is(engine, base, TAG_CONTENT) && !record_is_input(engine, base))
        base = address_of(engine, term_at(engine->terms, base)->a).base;
    if (base && record_is_input(engine, base)) {
        list_once(engine->record, &engine->record->holding_roots, HOLDING_ROOT, base);
        return SORT_VAGUE;
    }
    return unknown_generalised(engine, base) && !is_own(engine, base) ? SORT_VAGUE : SORT_FOREIGN;
}

void record_roots(Engine *engine, const State *state) {
    Record *record = engine->record;
    record->all_roots |= state->all_blurred;
    vector_each (mark, &state->marks) {
        if (!(mark->flags & (MARK_BLURRED | MARK_CONTENTS_BLURRED)) ||
            !term_has(engine->terms, mark->base, TERM_POINTER) ||
            record_sort(engine, mark->base) != SORT_INPUT)
            continue;
        if (mark->flags & MARK_BLURRED)
            list_once(record, &record->roots, ROOT, mark->base);
        else
            list_once(record, &record->holding_roots, HOLDING_ROOT, mark->base);
    }
}

void record_apart(Engine *engine, TermId a, TermId b, bool objects) {
    Record *record = engine->record;
    if (!objects && (record->other_addresses.count >= MOST_ADDRESS_PAIRS * 2 ||
                     !record_is_input(engine, a) || !record_is_input(engine, b)))
        objects = true;
    TermId x = address_of(engine, a).base, y = address_of(engine, b).base;
    if (x == y || !x || !y || !record_is_input(engine, x) || !record_is_input(engine, y) ||
        (term_is(engine->terms, x, TERM_OBJECT) && term_is(engine->terms, y, TERM_OBJECT)) ||
        term_width(engine->terms, x) != term_width(engine->terms, y))
        return;
    a = objects ? x : a;
    b = objects ? y : b;
    IndexList *pairs = objects ? &record->other_objects : &record->other_addresses;
    if (!map_add(&record->listed, hash_mix(objects, a < b ? map_pair(a, b) : map_pair(b, a))))
        return;
    if (pairs->count >= MOST_OBJECT_PAIRS * 2) {
        record->gap = "it takes too many of its caller's objects to differ";
        return;
    }
    vector_push(pairs, a);
    vector_push(pairs, b);
}

/* An access is right only if no earlier write has hit the same memory by another name. A bare
 * pointer is taken to lead to values of one size. */
static void note_earlier_writes(Engine *engine, const State *state, Place place, uint32_t size) {
    engine->steps += state->cells.count / 16;
    vector_each (cell, &state->cells) {
        bool same_member = cell->member && cell->member == place.member;
        if (cell->written && cell->at.base != place.at.base &&
            (same_member ||
             (members_may_overlap(cell->member, place.member) && cell->size == size)) &&
            record_is_input(engine, cell->at.base))
            record_apart(engine, address_term(engine, cell->at), address_term(engine, place.at),
                         !same_member);
    }
}

void record_use(Engine *engine, const State *state, TermId base) {
    Record *record = engine->record;
    if (!record || !record->watches_objects || term_is(engine->terms, base, TERM_OBJECT))
        return;
    Sort sort = record_sort(engine, base);
    if (sort == SORT_VAGUE && !record->uses_vague)
        record_roots(engine, state);
    record->uses_vague |= sort == SORT_VAGUE;
    if (sort != SORT_INPUT)
        return;
    list_once(record, &record->used, USED, base);
    vector_each (machine, &state->machines)
        if (!machine->forgotten && machine_transition(engine->rule, machine->now, EVENT_DEREF))
            record_apart(engine, machine->key, base, true);
}

void record_use_behind(Engine *engine, const State *state, TermId base) {
    Record *record = engine->record;
    Sort sort = record && record->watches_objects ? record_sort(engine, base) : SORT_OWN;
    if (sort == SORT_VAGUE)
        record_use(engine, state, base);
    else if (sort == SORT_INPUT)
        list_once(record, &record->used_holders, USED_HOLDER, base);
}

void record_read(Engine *engine, const State *state, Place from, uint32_t size) {
    if (engine->record && record_sort(engine, from.at.base) == SORT_INPUT)
        note_earlier_writes(engine, state, from, size);
}

void record_member(Engine *engine, MemberId member) {
    if (engine->record)
        list_once(engine->record, &engine->record->members, MEMBER, member);
}

void record_write(Engine *engine, const State *state, Place to, uint32_t size, bool pointer) {
    Sort sort = engine->record ? record_sort(engine, to.at.base) : SORT_OWN;
    if (sort == SORT_VAGUE)
        record_member(engine, to.member || !pointer ? to.member : ANY_LINK);
    else if (sort == SORT_INPUT)
        note_earlier_writes(engine, state, to, size);
}

void record_forgetting(Engine *engine, const Cell *cell) {
    if (engine->record && cell->written && record_is_input(engine, cell->at.base))
        record_member(engine, cell->member || !cell->pointer ? cell->member : ANY_LINK);
}

void record_holder(Engine *engine, State *state, TermId base, TermId value) {
    Record *record = engine->record;
    if (!record || !(address_is_pointer(engine, value) || address_is_created(engine, value)))
        return;
    Sort sort = record_sort(engine, base);
    record->holds_vaguely |= sort == SORT_VAGUE;
    if (sort == SORT_VAGUE)
        address_blur(engine, state, value);
    else if (sort == SORT_FOREIGN || (sort == SORT_OWN && !state_has_parked(state, base)))
        record_departure(engine, state, address_of(engine, value).base, false);
    if (sort == SORT_INPUT && !term_is(engine->terms, base, TERM_OBJECT))
        list_once(record, &record->holders, HOLDER, base);
}

void record_departure(Engine *engine, State *state, TermId base, bool stored) {
    enum { NARROWEST_HANDLE = 32 };
    Record *record = engine->record;
    if (!record || !base || unknown_symbol(engine, base) ||
        term_width(engine->terms, base) < NARROWEST_HANDLE)
        return;
    bool is_pointer = term_has(engine->terms, base, TERM_POINTER);
    if (record->watches_objects ? !is_pointer && !unknown_is(engine, base, TAG_PARAMETER)
                                : stored || !is_pointer)
        return;
    Sort sort = record_sort(engine, base);
    record->gives_vague |= sort == SORT_VAGUE && is_pointer && !stored;
    if (sort == SORT_INPUT)
        state_mark(state, base, stored ? MARK_STORED : MARK_ESCAPED | MARK_SURELY_ESCAPED);
}

void record_callback(Engine *engine, const State *state, TermId pointer, MemberId member) {
    Record *record = engine->record;
    Sort sort = record ? record_sort(engine, address_of(engine, pointer).base) : SORT_OWN;
    if (sort == SORT_INPUT && record_is_input(engine, pointer)) {
        list_once(record, &record->callbacks, CALLBACK, pointer);
    } else if (sort == SORT_VAGUE) {
        list_once(record, &record->vague_calls, VAGUE_CALL, member);
        record_roots(engine, state);
    }
}

void record_contact(Engine *engine, const State *state, Contact contact) {
    Record *record = engine->record;
    Address at = address_of(engine, contact.key);
    Sort sort = at.base ? record_sort(engine, at.base) : SORT_INPUT;
    if (sort == SORT_OWN || sort == SORT_FOREIGN || !contact.map)
        return;
    bool has_room = record->contacts.count < MOST_EXACT_CONTACTS ||
                    term_is(engine->terms, at.base, TERM_OBJECT);
    if (sort == SORT_INPUT && !(has_room && record_is_input(engine, contact.key)) && at.base) {
        bool known = false;
        vector_each (other, &record->contacts)
            known |= other->key == contact.key;
        sort = known ? SORT_INPUT : SORT_VAGUE;
        if (!known)
            list_once(record, &record->roots, ROOT, at.base);
    }
    if (sort == SORT_VAGUE) {
        contact.key = 0;
        record_roots(engine, state);
    }
    vector_each (known, &record->contacts) {
        if (known->key == contact.key && known->member == contact.member &&
            known->width == contact.width) {
            known->map = state_map_meet(known->map, contact.map);
            return;
        }
    }
    contact.map = state_map_meet(contact.map, 0);
    vector_push(&record->contacts, contact);
}

/* Null or zero, a failure, any other value, or not yet known. */
static uint32_t class_of_result(Engine *engine, const State *state, TermId value) {
    uint32_t width = term_width(engine->terms, value);
    RangeId range = facts_range(&engine->logic, &state->facts, value);
    if (range == RANGE_ZERO)
        return 1;
    if (range_has(engine->ranges, range, 0))
        return 0;
    RangeId negative = range_between(engine->ranges, width, bits_sign(width), UINT64_MAX);
    return range_within(engine->ranges, range, negative) ? 2 : 3;
}

uint64_t record_signature(Engine *engine, const State *state, uint64_t of_machines) {
    uint64_t signature = of_machines;
    uint32_t parked = 0;
    vector_each (machine, &state->machines)
        parked += machine->parked && !machine->maybe && parked < MOST_PARKED_COUNTED;
    vector_each (mark, &state->marks)
        if (mark->flags & MARK_STORED && unknown_is(engine, mark->base, TAG_PARAMETER) &&
            term_has(engine->terms, mark->base, TERM_POINTER))
            signature += hash_mix(1, mark->base);
    signature += parked;
    vector_each (machine, &state->machines)
        signature += machine->given ? hash_mix(2, machine->origin) : 0;
    /* A join would lose sight of an object that the paths have put in different places. */
    vector_each (cell, &state->cells)
        if (parked == 1 && cell->written && !cell->at.index &&
            unknown_is(engine, cell->at.base, TAG_PARAMETER) &&
            state_has_parked(state, cell->value))
            signature += hash_mix(cell->at.base, (uint64_t)cell->at.offset);
    engine->record->has_cases |= signature != 0;
    const Frame *frame = state->frames.items;
    const Function *function = frame->plan->function;
    bool is_last = ir_instr(function, ir_block(function, frame->block)->end - 1)->op == OP_RETURN;
    if (!signature && !(is_last && engine->record->has_cases))
        return 0;
    uint32_t end = state->frames.count > 1 ? frame[1].first_register : state->registers.count;
    for (uint32_t i = 0; i < end; i++) {
        Register held = state->registers.items[i];
        if (held.value < function->instrs.count &&
            bitset_has(engine->record->results, held.value) &&
            term_width(engine->terms, held.term) <= 64)
            signature += hash_mix(held.value, class_of_result(engine, state, held.term));
    }
    return signature;
}
