#include "instrument/match.h"

#include "base/alloc.h"
#include "base/intern.h"

static bool count_fits(const Shape *shape, uint32_t count) {
    return shape->variadic ? count >= shape->count : count == shape->count;
}

/* A cast from an integer leaves no trace in the IR, so a pointer is known by its width alone. */
static bool type_fits(const Program *program, const Shape *shape, uint32_t index,
                      const Instr *value) {
    if (argument_in(shape->pointers, index))
        return value->width == program->pointer_width;
    return !argument_in(shape->integers, index) || !(value->flags & INSTR_POINTER) ||
           value->op == OP_CONSTANT;
}

static bool call_fits(const Program *program, const Shape *shape, const Function *function,
                      const Instr *call) {
    if (!count_fits(shape, call->operand_count - 1) || (shape->no_result && call->width))
        return false;
    for (uint32_t i = 0; i < shape->count; i++)
        if (!type_fits(program, shape, i, ir_instr(function, ir_operand(function, call, i + 1))))
            return false;
    return true;
}

/* The compiler's internal copy of an inline library function has another name for the linker. */
static bool symbol_fits(const Shape *shape, const char *name, const Symbol *symbol) {
    if (shape->external && symbol->internal && symbol->name == name)
        return false;
    const Function *body = symbol->function;
    return !body || body->variadic || count_fits(shape, body->parameter_count);
}

static bool is_comparable(const Instr *value) {
    return value->width && value->width <= 64;
}

static bool pattern_fits(const Program *program, const Pattern *pattern, const Function *function,
                         const Instr *call) {
    if (!call_fits(program, &pattern->shape, function, call))
        return false;
    if (pattern->key == KEY_RESULT &&
        (!is_comparable(call) || (pattern->key_is_int && call->flags & INSTR_POINTER)))
        return false;
    if (pattern->key == KEY_ARGUMENT &&
        !is_comparable(ir_instr(function, ir_operand(function, call, pattern->key_argument))))
        return false;
    for (uint32_t i = 0; i < pattern->test_count; i++) {
        const Test *test = &pattern->tests[i];
        const Instr *value =
            test->argument ? ir_instr(function, ir_operand(function, call, test->argument)) : call;
        if ((test->type == TEST_RANGE && !is_comparable(value)) ||
            (test->type == TEST_TIED && (!is_comparable(value) || value->width % 8)))
            return false;
    }
    return true;
}

static bool is_allocator(const LibraryFunction *library) {
    return library && ((library->allocates && !library->allocates_without) || library->frees);
}

static bool key_is_number(const Pattern *pattern) {
    return pattern->key_is_int ||
           (pattern->key == KEY_ARGUMENT &&
            argument_in(pattern->shape.integers, pattern->key_argument - 1U));
}

/* A project's own version of a library function need not lay out its memory in the same way, nor
 * mean a descriptor by a number, and one that is built on another may answer the other way round.
 * What makes or ends an object is the exception: its body only shows bytes being carved out of
 * something larger. */
static bool gives_way(const Matcher *matcher, SymbolId symbol, const Pattern *pattern) {
    const Callee *callee = &matcher->callees[symbol];
    bool wraps = callee->wraps & rule_bit(pattern->rule);
    if (pattern->library)
        return pattern->library & matcher->absent || callee->is_own || wraps;
    if (!pattern->built_in || !callee->has_body)
        return false;
    if (!pattern->shape.external)
        return wraps;
    const LibraryFunction *library = rules_library(matcher->rules, pattern->name);
    if (is_allocator(library))
        return false;
    if (pattern_key_in_memory(pattern) || key_is_number(pattern) ||
        (library && library->allocates_without))
        return wraps || callee->is_own;
    return wraps && !machine_watches_objects(rules_get(matcher->rules, pattern->rule));
}

void matcher_for_symbol(const Matcher *matcher, SymbolId symbol, RuleMask selected,
                        PatternList *found) {
    found->count = 0;
    const Pattern *pattern = symbol < matcher->count ? matcher->callees[symbol].patterns : NULL;
    for (; pattern; pattern = rules_previous_pattern(matcher->rules, pattern)) {
        if (selected & rule_bit(pattern->rule) && !gives_way(matcher, symbol, pattern) &&
            symbol_fits(&pattern->shape, pattern->name, ir_symbol(matcher->program, symbol)))
            vector_insert(found, 0, pattern);
    }
}

/* The name that a pattern has for the external variable that a call goes through, or NULL. */
static const char *called_variable(const Program *program, const Function *function,
                                   const Instr *call) {
    const Instr *load = ir_instr(function, ir_operand(function, call, 0));
    const Instr *address =
        load->op == OP_LOAD ? ir_instr(function, ir_operand(function, load, 0)) : NULL;
    if (!address || address->op != OP_ADDRESS || load->member)
        return NULL;
    const Symbol *variable = ir_symbol(program, (SymbolId)address->immediate);
    return variable->defined ? NULL : intern_format("*%s", variable->name);
}

/* The name of the member that an indirect call goes through, or NULL. */
static const char *called_member(const Function *function, const Instr *call) {
    const Expr *exprs = function->exprs.items;
    ExprId callee = ir_instr(function, ir_operand(function, call, 0))->expr;
    if (!callee && call->expr && exprs[call->expr].kind == EXPR_CALL)
        callee = exprs[call->expr].left;
    return callee && exprs[callee].kind == EXPR_MEMBER ? exprs[callee].text : NULL;
}

void matcher_for_call(const Matcher *matcher, const Function *function, const Instr *call,
                      RuleMask selected, PatternList *found) {
    SymbolId symbol = ir_callee(function, call);
    matcher_for_symbol(matcher, symbol, selected, found);
    const char *member = symbol == NO_ID ? called_member(function, call) : NULL;
    if (symbol == NO_ID && !member)
        member = called_variable(matcher->program, function, call);
    const Pattern *pattern = member ? rules_last_pattern(matcher->rules, member, true) : NULL;
    for (; pattern; pattern = rules_previous_pattern(matcher->rules, pattern))
        if (selected & rule_bit(pattern->rule) && !(pattern->library & matcher->absent))
            vector_insert(found, 0, pattern);
    uint32_t kept = 0;
    vector_each (candidate, found)
        if (pattern_fits(matcher->program, *candidate, function, call))
            found->items[kept++] = *candidate;
    found->count = kept;
}

static bool is_exported(const Symbol *symbol) {
    return symbol->function && !symbol->internal && !symbol->imported;
}

static bool has_own_body(const Symbol *symbol) {
    return is_exported(symbol) ||
           (symbol->function && symbol->function->location.file == symbol->function->unit);
}

static void look_up(Matcher *matcher, SymbolId id, const Surroundings *surroundings) {
    const Symbol *symbol = ir_symbol(matcher->program, id);
    Callee *callee = &matcher->callees[id];
    const char *spelling = symbol->function ? symbol->function->name : symbol->spelling;
    callee->patterns = rules_last_pattern(matcher->rules, symbol->name, false);
    callee->description = rules_last_description(matcher->rules, symbol->name);
    if (spelling && spelling != symbol->name && !callee->patterns)
        callee->patterns = rules_last_pattern(matcher->rules, spelling, false);
    if (spelling && spelling != symbol->name && !callee->description)
        callee->description = rules_last_description(matcher->rules, spelling);
    const Namesake *namesake =
        symbol->function ? NULL : surroundings_namesake(surroundings, symbol->name);
    callee->has_body = symbol->function || namesake;
    callee->is_own = namesake ? namesake->is_own : has_own_body(symbol);
    callee->wraps = namesake ? namesake->wraps : 0;
}

/* A library's patterns only make sense together, so one that gives way takes the others along. */
static void note_libraries(Matcher *matcher, SymbolId id) {
    const Symbol *symbol = ir_symbol(matcher->program, id);
    Callee *callee = &matcher->callees[id];
    for (const Pattern *pattern = callee->patterns; pattern;
         pattern = rules_previous_pattern(matcher->rules, pattern))
        callee->libraries |= pattern->library;
    if (is_exported(symbol))
        matcher->sources |= rules_libraries_defining(matcher->rules, symbol->name);
    matcher->absent |= matcher->sources | (callee->is_own ? callee->libraries : 0);
    for (const Description *other = callee->description; other; other = other->previous)
        callee->libraries |= other->library;
}

static void survey_body(Matcher *matcher, SymbolId id, RuleMask *wraps, PatternList *found) {
    const Function *body = ir_symbol(matcher->program, id)->function;
    vector_each (instr, &body->instrs) {
        if (instr->op != OP_CALL || ir_callee(body, instr) == id)
            continue;
        matcher_for_call(matcher, body, instr, UINT64_MAX, found);
        vector_each (pattern, found) {
            matcher->callees[id].inner |= rule_bit((*pattern)->rule);
            if ((*pattern)->shape.external)
                *wraps |= rule_bit((*pattern)->rule);
        }
    }
}

/* Whether patterns fit the function, and none gives way. */
static bool keeps_patterns(const Matcher *matcher, SymbolId id) {
    bool fits = false;
    for (const Pattern *pattern = matcher->callees[id].patterns; pattern;
         pattern = rules_previous_pattern(matcher->rules, pattern)) {
        if (gives_way(matcher, id, pattern))
            return false;
        fits |= symbol_fits(&pattern->shape, pattern->name, ir_symbol(matcher->program, id));
    }
    return fits;
}

/* An allocator's description stays as long as its patterns do. */
static bool description_applies(const Matcher *matcher, SymbolId id,
                                const Description *description) {
    const Callee *callee = &matcher->callees[id];
    if (!symbol_fits(&description->shape, description->function.name,
                     ir_symbol(matcher->program, id)))
        return false;
    if (description->library)
        return !(description->library & matcher->absent) && !callee->is_own && !callee->wraps;
    return !description->built_in || (!callee->wraps && !callee->is_own) ||
           (is_allocator(&description->function) && keeps_patterns(matcher, id));
}

static void settle_description(Matcher *matcher, SymbolId id, const Function *caller,
                               const Instr *call, bool first_call) {
    const Description **description = &matcher->callees[id].description;
    while (*description &&
           (!description_applies(matcher, id, *description) ||
            (call && !call_fits(matcher->program, &(*description)->shape, caller, call))))
        *description = first_call ? (*description)->previous : NULL;
}

static void settle_descriptions(Matcher *matcher) {
    bool *called = alloc_zeroed(matcher->count + 1, sizeof *called);
    for (SymbolId id = 0; id < matcher->count; id++)
        settle_description(matcher, id, NULL, NULL, true);
    vector_each (symbol, &matcher->program->symbols) {
        if (!symbol->function)
            continue;
        vector_each (instr, &symbol->function->instrs) {
            SymbolId callee = instr->op == OP_CALL ? ir_callee(symbol->function, instr) : NO_ID;
            if (callee == NO_ID)
                continue;
            settle_description(matcher, callee, symbol->function, instr, !called[callee]);
            called[callee] = true;
        }
    }
    free(called);
}

Matcher matcher_new(const Program *program, const RuleSet *rules,
                    const Surroundings *surroundings) {
    uint32_t count = program->symbols.count;
    Matcher matcher = {program, rules, alloc_zeroed(count + 1, sizeof(Callee)), .count = count};
    for (SymbolId id = 0; id < count; id++)
        if (ir_symbol(program, id)->is_function) {
            look_up(&matcher, id, surroundings);
            note_libraries(&matcher, id);
        }
    /* Kept aside until all are known, so that the order of the symbols does not matter. */
    RuleMask *wraps = alloc_zeroed(count + 1, sizeof *wraps);
    PatternList found = {0};
    for (SymbolId id = 0; id < count; id++)
        if (ir_symbol(program, id)->function && matcher.callees[id].patterns)
            survey_body(&matcher, id, &wraps[id], &found);
    for (SymbolId id = 0; id < count; id++)
        matcher.callees[id].wraps |= wraps[id];
    vector_free(&found);
    free(wraps);
    settle_descriptions(&matcher);
    return matcher;
}

void matcher_free(Matcher *matcher) {
    free(matcher->callees);
}

SymbolFacts *matcher_facts(const Matcher *matcher, RuleMask selected) {
    SymbolFacts *facts = alloc_zeroed(matcher->program->symbols.count + 1, sizeof *facts);
    RuleMask locking = rules_using(matcher->rules, EVENT_RETURN);
    PatternList found = {0};
    for (SymbolId id = 0; id < matcher->count; id++) {
        const Description *description = matcher->callees[id].description;
        facts[id].library = description ? &description->function : NULL;
        matcher_for_symbol(matcher, id, selected, &found);
        facts[id].event_of = patterns_rules(&found);
        matcher_for_symbol(matcher, id, locking, &found);
        facts[id].synchronises = found.count;
    }
    vector_free(&found);
    return facts;
}

static Namesake namesake_of(const Matcher *matcher, SymbolId id) {
    const Callee *callee = &matcher->callees[id];
    Namesake namesake = {.name = ir_symbol(matcher->program, id)->name, .wraps = callee->wraps};
    namesake.is_own = !callee->description && rules_library(matcher->rules, namesake.name);
    for (const Pattern *pattern = callee->patterns; pattern;
         pattern = rules_previous_pattern(matcher->rules, pattern)) {
        namesake.is_own |= gives_way(matcher, id, pattern);
        namesake.stores_keys |= pattern->key == KEY_STORED && !callee->description;
    }
    return namesake;
}

void matcher_find_boundary(const Matcher *matcher, Boundary *boundary) {
    for (SymbolId id = 0; id < matcher->count; id++) {
        const Symbol *symbol = ir_symbol(matcher->program, id);
        bool is_offered =
            is_exported(symbol) && !(matcher->callees[id].libraries & matcher->sources);
        Namesake namesake = is_offered ? namesake_of(matcher, id) : (Namesake){0};
        if (namesake.is_own || namesake.stores_keys)
            vector_push(&boundary->offered.namesakes, namesake);
        if (!symbol->function &&
            (matcher->callees[id].patterns || matcher->callees[id].description))
            vector_push(&boundary->declared, symbol->name);
    }
}

bool matcher_is_hollow(const Matcher *matcher, SymbolId symbol, RuleId rule) {
    return symbol < matcher->count && ir_symbol(matcher->program, symbol)->function &&
           !(matcher->callees[symbol].inner & rule_bit(rule));
}

static int64_t as_signed(uint64_t bits, uint32_t width) {
    uint64_t sign = (uint64_t)1 << (width - 1);
    return (int64_t)(((bits & (sign | (sign - 1))) ^ sign) - sign);
}

bool test_bounds(const Test *test, uint32_t width, int64_t *least, int64_t *most) {
    int64_t highest = (int64_t)(((uint64_t)1 << (width - 1)) - 1), lowest = -highest - 1;
    if (test->least > highest && (uint64_t)test->most >> width == 0) {
        *least = as_signed((uint64_t)test->least, width);
        *most = as_signed((uint64_t)test->most, width);
        return true;
    }
    *least = test->least < lowest ? lowest : test->least;
    *most = test->most > highest ? highest : test->most;
    return *least <= *most;
}

bool test_passes(const Test *test, uint64_t bits, uint32_t width) {
    int64_t least = 0, most = 0;
    width = width == 1 ? 2 : width; /* a true _Bool is 1, not -1 */
    int64_t value = as_signed(bits & test->mask, width);
    bool inside = test_bounds(test, width, &least, &most) && least <= value && value <= most;
    return inside != test->negated;
}

RuleMask patterns_rules(const PatternList *patterns) {
    RuleMask rules = 0;
    vector_each (pattern, patterns)
        if (!(*pattern)->gives_kind)
            rules |= rule_bit((*pattern)->rule);
    return rules;
}

bool patterns_share_key(const Pattern *a, const Pattern *b) {
    return a->key == b->key && a->key_argument == b->key_argument && a->element == b->element &&
           a->display == b->display;
}
