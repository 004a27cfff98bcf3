#include "instrument/kinds.h"

enum { MAX_PLACE_DEPTH = 12, INT_BYTES = 4 };

/* It is odd if it means the same in other units. */
typedef KindPlace Place;
typedef VECTOR(Place) Places;
typedef enum {
    PLACE_SYMBOL = 1,
    PLACE_MEMBER,
    PLACE_VALUE,
    PLACE_CONTENT,
    PLACE_INITIAL
} PlaceType;

typedef struct {
    Place to;
    uint32_t next; /* one more than the index of the next link from the same place */
} Link;

typedef struct {
    Map first;
    VECTOR(Link) links;
} Links;

typedef struct {
    Place place;
    KindId kind;
} Mark;

/* A call that matches a kind's pattern, conditions aside. */
typedef struct {
    SymbolId function;
    ValueId call;
    const Pattern *pattern;
} Site;

typedef struct {
    const Matcher *matcher;
    Kinds kinds;
    Map origins; /* as Kinds.marks, for the places that marked values may have come from */
    Map told;    /* as Kinds.marks, by the surroundings */
    Links forward, backward;
    VECTOR(Site) sites;
    VECTOR(Mark) initial;
    Places shared; /* those that are linked, marked or asked about, in the order of their coming */
    Map listed;    /* the same, as a set */
} Solver;

static bool is_shared(Place place) {
    return place & 1;
}

static Place make_place(PlaceType type, uint64_t hash, bool shared) {
    return hash_mix(type, hash) << 1 | shared;
}

static Place content_of(Place place) {
    return make_place(PLACE_CONTENT, place, is_shared(place));
}

static Place symbol_place(const Program *program, SymbolId id) {
    const Symbol *symbol = ir_symbol(program, id);
    return make_place(PLACE_SYMBOL, symbol->internal ? id : hash_string(symbol->name),
                      !symbol->internal);
}

/* Has the kinds whose initialiser an external variable holds from this offset on. */
static Place initial_place(const Symbol *variable, uint64_t offset) {
    return make_place(PLACE_INITIAL, hash_mix(hash_string(variable->name), offset), true);
}

/* Of a parameter, or with NO_ID of the result. */
static Place interface_place(const Program *program, SymbolId function, uint32_t index) {
    Place owner = symbol_place(program, function);
    return make_place(PLACE_VALUE, hash_mix(owner, index), is_shared(owner));
}

static Place local_place(const Program *program, SymbolId function, ValueId value) {
    return value < ir_symbol(program, function)->function->parameter_count
               ? interface_place(program, function, value)
               : make_place(PLACE_VALUE, map_pair(function, value), false);
}

static Place place_of(const Matcher *matcher, SymbolId id, ValueId value) {
    const Function *function = ir_symbol(matcher->program, id)->function;
    const Instr *instr = ir_instr(function, value);
    uint32_t loads = 0;
    for (uint32_t depth = 0; depth < MAX_PLACE_DEPTH; depth++) {
        if (instr->op != OP_LOAD && instr->op != OP_EXTRACT &&
            (instr->op != OP_OFFSET || instr->member))
            break;
        loads += instr->op == OP_LOAD;
        value = ir_operand(function, instr, 0);
        instr = ir_instr(function, value);
    }
    Place place = local_place(matcher->program, id, value);
    if (instr->op == OP_ADDRESS)
        place = symbol_place(matcher->program, (SymbolId)instr->immediate);
    else if (instr->op == OP_OFFSET)
        place = make_place(PLACE_MEMBER, instr->member, true);
    while (loads--)
        place = content_of(place);
    return place;
}

/* Whether a signed comparison draws the line between 0 and 1. */
static bool takes_zero_for_failure(const Function *function, ValueId result) {
    vector_each (instr, &function->instrs) {
        if (instr->op != OP_SLT && instr->op != OP_SLE)
            continue;
        for (uint32_t side = 0; side < 2; side++) {
            const Instr *bound = ir_instr(function, ir_operand(function, instr, !side));
            if (ir_operand(function, instr, side) == result && bound->op == OP_CONSTANT &&
                bound->immediate == ((instr->op == OP_SLT) != side))
                return true;
        }
    }
    return false;
}

/* The partner may be given the call's result, which then is x again. */
static bool is_paired(const Matcher *matcher, const Function *function, const Instr *call,
                      const Pattern *pattern, EventId partner) {
    const Instr *key = ir_instr(function, ir_operand(function, call, pattern->key_argument));
    bool paired = false;
    PatternList found = {0};
    vector_each (other, &function->instrs) {
        if (other->op != OP_CALL || other == call)
            continue;
        matcher_for_call(matcher, function, other, rule_bit(pattern->rule), &found);
        vector_each (match, &found) {
            const Instr *its =
                ir_instr(function, ir_operand(function, other, (*match)->key_argument));
            paired |= (*match)->key == KEY_ARGUMENT && (*match)->event == partner &&
                      (its == key || its == call);
        }
    }
    vector_free(&found);
    return paired;
}

static bool test_allows(const Kinds *kinds, const Matcher *matcher, SymbolId id, const Instr *call,
                        const Pattern *pattern, const Test *test) {
    const Function *function = ir_symbol(matcher->program, id)->function;
    if (test->type == TEST_HOLLOW)
        return matcher_is_hollow(matcher, ir_callee(function, call), pattern->rule) !=
               test->negated;
    if (test->type == TEST_PAIRED)
        return is_paired(matcher, function, call, pattern, test->partner);
    if (test->type == TEST_ZERO_FAILS)
        return takes_zero_for_failure(function, (ValueId)(call - function->instrs.items));
    if (!test->argument || test->type == TEST_TIED ||
        (test->of_key && pattern_key_in_memory(pattern)))
        return true;
    ValueId value = ir_operand(function, call, test->argument);
    if (test->type == TEST_KIND) {
        uint64_t marks = map_get(&kinds->marks, place_of(matcher, id, value));
        return (bool)(marks >> test->kind & 1) != test->negated;
    }
    const Instr *instr = ir_instr(function, value);
    return instr->op != OP_CONSTANT || test_passes(test, instr->immediate, instr->width);
}

bool kinds_allow(const Kinds *kinds, const Matcher *matcher, SymbolId function, ValueId call,
                 const Pattern *pattern) {
    const Instr *instr = ir_instr(ir_symbol(matcher->program, function)->function, call);
    for (uint32_t i = 0; i < pattern->test_count; i++)
        if (!test_allows(kinds, matcher, function, instr, pattern, &pattern->tests[i]))
            return false;
    return true;
}

static void list_place(Solver *solver, Place place) {
    if (is_shared(place) && map_add(&solver->listed, place))
        vector_push(&solver->shared, place);
}

static void add_link(Solver *solver, Links *links, Place from, Place to) {
    list_place(solver, from);
    list_place(solver, to);
    uint64_t *first = map_at(&links->first, from);
    vector_push(&links->links, (Link){to, (uint32_t)*first});
    *first = links->links.count;
}

static void add_flow(Solver *solver, Place from, Place to) {
    add_link(solver, &solver->forward, from, to);
    add_link(solver, &solver->backward, to, from);
}

static bool is_object(const Program *program, const Instr *value) {
    return value->width == program->pointer_width && value->op != OP_CONSTANT &&
           value->op != OP_UNDEFINED;
}

static void add_value_flow(Solver *solver, SymbolId id, ValueId value, Place to) {
    const Program *program = solver->matcher->program;
    if (is_object(program, ir_instr(ir_symbol(program, id)->function, value)))
        add_flow(solver, place_of(solver->matcher, id, value), to);
}

static void add_call_flows(Solver *solver, SymbolId id, ValueId value) {
    const Matcher *matcher = solver->matcher;
    const Function *function = ir_symbol(matcher->program, id)->function;
    const Instr *call = ir_instr(function, value);
    SymbolId callee = ir_callee(function, call);
    const Function *body = callee == NO_ID ? NULL : ir_symbol(matcher->program, callee)->function;
    if (!body && (callee >= matcher->count || matcher->callees[callee].description))
        return;
    if (is_object(matcher->program, call))
        add_link(solver, &solver->forward, interface_place(matcher->program, callee, NO_ID),
                 local_place(matcher->program, id, value));
    for (uint32_t i = 0; i + 1 < call->operand_count && (!body || i < body->parameter_count); i++) {
        ValueId argument = ir_operand(function, call, i + 1);
        if (!is_object(matcher->program, ir_instr(function, argument)))
            continue;
        Place from = place_of(matcher, id, argument),
              to = interface_place(matcher->program, callee, i);
        add_flow(solver, from, to);
        add_link(solver, &solver->forward, content_of(to), content_of(from));
    }
}

static void add_flows(Solver *solver, SymbolId id) {
    const Program *program = solver->matcher->program;
    const Function *function = ir_symbol(program, id)->function;
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (instr->op == OP_CALL) {
            add_call_flows(solver, id, value);
        } else if (instr->op == OP_STORE) {
            Place target = place_of(solver->matcher, id, ir_operand(function, instr, 0));
            add_value_flow(solver, id, ir_operand(function, instr, 1), content_of(target));
        } else if (instr->op == OP_PHI || instr->op == OP_SELECT || instr->op == OP_RETURN) {
            Place to = instr->op == OP_RETURN ? interface_place(program, id, NO_ID)
                                              : local_place(program, id, value);
            for (uint32_t i = 0; i < instr->operand_count; i++)
                add_value_flow(solver, id, ir_operand(function, instr, i), to);
        }
    }
}

/* Strips constant offsets from `*pointer`, and gives their sum. */
static uint64_t strip_offsets(const Function *function, ValueId *pointer) {
    uint64_t sum = 0;
    for (uint32_t depth = 0; depth < MAX_PLACE_DEPTH; depth++) {
        const Instr *instr = ir_instr(function, *pointer);
        const Instr *offset =
            instr->op == OP_OFFSET ? ir_instr(function, ir_operand(function, instr, 1)) : NULL;
        if (!offset || offset->op != OP_CONSTANT)
            break;
        sum += offset->immediate;
        *pointer = ir_operand(function, instr, 0);
    }
    return sum;
}

static bool holds_at(const Program *program, const Symbol *variable, uint64_t offset,
                     const KindInitializer *initializer) {
    offset += initializer->offset;
    uint32_t bits = 0;
    for (uint32_t i = 0; i < INT_BYTES; i++)
        if (offset + i < variable->bytes.count)
            bits |= (uint32_t)variable->bytes.items[offset + i]
                    << 8 * (program->big_endian ? INT_BYTES - 1 - i : i);
    return offset < variable->size && bits == (uint32_t)initializer->value;
}

static bool starts_with(Solver *solver, const Function *function, ValueId pointer,
                        const KindInitializer *initializer) {
    const Program *program = solver->matcher->program;
    uint64_t offset = strip_offsets(function, &pointer);
    const Instr *base = ir_instr(function, pointer);
    const Symbol *symbol =
        base->op == OP_ADDRESS ? ir_symbol(program, (SymbolId)base->immediate) : NULL;
    if (!symbol || symbol->is_function)
        return false;
    if (symbol->defined)
        return holds_at(program, symbol, offset, initializer);
    list_place(solver, initial_place(symbol, offset));
    return map_get(&solver->told, initial_place(symbol, offset)) >> initializer->kind & 1;
}

/* For the units that only declare the variable. */
static void mark_initial_values(Solver *solver, const Symbol *variable) {
    vector_each (initializer, rules_kind_initializers(solver->matcher->rules))
        for (uint64_t offset = 0; offset < variable->bytes.count; offset += INT_BYTES)
            if (holds_at(solver->matcher->program, variable, offset, initializer))
                vector_push(&solver->initial,
                            (Mark){initial_place(variable, offset), initializer->kind});
}

/* The object that `instr` shows to have the initial value, or NO_ID. A local gets its own by a copy
 * of a constant, or by a store after it was zeroed. */
static ValueId initialized_by(Solver *solver, const Function *function, const Instr *instr,
                              uint32_t operand, const KindInitializer *initializer) {
    ValueId value = ir_operand(function, instr, operand);
    if (instr->op == OP_STORE && operand == 0) {
        const Instr *stored = ir_instr(function, ir_operand(function, instr, 1));
        bool matches = stored->op == OP_CONSTANT && stored->width == 8 * INT_BYTES &&
                       stored->immediate == (uint32_t)initializer->value &&
                       strip_offsets(function, &value) == initializer->offset;
        return matches && ir_instr(function, value)->op == OP_ALLOCA ? value : NO_ID;
    }
    if ((instr->op != OP_CALL && instr->op != OP_STORE && instr->op != OP_COPY) ||
        !starts_with(solver, function, value, initializer))
        return NO_ID;
    return instr->op == OP_COPY ? ir_operand(function, instr, 0) : value;
}

static void list_tested(Solver *solver, SymbolId id, const Instr *call, const Pattern *pattern) {
    const Function *function = ir_symbol(solver->matcher->program, id)->function;
    for (const Test *test = pattern->tests; test < pattern->tests + pattern->test_count; test++)
        if (test->type == TEST_KIND)
            list_place(solver,
                       place_of(solver->matcher, id, ir_operand(function, call, test->argument)));
}

static void find_sources(Solver *solver, SymbolId id, RuleMask selected, PatternList *found) {
    const Matcher *matcher = solver->matcher;
    const Function *function = ir_symbol(matcher->program, id)->function;
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        vector_each (initializer, rules_kind_initializers(matcher->rules))
            for (uint32_t i = 0; i < instr->operand_count; i++) {
                ValueId object = initialized_by(solver, function, instr, i, initializer);
                if (object != NO_ID)
                    vector_push(&solver->initial,
                                (Mark){place_of(matcher, id, object), initializer->kind});
            }
        if (instr->op != OP_CALL)
            continue;
        matcher_for_call(matcher, function, instr, selected, found);
        vector_each (pattern, found) {
            list_tested(solver, id, instr, *pattern);
            if ((*pattern)->gives_kind)
                vector_push(&solver->sites, (Site){id, value, *pattern});
        }
    }
}

/* Marks all that `places` lead to, and adds it to them. */
static void spread(Map *marks, const Links *links, KindId kind, Places *places) {
    uint64_t bit = (uint64_t)1 << kind;
    vector_each (place, places)
        *map_at(marks, *place) |= bit;
    for (uint32_t at = 0; at < places->count; at++)
        for (uint64_t next = map_get(&links->first, places->items[at]); next;
             next = links->links.items[next - 1].next) {
            Place to = links->links.items[next - 1].to;
            uint64_t *known = map_at(marks, to);
            if (!(*known & bit))
                vector_push(places, to);
            *known |= bit;
        }
}

/* True if the mark is new. */
static bool add_mark(Solver *solver, Mark mark) {
    if (map_get(&solver->origins, mark.place) >> mark.kind & 1)
        return false;
    Places places = {0};
    list_place(solver, mark.place);
    vector_push(&places, mark.place);
    spread(&solver->origins, &solver->backward, mark.kind, &places);
    spread(&solver->kinds.marks, &solver->forward, mark.kind, &places);
    vector_free(&places);
    return true;
}

static bool apply_site(Solver *solver, const Site *site) {
    const Matcher *matcher = solver->matcher;
    const Function *function = ir_symbol(matcher->program, site->function)->function;
    const Pattern *pattern = site->pattern;
    if (!kinds_allow(&solver->kinds, matcher, site->function, site->call, pattern))
        return false;
    ValueId key = pattern->key == KEY_RESULT
                      ? site->call
                      : ir_operand(function, ir_instr(function, site->call), pattern->key_argument);
    return add_mark(solver, (Mark){place_of(matcher, site->function, key), pattern->kind});
}

/* Member calls are found only by walking the code, so their patterns always count. */
static bool anything_asks(const Matcher *matcher, RuleMask selected, PatternList *found) {
    found->count = 0;
    PatternList of_symbol = {0};
    for (PatternId id = 0; id < rules_pattern_count(matcher->rules); id++)
        if (rules_pattern(matcher->rules, id)->through_member)
            vector_push(found, rules_pattern(matcher->rules, id));
    for (SymbolId id = 0; id < matcher->count; id++) {
        matcher_for_symbol(matcher, id, selected, &of_symbol);
        vector_each (pattern, &of_symbol)
            vector_push(found, *pattern);
    }
    vector_free(&of_symbol);
    vector_each (pattern, found)
        for (uint32_t i = 0; i < (*pattern)->test_count; i++)
            if ((*pattern)->tests[i].type == TEST_KIND)
                return true;
    return false;
}

static void take_mark(Solver *solver, const KindMark *mark) {
    for (uint32_t kind = 0; kind < MAX_KINDS; kind++) {
        if (mark->origins >> kind & 1)
            add_mark(solver, (Mark){mark->place, (KindId)kind});
        if (!(mark->kinds >> kind & 1))
            continue;
        Places places = {0};
        vector_push(&places, mark->place);
        spread(&solver->kinds.marks, &solver->forward, (KindId)kind, &places);
        vector_free(&places);
    }
}

static void solve(Solver *solver, const Surroundings *surroundings) {
    const Program *program = solver->matcher->program;
    for (SymbolId id = 0; id < program->symbols.count; id++)
        if (ir_symbol(program, id)->function)
            add_flows(solver, id);
    vector_each (mark, &surroundings->marks)
        take_mark(solver, mark);
    vector_each (mark, &solver->initial)
        add_mark(solver, *mark);
    for (bool changed = true; changed;) {
        changed = false;
        vector_each (site, &solver->sites)
            changed |= apply_site(solver, site);
    }
}

static void links_free(Links *links) {
    map_free(&links->first);
    vector_free(&links->links);
}

static void fill_boundary(const Solver *solver, bool is_tested, Boundary *boundary) {
    boundary->tests_kinds = is_tested;
    vector_each (place, &solver->shared) {
        KindMark mark = {*place, map_get(&solver->kinds.marks, *place),
                         map_get(&solver->origins, *place)};
        vector_push(&boundary->places, *place);
        if (mark.kinds)
            vector_push(&boundary->offered.marks, mark);
    }
}

Kinds kinds_compute(const Matcher *matcher, RuleMask selected, const Surroundings *surroundings,
                    Boundary *boundary) {
    Solver solver = {.matcher = matcher};
    PatternList found = {0};
    bool is_tested = anything_asks(matcher, selected, &found);
    if (!is_tested && !boundary) {
        vector_free(&found);
        return solver.kinds;
    }
    vector_each (mark, &surroundings->marks)
        *map_at(&solver.told, mark->place) |= mark->kinds;
    for (SymbolId id = 0; id < matcher->program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(matcher->program, id);
        if (symbol->function)
            find_sources(&solver, id, selected, &found);
        else if (!symbol->internal && !symbol->constant)
            mark_initial_values(&solver, symbol);
    }
    if (boundary || solver.sites.count || solver.initial.count || surroundings->marks.count)
        solve(&solver, surroundings);
    if (boundary)
        fill_boundary(&solver, is_tested, boundary);
    vector_free(&solver.shared);
    map_free(&solver.listed);
    vector_free(&found);
    map_free(&solver.origins);
    map_free(&solver.told);
    links_free(&solver.forward);
    links_free(&solver.backward);
    vector_free(&solver.sites);
    vector_free(&solver.initial);
    return solver.kinds;
}

void kinds_free(Kinds *kinds) {
    map_free(&kinds->marks);
}
