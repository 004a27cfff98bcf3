#include "exec/machine/keys.h"

#include "exec/machine/plausible.h"
#include "exec/memory/overlap.h"
#include "exec/memory/path.h"

/* Whether a key that is not known to be a member may be this one. A whole variable is none, and a
 * pointer from memory is one only if the path has stored such an address. */
static bool may_be_member(const Engine *engine, Address key, MemberId member) {
    if (key.index || key.offset)
        return true;
    if (unknown_is(engine, key.base, TAG_CONTENT))
        return map_get(&engine->stored_members, member) || engine->task->program_start ||
               engine->read_tables;
    return !unknown_symbol(engine, key.base);
}

static bool may_be_variable(const Engine *engine, Address key, Address variable) {
    return !unknown_symbol(engine, variable.base) || key.index || key.offset ||
           !unknown_is(engine, key.base, TAG_CONTENT) ||
           map_get(&engine->stored_members, map_pair(1, variable.base)) ||
           engine->task->program_start || engine->read_tables;
}

bool keys_of_one_kind(const Engine *engine, Place a, Place b) {
    if (a.member && b.member)
        return a.member == b.member;
    if (!a.member && !b.member)
        return may_be_variable(engine, a.at, b.at) && may_be_variable(engine, b.at, a.at);
    return a.member ? may_be_member(engine, b.at, a.member) : may_be_member(engine, a.at, b.member);
}

/* For addresses in one object. Indices of one form are compared as the source would compare them.
 */
static TermId same_place(Engine *engine, Address a, Address b) {
    Terms *terms = engine->terms;
    if (a.offset != b.offset || !a.index || !b.index)
        return term_binary(terms, TERM_EQ, address_displacement(engine, a),
                           address_displacement(engine, b));
    Term x = *term_at(terms, a.index), y = *term_at(terms, b.index);
    bool is_scaled = x.kind == TERM_MUL && y.kind == TERM_MUL && x.b == y.b &&
                     term_is(terms, x.b, TERM_CONSTANT);
    return is_scaled ? term_binary(terms, TERM_EQ, x.a, y.a)
                     : term_binary(terms, TERM_EQ, a.index, b.index);
}

static KeyRelation relate_pointers(Run *run, State *state, Firing firing, const Machine *machine) {
    Engine *engine = run->engine;
    Cell a = {.at = address_of(engine, firing.key), .member = firing.member, .size = 1};
    Cell b = {.at = address_of(engine, machine->key), .member = machine->member, .size = 1};
    if (a.at.base != b.at.base)
        return keys_of_one_kind(engine, (Place){a.at, a.member}, (Place){b.at, b.member}) &&
                       address_may_alias(engine, state, a.at.base, b.at.base)
                   ? KEY_PERHAPS
                   : KEY_OTHER;
    /* An offset that is a whole unknown word, as for per-processor data, is a source of its own. */
    if (unknown_is(engine, a.at.index, TAG_CONTENT) &&
        unknown_is(engine, b.at.index, TAG_CONTENT) && !address_is_vague(engine, a.at.index) &&
        !address_is_vague(engine, b.at.index) && a.at.index != b.at.index)
        return KEY_OTHER;
    if (a.at.index == b.at.index || !overlap_possible(engine, state, &a, &b))
        return KEY_OTHER;
    TermId same = same_place(engine, a.at, b.at);
    if (path_split(run, state, same, RANGE_ZERO))
        return KEY_OTHER;
    plausible_coincidence(run, state, same);
    return KEY_SAME;
}

/* Like pointers, handles from different sources differ unless the path has made them equal. */
static KeyRelation relate_handles(Run *run, State *state, TermId a, TermId b) {
    Engine *engine = run->engine;
    Terms *terms = engine->terms;
    uint32_t width = term_width(terms, term_width(terms, a) > term_width(terms, b) ? a : b);
    TermId same = term_binary(terms, TERM_EQ, term_resize(terms, TERM_SEXT, a, width),
                              term_resize(terms, TERM_SEXT, b, width));
    RangeId known = path_range(run, state, same);
    if (known != RANGE_BOTH)
        return known == RANGE_ONE ? KEY_SAME : KEY_OTHER;
    if (address_is_created(engine, a) || address_is_created(engine, b))
        return address_may_alias(engine, state, a, b) ? KEY_PERHAPS : KEY_OTHER;
    if (term_has(terms, same, TERM_DOUBTFUL))
        return KEY_PERHAPS;
    if (term_at(terms, a)->kind <= TERM_VARIABLE && term_at(terms, b)->kind <= TERM_VARIABLE)
        return KEY_OTHER;
    return path_split(run, state, same, RANGE_ZERO) ? KEY_OTHER : KEY_SAME;
}

KeyRelation keys_relate(Run *run, State *state, Firing firing, const Machine *machine) {
    Terms *terms = run->engine->terms;
    if (machine->forgotten || firing.key == machine->key)
        return machine->forgotten ? KEY_OTHER : KEY_SAME;
    if (!firing.pointer && !address_is_pointer(run->engine, machine->key))
        return relate_handles(run, state, firing.key, machine->key);
    if (term_width(terms, firing.key) != term_width(terms, machine->key))
        return KEY_OTHER;
    return relate_pointers(run, state, firing, machine);
}
