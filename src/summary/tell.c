/* A summary in words, for --explain. */
#include "summary/summary.h"

#include "base/bits.h"
#include "base/intern.h"
#include "ir/spell.h"
#include "ir/summary.h"

#include <inttypes.h>

/* Something that the function does, and the cases in which it does. */
typedef struct {
    const char *words;
    uint64_t cases;
} Deed;

typedef struct {
    const Function *function;
    const Rule *rule;
    StringList results; /* by case */
    VECTOR(Deed) deeds;
} Teller;

static const char *name_of(const Function *function, const Instr *instr) {
    const char *name = spell_expr(&(SpellScope){.function = function}, instr->expr);
    return name ? intern_format("'%s'", name + (name[0] == '&')) : NULL;
}

static const char *tell_number(uint64_t bits, uint32_t width, bool pointer) {
    if (pointer && !bits)
        return intern("NULL");
    return intern_format("%" PRId64, width == 1 ? (int64_t)bits : bits_signed(bits, width));
}

static const char *tell_unknown(const Function *function, const Instr *any) {
    uint32_t first = ir_any_is_vague(any);
    bool bounded = first < any->operand_count;
    uint64_t low = bounded ? ir_constant_operand(function, any, first) : 0;
    uint64_t high =
        bounded ? ir_constant_operand(function, any, any->operand_count - 1) : UINT64_MAX;
    if (any->flags & INSTR_CREATES)
        return intern(low || !(any->flags & INSTR_POINTER) ? "a new object"
                                                           : "a new object or NULL");
    if (any->flags & INSTR_POINTER)
        return intern(low ? "a pointer" : "a pointer or NULL");
    if (bounded && low == high)
        return tell_number(low, any->width, false);
    if (bounded && any->width > 1 && low >= bits_sign(any->width))
        return intern("a negative number");
    return intern(low ? "a number other than 0" : "a number");
}

static const char *tell_result(const Function *function, ValueId value, bool pointer) {
    const Instr *instr = ir_instr(function, value);
    if (instr->op == OP_CONSTANT)
        return tell_number(instr->immediate, instr->width, pointer);
    if (instr->op == OP_ANY)
        return tell_unknown(function, instr);
    if (instr->op == OP_PARAMETER && instr->expr)
        return name_of(function, instr);
    return intern(instr->flags & INSTR_POINTER ? "a pointer from its inputs"
                                               : "a number from its inputs");
}

static void add_deed(Teller *teller, const char *words, uint64_t cases) {
    vector_each (deed, &teller->deeds) {
        if (deed->words == words) {
            deed->cases |= cases;
            return;
        }
    }
    vector_push(&teller->deeds, (Deed){words, cases});
}

static void tell_fire(Teller *teller, const Instr *fire, uint64_t cases) {
    const Function *function = teller->function;
    uint64_t manner = ir_constant_operand(function, fire, FIRE_MANNER);
    const Instr *key = ir_instr(function, ir_operand(function, fire, FIRE_KEY));
    const char *event = teller->rule->events.items[fire_event(fire)].name;
    const char *name = name_of(function, key->op == OP_PARAMETER ? key : fire);
    name = name && !(manner & FIRE_VAGUE) ? name : "objects that it reaches";
    if (fire->flags & INSTR_CREATES)
        return;
    if (manner & FIRE_BALANCED)
        add_deed(teller, intern_format("may %s %s in passing", event, name), cases);
    else
        add_deed(teller, intern_format(manner & FIRE_PERHAPS ? "may %s %s" : "%ss %s", event, name),
                 cases);
}

static void tell_parameters(Teller *teller, const Instr *instr, uint32_t first, const char *before,
                            const char *after, uint64_t cases) {
    for (uint32_t i = first; i < instr->operand_count; i++) {
        const Instr *value = ir_instr(teller->function, ir_operand(teller->function, instr, i));
        if (value->op == OP_PARAMETER && value->flags & INSTR_POINTER && value->expr)
            add_deed(teller,
                     intern_format("%s %s%s", before, name_of(teller->function, value), after),
                     cases);
    }
}

/* The parameter that an address is reached from, or NULL. */
static const char *holder_of(const Function *function, ValueId address) {
    const Instr *instr = ir_instr(function, address);
    while (instr->op == OP_OFFSET || instr->op == OP_LOAD)
        instr = ir_instr(function, ir_operand(function, instr, 0));
    if (instr->op == OP_ANY)
        return NULL;
    return instr->op == OP_PARAMETER && instr->expr ? name_of(function, instr) : "a variable";
}

static void tell_instr(Teller *teller, const Instr *instr, uint64_t cases) {
    const Function *function = teller->function;
    if (instr->op == OP_FIRE) {
        tell_fire(teller, instr, cases);
    } else if (instr->op == OP_GIVE) {
        tell_parameters(teller, instr, 0, instr->immediate == GIVE_SURELY ? "passes" : "may pass",
                        " on", cases);
    } else if (instr->op == OP_STOW) {
        tell_parameters(teller, instr, (uint32_t)instr->immediate, "keeps", "", cases);
    } else if (instr->op == OP_STORE) {
        const char *holder = holder_of(function, ir_operand(function, instr, 0));
        tell_parameters(teller, instr, 1, "keeps", "", cases);
        if (holder && ir_instr(function, ir_operand(function, instr, 1))->flags & INSTR_CREATES)
            add_deed(teller, intern_format("stores a new object through %s", holder), cases);
    }
}

/* Adds the results of these cases, each once. */
static void add_results(const Teller *teller, uint64_t cases, Text *out) {
    StringList told = {0};
    for (uint32_t i = 0; i < teller->results.count; i++) {
        const char *result = teller->results.items[i];
        if (!(cases >> i & 1) || strings_contain(&told, result))
            continue;
        text_format(out, "%s%s", told.count ? " or " : "", result);
        vector_push(&told, result);
    }
    vector_free(&told);
}

static void add_condition(const Teller *teller, uint64_t cases, uint64_t all, Text *out) {
    bool is_told = teller->results.count;
    for (uint32_t i = 0; i < teller->results.count; i++)
        for (uint32_t j = 0; j < teller->results.count; j++)
            is_told &= !(cases >> i & 1) || cases >> j & 1 ||
                       teller->results.items[i] != teller->results.items[j];
    if (cases != all)
        text_add(out, is_told ? " when it returns " : " in some cases");
    if (cases != all && is_told)
        add_results(teller, cases, out);
}

void summary_tell(const Function *summary, const Rule *rule, Text *out) {
    const Instr *exit = vector_last(&summary->instrs);
    uint32_t count = summary->blocks.count > 1 ? summary->blocks.count - 2 : 1;
    uint64_t all = bits_mask(count);
    Teller teller = {.function = summary, .rule = rule};
    for (uint32_t i = 0; exit->operand_count && i < count; i++) {
        ValueId value = ir_operand(summary, exit, 0);
        const Instr *joined = ir_instr(summary, value);
        const char *words = tell_result(summary, count > 1 ? ir_operand(summary, joined, i) : value,
                                        joined->flags & INSTR_POINTER);
        vector_push(&teller.results, words);
    }
    for (ValueId value = summary->leaf_count; value < summary->instrs.count; value++) {
        BlockId block = ir_block_of(summary, value);
        tell_instr(&teller, ir_instr(summary, value), block ? (uint64_t)1 << (block - 1) : all);
    }
    text_add(out, exit->op == OP_STOP ? "never returns" : "returns ");
    if (exit->op != OP_STOP && !exit->operand_count)
        text_add(out, "nothing");
    add_results(&teller, all, out);
    vector_each (deed, &teller.deeds) {
        text_format(out, "; %s", deed->words);
        add_condition(&teller, deed->cases, all, out);
    }
    vector_free(&teller.results);
    vector_free(&teller.deeds);
}
