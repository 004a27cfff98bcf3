#include "check/units/notable.h"

#include "base/intern.h"
#include "check/units/slots.h"
#include "ir/spell.h"
#include "rule/pattern.h"

enum { DEEPEST_VALUE = 6, LARGEST_ERROR_NUMBER = 4096 };

typedef struct {
    const NotableFinder *finder;
    const Program *program;
    const Function *function;
} Scope;

bool notable_is_known(const RuleSet *rules, const char *name) {
    return rules_last_pattern(rules, name, false) || rules_library(rules, name);
}

/* The function that the source calls by name at `instr`, or NULL. */
static const Symbol *called_at(const Scope *scope, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL && !(instr->flags & INSTR_SYNTHETIC)
                          ? ir_callee(scope->function, instr)
                          : NO_ID;
    return callee == NO_ID ? NULL : ir_symbol(scope->program, callee);
}

static NameRole role_at(const Scope *scope, const Instr *instr) {
    const Symbol *callee = called_at(scope, instr);
    return callee ? name_words_read(&scope->finder->words, callee->name).role : NAME_OTHER;
}

static bool may_be(const Function *function, ValueId value, ValueId wanted, uint32_t depth) {
    const Instr *instr = ir_instr(function, value);
    bool is_copy = instr->op == OP_PHI || instr->op == OP_EXTRACT;
    for (uint32_t i = 0; is_copy && depth < 2 && i < instr->operand_count; i++)
        if (may_be(function, ir_operand(function, instr, i), wanted, depth + 1))
            return true;
    return value == wanted;
}

static bool tests_for_error_number(const Function *function) {
    for (ValueId value = 0; function->parameter_count == 1 && value < function->leaf_count;
         value++) {
        const Instr *leaf = ir_instr(function, value);
        int64_t number = leaf->op == OP_CONSTANT ? bits_signed(leaf->immediate, leaf->width) : 0;
        if (function->returns_boolean && number < -1 && number >= -LARGEST_ERROR_NUMBER)
            return true;
    }
    return false;
}

static void follow_result(const Scope *scope, ValueId result, NotableCall *call) {
    const Function *function = scope->function;
    vector_each (instr, &function->instrs) {
        const Symbol *user = called_at(scope, instr);
        for (uint32_t i = 1; user && i < instr->operand_count; i++) {
            if (!may_be(function, ir_operand(function, instr, i), result, 0))
                continue;
            call->fails_with_number |= user->function && tests_for_error_number(user->function);
            if (!call->released_by && role_at(scope, instr) == NAME_FREES) {
                call->released_by = user->name;
                call->released_as = i - 1;
            }
        }
    }
}

/* The value that `value` has if `result` is 0. False if it depends on anything else. */
static bool value_at_zero(const Function *function, ValueId value, ValueId result, uint32_t depth,
                          int64_t *number) {
    const Instr *instr = ir_instr(function, value);
    *number = instr->op == OP_CONSTANT ? bits_signed(instr->immediate, instr->width) : 0;
    if (value == result || instr->op == OP_CONSTANT)
        return true;
    int64_t operands[2] = {0};
    if (depth > DEEPEST_VALUE || op_kind(instr->op) != OP_KIND_PURE || instr->operand_count > 2)
        return false;
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (!value_at_zero(function, ir_operand(function, instr, i), result, depth + 1,
                           &operands[i]))
            return false;
    switch (instr->op) {
    case OP_EQ:
    case OP_NE:
        *number = (operands[0] == operands[1]) == (instr->op == OP_EQ);
        return true;
    case OP_SLT:
    case OP_SLE:
        *number = operands[0] < operands[1] || (instr->op == OP_SLE && operands[0] == operands[1]);
        return true;
    case OP_XOR:
        *number = (operands[0] ^ operands[1]) & 1;
        return instr->width == 1;
    default:
        *number = operands[0];
        return instr->op == OP_ZEXT || instr->op == OP_SEXT;
    }
}

/* Whether a path from `start` comes to a release before it is back at `origin`. */
static bool leads_to_release(const Scope *scope, BlockId start, BlockId origin) {
    const Function *function = scope->function;
    Map seen = {0};
    IndexList pending = {0};
    bool found = false;
    map_add(&seen, origin);
    vector_push(&pending, start);
    while (pending.count && !found) {
        BlockId id = vector_pop(&pending);
        if (!map_add(&seen, id))
            continue;
        const Block *block = ir_block(function, id);
        for (ValueId value = block->first; value < block->end; value++)
            found |= role_at(scope, ir_instr(function, value)) == NAME_UNLOCKS;
        for (uint32_t i = 0; i < block->successor_count; i++)
            vector_push(&pending, ir_successor(function, id, i));
    }
    vector_free(&pending);
    map_free(&seen);
    return found;
}

static Success success_of(const Scope *scope, ValueId result) {
    const Function *function = scope->function;
    BlockId block = ir_block_of(function, result);
    const Instr *last = ir_instr(function, ir_block(function, block)->end - 1);
    int64_t condition = 0;
    if (last->op != OP_BRANCH ||
        !value_at_zero(function, ir_operand(function, last, 0), result, 0, &condition))
        return SUCCESS_UNKNOWN;
    bool at_zero = leads_to_release(scope, ir_successor(function, block, !condition), block);
    bool otherwise = leads_to_release(scope, ir_successor(function, block, !!condition), block);
    if (at_zero == otherwise)
        return SUCCESS_UNKNOWN;
    return at_zero ? SUCCESS_ZERO : SUCCESS_NONZERO;
}

ResultType notable_result(const Instr *call) {
    if (call->flags & INSTR_POINTER)
        return RESULT_POINTER;
    return call->width > 1 ? RESULT_INTEGER : call->width ? RESULT_BOOLEAN : RESULT_NONE;
}

static bool is_assembly(const Function *function) {
    bool has_assembly = false, has_call = false;
    vector_each (instr, &function->instrs) {
        has_assembly |= instr->op == OP_ASM;
        has_call |= instr->op == OP_CALL;
    }
    return has_assembly && !has_call;
}

static void add_named(const Scope *scope, ValueId value, NotableCall call, NotableCalls *calls) {
    const Instr *instr = ir_instr(scope->function, value);
    const Symbol *callee = called_at(scope, instr);
    NameRole role = role_at(scope, instr);
    call.name = callee->name;
    call.local = outline_is_local(callee);
    call.result = notable_result(instr);
    call.declared_allocator = callee->allocates && call.result == RESULT_POINTER;
    if (role == NAME_OTHER && !call.declared_allocator)
        return;
    call.arguments = instr->operand_count - 1;
    for (uint32_t i = 0; i < call.arguments && i < MAX_PARAMETERS; i++)
        if (ir_instr(scope->function, ir_operand(scope->function, instr, i + 1))->flags &
            INSTR_POINTER)
            call.pointers |= argument_bit(i);
    if (call.result == RESULT_POINTER)
        follow_result(scope, value, &call);
    else if (role == NAME_LOCKS && call.result != RESULT_NONE)
        call.success = success_of(scope, value);
    vector_push(calls, call);
}

/* A choice among named functions has its targets, and so has a parameter that known callers give.
 */
static bool has_targets(const Function *function, const Instr *target, bool is_entry) {
    if (target->op != OP_PHI && target->op != OP_SELECT)
        return target->op == OP_PARAMETER && !is_entry;
    for (uint32_t i = target->op == OP_SELECT; i < target->operand_count; i++)
        if (op_kind(ir_instr(function, ir_operand(function, target, i))->op) != OP_KIND_LEAF)
            return false;
    return true;
}

static void add_indirect(const Scope *scope, const Instr *instr, Location location,
                         NotableCalls *calls) {
    const Function *function = scope->function;
    const Expr *whole = &function->exprs.items[instr->expr];
    ExprId expr = whole->kind == EXPR_CALL
                      ? whole->left
                      : ir_instr(function, ir_operand(function, instr, 0))->expr;
    const char *name = spell_expr(&(SpellScope){.function = function}, expr);
    vector_push(calls, (NotableCall){.name = name ? name : intern("a pointer"),
                                     .location = location,
                                     .through_pointer = true,
                                     .slot = slot_called(scope->program, function, instr)});
}

/* The calls of a part are placed at `outer`, where the source calls that. */
static void find(const NotableFinder *finder, const Function *function, bool is_entry,
                 const Location *outer, NotableCalls *calls) {
    Scope scope = {finder, finder->code->program, function};
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (instr->op != OP_CALL || instr->flags & INSTR_SYNTHETIC || instr->immediate)
            continue;
        Location location = outer ? *outer : instr->location;
        SymbolId id = ir_callee(function, instr);
        if (id == NO_ID) {
            if (!has_targets(function, ir_instr(function, ir_operand(function, instr, 0)),
                             is_entry))
                add_indirect(&scope, instr, location, calls);
            continue;
        }
        const Symbol *callee = ir_symbol(scope.program, id);
        bool is_part = callee->function && finder->is_part(finder->owner, id);
        if (finder->code->symbols[id].library ||
            notable_is_known(finder->code->rules, callee->name))
            continue;
        if (is_part && !is_assembly(callee->function))
            find(finder, callee->function, false, &location, calls);
        else
            add_named(&scope, value, (NotableCall){.location = location, .is_assembly = is_part},
                      calls);
    }
}

void notable_find(const NotableFinder *finder, const Function *function, bool is_entry,
                  NotableCalls *calls) {
    find(finder, function, is_entry, NULL, calls);
}

// clang-format off
#define NOTABLE_NUMBERS(X) \
    X(through_pointer) X(slot) X(local) X(is_assembly) X(declared_allocator) X(fails_with_number) \
    X(arguments) X(pointers) X(result) X(success) X(released_as)
// clang-format on

void notable_put(WireWriter *writer, const NotableCall *call) {
    wire_put_string(writer, call->name);
    wire_put_string(writer, call->released_by);
    wire_put_location(writer, call->location);
#define PUT(member) wire_put(writer, call->member);
    NOTABLE_NUMBERS(PUT)
#undef PUT
}

void notable_get(WireReader *reader, NotableCall *call) {
    call->name = wire_get_name(reader);
    call->released_by = wire_get_string(reader);
    call->location = wire_get_location(reader);
#define GET(member) call->member = (__typeof__(call->member))wire_get(reader);
    NOTABLE_NUMBERS(GET)
#undef GET
}
