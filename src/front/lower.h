/* One LLVM function to ours.
 *
 * Plain locals and LLVM's phis both become variables of the draft. What has no model becomes
 * UNSUPPORTED, so lowering never fails. */
#pragma once

#include "front/draft.h"
#include "front/members.h"
#include "front/naming.h"

typedef struct {
    Unit *unit;
    Draft draft;
    Locals locals;
    Naming naming;
    Members members;
    Map values;             /* instructions and arguments, to ValueId + 1 */
    Map blocks;             /* to BlockId + 1 */
    Map variables;          /* allocas and phis, to VariableId + 1 */
    Location *entered_from; /* by BlockId: the place of a jump to it */
    int depth;              /* within a constant */
} Lowering;

Function *lower_function(Unit *unit, LLVMValueRef function);

/* lower_value.c: operands, and values made of parts. */

/* The width of a value of `type`. One that is not modelled gets a byte, to be carried around. */
uint32_t lower_width(const Lowering *lowering, LLVMTypeRef type);
/* The code of a constant expression is added at each use. */
ValueId lower_value(Lowering *lowering, LLVMValueRef value);
ValueId lower_operand(Lowering *lowering, LLVMValueRef user, unsigned index);
/* Marks `value` as a pointer if `type` is one. */
ValueId lower_as(Lowering *lowering, ValueId value, LLVMTypeRef type);
/* The lowest bit of element `index` in a value of `type`. */
uint32_t lower_element_bit(const Lowering *lowering, LLVMTypeRef type, uint64_t index);
ValueId lower_insert(Lowering *lowering, LLVMTypeRef type, ValueId whole, uint64_t index,
                     ValueId part);
ValueId lower_pair(Lowering *lowering, LLVMTypeRef type, ValueId first, ValueId second);
/* The result is as wide as `value`, if that has a result. */
ValueId lower_unsupported(Lowering *lowering, LLVMValueRef value, const char *reason);
/* A function of the first `count` operands of `user` that is known only by `identity`. */
ValueId lower_opaque(Lowering *lowering, Op op, LLVMValueRef user, unsigned count,
                     uint64_t identity);

/* The rest return the result, or NO_ID if there is none. */

/* lower_operation.c: an instruction that is not an exit, or a constant expression. */
ValueId lower_operation(Lowering *lowering, LLVMValueRef operation);

/* lower_memory.c */
ValueId lower_load_from(Lowering *lowering, LLVMValueRef address, LLVMTypeRef type,
                        bool is_volatile);
void lower_store_to(Lowering *lowering, LLVMValueRef address, LLVMTypeRef type, ValueId value,
                    bool is_volatile);
ValueId lower_alloca(Lowering *lowering, LLVMValueRef slot);
ValueId lower_store(Lowering *lowering, LLVMValueRef store);
ValueId lower_element_address(Lowering *lowering, LLVMValueRef element);
ValueId lower_atomic_update(Lowering *lowering, LLVMValueRef update);
ValueId lower_compare_exchange(Lowering *lowering, LLVMValueRef exchange);

/* lower_call.c */
ValueId lower_call(Lowering *lowering, LLVMValueRef call);
ValueId lower_va_start(Lowering *lowering, LLVMValueRef call);
ValueId lower_va_copy(Lowering *lowering, LLVMValueRef call);
ValueId lower_va_arg(Lowering *lowering, LLVMValueRef instruction);

/* lower_intrinsic.c, lower_assembly.c */
ValueId lower_intrinsic(Lowering *lowering, LLVMValueRef call);
ValueId lower_assembly(Lowering *lowering, LLVMValueRef call);
