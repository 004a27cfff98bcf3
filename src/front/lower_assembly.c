/* Inline assembly: each output is an unknown function of the inputs.
 *
 * An input in memory is loaded, so that assembly which is not volatile gives the same outputs for
 * as long as that memory stays the same. */
#include "front/lower.h"

#include "base/intern.h"
#include "front/retry.h"

#include <string.h>
#include <xxhash.h>

enum { WIDEST_MEMORY_INPUT = 128 };

typedef struct {
    LLVMValueRef address; /* of an output to memory */
    LLVMTypeRef type;
    bool is_flag;
    ValueId tied; /* the input that shares its place, or NO_ID */
} Output;

typedef struct {
    VECTOR(Output) outputs;
    IndexList inputs;
    uint64_t hash;
    bool is_volatile, is_empty;
    uint32_t arguments, results; /* how many are taken so far */
} Assembly;

static LLVMTypeRef memory_type(LLVMValueRef call, uint32_t argument) {
    return LLVMGetTypeAttributeValue(unit_attribute(call, argument + 1, "elementtype"));
}

static void read_output(Assembly *assembly, LLVMValueRef call, const char *constraint) {
    Output output = {.type = LLVMTypeOf(call), .is_flag = strstr(constraint, "@cc"), .tied = NO_ID};
    if (constraint[1] == '*') {
        output.type = memory_type(call, assembly->arguments);
        output.address = LLVMGetOperand(call, assembly->arguments++);
    } else if (LLVMGetTypeKind(output.type) == LLVMStructTypeKind) {
        output.type = unit_element_type(output.type, assembly->results++);
    }
    vector_push(&assembly->outputs, output);
}

static void read_input(Lowering *lowering, Assembly *assembly, LLVMValueRef call,
                       const char *constraint) {
    uint32_t argument = assembly->arguments++;
    ValueId value = lower_operand(lowering, call, argument);
    vector_push(&assembly->inputs, value);
    char *end = NULL;
    unsigned long tied = strtoul(constraint, &end, 10);
    if (end != constraint && tied < assembly->outputs.count)
        assembly->outputs.items[tied].tied = value;
    if (*constraint != '*' || assembly->is_volatile || assembly->is_empty)
        return;
    LLVMTypeRef type = memory_type(call, argument);
    assembly->is_volatile = unit_width(lowering->unit, type) > WIDEST_MEMORY_INPUT;
    if (!assembly->is_volatile) {
        value = lower_load_from(lowering, LLVMGetOperand(call, argument), type, false);
        vector_push(&assembly->inputs, value);
    }
}

static Assembly read_assembly(Lowering *lowering, LLVMValueRef call) {
    InlineAssembly source = versions_inline_assembly(LLVMGetCalledValue(call));
    const char *text = source.constraints;
    Assembly assembly = {.hash = hash_mix(XXH3_64bits(source.code, strlen(source.code)),
                                          XXH3_64bits(text, strlen(text))),
                         .is_volatile = source.has_side_effects || strstr(text, "~{memory}"),
                         .is_empty = !source.code[strspn(source.code, " \t\n")]};
    for (size_t length = 0; *text; text += length + (text[length] == ',')) {
        length = strcspn(text, ",");
        if (*text == '=')
            read_output(&assembly, call, intern_bytes(text, length));
        else if (*text != '~' && *text != '!')
            read_input(lowering, &assembly, call, text);
    }
    return assembly;
}

static ValueId output_value(Lowering *lowering, const Assembly *assembly, uint32_t index) {
    Draft *draft = &lowering->draft;
    const Output *output = &assembly->outputs.items[index];
    uint32_t width = lower_width(lowering, output->type);
    ValueId value = output->tied;
    if (!assembly->is_empty || value == NO_ID) {
        value = draft_add(draft, OP_ASM, output->is_flag ? 1 : width, assembly->inputs.items,
                          assembly->inputs.count);
        Instr *instr = draft_instr(draft, value);
        instr->immediate = hash_mix(assembly->hash, index);
        instr->flags = (assembly->is_volatile ? INSTR_VOLATILE : 0) |
                       (unit_is_pointer(output->type) ? INSTR_POINTER : 0);
    }
    return lower_as(lowering, draft_resize(draft, value, width, false), output->type);
}

ValueId lower_assembly(Lowering *lowering, LLVMValueRef call) {
    if (strcmp(versions_inline_assembly(LLVMGetCalledValue(call)).code, RETRY_LEFT_OUT) == 0)
        return lower_unsupported(lowering, call, "assembly in a file where clang refuses some");
    Assembly assembly = read_assembly(lowering, call);
    LLVMTypeRef type = LLVMTypeOf(call);
    ValueId result =
        assembly.results ? draft_constant(&lowering->draft, lower_width(lowering, type), 0) : NO_ID;
    for (uint32_t i = 0, results = 0; i < assembly.outputs.count; i++) {
        const Output *output = &assembly.outputs.items[i];
        if (!output->address) {
            ValueId value = output_value(lowering, &assembly, i);
            result =
                assembly.results ? lower_insert(lowering, type, result, results++, value) : value;
        } else if (assembly.is_empty && output->tied == NO_ID) {
            continue; /* a barrier for the optimiser, which changes nothing */
        } else if (unit_width(lowering->unit, output->type) > WIDEST_VALUE) {
            lower_unsupported(lowering, call, "assembly that writes a large object");
        } else {
            lower_store_to(lowering, output->address, output->type,
                           output_value(lowering, &assembly, i), false);
        }
    }
    vector_free(&assembly.outputs);
    vector_free(&assembly.inputs);
    return result;
}
