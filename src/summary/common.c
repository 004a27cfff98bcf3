#include "summary/common.h"

#include "base/alloc.h"
#include "summary/cases.h"

enum { MOST_ROOTS = 16, MOST_USES = 12 };

/* The input whose contents this one is, or 0. */
static TermId holder_of(Engine *engine, TermId input) {
    return unknown_is(engine, input, TAG_CONTENT)
               ? address_of(engine, term_at(engine->terms, input)->a).base
               : 0;
}

static bool is_behind(Engine *engine, TermId input, const IndexList *holders) {
    for (TermId holder = holder_of(engine, input); holder; holder = holder_of(engine, holder))
        if (indices_contain(holders, holder))
            return true;
    return false;
}

/* Drops from the list what the holders lead to anyway. */
static void drop_behind(Engine *engine, IndexList *list, const IndexList *holders) {
    express_sort(engine, list, 1);
    for (uint32_t i = list->count; i-- > 0;)
        if (is_behind(engine, list->items[i], holders))
            vector_remove(list, i);
}

/* Shortens the two lists to `most` in all, as far as that goes, by putting holders in the place of
 * the deepest inputs. With `whole_holds`, those of the first list stand for their contents too. */
static void shorten(Engine *engine, IndexList *whole, IndexList *holders, bool whole_holds,
                    uint32_t most) {
    for (bool changed = true; changed;) {
        drop_behind(engine, whole, holders);
        drop_behind(engine, holders, holders);
        if (whole_holds) {
            drop_behind(engine, whole, whole);
            drop_behind(engine, holders, whole);
        }
        TermId deepest = 0;
        const IndexList *lists[] = {whole, holders};
        for (size_t i = 0; i < COUNT_OF(lists); i++)
            vector_each (input, lists[i])
                if (holder_of(engine, *input) &&
                    express_rank(engine, *input) > express_rank(engine, deepest))
                    deepest = *input;
        changed = deepest && whole->count + holders->count > most;
        if (changed)
            vector_push(holders, holder_of(engine, deepest));
    }
}

static void write_uses(Writer *writer) {
    Record *record = writer->engine->record;
    if (record->uses_vague) {
        vector_each (root, &record->roots) {
            vector_push(&record->used, *root);
            vector_push(&record->used_holders, *root);
        }
        vector_each (root, &record->holding_roots)
            vector_push(&record->used_holders, *root);
    }
    shorten(writer->engine, &record->used, &record->used_holders, false, MOST_USES);
    IndexList operands = {0};
    express_all(writer, &record->used, &operands);
    express_all(writer, &record->used_holders, &operands);
    if (operands.count)
        sketch_add_list(&writer->sketch, PART_CHECKS,
                        (Instr){.op = OP_USE, .immediate = record->used.count}, &operands);
}

static void write_apart(Writer *writer) {
    Record *record = writer->engine->record;
    IndexList operands = {0};
    express_sort(writer->engine, &record->other_addresses, 2);
    express_sort(writer->engine, &record->other_objects, 2);
    express_all(writer, &record->other_addresses, &operands);
    Instr apart = {.op = OP_APART,
                   .flags = record->other_keys ? INSTR_POINTER : 0,
                   .immediate = operands.count / 2};
    express_all(writer, &record->other_objects, &operands);
    if (operands.count)
        sketch_add_list(&writer->sketch, PART_CHECKS, apart, &operands);
}

static uint64_t rank_of_contact(const Engine *engine, const Contact *contact) {
    return express_rank(engine, contact->key) + contact->member + contact->width;
}

static void write_contacts(Writer *writer, bool has_roots) {
    Engine *engine = writer->engine;
    __typeof__(engine->record->contacts) *contacts = &engine->record->contacts;
    while (contacts->count) {
        Contact *first = contacts->items;
        vector_each (other, contacts)
            first = rank_of_contact(engine, other) < rank_of_contact(engine, first) ? other : first;
        Contact contact = *first;
        *first = vector_pop(contacts);
        if (!contact.key && !has_roots)
            continue;
        ValueId key = contact.key ? express(writer, contact.key)
                                  : express_vague(writer, contact.width, contact.pointer);
        sketch_fire(&writer->sketch, PART_EFFECTS, cases_fire(writer, contact.site, contact.member),
                    key, contact.map, FIRE_BALANCED | (contact.key ? 0 : FIRE_VAGUE));
    }
}

static void divert(Writer *writer, Diversion diversion, ValueId target) {
    sketch_add(&writer->sketch, PART_EFFECTS, (Instr){.op = OP_DIVERT, .immediate = diversion},
               &target, target != NO_ID);
}

static void write_diversions(Writer *writer, bool has_roots) {
    Record *record = writer->engine->record;
    express_sort(writer->engine, &record->callbacks, 1);
    vector_each (callback, &record->callbacks)
        divert(writer, DIVERT_CALL, express(writer, *callback));
    indices_sort(&record->vague_calls);
    for (uint32_t i = 0; has_roots && i < record->vague_calls.count; i++) {
        ValueId reach = express_reach(writer);
        Instr call = {
            .op = OP_DIVERT, .immediate = DIVERT_CALL, .member = record->vague_calls.items[i]};
        sketch_add(&writer->sketch, PART_EFFECTS, call, &reach, 1);
    }
    if (record->jumps)
        divert(writer, DIVERT_JUMP, NO_ID);
    if (record->ends_thread)
        divert(writer, DIVERT_END, NO_ID);
    if (record->waits)
        divert(writer, DIVERT_WAIT, NO_ID);
    else if (record->yields && !record->calls_unseen)
        divert(writer, DIVERT_YIELD, NO_ID);
}

static void write_vague_effects(Writer *writer, bool has_roots) {
    Record *record = writer->engine->record;
    Sketch *sketch = &writer->sketch;
    IndexList operands = {0};
    if (has_roots && record->members.count) {
        indices_sort(&record->members);
        vector_push(&operands, express_reach(writer));
        vector_each (member, &record->members)
            vector_push(&operands, sketch_constant(sketch, 32, *member));
        sketch_add_list(sketch, PART_EFFECTS, (Instr){.op = OP_HAVOC}, &operands);
    }
    if (has_roots && record->gives_vague)
        vector_push(&operands, express_reach(writer));
    if (operands.count || record->calls_unseen)
        sketch_add_list(sketch, PART_EFFECTS, (Instr){.op = OP_GIVE, .immediate = GIVE_SURELY},
                        &operands);
    if (record->stows_objects && cases_holders(writer, &operands))
        sketch_add_list(sketch, PART_EFFECTS, (Instr){.op = OP_STOW, .immediate = operands.count},
                        &operands);
}

static void write_roots(Writer *writer) {
    Record *record = writer->engine->record;
    shorten(writer->engine, &record->roots, &record->holding_roots, true, MOST_ROOTS);
    IndexList operands = {0};
    express_all(writer, &record->roots, &operands);
    express_all(writer, &record->holding_roots, &operands);
    sketch_set_operands(&writer->sketch, writer->reach, &operands);
    Instr *reach = &writer->sketch.function->instrs.items[writer->reach];
    reach->immediate = record->roots.count;
    reach->flags |= record->all_roots ? INSTR_VOLATILE : 0;
}

void common_write(Writer *writer) {
    const Record *record = writer->engine->record;
    bool has_roots = record->all_roots || record->roots.count || record->holding_roots.count;
    writer_begin_case(writer, NULL, PART_EFFECTS);
    write_uses(writer);
    write_apart(writer);
    write_contacts(writer, has_roots);
    write_diversions(writer, has_roots);
    write_vague_effects(writer, has_roots);
    if (writer->reach != NO_ID)
        write_roots(writer);
}
