#include "instrument/key.h"

#include "base/intern.h"
#include "instrument/tie.h"
#include "ir/spell.h"

enum { INT_WIDTH = 32, NAMING_DISTANCE = 8, MAX_PEELED = 4 };

static Key global_key(KeyMaker *maker, Edit *edit, const Pattern *pattern) {
    const char *rule = rules_get(maker->matcher->rules, pattern->rule)->name;
    const char *display = pattern->display ? pattern->display : rule;
    const char *name = intern_format("%s:%s", rule, display);
    uint64_t *known = map_at(&maker->globals, map_pointer(name));
    if (!*known) {
        Symbol variable = {.name = name, .spelling = display, .defined = true, .size = 1};
        vector_push(&maker->program->symbols, variable);
        *known = maker->program->symbols.count;
    }
    return (Key){
        .value = edit_address(edit, maker->program->pointer_width, (SymbolId)(*known - 1)),
        .expr = edit_expr(edit, (Expr){.kind = EXPR_NAME, .text = display}),
    };
}

static Expr expr_at(const Function *function, ExprId expr) {
    return expr ? function->exprs.items[expr] : (Expr){0};
}

/* Applies & or *, unless that undoes the other. */
static ExprId apply(Edit *edit, ExprKind kind, ExprId operand) {
    Expr inner = expr_at(edit->function, operand);
    if (inner.kind == (kind == EXPR_ADDRESS ? EXPR_DEREF : EXPR_ADDRESS))
        return inner.left;
    return operand ? edit_expr(edit, (Expr){.kind = kind, .left = operand}) : 0;
}

static bool adds_nothing(const Function *function, ValueId value) {
    const Instr *instr = ir_instr(function, value);
    const Instr *offset =
        instr->op == OP_OFFSET ? ir_instr(function, ir_operand(function, instr, 1)) : NULL;
    return offset && offset->op == OP_CONSTANT && !offset->immediate;
}

static ValueId without_zero_offsets(const Function *function, ValueId value) {
    for (uint32_t depth = 0; depth < MAX_PEELED && adds_nothing(function, value); depth++)
        value = ir_operand(function, ir_instr(function, value), 0);
    return value;
}

static MemberId member_of(const Function *function, ValueId value) {
    return ir_instr(function, value)->op == OP_OFFSET ? ir_instr(function, value)->member : 0;
}

/* Turns `&lock->inner` into `lock` where the rule says that they are one. */
static bool peel_first_member(const KeyMaker *maker, Edit *edit, RuleId rule, Key *key) {
    const Function *function = edit->function;
    Expr address = expr_at(function, key->expr), member = expr_at(function, address.left);
    if (address.kind != EXPR_ADDRESS || member.kind != EXPR_MEMBER ||
        !rules_is_first_member(maker->matcher->rules, rule, member.text))
        return false;
    key->member = 0;
    if (adds_nothing(function, key->value)) {
        key->value = ir_operand(function, ir_instr(function, key->value), 0);
        /* Another step of no bytes may be the lock's own member, or an anonymous one inside it. */
        if (!adds_nothing(function, key->value))
            key->member = member_of(function, key->value);
    }
    key->expr = apply(edit, EXPR_ADDRESS, member.left);
    return true;
}

/* The parameter that a function of one block returns as it is, or 0. */
static ArgumentNumber returned_by_body(const Function *body) {
    const Instr *exit = vector_last(&body->instrs);
    if (body->blocks.count != 1 || exit->op != OP_RETURN || !exit->operand_count)
        return 0;
    ValueId value = without_zero_offsets(body, ir_operand(body, exit, 0));
    return value < body->parameter_count && value < MAX_PARAMETERS ? (ArgumentNumber)(value + 1)
                                                                   : 0;
}

/* If `value` is a call whose result is one of its arguments, that argument; else 0. */
static ArgumentNumber returned_argument(const Matcher *matcher, const Function *function,
                                        ValueId value) {
    const Instr *call = ir_instr(function, value);
    SymbolId callee = call->op == OP_CALL ? ir_callee(function, call) : NO_ID;
    if (callee >= matcher->count)
        return 0;
    const Description *description = matcher->callees[callee].description;
    const Function *body = ir_symbol(matcher->program, callee)->function;
    ArgumentNumber number = 0;
    if (description)
        number = description->function.returns;
    else if (body && body != function)
        number = returned_by_body(body);
    bool fits = number < call->operand_count &&
                ir_instr(function, ir_operand(function, call, number))->width == call->width;
    return fits ? number : 0;
}

static ExprId argument_expr(const Function *function, ValueId call, ArgumentNumber number) {
    const Instr *instr = ir_instr(function, call);
    ExprId expr = spell_argument(function, instr, number - 1U);
    return expr ? expr : ir_instr(function, ir_operand(function, instr, number))->expr;
}

static Key argument_key(const KeyMaker *maker, Edit *edit, ValueId call, const Pattern *pattern) {
    const Function *function = edit->function;
    ArgumentNumber number = pattern->key_argument;
    ValueId value = ir_operand(function, ir_instr(function, call), number);
    for (uint32_t depth = 0; depth < MAX_PEELED; depth++) {
        ArgumentNumber returned = returned_argument(maker->matcher, function, value);
        if (!returned)
            break;
        call = value;
        number = returned;
        value = ir_operand(function, ir_instr(function, call), number);
    }
    Key key = {value, argument_expr(function, call, number), member_of(function, value)};
    for (uint32_t depth = 0; depth < MAX_PEELED; depth++)
        if (!peel_first_member(maker, edit, pattern->rule, &key))
            break;
    return key;
}

/* People know a new object by the variable that it goes into, not by the call that made it. */
static Key result_key(const Edit *edit, ValueId call) {
    const Function *function = edit->function;
    ValueId value = call;
    for (ValueId at = call + 1; at < edit->old_count && at <= call + NAMING_DISTANCE; at++) {
        const Instr *instr = ir_instr(function, at);
        if (!instr->operand_count || ir_operand(function, instr, instr->operand_count - 1) != value)
            continue;
        if ((instr->op == OP_BIND || instr->op == OP_STORE) && instr->expr)
            return (Key){.value = call, .expr = instr->expr};
        if (instr->op == OP_EXTRACT || instr->op == OP_SEXT || instr->op == OP_ZEXT)
            value = at;
    }
    return (Key){.value = call, .expr = ir_instr(function, call)->expr};
}

/* A handle that is stored in a small local is as wide as that local. */
static uint32_t stored_width(const Program *program, const Instr *target, const Pattern *pattern) {
    if (pattern->key_is_int)
        return INT_WIDTH;
    bool small = target->op == OP_ALLOCA && target->immediate &&
                 target->immediate < program->pointer_width / 8;
    return small ? (uint32_t)target->immediate * 8 : program->pointer_width;
}

static ExprId stored_expr(Edit *edit, ExprId pointer, const Pattern *pattern) {
    if (!pattern->key_is_element)
        return apply(edit, EXPR_DEREF, pointer);
    Expr address = expr_at(edit->function, pointer), first = expr_at(edit->function, address.left);
    if (address.kind == EXPR_ADDRESS)
        pointer = first.kind == EXPR_INDEX ? first.left : address.left;
    Expr index = {.kind = EXPR_NAME, .text = intern_format("%u", pattern->element)};
    return pointer ? edit_expr(edit, (Expr){EXPR_INDEX, pointer, edit_expr(edit, index), NULL}) : 0;
}

/* The type and the name of a key that lies where the argument points. */
static Instr element_type(const KeyMaker *maker, Edit *edit, ValueId call, const Pattern *pattern) {
    const Function *function = edit->function;
    ValueId target = ir_operand(function, ir_instr(function, call), pattern->key_argument);
    Instr type = {.width = stored_width(maker->program, ir_instr(function, target), pattern)};
    type.expr = stored_expr(edit, argument_expr(function, call, pattern->key_argument), pattern);
    if (type.width == maker->program->pointer_width && !pattern->key_is_int)
        type.flags = INSTR_POINTER;
    return type;
}

ValueId key_is_given(Edit *edit, ValueId call, const Pattern *pattern) {
    if (!pattern->key_is_optional)
        return NO_ID;
    const Function *function = edit->function;
    ValueId target = ir_operand(function, ir_instr(function, call), pattern->key_argument);
    Instr pointer = *ir_instr(function, target);
    if (pointer.op == OP_ALLOCA || pointer.op == OP_ADDRESS)
        return NO_ID;
    return edit_binary(edit, OP_NE, 1, target, edit_constant(edit, pointer.width, 0));
}

/* In the place of an argument that is left out, a local of its own holds zero. */
static ValueId element_address(Edit *edit, ValueId call, const Pattern *pattern, uint32_t width) {
    const Function *function = edit->function;
    ValueId target = ir_operand(function, ir_instr(function, call), pattern->key_argument);
    Instr pointer = {.flags = INSTR_POINTER, .width = ir_instr(function, target)->width};
    if (pattern->element)
        target = edit_binary(edit, OP_OFFSET, pointer.width, target,
                             edit_constant(edit, pointer.width, pattern->element * (width / 8ULL)));
    ValueId given = key_is_given(edit, call, pattern);
    if (given == NO_ID)
        return target;
    Instr local = {
        .op = OP_ALLOCA, .flags = INSTR_POINTER, .width = pointer.width, .immediate = width / 8};
    ValueId unused = edit_add(edit, local, NULL, 0);
    edit_add(edit, (Instr){.op = OP_STORE}, (ValueId[]){unused, edit_constant(edit, width, 0)}, 2);
    pointer.op = OP_SELECT;
    return edit_add(edit, pointer, (ValueId[]){given, target, unused}, 3);
}

static Key stored_key(const KeyMaker *maker, Edit *edit, ValueId call, const Pattern *pattern) {
    Instr made = element_type(maker, edit, call, pattern);
    made.op = OP_ASM;
    made.flags |= INSTR_VOLATILE | INSTR_CREATES;
    ValueId value = edit_add(edit, made, NULL, 0);
    ValueId target = element_address(edit, call, pattern, made.width);
    edit_add(edit, (Instr){.op = OP_STORE, .expr = made.expr}, (ValueId[]){target, value}, 2);
    return (Key){.value = value, .expr = made.expr};
}

static Key old_key(const KeyMaker *maker, Edit *edit, ValueId call, const Pattern *pattern) {
    Instr load = element_type(maker, edit, call, pattern);
    load.op = OP_LOAD;
    ValueId source = element_address(edit, call, pattern, load.width);
    return (Key){.value = edit_add(edit, load, &source, 1), .expr = load.expr};
}

/* It is known by the name of the object that it is tied to. */
static Key tied_key(const KeyMaker *maker, Edit *edit, ValueId call, const Pattern *pattern) {
    const Function *function = edit->function;
    ValueId object = ir_operand(function, ir_instr(function, call), pattern->key_argument);
    uint32_t width = pattern->key_is_int ? INT_WIDTH : maker->program->pointer_width;
    Key key = {.value = tie_load(edit, object, width),
               .expr = argument_expr(function, call, pattern->key_argument)};
    tie_store(edit, object, edit_constant(edit, width, 0));
    return key;
}

Key key_make(KeyMaker *maker, Edit *edit, ValueId call, const Pattern *pattern) {
    switch (pattern->key) {
    case KEY_GLOBAL:
        return global_key(maker, edit, pattern);
    case KEY_ARGUMENT:
        return argument_key(maker, edit, call, pattern);
    case KEY_RESULT:
        return result_key(edit, call);
    case KEY_OLD:
        return old_key(maker, edit, call, pattern);
    case KEY_TIED:
        return tied_key(maker, edit, call, pattern);
    default:
        return stored_key(maker, edit, call, pattern);
    }
}
