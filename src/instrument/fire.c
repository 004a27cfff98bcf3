#include "instrument/fire.h"

#include "instrument/condition.h"
#include "instrument/tie.h"

/* Where a FIRE stands in relation to its call. */
typedef enum { PHASE_BEFORE, PHASE_AFTER, PHASE_CREATION } Phase;

typedef struct {
    const Pattern *pattern;
    Phase phase;
    bool has_key, fired;
    Key key;
} Match;

typedef struct {
    KeyMaker *maker;
    const Kinds *kinds;
    SymbolId symbol;
    Edit edit;
    PatternList found;
    VECTOR(Match) matches; /* of the current call */
    RuleMask fired;
} Inserter;

/* Conditions are one-bit values, with NO_ID for one that always holds. */
#define ALWAYS NO_ID

static ValueId compare_with_tied(Edit *edit, ValueId value, ValueId object, bool negated) {
    ValueId tied = tie_load(edit, object, ir_instr(edit->function, value)->width);
    return edit_binary(edit, negated ? OP_NE : OP_EQ, 1, value, tied);
}

/* The tests that could be decided beforehand have passed, and are left out. */
static ValueId match_condition(Edit *edit, ValueId call, const Match *match) {
    ValueId all = key_is_given(edit, call, match->pattern);
    for (uint32_t i = 0; i < match->pattern->test_count; i++) {
        const Test *test = &match->pattern->tests[i];
        ValueId value = call;
        if (test->of_key && pattern_key_in_memory(match->pattern))
            value = match->key.value;
        else if (test->argument)
            value = ir_operand(edit->function, ir_instr(edit->function, call), test->argument);
        ValueId one = ALWAYS;
        if (test->type == TEST_TIED)
            one = compare_with_tied(edit, value, match->key.value, test->negated);
        else if (test->type == TEST_RANGE && ir_instr(edit->function, value)->op != OP_CONSTANT)
            one = condition_of_test(edit, value, test);
        else
            continue;
        all = all == ALWAYS ? one : edit_binary(edit, OP_AND, 1, all, one);
    }
    return all;
}

/* An ignored result makes the whole condition hold, so no test of an argument may be part of it. */
static bool may_be_ignored(const Function *function, ValueId call, const Pattern *pattern) {
    for (uint32_t i = 0; i < pattern->test_count; i++) {
        const Test *test = &pattern->tests[i];
        ValueId argument = ir_operand(function, ir_instr(function, call), test->argument);
        bool in_memory = test->of_key && pattern_key_in_memory(pattern);
        if (test->type == TEST_TIED ||
            (test->type == TEST_RANGE && test->argument &&
             (in_memory || ir_instr(function, argument)->op != OP_CONSTANT)))
            return false;
    }
    return pattern->or_ignored;
}

static Phase phase_of(const Pattern *pattern) {
    if (pattern->key == KEY_RESULT || pattern->key == KEY_STORED)
        return PHASE_CREATION;
    for (uint32_t i = 0; i < pattern->test_count; i++)
        if (pattern->tests[i].type == TEST_RANGE && !pattern->tests[i].argument)
            return PHASE_AFTER;
    return PHASE_BEFORE;
}

static bool same_fire(const Pattern *a, const Pattern *b) {
    return a->rule == b->rule && a->event == b->event && patterns_share_key(a, b);
}

/* Patterns with the same x share one key. A global key is different for each rule. */
static void give_key(Inserter *inserter, ValueId call, Match *match) {
    if (match->has_key)
        return;
    Key key = key_make(inserter->maker, &inserter->edit, call, match->pattern);
    vector_each (other, &inserter->matches)
        if (patterns_share_key(other->pattern, match->pattern) &&
            (other->pattern->rule == match->pattern->rule ||
             pattern_key_in_memory(other->pattern))) {
            other->key = key;
            other->has_key = true;
        }
}

/* One FIRE for all the patterns that give the same event to the same key. */
static void add_fire(Inserter *inserter, ValueId call, Match *first) {
    Edit *edit = &inserter->edit;
    give_key(inserter, call, first);
    ValueId any = ALWAYS;
    bool or_ignored = false;
    vector_each (match, &inserter->matches) {
        if (!same_fire(match->pattern, first->pattern))
            continue;
        ValueId one = match_condition(edit, call, match);
        if (match == first || one == ALWAYS)
            any = one;
        else if (any != ALWAYS)
            any = edit_binary(edit, OP_OR, 1, any, one);
        or_ignored |= may_be_ignored(edit->function, call, match->pattern);
        match->fired = true;
    }
    Instr fire = {.op = OP_FIRE,
                  .flags = first->phase == PHASE_CREATION ? INSTR_CREATES : 0,
                  .immediate = (uint64_t)first->pattern->rule << 16 | first->pattern->event,
                  .member = first->key.member,
                  .expr = first->key.expr};
    ValueId operands[] = {first->key.value, any == ALWAYS ? edit_constant(edit, 1, 1) : any, call};
    edit_add(edit, fire, operands, or_ignored ? 3 : 2);
    edit->function->instrs.items[call].flags |= fire.flags;
    inserter->fired |= rule_bit(first->pattern->rule);
}

/* What the user says of a call and an object replaces what is built in, or both would fire. */
static bool is_replaced(const PatternList *found, const Pattern *pattern) {
    vector_each (other, found)
        if (pattern->built_in && !(*other)->built_in && !(*other)->gives_kind &&
            (*other)->rule == pattern->rule && patterns_share_key(*other, pattern))
            return true;
    return false;
}

static bool goes_through_null(const Function *function, ValueId call, const Pattern *pattern) {
    return pattern_key_in_memory(pattern) &&
           ir_instr(function, ir_operand(function, ir_instr(function, call), pattern->key_argument))
                   ->op == OP_CONSTANT;
}

/* Also marks the call as an event, even if no condition can hold. */
static void collect_matches(Inserter *inserter, ValueId call, RuleMask selected) {
    const Matcher *matcher = inserter->maker->matcher;
    Function *function = inserter->edit.function;
    matcher_for_call(matcher, function, ir_instr(function, call), selected, &inserter->found);
    inserter->matches.count = 0;
    vector_each (found, &inserter->found) {
        const Pattern *pattern = *found;
        if (pattern->gives_kind)
            continue;
        function->instrs.items[call].immediate |= rule_bit(pattern->rule);
        if (!is_replaced(&inserter->found, pattern) &&
            !goes_through_null(function, call, pattern) &&
            kinds_allow(inserter->kinds, matcher, inserter->symbol, call, pattern))
            vector_push(&inserter->matches, (Match){pattern, .phase = phase_of(pattern)});
    }
    vector_each (match, &inserter->matches)
        vector_each (other, &inserter->matches)
            if (same_fire(match->pattern, other->pattern) && match->phase < other->phase)
                match->phase = other->phase;
}

/* Other rules enter the callee, and must see what its body stores rather than our unknown. */
static bool stores_first(const Matcher *matcher, const Function *function, ValueId call) {
    SymbolId callee = ir_callee(function, ir_instr(function, call));
    return callee == NO_ID ||
           (matcher->callees[callee].has_body && !matcher->callees[callee].description);
}

static void instrument_call(Inserter *inserter, ValueId call) {
    Edit *edit = &inserter->edit;
    edit->location = ir_instr(edit->function, call)->location;
    edit->before = call;
    vector_each (match, &inserter->matches)
        if (match->pattern->key == KEY_OLD || match->pattern->key == KEY_TIED)
            give_key(inserter, call, match);
    for (Phase phase = PHASE_BEFORE; phase <= PHASE_CREATION; phase++) {
        vector_each (match, &inserter->matches)
            if (match->phase == phase && !match->fired)
                add_fire(inserter, call, match);
        vector_each (match, &inserter->matches)
            if (phase == PHASE_BEFORE && match->pattern->key == KEY_STORED &&
                stores_first(inserter->maker->matcher, edit->function, call))
                give_key(inserter, call, match);
        edit->before = call + 1;
    }
}

RuleMask fire_insert(KeyMaker *maker, const Kinds *kinds, SymbolId function, RuleMask selected) {
    Function *body = ir_symbol(maker->program, function)->function;
    Inserter inserter = {maker, kinds, function, .edit = edit_start(body)};
    for (ValueId value = body->leaf_count; value < inserter.edit.old_count; value++) {
        if (ir_instr(body, value)->op != OP_CALL)
            continue;
        collect_matches(&inserter, value, selected);
        if (inserter.matches.count)
            instrument_call(&inserter, value);
    }
    edit_finish(&inserter.edit);
    vector_free(&inserter.found);
    vector_free(&inserter.matches);
    return inserter.fired;
}
