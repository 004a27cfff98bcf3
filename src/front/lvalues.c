#include "front/lvalues.h"

#include "base/intern.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { LARGEST_DECIMAL = 1 << 20, MOST_SEARCH_STEPS = 256 };

static bool is_complete(ExprKind kind, ExprId left, ExprId right) {
    switch (kind) {
    case EXPR_BINARY:
        return left && right;
    case EXPR_INDEX:
    case EXPR_DEREF:
    case EXPR_ADDRESS:
    case EXPR_UNARY:
        return left;
    default:
        return true;
    }
}

ExprId exprs_make(Exprs *exprs, ExprKind kind, ExprId left, ExprId right, const char *text) {
    Function *function = exprs->function;
    if (!is_complete(kind, left, right))
        return 0;
    if (kind == EXPR_DEREF || kind == EXPR_ADDRESS) {
        const Expr *inner = &function->exprs.items[left];
        if (inner->kind == (kind == EXPR_DEREF ? EXPR_ADDRESS : EXPR_DEREF))
            return inner->left;
    }
    /* Expressions that collide take the following keys. */
    for (uint64_t key = hash_mix(map_pair(left, right), map_pointer(text) + kind);; key++) {
        uint64_t *id = map_at(&exprs->shared, key);
        if (!*id) {
            *id = function->exprs.count;
            vector_push(&function->exprs, (Expr){kind, left, right, text});
        }
        const Expr *known = &function->exprs.items[*id];
        if (known->kind == kind && known->left == left && known->right == right &&
            known->text == text)
            return (ExprId)*id;
    }
}

ExprId exprs_name(Exprs *exprs, const char *text) {
    return text ? exprs_make(exprs, EXPR_NAME, 0, 0, intern(text)) : 0;
}

ExprId exprs_number(Exprs *exprs, int64_t number) {
    char text[24];
    snprintf(text, sizeof text, number > LARGEST_DECIMAL ? "0x%" PRIx64 : "%" PRId64, number);
    return exprs_name(exprs, text);
}

ExprId exprs_not(Exprs *exprs, ExprId operand) {
    const Expr *inner = &exprs->function->exprs.items[operand];
    if (inner->kind == EXPR_UNARY && *inner->text == '!')
        return inner->left;
    return exprs_make(exprs, EXPR_UNARY, operand, 0, intern("!"));
}

static Lvalue enter_member(Exprs *exprs, Lvalue record, const DebugMember *member) {
    ExprId expr =
        member->name ? exprs_make(exprs, EXPR_MEMBER, record.expr, 0, member->name) : record.expr;
    return (Lvalue){expr, debug_type(exprs->types, member->type), record.steps + 1};
}

/* The first member that ends at or after bit `offset`. */
static uint32_t first_reaching(const DebugType *record, uint64_t offset) {
    uint32_t low = 0, high = record->kind == DEBUG_UNION ? 0 : record->member_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (record->members[middle].offset + record->members[middle].bits < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool fits(const DebugType *type, const Sought *sought) {
    bool is_record = type->kind == DEBUG_STRUCT || type->kind == DEBUG_UNION;
    if (sought->type)
        return type == sought->type;
    if (sought->record)
        return is_record && type->bits == sought->bits &&
               (!type->name || type->name == sought->record);
    if (sought->array)
        return type->kind == DEBUG_ARRAY;
    if (!sought->scalar)
        return true;
    return type->kind == (sought->pointer ? DEBUG_POINTER : DEBUG_SCALAR) &&
           (!sought->bits || type->bits == sought->bits);
}

/* Depth first, because a union offers a choice. `budget` bounds both time and depth. */
static bool search(Exprs *exprs, Lvalue *lvalue, uint64_t offset, const Sought *sought,
                   int *budget) {
    DebugType *type = lvalue->type;
    if (!type || --*budget < 0)
        return false;
    if ((!offset || (sought->scalar && !sought->bits)) && fits(type, sought))
        return true;
    DebugType *element = debug_target(exprs->types, type, DEBUG_ARRAY);
    if (element && element->bits) {
        ExprId index = exprs_number(exprs, (int64_t)(offset / element->bits));
        *lvalue = (Lvalue){exprs_make(exprs, EXPR_INDEX, lvalue->expr, index, NULL), element,
                           lvalue->steps + 1};
        return search(exprs, lvalue, offset % element->bits, sought, budget);
    }
    if (!debug_members(exprs->types, type))
        return false;
    for (uint32_t i = first_reaching(type, offset);
         i < type->member_count && type->members[i].offset <= offset; i++) {
        const DebugMember *member = &type->members[i];
        if (offset - member->offset >= member->bits)
            continue;
        Lvalue part = enter_member(exprs, *lvalue, member);
        if (search(exprs, &part, offset - member->offset, sought, budget)) {
            *lvalue = part;
            return true;
        }
    }
    return false;
}

bool lvalue_find(Exprs *exprs, Lvalue *lvalue, uint64_t offset, const Sought *sought) {
    Lvalue part = *lvalue;
    int budget = MOST_SEARCH_STEPS;
    bool found = search(exprs, &part, offset, sought, &budget);
    if (found)
        *lvalue = part;
    return found;
}

static bool is_hinted(const char *name, const char *hint) {
    size_t length = name ? strlen(name) : 0;
    return name && strncmp(hint, name, length) == 0 &&
           !hint[length + strspn(hint + length, "0123456789")];
}

Lvalue lvalue_member(Exprs *exprs, Lvalue record, uint64_t offset, uint64_t bits,
                     const char *hint) {
    if (debug_members(exprs->types, record.type)) {
        const DebugMember *members = record.type->members, *best = NULL;
        for (uint32_t i = first_reaching(record.type, offset);
             i < record.type->member_count && members[i].offset < offset + (bits ? bits : 1); i++) {
            bool is_first = !best && members[i].offset >= offset && !members[i].bits == !bits;
            if (is_first || (members[i].offset >= offset && is_hinted(members[i].name, hint)))
                best = &members[i];
        }
        if (best)
            return enter_member(exprs, record, best);
    }
    size_t length = strlen(hint);
    while (length && isdigit((unsigned char)hint[length - 1]))
        length--;
    const char *name = length ? intern_bytes(hint, length) : intern("<member>");
    return (Lvalue){.expr = exprs_make(exprs, EXPR_MEMBER, record.expr, 0, name)};
}
