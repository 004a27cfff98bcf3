#include "flow/touches.h"

#include "ir/summary.h"

ValueId touches_argument(const Function *function, const Instr *call, ArgumentNumber number) {
    return number && number < call->operand_count ? ir_operand(function, call, number) : NO_ID;
}

static void add_range(Touches *touches, const Function *function, TouchKind kind, ValueId address,
                      ValueId length) {
    const Instr *bound = length == NO_ID ? NULL : ir_instr(function, length);
    bool known = bound && bound->op == OP_CONSTANT && bound->immediate < SIZE_UNKNOWN;
    uint32_t size = known ? (uint32_t)bound->immediate : SIZE_UNKNOWN;
    if (address != NO_ID)
        vector_push(touches, (Touch){kind, address, NO_ID, .size = size});
}

static uint32_t size_of(const Function *function, const Instr *call, Extent extent,
                        uint32_t pointer_width) {
    uint64_t size = extent.constant ? extent_unit(extent, pointer_width) : SIZE_UNKNOWN;
    for (uint32_t i = 1; i < call->operand_count && size < SIZE_UNKNOWN; i++) {
        const Instr *factor = ir_instr(function, ir_operand(function, call, i));
        if (!argument_in(extent.factors, i - 1))
            continue;
        bool known = factor->op == OP_CONSTANT && factor->immediate < SIZE_UNKNOWN;
        size = known ? size * factor->immediate : SIZE_UNKNOWN;
    }
    return size < SIZE_UNKNOWN ? (uint32_t)size : SIZE_UNKNOWN;
}

static void add_touch(Touches *touches, TouchKind kind, ValueId address, uint32_t size,
                      uint8_t depth) {
    vector_push(touches, (Touch){kind, address, NO_ID, size, .depth = depth});
}

static void add_use(Touches *touches, const MemoryUse *use, ValueId address, uint32_t size) {
    bool writes = use->type != USE_READ && use->type != USE_KEEP;
    TouchKind kind = writes ? TOUCH_CLOBBER : TOUCH_LOOK;
    if (use->type == USE_REORDER) {
        add_touch(touches, TOUCH_READ, address, SIZE_UNKNOWN, 0);
        add_touch(touches, TOUCH_COPY, address, SIZE_UNKNOWN, 0);
    }
    if (!use->depth)
        add_touch(touches, kind, address, writes ? size : SIZE_UNKNOWN, 0);
    for (uint8_t depth = use->depth; depth; depth--)
        add_touch(touches, kind, address, SIZE_UNKNOWN, depth);
}

static void add_described(Touches *touches, const Function *function, ValueId value,
                          const LibraryFunction *library) {
    const Instr *call = ir_instr(function, value);
    for (uint32_t i = 1; i < call->operand_count; i++) {
        ValueId argument = ir_operand(function, call, i);
        uint32_t width = ir_instr(function, argument)->width;
        for (uint32_t at = 0; at < library->use_count; at++)
            if (argument_in(library->uses[at].arguments, i - 1))
                add_use(touches, &library->uses[at], argument,
                        size_of(function, call, library->uses[at].extent, width));
        /* A va_list is the address of the arguments, or points at that. */
        if (i == library->format_list)
            add_use(touches, &(MemoryUse){USE_READ, .depth = 2}, argument, SIZE_UNKNOWN);
        else if (library->format && i > library->format)
            add_touch(touches, TOUCH_LOOK, argument, SIZE_UNKNOWN, 0);
    }
    ValueId length = touches_argument(function, call, library->copy_size);
    add_range(touches, function, TOUCH_READ, touches_argument(function, call, library->copy_from),
              length);
    add_range(touches, function, TOUCH_COPY, touches_argument(function, call, library->copy_to),
              length);
    add_range(touches, function, TOUCH_FILL, touches_argument(function, call, library->fill_to),
              touches_argument(function, call, library->fill_size));
    if (library->resizes) {
        add_range(touches, function, TOUCH_READ, touches_argument(function, call, library->resizes),
                  NO_ID);
        add_range(touches, function, TOUCH_COPY, value, NO_ID);
    }
}

void touches_find(const Function *function, ValueId value, const LibraryFunction *library,
                  Touches *touches) {
    const Instr *instr = ir_instr(function, value);
    touches->count = 0;
    if (!instr->operand_count)
        return;
    ValueId address = ir_operand(function, instr, 0);
    if (instr->op == OP_LOAD) {
        vector_push(touches,
                    (Touch){TOUCH_READ, address, NO_ID, instr->width / 8, instr->member, 0});
    } else if (instr->op == OP_STORE) {
        ValueId stored = ir_operand(function, instr, 1);
        uint32_t size = ir_instr(function, stored)->width / 8;
        vector_push(touches, (Touch){TOUCH_STORE, address, stored, size, instr->member, 0});
    } else if (instr->op == OP_COPY) {
        ValueId length = ir_operand(function, instr, 2);
        add_range(touches, function, TOUCH_READ, ir_operand(function, instr, 1), length);
        add_range(touches, function, TOUCH_COPY, address, length);
    } else if (instr->op == OP_USE) {
        for (uint32_t i = 0; i < instr->operand_count; i++)
            add_range(touches, function, TOUCH_LOOK, ir_operand(function, instr, i), NO_ID);
    } else if (instr->op == OP_CLOBBER) {
        bool bounded = ir_constant_operand(function, instr, 1) != 0;
        add_range(touches, function, TOUCH_CLOBBER, address,
                  bounded ? ir_operand(function, instr, 1) : NO_ID);
    } else if (instr->op == OP_FILL) {
        add_range(touches, function, TOUCH_FILL, address, ir_operand(function, instr, 2));
    } else if (instr->op == OP_CALL && library) {
        add_described(touches, function, value, library);
    }
}
