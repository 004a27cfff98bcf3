/* LLVM's intrinsics. Those on integers are expanded exactly. */
#include "front/lower.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "front/words.h"

#include <string.h>
#include <xxhash.h>

/* The integer operands of an intrinsic, and how the table below varies it. */
typedef struct {
    Lowering *lowering;
    Draft *draft;
    LLVMTypeRef type;
    ValueId a, b, c;
    uint32_t width;
    Op op;
    bool variant;
} Arithmetic;

static ValueId number(const Arithmetic *in, uint64_t bits) {
    return draft_constant(in->draft, in->width, bits);
}

/* The variant is signed. The exact result fits in twice the width, a sum in one more bit. */
static ValueId expand_overflow(const Arithmetic *in) {
    Draft *draft = in->draft;
    uint32_t wide = in->op == OP_MUL ? in->width * 2 : in->width + 1;
    ValueId result = draft_binary(draft, in->op, in->a, in->b);
    ValueId a = draft_resize(draft, in->a, wide, in->variant);
    ValueId exact = draft_binary(draft, in->op, a, draft_resize(draft, in->b, wide, in->variant));
    ValueId differs =
        draft_binary(draft, OP_NE, exact, draft_resize(draft, result, wide, in->variant));
    return lower_pair(in->lowering, in->type, result, differs);
}

/* The variant is the maximum. */
static ValueId expand_extreme(const Arithmetic *in) {
    ValueId less = draft_binary(in->draft, in->op, in->a, in->b);
    return draft_select(in->draft, less, in->variant ? in->b : in->a, in->variant ? in->a : in->b);
}

static ValueId expand_absolute(const Arithmetic *in) {
    ValueId zero = number(in, 0), negative = draft_binary(in->draft, OP_SLT, in->a, zero);
    return draft_select(in->draft, negative, draft_binary(in->draft, OP_SUB, zero, in->a), in->a);
}

/* The variant reverses bits, not bytes. */
static ValueId expand_reversal(const Arithmetic *in) {
    uint32_t step = in->variant ? 1 : 8;
    ValueId result = draft_extract(in->draft, in->a, 0, step);
    for (uint32_t bit = step; bit < in->width; bit += step)
        result =
            draft_binary(in->draft, OP_CONCAT, result, draft_extract(in->draft, in->a, bit, step));
    return result;
}

static ValueId expand_population(const Arithmetic *in) {
    ValueId sum = number(in, 0);
    for (uint32_t bit = 0; bit < in->width; bit++) {
        ValueId one = draft_extract(in->draft, in->a, bit, 1);
        sum = draft_binary(in->draft, OP_ADD, sum, draft_resize(in->draft, one, in->width, false));
    }
    return sum;
}

/* The variant counts from the top. */
static ValueId expand_zeros(const Arithmetic *in) {
    ValueId result = number(in, in->width);
    for (uint32_t count = in->width; count--;) {
        ValueId set =
            draft_extract(in->draft, in->a, in->variant ? in->width - 1 - count : count, 1);
        result = draft_select(in->draft, set, number(in, count), result);
    }
    return result;
}

static ValueId expand_funnel(const Arithmetic *in) {
    Draft *draft = in->draft;
    ValueId amount = draft_binary(draft, OP_UREM, in->c, number(in, in->width));
    ValueId both = draft_binary(draft, OP_CONCAT, in->a, in->b);
    both = draft_binary(draft, in->op, both, draft_resize(draft, amount, in->width * 2, false));
    return draft_extract(draft, both, in->op == OP_SHL ? in->width : 0, in->width);
}

static const struct {
    const char *name;
    ValueId (*expand)(const Arithmetic *in);
    Op op;
    bool variant;
} expansions[] = {
    {"sadd.with.overflow.", expand_overflow, OP_ADD, true},
    {"uadd.with.overflow.", expand_overflow, OP_ADD, false},
    {"ssub.with.overflow.", expand_overflow, OP_SUB, true},
    {"usub.with.overflow.", expand_overflow, OP_SUB, false},
    {"smul.with.overflow.", expand_overflow, OP_MUL, true},
    {"umul.with.overflow.", expand_overflow, OP_MUL, false},
    {"smax.", expand_extreme, OP_SLT, true},
    {"smin.", expand_extreme, OP_SLT, false},
    {"umax.", expand_extreme, OP_ULT, true},
    {"umin.", expand_extreme, OP_ULT, false},
    {"abs.", .expand = expand_absolute},
    {"bswap.", .expand = expand_reversal},
    {"bitreverse.", expand_reversal, .variant = true},
    {"ctpop.", .expand = expand_population},
    {"cttz.", .expand = expand_zeros},
    {"ctlz.", expand_zeros, .variant = true},
    {"fshl.", expand_funnel, OP_SHL, false},
    {"fshr.", expand_funnel, OP_LSHR, false},
};

static ValueId expand(Lowering *lowering, LLVMValueRef call, size_t row) {
    unsigned count = LLVMGetNumArgOperands(call);
    Arithmetic in = {.lowering = lowering,
                     .draft = &lowering->draft,
                     .type = LLVMTypeOf(call),
                     .op = expansions[row].op,
                     .variant = expansions[row].variant};
    in.a = lower_operand(lowering, call, 0);
    in.b = count > 1 ? lower_operand(lowering, call, 1) : NO_ID;
    in.c = count > 2 ? lower_operand(lowering, call, 2) : NO_ID;
    in.width = draft_width(in.draft, in.a);
    return expansions[row].expand(&in);
}

static ValueId lower_bytes(Lowering *lowering, LLVMValueRef call) {
    Draft *draft = &lowering->draft;
    ValueId to = lower_operand(lowering, call, 0), from = lower_operand(lowering, call, 1);
    ValueId size =
        draft_resize(draft, lower_operand(lowering, call, 2), draft->pointer_width, false);
    DRAFT_ADD(draft, LLVMIsAMemSetInst(call) ? OP_FILL : OP_COPY, 0, to, from, size);
    return NO_ID;
}

static ValueId lower_first_operand(Lowering *lowering, LLVMValueRef call) {
    return lower_operand(lowering, call, 0);
}

/* As a step back, so that the result still points into the same object. */
static ValueId lower_pointer_mask(Lowering *lowering, LLVMValueRef call) {
    Draft *draft = &lowering->draft;
    ValueId pointer = lower_operand(lowering, call, 0);
    ValueId mask =
        draft_resize(draft, lower_operand(lowering, call, 1), draft->pointer_width, true);
    ValueId cleared = draft_binary(draft, OP_XOR, mask, draft_ones(draft, draft->pointer_width));
    ValueId excess = draft_binary(draft, OP_AND, pointer, cleared);
    return draft_offset(draft, pointer, draft_binary(draft, OP_SUB, draft_size(draft, 0), excess));
}

static ValueId lower_is_constant(Lowering *lowering, LLVMValueRef call) {
    return draft_constant(&lowering->draft, 1, LLVMIsAConstantInt(LLVMGetOperand(call, 0)) != NULL);
}

/* It is there only for the sake of prototype.h. */
static ValueId lower_type_test(Lowering *lowering, LLVMValueRef call) {
    (void)call;
    return draft_constant(&lowering->draft, 1, 1);
}

/* Unknown: 0 if the least size was asked for, else -1. */
static ValueId lower_object_size(Lowering *lowering, LLVMValueRef call) {
    return draft_constant(&lowering->draft, lower_width(lowering, LLVMTypeOf(call)),
                          LLVMIsNull(LLVMGetOperand(call, 1)) ? UINT64_MAX : 0);
}

static void stop_unless(Draft *draft, ValueId condition) {
    BlockId rest = draft_new_block(draft), stop = draft_new_block(draft);
    draft_edge(draft, rest);
    draft_edge(draft, stop);
    DRAFT_ADD(draft, OP_BRANCH, 0, condition);
    draft_begin(draft, stop);
    draft_add(draft, OP_STOP, 0, NULL, 0);
    draft_begin(draft, rest);
}

static ValueId lower_assume(Lowering *lowering, LLVMValueRef call) {
    stop_unless(&lowering->draft, lower_operand(lowering, call, 0));
    return NO_ID;
}

static ValueId lower_trap(Lowering *lowering, LLVMValueRef call) {
    (void)call;
    stop_unless(&lowering->draft, draft_constant(&lowering->draft, 1, 0));
    return NO_ID;
}

static const struct {
    const char *name;
    ValueId (*lower)(Lowering *lowering, LLVMValueRef call);
} handlers[] = {
    {"memcpy.p", lower_bytes},
    {"memcpy.inline.", lower_bytes},
    {"memmove.p", lower_bytes},
    {"memset.p", lower_bytes},
    {"memset.inline.", lower_bytes},
    {"expect.", lower_first_operand},
    {"threadlocal.address", lower_first_operand},
    {"annotation.", lower_first_operand},
    {"ptr.annotation.", lower_first_operand},
    {"preserve.union.access.", lower_first_operand},
    {"ptrmask.", lower_pointer_mask},
    {"is.constant.", lower_is_constant},
    {"type.test", lower_type_test},
    {"objectsize.", lower_object_size},
    {"assume", lower_assume},
    {"trap", lower_trap},
    {"ubsantrap", lower_trap},
    {"va_start", lower_va_start},
    {"va_copy", lower_va_copy},
};

static const char *const without_effect[] = {"dbg.*",
                                             "lifetime.*",
                                             "va_end*",
                                             "stackrestore*",
                                             "prefetch*",
                                             "clear_cache",
                                             "var.annotation*",
                                             "invariant.end.*",
                                             "experimental.noalias.*",
                                             "x86.sse2.clflush",
                                             NULL};

/* Whatever cannot reach our memory gives an unknown value, as assembly would. */
static ValueId lower_unlisted(Lowering *lowering, LLVMValueRef call, const char *name) {
    unsigned count = LLVMGetNumArgOperands(call);
    uint64_t identity = XXH3_64bits(name, strlen(name));
    for (unsigned i = 0; i < count; i++) {
        LLVMValueRef argument = LLVMGetOperand(call, i);
        if (unit_is_pointer(LLVMTypeOf(argument)))
            return lower_unsupported(lowering, call, intern_format("the built-in '%s'", name));
        /* The name of a register. */
        const char *text = LLVMIsAMDNode(argument) ? debug_string(&lowering->unit->types,
                                                                  LLVMValueAsMetadata(argument), 0)
                                                   : NULL;
        identity = text ? hash_mix(identity, XXH3_64bits(text, strlen(text))) : identity;
    }
    if (LLVMGetTypeKind(LLVMTypeOf(call)) == LLVMVoidTypeKind)
        return NO_ID;
    LLVMAttributeRef memory = unit_attribute(call, (unsigned)LLVMAttributeFunctionIndex, "memory");
    bool is_pure = memory && !LLVMGetEnumAttributeValue(memory);
    bool computes = is_pure && !unit_is_pointer(LLVMTypeOf(call));
    ValueId result = lower_opaque(lowering, computes ? OP_UNKNOWN : OP_ASM, call, count, identity);
    if (!is_pure && !word_starts(name, "read_register") && !word_starts(name, "stacksave"))
        draft_instr(&lowering->draft, result)->flags |= INSTR_VOLATILE;
    return result;
}

ValueId lower_intrinsic(Lowering *lowering, LLVMValueRef call) {
    const char *name = unit_name(LLVMGetCalledValue(call)) + strlen("llvm.");
    if (word_matches(name, without_effect))
        return NO_ID;
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        if (word_starts(name, handlers[i].name))
            return handlers[i].lower(lowering, call);
    for (size_t i = 0; i < COUNT_OF(expansions); i++)
        if (word_starts(name, expansions[i].name) &&
            LLVMGetTypeKind(LLVMTypeOf(LLVMGetOperand(call, 0))) == LLVMIntegerTypeKind)
            return expand(lowering, call, i);
    return lower_unlisted(lowering, call, name);
}
