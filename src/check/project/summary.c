#include "check/project/summary.h"

#include "base/bitset.h"
#include "check/cache/digest.h"
#include "check/checker/entries.h"
#include "instrument/survey.h"

#include <assert.h>
#include <string.h>

enum {
    ALL_TRAITS = TRAIT_GIVES | TRAIT_TAKES | TRAIT_STOPS | CALL_IS_PLAIN,
    VISITED = ALL_TRAITS + 1,
};

typedef struct {
    SymbolId callee;
    uint8_t carries;
} LocalCall;

/* One function by itself. */
typedef struct {
    uint8_t traits;
    VECTOR(LocalCall) calls;
    Touches touches;
} Local;

uint8_t touches_sides(const Touches *touches, Touch like) {
    vector_each (touch, touches)
        if (touch->rule == like.rule && touch->kind == like.kind)
            return touch->sides;
    return 0;
}

void touches_add(Touches *touches, Touch touch) {
    vector_each (known, touches)
        if (known->rule == touch.rule && known->kind == touch.kind) {
            known->sides |= touch.sides;
            return;
        }
    vector_push(touches, touch);
}

static bool is_error(const Transition *transition) {
    return transition && transition->error != NO_ERROR;
}

static bool is_error_at(const Rule *rule, MachineState state, EventId event) {
    return is_error(machine_transition(rule, state, event));
}

/* In a rule where closing a closed object is an error, an event that does no harm there merely
 * initialises. */
static bool is_reset(const Rule *rule, EventId event) {
    const RuleState *initial = &rule->states.items[0];
    vector_each (transition, &initial->transitions)
        if (is_error(transition))
            return !machine_transition(rule, (MachineState){0}, event);
    return false;
}

/* A state counts as open if it must be left before returning, or if no state need be. */
static uint8_t event_sides(const Rule *rule, EventId event) {
    MachineState initial = {0};
    const Transition *first = machine_transition(rule, initial, event);
    MachineState next = is_error(first) ? initial : machine_follow(initial, first);
    if (!machine_same(next, initial) &&
        (is_error_at(rule, next, EVENT_RETURN) || !machine_uses(rule, EVENT_RETURN)))
        return SIDE_OPENS | (is_error_at(rule, next, event) ? SIDE_CLASHES : 0);
    bool closes = false, clashes = false;
    for (uint32_t state = 1; state < rule->states.count; state++)
        vector_each (transition, &rule->states.items[state].transitions)
            if (transition->event == event) {
                clashes |= is_error(transition);
                closes |= !is_error(transition) && transition->target == initial.state;
            }
    if (closes)
        return is_reset(rule, event) ? 0 : SIDE_CLOSES;
    return clashes ? SIDE_CLASHES : 0;
}

static uint32_t key_kind(const Program *program, const Function *function, const Instr *fire) {
    const Instr *key = ir_instr(function, ir_operand(function, fire, FIRE_KEY));
    if (fire->member || key->member)
        return fire->member ? fire->member : key->member;
    while (key->op == OP_OFFSET || key->op == OP_LOAD)
        key = ir_instr(function, ir_operand(function, key, 0));
    if (key->op != OP_ADDRESS)
        return 0;
    const char *name = ir_symbol(program, (SymbolId)key->immediate)->name;
    return (uint32_t)digest_of(name, strlen(name)).low | 1;
}

/* The first operand of `instr` that its result may simply be, or its operand count if none. */
static uint32_t first_passed_operand(const Instr *instr) {
    if (instr->op == OP_SELECT)
        return 1;
    bool passes = instr->op == OP_PHI || instr->op == OP_ZEXT || instr->op == OP_SEXT ||
                  instr->op == OP_EXTRACT;
    return passes ? 0 : instr->operand_count;
}

/* The values that the function returns, or stores straight through a parameter. */
static BitSet find_handed(Arena *arena, const Function *function) {
    BitSet handed = bitset_new(arena, function->instrs.count);
    IndexList pending = {0};
    vector_each (instr, &function->instrs) {
        if (instr->op == OP_RETURN && instr->operand_count)
            vector_push(&pending, ir_operand(function, instr, 0));
        if (instr->op == OP_STORE && ir_operand(function, instr, 0) < function->parameter_count)
            vector_push(&pending, ir_operand(function, instr, 1));
    }
    while (pending.count) {
        ValueId value = vector_pop(&pending);
        const Instr *instr = ir_instr(function, value);
        if (bitset_add(handed, value))
            for (uint32_t i = first_passed_operand(instr); i < instr->operand_count; i++)
                vector_push(&pending, ir_operand(function, instr, i));
    }
    vector_free(&pending);
    return handed;
}

static bool has_parameter_argument(const Function *function, const Instr *call) {
    for (uint32_t i = 1; i < call->operand_count; i++)
        if (ir_operand(function, call, i) < function->parameter_count)
            return true;
    return false;
}

static void note_fire(const Instrumented *code, const Function *function, const Instr *fire,
                      BitSet handed, uint8_t carries, Local *local) {
    const Rule *rule = rules_get(code->rules, fire_rule(fire));
    ValueId key = ir_operand(function, fire, FIRE_KEY);
    if (fire->flags & INSTR_CREATES) {
        local->traits |= bitset_has(handed, key) ? TRAIT_GIVES : 0;
    } else if (machine_uses(rule, EVENT_LOST) || machine_uses(rule, EVENT_DEREF)) {
        local->traits |= key < function->parameter_count ? carries & TRAIT_TAKES : 0;
    } else {
        Touch touch = {fire_rule(fire), key_kind(code->program, function, fire),
                       event_sides(rule, fire_event(fire))};
        if (touch.sides)
            touches_add(&local->touches, touch);
    }
}

static void note_call(const Instrumented *code, const Function *function, const Instr *call,
                      uint8_t carries, Local *local) {
    SymbolId callee = ir_callee(function, call);
    if (callee == NO_ID || call->immediate)
        return;
    const LibraryFunction *library = code->symbols[callee].library;
    if (library) {
        local->traits |= library->never_returns ? carries & TRAIT_STOPS : 0;
        return;
    }
    if (!has_parameter_argument(function, call))
        carries &= (uint8_t)~TRAIT_TAKES;
    vector_push(&local->calls, (LocalCall){callee, carries});
}

static bool is_exit(const Function *function, BlockId block, Op op) {
    return ir_instr(function, ir_block(function, block)->end - 1)->op == op;
}

static bool starts_by_testing_a_parameter(const Function *function) {
    if (!is_exit(function, 0, OP_BRANCH))
        return false;
    const Instr *branch = ir_instr(function, ir_block(function, 0)->end - 1);
    const Instr *test = ir_instr(function, ir_operand(function, branch, 0));
    return (test->op == OP_EQ || test->op == OP_NE) &&
           ir_operand(function, test, 0) < function->parameter_count;
}

/* Whether the only way to return without running `block` is that of `if (!p) return;`. */
static bool is_skipped_only_for_null(const Function *function, BlockId block) {
    if (!is_exit(function, block, OP_JUMP) || !starts_by_testing_a_parameter(function))
        return false;
    BlockId last = ir_successor(function, block, 0);
    if (!is_exit(function, last, OP_RETURN) || ir_block(function, last)->predecessor_count != 2)
        return false;
    BlockId other = ir_predecessor(function, last, ir_predecessor(function, last, 0) == block);
    return other == 0 || (is_exit(function, other, OP_JUMP) &&
                          ir_block(function, other)->predecessor_count == 1 &&
                          ir_predecessor(function, other, 0) == 0);
}

/* What a call in `block` may carry. A function that disposes of its argument only sometimes mostly
 * counts references, and a caller that holds two would be blamed for using the second. */
static uint8_t block_carries(const Function *function, BlockId block, uint32_t returns) {
    if (block == 0 || (returns == 1 && is_exit(function, block, OP_RETURN)))
        return TRAIT_STOPS | TRAIT_TAKES | CALL_IS_PLAIN;
    if (is_skipped_only_for_null(function, block))
        return TRAIT_TAKES | CALL_IS_PLAIN;
    return function->location.file == function->unit ? CALL_IS_PLAIN : 0;
}

static Local examine(const Instrumented *code, const Function *function) {
    Arena arena = {0};
    BitSet handed = find_handed(&arena, function);
    Local local = {0};
    uint32_t returns = 0;
    for (BlockId id = 0; id < function->blocks.count; id++)
        returns += is_exit(function, id, OP_RETURN);
    for (BlockId id = 0; id < function->blocks.count; id++) {
        uint8_t carries = block_carries(function, id, returns);
        for (ValueId value = ir_block(function, id)->first; value < ir_block(function, id)->end;
             value++) {
            const Instr *instr = ir_instr(function, value);
            if (instr->op == OP_FIRE)
                note_fire(code, function, instr, handed, carries, &local);
            else if (instr->op == OP_CALL)
                note_call(code, function, instr,
                          carries | (bitset_has(handed, value) ? TRAIT_GIVES : 0), &local);
        }
    }
    local.traits |= returns ? 0 : TRAIT_STOPS;
    arena_free(&arena);
    return local;
}

/* Folds into `definition` the function `root` and the static functions below it. */
static void fold(const Program *program, const Local *locals, SymbolId root,
                 Definition *definition) {
    Map carried = {0}; /* function -> VISITED, and the traits that pass from it up to the root */
    Map call_by_name = {0}; /* index + 1 */
    VECTOR(LocalCall) pending = {0};
    vector_push(&pending, (LocalCall){root, ALL_TRAITS});
    while (pending.count) {
        LocalCall next = vector_pop(&pending);
        uint64_t before = map_get(&carried, next.callee), after = before | next.carries | VISITED;
        if (after == before)
            continue;
        map_put(&carried, next.callee, after);
        const Local *local = &locals[next.callee];
        definition->traits |= local->traits & next.carries;
        definition->size += before ? 0 : ir_symbol(program, next.callee)->function->instrs.count;
        vector_each (touch, &local->touches)
            touches_add(&definition->touches, *touch);
        vector_each (call, &local->calls) {
            const Symbol *callee = ir_symbol(program, call->callee);
            uint8_t carries = call->carries & next.carries;
            if (callee->function && (callee->internal || callee->imported)) {
                vector_push(&pending, (LocalCall){call->callee, carries});
                continue;
            }
            uint64_t *number = map_at(&call_by_name, map_pointer(callee->name));
            if (!*number) {
                vector_push(&definition->calls, (Call){callee->name, 0});
                *number = definition->calls.count;
            }
            assert(*number <= definition->calls.count && definition->calls.items);
            definition->calls.items[*number - 1].carries |= carries;
        }
    }
    map_free(&carried);
    map_free(&call_by_name);
    vector_free(&pending);
}

static void add_functions(const Instrumented *code, const Local *locals, const StringList *wanted,
                          UnitSummary *summary) {
    IndexList roots = {0};
    if (wanted->count)
        entries_roots(code->program, wanted, &roots);
    vector_each (root, &roots) {
        const Symbol *symbol = ir_symbol(code->program, *root);
        vector_push(&summary->found, symbol->name);
        vector_push(&summary->found, symbol->function->name);
    }
    entries_roots(code->program, &(StringList){0}, &roots);
    Map seen = {0};
    vector_each (root, &roots) {
        if (!map_add(&seen, *root))
            continue;
        const Symbol *symbol = ir_symbol(code->program, *root);
        Definition definition = {.name = symbol->name,
                                 .internal = symbol->internal,
                                 .weak = symbol->weak,
                                 .described = rules_library(code->rules, symbol->name) != NULL};
        fold(code->program, locals, *root, &definition);
        vector_push(&summary->definitions, definition);
    }
    map_free(&seen);
    vector_free(&roots);
}

UnitSummary summary_compute(Program *program, const RuleSet *rules, RuleMask selected,
                            const StringList *wanted) {
    UnitSummary summary = {.pointer_width = program->pointer_width};
    survey_sightings(program, rules, &summary.sightings);
    uint32_t source_symbols = program->symbols.count; /* Instrumentation adds its own. */
    Instrumented *code = instrument_program(program, rules, selected);
    Local *locals = alloc_zeroed(program->symbols.count, sizeof(Local));
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        if (symbol->function) {
            locals[id] = examine(code, symbol->function);
            summary.size += symbol->function->instrs.count;
        }
        if (symbol->internal || symbol->imported || id >= source_symbols)
            continue;
        if (!symbol->defined || symbol->weak)
            vector_push(&summary.needs, symbol->name);
        if (symbol->defined && !symbol->is_function)
            vector_push(&summary.definitions,
                        (Definition){.name = symbol->name, .weak = symbol->weak});
    }
    add_functions(code, locals, wanted, &summary);
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        vector_free(&locals[id].calls);
        vector_free(&locals[id].touches);
    }
    free(locals);
    instrumented_free(code);
    return summary;
}
