/* Initial values as bytes and relocations. Runs of zeros cost nothing unless something follows. */
#include "front/symbols.h"

#include "front/members.h"

#include <string.h>

enum { LARGEST_INITIAL_VALUE = 64 << 20 };

/* What a linker can compute: a number, or a symbol's address plus a number. */
typedef struct {
    SymbolId symbol; /* NO_ID for none */
    uint64_t number;
} LinkValue;

/* A part of a variable. */
typedef struct {
    SymbolId symbol;
    uint64_t offset;
    MemberId member;
} Target;

static bool evaluate(Unit *unit, LLVMValueRef constant, int depth, LinkValue *value);

static bool add_indices(const Unit *unit, LLVMValueRef element, uint64_t *offset) {
    LLVMTypeRef type = LLVMGetGEPSourceElementType(element);
    for (int i = 1; i < LLVMGetNumOperands(element); i++) {
        int64_t index = 0;
        if (!unit_integer(LLVMGetOperand(element, (unsigned)i), &index))
            return false;
        *offset += i == 1 ? (uint64_t)index * unit_size(unit, type)
                          : unit_element_offset(unit, type, (uint64_t)index);
        type = i == 1 ? type : unit_element_type(type, (uint64_t)index);
    }
    return true;
}

static bool evaluate_expression(Unit *unit, LLVMValueRef expression, int depth, LinkValue *value) {
    LLVMOpcode opcode = LLVMGetConstOpcode(expression);
    LinkValue other = {NO_ID, 0};
    if (!evaluate(unit, LLVMGetOperand(expression, 0), depth, value) ||
        ((opcode == LLVMAdd || opcode == LLVMSub) &&
         !evaluate(unit, LLVMGetOperand(expression, 1), depth, &other)))
        return false;
    switch (opcode) {
    case LLVMGetElementPtr:
        return add_indices(unit, expression, &value->number);
    case LLVMAdd:
        value->number += other.number;
        return other.symbol == NO_ID;
    case LLVMSub:
        value->number -= other.number;
        if (other.symbol != value->symbol)
            return other.symbol == NO_ID;
        value->symbol = NO_ID;
        return true;
    default:
        return opcode == LLVMTrunc || opcode == LLVMPtrToInt || opcode == LLVMIntToPtr ||
               opcode == LLVMBitCast || opcode == LLVMAddrSpaceCast;
    }
}

static bool evaluate(Unit *unit, LLVMValueRef constant, int depth, LinkValue *value) {
    *value = (LinkValue){NO_ID, 0};
    if (depth > DEEPEST_NESTING)
        return false;
    if (LLVMIsAGlobalAlias(constant))
        return evaluate(unit, LLVMAliasGetAliasee(constant), depth + 1, value);
    if (LLVMIsAConstantExpr(constant))
        return evaluate_expression(unit, constant, depth + 1, value);
    if (LLVMIsAGlobalValue(constant))
        value->symbol = symbols_id(unit, constant);
    else if (LLVMIsABlockAddress(constant))
        value->number = unit_label_address(unit, versions_label_block(constant));
    else if (LLVMIsAConstantInt(constant))
        value->number = unit_constant_word(unit, constant, 0);
    else
        return LLVMIsNull(constant);
    return true;
}

/* Where `size` bytes at `offset` go, or NULL if the value is too large to keep. */
static uint8_t *make_room(Symbol *symbol, uint64_t offset, uint64_t size) {
    if (offset + size > LARGEST_INITIAL_VALUE)
        return NULL;
    uint32_t end = (uint32_t)(offset + size);
    if (end > symbol->bytes.count) {
        vector_reserve(&symbol->bytes, end);
        memset(symbol->bytes.items + symbol->bytes.count, 0, end - symbol->bytes.count);
        symbol->bytes.count = end;
    }
    return symbol->bytes.items + offset;
}

static bool write_scalar(Unit *unit, Target to, LLVMValueRef constant) {
    uint32_t width = unit_width(unit, LLVMTypeOf(constant)), size = (width + 7) / 8;
    bool is_number = LLVMIsAConstantInt(constant) || LLVMIsAConstantFP(constant);
    LinkValue value = {NO_ID, 0};
    if (width > WIDEST_VALUE ||
        (!is_number && (width > 64 || !evaluate(unit, constant, 0, &value))))
        return false;
    Symbol *symbol = &unit->program->symbols.items[to.symbol];
    if (value.symbol != NO_ID) {
        vector_push(&symbol->relocations, (Relocation){to.offset, value.symbol,
                                                       (int64_t)value.number, .member = to.member});
        return width == unit->program->pointer_width;
    }
    uint8_t *bytes = make_room(symbol, to.offset, size);
    for (uint32_t i = 0; bytes && i < size; i++) {
        if (is_number && i % 8 == 0)
            value.number = unit_constant_word(unit, constant, i / 8);
        bytes[unit->program->big_endian ? size - 1 - i : i] = (uint8_t)(value.number >> i % 8 * 8);
    }
    return bytes != NULL;
}

static bool write_value(Unit *unit, Target to, LLVMValueRef constant, int depth) {
    if (!constant || depth > DEEPEST_NESTING)
        return false;
    if (LLVMIsNull(constant) || LLVMIsUndef(constant))
        return true;
    if (LLVMIsAConstantDataArray(constant) && LLVMIsConstantString(constant)) {
        size_t length = 0;
        const char *text = LLVMGetAsString(constant, &length);
        uint8_t *bytes = make_room(&unit->program->symbols.items[to.symbol], to.offset, length);
        return bytes && memcpy(bytes, text, length);
    }
    LLVMTypeRef type = LLVMTypeOf(constant);
    uint64_t count = unit_element_count(type);
    if (!count)
        return write_scalar(unit, to, constant);
    if (!unit_is_aggregate(type) && unit_width(unit, LLVMGetElementType(type)) % 8)
        return false;
    for (uint64_t i = 0; i < count; i++) {
        Target part = {to.symbol, to.offset + unit_element_offset(unit, type, i), to.member};
        if (LLVMGetTypeKind(type) == LLVMStructTypeKind)
            part.member = members_id(unit, type, i);
        if (!write_value(unit, part, LLVMGetAggregateElement(constant, (unsigned)i), depth + 1))
            return false;
    }
    return true;
}

bool initializer_lower(Unit *unit, SymbolId symbol, LLVMValueRef initializer) {
    return write_value(unit, (Target){.symbol = symbol}, initializer, 0);
}
