#include "instrument/nulls.h"

#include "instrument/edit.h"
#include "instrument/instrument.h"

enum { DEEPEST_SOURCE = 6 };

typedef struct {
    const Matcher *matcher;
    const Function *function;
    Map tested, used; /* by ValueId */
    Map marks;        /* by use: the pointer + 1 */
} Search;

static const Instr *operand_of(const Function *function, const Instr *instr, uint32_t index) {
    return ir_instr(function, ir_operand(function, instr, index));
}

static ValueId base_of(const Function *function, ValueId pointer) {
    while (ir_instr(function, pointer)->op == OP_OFFSET)
        pointer = ir_operand(function, ir_instr(function, pointer), 0);
    return pointer;
}

static const Description *description_of(const Matcher *matcher, const Function *function,
                                         const Instr *call) {
    SymbolId callee = ir_callee(function, call);
    return callee < matcher->count ? matcher->callees[callee].description : NULL;
}

/* A block of unknown size may be empty, and then at null. */
static bool uses_operand(const Search *search, const Instr *instr, uint32_t index) {
    if (instr->op == OP_LOAD || instr->op == OP_STORE)
        return !index && !(instr->flags & (INSTR_VOLATILE | INSTR_SYNTHETIC));
    if (instr->op == OP_COPY || instr->op == OP_FILL)
        return index <= (instr->op == OP_COPY) &&
               operand_of(search->function, instr, 2)->op == OP_CONSTANT &&
               operand_of(search->function, instr, 2)->immediate;
    const Description *description = instr->op == OP_CALL && index
                                         ? description_of(search->matcher, search->function, instr)
                                         : NULL;
    for (uint32_t i = 0; description && i < description->function.use_count; i++) {
        const MemoryUse *use = &description->function.uses[i];
        if (!use->extent.factors &&
            argument_in(use->arguments & ~description->function.optional, index - 1))
            return true;
    }
    return false;
}

static bool uses(const Search *search, const Instr *instr, ValueId pointer) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (base_of(search->function, ir_operand(search->function, instr, i)) == pointer &&
            uses_operand(search, instr, i))
            return true;
    return false;
}

typedef struct {
    ValueId pointer; /* NO_ID if the block does not end in such a test */
    uint32_t null_way;
} NullTest;

static NullTest test_of(const Function *function, BlockId block) {
    const Instr *test = ir_instr(function, ir_block(function, block)->end - 1);
    bool is_set = true; /* on the first way */
    for (bool goes_on = test->op == OP_BRANCH; goes_on;) {
        ValueId value = ir_operand(function, test, 0);
        test = ir_instr(function, value);
        if (test->flags & INSTR_POINTER && test->width > 1)
            return (NullTest){value, is_set};
        bool compares = test->op == OP_EQ || test->op == OP_NE || test->op == OP_XOR;
        const Instr *other = compares ? operand_of(function, test, 1) : NULL;
        goes_on = other ? other->op == OP_CONSTANT && other->immediate == (test->op == OP_XOR)
                        : test->op == OP_ZEXT || test->op == OP_SEXT;
        is_set ^= test->op == OP_EQ || test->op == OP_XOR;
    }
    return (NullTest){NO_ID, 0};
}

/* All that a macro expands to has one place. Its tests are made for any argument. */
static bool is_in_macro(const Function *function, BlockId block) {
    Location place = ir_instr(function, ir_block(function, block)->end - 1)->location;
    for (uint32_t i = 0; i < 2; i++) {
        const Block *way = ir_block(function, ir_successor(function, block, i));
        for (ValueId at = way->first; at < way->end; at++) {
            const Instr *instr = ir_instr(function, at);
            if (instr->location.line == place.line && instr->location.column == place.column &&
                instr->op != OP_JUMP && instr->op != OP_PHI)
                return true;
        }
    }
    return false;
}

/* Whether a macro's own test chooses that operand of the PHI. */
static bool is_chosen_in_macro(const Function *function, const Instr *phi, uint32_t operand) {
    BlockId arm = ir_predecessor(
        function, ir_block_of(function, (ValueId)(phi - function->instrs.items)), operand);
    const Block *block = ir_block(function, arm);
    if (block->successor_count == 1 && block->predecessor_count == 1)
        arm = ir_predecessor(function, arm, 0);
    return ir_block(function, arm)->successor_count == 2 && is_in_macro(function, arm);
}

static bool may_give_null(const Matcher *matcher, const Function *function, const Instr *value,
                          uint32_t depth);

static bool may_return_null(const Matcher *matcher, const Function *function, uint32_t depth) {
    vector_each (exit, &function->instrs)
        if (exit->op == OP_RETURN && exit->operand_count &&
            may_give_null(matcher, function, operand_of(function, exit, 0), depth))
            return true;
    return false;
}

/* An allocation that fails has an event of its own. */
static bool may_give_null(const Matcher *matcher, const Function *function, const Instr *value,
                          uint32_t depth) {
    if (value->op == OP_CONSTANT)
        return !value->immediate || value->immediate >> (value->width - 1);
    if (depth > DEEPEST_SOURCE)
        return value->op == OP_PHI || value->op == OP_CALL;
    bool chooses = value->op == OP_PHI || value->op == OP_SELECT;
    for (uint32_t i = value->op == OP_SELECT; chooses && i < value->operand_count; i++)
        if ((value->op != OP_PHI || !is_chosen_in_macro(function, value, i)) &&
            may_give_null(matcher, function, operand_of(function, value, i),
                          depth + 1 + (value->operand_count / 4)))
            return true;
    SymbolId callee = value->op == OP_CALL ? ir_callee(function, value) : NO_ID;
    if (callee == NO_ID || description_of(matcher, function, value))
        return depth && value->op == OP_PARAMETER && !(value->flags & INSTR_POINTER);
    const Function *body = ir_symbol(matcher->program, callee)->function;
    return !body || may_return_null(matcher, body, depth + 1);
}

/* Marks the uses that the pointer gets to without another, and without a test that it has passed.
 */
static void mark_first_uses(Search *search, ValueId pointer) {
    const Function *function = search->function;
    IndexList pending = {0};
    Map seen = {0};
    vector_push(&pending, pointer < function->leaf_count ? function->leaf_count : pointer + 1);
    while (pending.count) {
        ValueId at = vector_pop(&pending);
        BlockId block = ir_block_of(function, at);
        ValueId end = ir_block(function, block)->end;
        while (at < end && at != pointer && !uses(search, ir_instr(function, at), pointer))
            at++;
        if (at < end && at != pointer)
            map_put(&search->marks, at, pointer + 1ULL);
        NullTest test = test_of(function, block);
        for (uint32_t i = 0; at == end && i < ir_block(function, block)->successor_count; i++)
            if ((test.pointer != pointer || i == test.null_way) &&
                map_add(&seen, ir_successor(function, block, i)))
                vector_push(&pending, ir_block(function, ir_successor(function, block, i))->first);
    }
    vector_free(&pending);
    map_free(&seen);
}

/* As in `pointer && 0`, which only keeps a macro's argument in use. */
static bool is_idle_test(const Function *function, BlockId block) {
    BlockId first = ir_successor(function, block, 0), second = ir_successor(function, block, 1);
    const Instr *start = ir_instr(function, ir_block(function, first)->first);
    return start->op == OP_JUMP && ir_successor(function, first, 0) == second &&
           ir_instr(function, ir_block(function, second)->first)->op != OP_PHI;
}

static void mark_all(Search *search) {
    const Function *function = search->function;
    for (BlockId block = 0; block < function->blocks.count; block++)
        if (test_of(function, block).pointer != NO_ID && !is_in_macro(function, block) &&
            !is_idle_test(function, block))
            map_add(&search->tested, test_of(function, block).pointer);
    vector_each (instr, &function->instrs) {
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            ValueId pointer = uses_operand(search, instr, i)
                                  ? base_of(function, ir_operand(function, instr, i))
                                  : NO_ID;
            if (pointer == NO_ID || !map_add(&search->used, pointer))
                continue;
            const Instr *value = ir_instr(function, pointer);
            if (value->op != OP_ALLOCA && value->op != OP_ADDRESS &&
                !(value->flags & INSTR_CREATES) &&
                (map_get(&search->tested, pointer) ||
                 may_give_null(search->matcher, function, value, 0)))
                mark_first_uses(search, pointer);
        }
    }
}

/* The source's name for the pointer at that use: the variable that holds it, if one does. */
static ExprId name_of(const Function *function, const Instr *use, ValueId pointer) {
    const Expr *exprs = function->exprs.items;
    ExprId place = use->op == OP_LOAD || use->op == OP_STORE ? use->expr : 0;
    while (place && exprs[place].kind == EXPR_MEMBER)
        place = exprs[place].left;
    if (place && exprs[place].kind == EXPR_DEREF)
        return exprs[place].left;
    vector_each (bind, &function->instrs)
        if (bind->op == OP_BIND && ir_operand(function, bind, 0) == pointer)
            return bind->expr;
    return ir_instr(function, pointer)->expr;
}

static void add_fires(const Search *search, Edit *edit, ValueId use, RuleMask rules) {
    ValueId pointer = (ValueId)map_get(&search->marks, use) - 1;
    const Function *function = edit->function;
    edit->before = use;
    edit->location = ir_instr(function, use)->location;
    Instr fire = {.op = OP_FIRE, .expr = name_of(function, ir_instr(function, use), pointer)};
    ValueId operands[] = {pointer, edit_constant(edit, 1, 1)};
    if (map_get(&search->tested, pointer))
        operands[FIRE_CONDITION] = edit_binary(
            edit, OP_EQ, 1, pointer, edit_constant(edit, ir_instr(function, pointer)->width, 0));
    for (RuleId rule = 0; rule < MAX_RULES; rule++) {
        if (!(rules & rule_bit(rule)))
            continue;
        fire.immediate =
            (uint64_t)rule << 16 |
            machine_event_named(rules_get(search->matcher->rules, rule), EVENT_NAME_NULL);
        edit_add(edit, fire, operands, 2);
    }
}

RuleMask nulls_insert(const Matcher *matcher, SymbolId symbol, RuleMask selected) {
    RuleMask rules = rules_declaring(matcher->rules, EVENT_NAME_NULL) & selected;
    Function *function = ir_symbol(matcher->program, symbol)->function;
    Search search = {matcher, function, .marks = {0}};
    if (rules)
        mark_all(&search);
    bool has_marks = search.marks.count;
    Edit edit = edit_start(function);
    for (ValueId use = function->leaf_count; has_marks && use < edit.old_count; use++)
        if (map_get(&search.marks, use))
            add_fires(&search, &edit, use, rules);
    edit_finish(&edit);
    map_free(&search.tested);
    map_free(&search.used);
    map_free(&search.marks);
    return has_marks ? rules : 0;
}
