/* A summary in words, for --explain: its results, and then each deed with its condition.
 *
 * "When" is exact. "Only when" and "only if" are necessary conditions, which is all that is left
 * where the summary has merged the cases without the deed. With neither, the function "may" do it.
 */
#include "summary/summary.h"

#include "base/bits.h"
#include "base/intern.h"
#include "ir/spell.h"
#include "ir/summary.h"
#include "rule/state_map.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_LISTED = 3 /* numbers of one range */, ERROR_POINTERS = 4095 };

typedef uint64_t Cases; /* a bit for each */

/* A range of values that some cases return. */
typedef struct {
    const char *words;
    uint64_t low, high;
    Cases cases;
} Result;

/* Something that the function does. */
typedef struct {
    const char *verb, *rest; /* "free", "'old'" */
    ValueId object;          /* NO_ID if the deed does not depend on there being one */
    bool is_sure;            /* it happens whenever one of its cases does */
    Cases cases;
} Deed;

typedef struct {
    const Program *program;
    const Function *function;
    MappedStates states;
    Cases all;
    VECTOR(Result) results;
    VECTOR(Deed) deeds;
} Teller;

static const Instr *operand_of(const Teller *teller, const Instr *instr, uint32_t index) {
    return ir_instr(teller->function, ir_operand(teller->function, instr, index));
}

static const char *spelling_of(const Teller *teller, const Instr *instr) {
    if (instr->op == OP_ADDRESS)
        return ir_symbol(teller->program, (SymbolId)instr->immediate)->spelling;
    const char *name = spell_expr(&(SpellScope){.function = teller->function}, instr->expr);
    return name ? name + (name[0] == '&') : NULL;
}

static const char *name_of(const Teller *teller, const Instr *instr) {
    const char *name = spelling_of(teller, instr);
    return name ? intern_format("'%s'", name) : NULL;
}

/* Results */

static void add_result(Teller *teller, const char *words, uint64_t low, uint64_t high,
                       Cases cases) {
    uint32_t at = 0;
    while (at < teller->results.count && teller->results.items[at].low <= low)
        at++;
    vector_insert(&teller->results, at, ((Result){intern(words), low, high, cases}));
}

static void add_pointers(Teller *teller, const Instr *value, uint64_t low, uint64_t high,
                         Cases cases) {
    const char *words = value->flags & INSTR_CREATES ? "a new object" : "a pointer";
    if (low > bits_mask(value->width) - ERROR_POINTERS)
        words = "an error pointer";
    if (high)
        add_result(teller, words, low ? low : 1, high, cases);
    if (!low)
        add_result(teller, "NULL", 0, 0, cases);
}

static void add_numbers(Teller *teller, const Instr *value, uint64_t low, uint64_t high,
                        Cases cases) {
    uint64_t sign = value->width > 1 ? bits_sign(value->width) : UINT64_MAX;
    if (value->flags & INSTR_CREATES && low < sign) {
        add_result(teller, "a new handle", low, high, cases);
    } else if (high - low < MOST_LISTED) {
        for (uint64_t i = 0; i <= high - low; i++) {
            int64_t number =
                low + i < sign ? (int64_t)(low + i) : bits_signed(low + i, value->width);
            add_result(teller, intern_format("%" PRId64, number), low + i, low + i, cases);
        }
    } else if (low >= sign) {
        add_result(teller, "a negative number", low, high, cases);
    } else if (high >= sign) {
        add_result(teller, low ? "a number other than 0" : "a number", low, high, cases);
    } else {
        if (!low)
            add_result(teller, "0", 0, 0, cases);
        add_result(teller, "a positive number", low ? low : 1, high, cases);
    }
}

static void add_results(Teller *teller, const Instr *value, bool pointer, Cases cases) {
    void (*add)(Teller *, const Instr *, uint64_t, uint64_t, Cases) =
        pointer ? add_pointers : add_numbers;
    uint32_t first = value->op == OP_ANY && ir_any_is_vague(value);
    if (value->op == OP_CONSTANT) {
        add(teller, value, value->immediate, value->immediate, cases);
    } else if (value->op != OP_ANY) {
        const char *name = value->op == OP_PARAMETER ? name_of(teller, value) : NULL;
        const char *kind = pointer ? "a pointer from its inputs" : "a number from its inputs";
        add_result(teller, name ? name : kind, 0, UINT64_MAX, cases);
    } else if (first == value->operand_count) {
        add(teller, value, 0, value->width < 64 ? bits_mask(value->width) : UINT64_MAX, cases);
    } else {
        for (uint32_t i = first; i < value->operand_count; i += 2)
            add(teller, value, operand_of(teller, value, i)->immediate,
                operand_of(teller, value, i + 1)->immediate, cases);
    }
}

/* Whether one of these cases may return something in the range of `result`. */
static bool may_return(const Teller *teller, Cases cases, const Result *result) {
    vector_each (other, &teller->results)
        if (other->cases & cases && other->low <= result->high && result->low <= other->high)
            return true;
    return false;
}

/* "0, 1 or -1". NULL comes last, and "a number" says all. */
static void tell_results(const Teller *teller, Cases cases, Text *out) {
    StringList told = {0};
    vector_each (result, &teller->results)
        if (result->cases & cases && !strings_contain(&told, result->words))
            vector_push(&told, result->words);
    for (uint32_t i = 0; i + 1 < told.count; i++) {
        if (told.items[i] == intern("NULL")) {
            told.items[i] = told.items[i + 1];
            told.items[i + 1] = intern("NULL");
        }
    }
    if (told.count && strings_contain(&told, intern("a number"))) {
        told.items[0] = intern("a number");
        told.count = 1;
    }
    for (uint32_t i = 0; i < told.count; i++) {
        const char *joint = i + 1 < told.count ? ", " : " or ";
        text_format(out, "%s%s", i ? joint : "", told.items[i]);
    }
    vector_free(&told);
}

/* Deeds */

/* They are kept in the order of their words, since that of the cases means nothing. */
static void add_deed(Teller *teller, Deed deed) {
    uint32_t at = 0;
    vector_each (known, &teller->deeds) {
        int order = strcmp(known->verb, deed.verb);
        order = order ? order : strcmp(known->rest, deed.rest);
        if (!order) {
            known->cases |= deed.cases;
            known->is_sure &= deed.is_sure;
            return;
        }
        at += order < 0;
    }
    vector_insert(&teller->deeds, at, deed);
}

static bool leads(const Rule *rule, MachineState from, EventId event, MachineState to) {
    const Transition *taken = machine_transition(rule, from, event);
    return taken && !transition_is_error(taken) && machine_same(machine_follow(from, taken), to);
}

/* The plainest name for a step that `event` makes: that of the first event with the same note that
 * makes it too, so that a `try` which succeeded is an `acquire`. NULL unless it is one word. */
static const char *verb_for(const Rule *rule, EventId event, MachineState from, MachineState to) {
    const char *note = rule->events.items[event].note;
    for (uint32_t other = EVENT_FIRST_DECLARED; other < rule->events.count; other++) {
        const RuleEvent *each = &rule->events.items[other];
        if ((other == event || (note && each->note == note)) &&
            leads(rule, from, (EventId)other, to))
            return strpbrk(each->name, "_-") ? NULL : each->name;
    }
    return NULL;
}

static bool is_fired_in_a_case(const Teller *teller, ValueId key) {
    const Function *function = teller->function;
    vector_each (instr, &function->instrs)
        if (instr->op == OP_FIRE && ir_operand(function, instr, FIRE_KEY) == key &&
            !(operand_of(teller, instr, FIRE_MANNER)->immediate & FIRE_BALANCED))
            return true;
    return false;
}

/* Events that leave the object as it was. Where it has others too, those tell more. */
static void add_passing(Teller *teller, const Instr *fire, const char *name, Deed deed) {
    const Rule *rule = teller->states.rule;
    EventId event = fire_event(fire);
    MachineState rest = {0}, moved = machine_follow(rest, machine_transition(rule, rest, event));
    deed.is_sure = false;
    deed.verb = rule->events.items[event].name;
    deed.rest = name;
    if (!machine_same(moved, rest)) {
        deed.verb = "have";
        deed.rest = intern_format("%s %s for a while", name, rule->states.items[moved.state].name);
    }
    if (!strpbrk(deed.verb, "_-") && !is_fired_in_a_case(teller, deed.object))
        add_deed(teller, deed);
}

static void add_fire(Teller *teller, const Instr *fire, Cases cases) {
    const Rule *rule = teller->states.rule;
    uint64_t manner = operand_of(teller, fire, FIRE_MANNER)->immediate;
    const Instr *key = operand_of(teller, fire, FIRE_KEY);
    /* The event's own expression may be a local copy of the parameter. */
    bool is_plain = key->op == OP_PARAMETER ? !fire->member : key->op == OP_ADDRESS && !fire->expr;
    const char *name = name_of(teller, is_plain ? key : fire);
    Deed deed = {.object = ir_operand(teller->function, fire, FIRE_KEY),
                 .is_sure = name && !(manner & (FIRE_PERHAPS | FIRE_VAGUE)),
                 .cases = cases};
    name = name && !(manner & FIRE_VAGUE) ? name : intern("objects that it reaches");
    if (manner & FIRE_BALANCED) {
        add_passing(teller, fire, name, deed);
        return;
    }
    MachineState from = machine_implied_start(rule, fire_event(fire)), to;
    if (!state_map_apply(&teller->states, operand_of(teller, fire, FIRE_MAP)->immediate, from, &to))
        to = machine_follow(from, machine_transition(rule, from, fire_event(fire)));
    const char *state = rule->states.items[to.state].name;
    deed.verb = verb_for(rule, fire_event(fire), from, to);
    deed.rest = name;
    if (machine_same(from, to)) {
        deed.verb = "expect";
        deed.rest = intern_format("%s to be %s, and leaves it so", name, state);
    } else if (!deed.verb) {
        deed.verb = "leave";
        deed.rest = intern_format("%s %s", name, state);
    }
    add_deed(teller, deed);
}

/* For each operand from `first` that is a pointer parameter. */
static void add_parameters(Teller *teller, const Instr *instr, uint32_t first, Deed deed) {
    const char *suffix = deed.rest ? deed.rest : "";
    for (uint32_t i = first; i < instr->operand_count; i++) {
        const Instr *value = operand_of(teller, instr, i);
        if (value->op != OP_PARAMETER || !(value->flags & INSTR_POINTER) || !value->expr)
            continue;
        deed.object = ir_operand(teller->function, instr, i);
        deed.rest = intern_format("%s%s", name_of(teller, value), suffix);
        add_deed(teller, deed);
    }
}

/* Where a STORE writes, or NULL if no parameter or variable leads there. */
static const char *place_of(const Teller *teller, const Instr *store) {
    const Instr *address = operand_of(teller, store, 0), *root = address;
    bool is_behind = false;
    for (; root->op == OP_OFFSET || root->op == OP_LOAD; root = operand_of(teller, root, 0))
        is_behind |= root->op == OP_LOAD;
    const char *name =
        root->op == OP_PARAMETER || root->op == OP_ADDRESS ? spelling_of(teller, root) : NULL;
    if (!name)
        return NULL;
    if (is_behind)
        return intern_format("what '%s' leads to", name);
    if (store->member || root != address)
        return intern_format("%s of '%s'", store->member ? "a member" : "an element", name);
    return intern_format("'%s%s'", root->op == OP_PARAMETER ? "*" : "", name);
}

static void add_store(Teller *teller, const Instr *store, Cases cases) {
    const char *place = place_of(teller, store);
    const Instr *value = operand_of(teller, store, 1);
    Deed deed = {"keep", place ? intern_format(" in %s", place) : NULL, NO_ID, true, cases};
    add_parameters(teller, store, 1, deed);
    if (!place || !(value->flags & INSTR_CREATES))
        return;
    deed.verb = "store";
    deed.rest =
        intern_format("a new %s in %s", value->flags & INSTR_POINTER ? "object" : "handle", place);
    add_deed(teller, deed);
}

static void add_deeds(Teller *teller, const Instr *instr, Cases cases) {
    if (instr->op == OP_FIRE && !(instr->flags & INSTR_CREATES))
        add_fire(teller, instr, cases);
    else if (instr->op == OP_GIVE)
        add_parameters(teller, instr, 0,
                       (Deed){"pass", " on", NO_ID, instr->immediate == GIVE_SURELY, cases});
    else if (instr->op == OP_STOW)
        add_parameters(teller, instr, (uint32_t)instr->immediate,
                       (Deed){"keep", NULL, NO_ID, true, cases});
    else if (instr->op == OP_STORE)
        add_store(teller, instr, cases);
}

/* Conditions */

/* The ASSUME of a case on a value, or NULL. */
static const Instr *guard_of(const Teller *teller, uint32_t index, ValueId value) {
    const Function *function = teller->function;
    const Block *block = ir_block(function, function->blocks.count > 1 ? index + 1 : 0);
    for (ValueId at = block->first; at < block->end; at++) {
        const Instr *instr = ir_instr(function, at);
        if (instr->op == OP_ASSUME && ir_operand(function, instr, 0) == value)
            return instr;
    }
    return NULL;
}

/* Whether one of the cases allows the value to lie between these. */
static bool admits(const Teller *teller, Cases cases, ValueId value, uint64_t low, uint64_t high) {
    for (uint32_t index = 0; cases; index++, cases >>= 1) {
        const Instr *guard = cases & 1 ? guard_of(teller, index, value) : NULL;
        if (cases & 1 && !guard)
            return true;
        for (uint32_t i = 1; guard && i < guard->operand_count; i += 2)
            if (operand_of(teller, guard, i)->immediate <= high &&
                low <= operand_of(teller, guard, i + 1)->immediate)
                return true;
    }
    return false;
}

/* Whether a case has no object for the deed: it or its holder is null, or is no descriptor. */
static bool lacks_object(const Teller *teller, const Deed *deed, uint32_t index) {
    for (ValueId value = deed->object; value != NO_ID;) {
        const Instr *instr = ir_instr(teller->function, value);
        const Instr *guard = guard_of(teller, index, value);
        bool lacks = guard;
        for (uint32_t i = 1; guard && i < guard->operand_count; i += 2)
            lacks &= !admits(teller, deed->cases, value, operand_of(teller, guard, i)->immediate,
                             operand_of(teller, guard, i + 1)->immediate);
        if (lacks)
            return true;
        bool is_derived = instr->op == OP_OFFSET || instr->op == OP_LOAD;
        value = is_derived ? ir_operand(teller->function, instr, 0) : NO_ID;
    }
    return false;
}

static bool tell_by_result(const Teller *teller, const Deed *deed, Cases others, Text *out) {
    bool is_shared = false, tells = false;
    vector_each (result, &teller->results) {
        if (!(result->cases & others))
            continue;
        bool overlaps = may_return(teller, deed->cases, result);
        is_shared |= overlaps;
        tells |= !overlaps;
    }
    if (!tells)
        return false;
    text_format(out, " %swhen it returns ", is_shared && deed->is_sure ? "only " : "");
    tell_results(teller, deed->cases, out);
    return true;
}

static bool tell_by_flag(const Teller *teller, const Deed *deed, Cases others, Text *out) {
    for (ValueId value = 0; value < teller->function->parameter_count; value++) {
        const Instr *flag = ir_instr(teller->function, value);
        bool when_zero = admits(teller, deed->cases, value, 0, 0);
        if (!flag->expr || flag->flags & INSTR_POINTER || value == deed->object ||
            when_zero == admits(teller, deed->cases, value, 1, UINT64_MAX) ||
            !admits(teller, others, value, when_zero, when_zero ? UINT64_MAX : 0))
            continue;
        text_format(out, " only if %s is %s0", name_of(teller, flag), when_zero ? "" : "not ");
        return true;
    }
    return false;
}

static void tell_third_person(const char *verb, Text *out) {
    int last = (int)strlen(verb) - 1;
    bool after_vowel = last && strchr("aeiou", verb[last - 1]);
    bool hisses =
        strchr("sxz", verb[last]) || (last && verb[last] == 'h' && strchr("cs", verb[last - 1]));
    if (verb[last] == 'y' && !after_vowel)
        text_format(out, "%.*sies", last, verb);
    else
        text_format(out, "%s%s", verb, hisses ? "es" : "s");
}

static void tell_deed(const Teller *teller, const Deed *deed, Text *out) {
    Cases others = 0;
    for (uint32_t index = 0; teller->all >> index; index++)
        if (!(deed->cases >> index & 1) && !lacks_object(teller, deed, index))
            others |= (Cases)1 << index;
    Text condition = {0};
    bool is_told = !others || tell_by_result(teller, deed, others, &condition) ||
                   tell_by_flag(teller, deed, others, &condition);
    text_add(out, "; ");
    if (is_told && deed->is_sure)
        tell_third_person(deed->verb, out);
    else
        text_format(out, "may %s", deed->verb);
    text_format(out, " %s%s", deed->rest, text_string(&condition));
    text_free(&condition);
}

void summary_tell(const Program *program, const Function *summary, const Rule *rule, Text *out) {
    const Instr *exit = vector_last(&summary->instrs);
    uint32_t count = summary->blocks.count > 1 ? summary->blocks.count - 2 : 1;
    Teller teller = {program, summary, state_map_states(rule), bits_mask(count), {0}, {0}};
    for (uint32_t i = 0; exit->operand_count && i < count; i++) {
        const Instr *joined = operand_of(&teller, exit, 0);
        add_results(&teller, count > 1 ? operand_of(&teller, joined, i) : joined,
                    joined->flags & INSTR_POINTER, (Cases)1 << i);
    }
    for (ValueId value = summary->leaf_count; value < summary->instrs.count; value++) {
        BlockId block = ir_block_of(summary, value);
        add_deeds(&teller, ir_instr(summary, value), block ? (Cases)1 << (block - 1) : teller.all);
    }
    text_add(out, exit->op == OP_STOP ? "never returns" : "returns ");
    if (exit->op != OP_STOP && !exit->operand_count)
        text_add(out, "nothing");
    tell_results(&teller, teller.all, out);
    vector_each (deed, &teller.deeds)
        tell_deed(&teller, deed, out);
    vector_free(&teller.results);
    vector_free(&teller.deeds);
}
