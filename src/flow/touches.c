#include "flow/touches.h"

ValueId touches_argument(const Function *function, const Instr *call, ArgumentNumber number) {
    return number && number < call->operand_count ? ir_operand(function, call, number) : NO_ID;
}

static void add_range(Touches *touches, const Function *function, TouchKind kind, ValueId address,
                      ValueId length) {
    const Instr *bound = length == NO_ID ? NULL : ir_instr(function, length);
    bool known = bound && bound->op == OP_CONSTANT && bound->immediate < SIZE_UNKNOWN;
    uint32_t size = known ? (uint32_t)bound->immediate : SIZE_UNKNOWN;
    if (address != NO_ID)
        vector_push(touches, (Touch){kind, address, NO_ID, size, 0});
}

static void add_described(Touches *touches, const Function *function, ValueId value,
                          const LibraryFunction *library) {
    const Instr *call = ir_instr(function, value);
    for (uint32_t i = 1; i < call->operand_count; i++) {
        ValueId argument = ir_operand(function, call, i);
        uint32_t fixed = library_write_bytes(library, ir_instr(function, argument)->width);
        if (argument_in(library->writes, i - 1) && fixed)
            vector_push(touches, (Touch){TOUCH_CLOBBER, argument, NO_ID, fixed, 0});
        else if (argument_in(library->writes, i - 1))
            add_range(touches, function, TOUCH_CLOBBER, argument,
                      touches_argument(function, call, library->write_size));
        else if (argument_in(library->reads, i - 1) || (library->format && i >= library->format))
            add_range(touches, function, TOUCH_LOOK, argument, NO_ID);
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
        vector_push(touches, (Touch){TOUCH_READ, address, NO_ID, instr->width / 8, instr->member});
    } else if (instr->op == OP_STORE) {
        ValueId stored = ir_operand(function, instr, 1);
        uint32_t size = ir_instr(function, stored)->width / 8;
        vector_push(touches, (Touch){TOUCH_STORE, address, stored, size, instr->member});
    } else if (instr->op == OP_COPY) {
        ValueId length = ir_operand(function, instr, 2);
        add_range(touches, function, TOUCH_READ, ir_operand(function, instr, 1), length);
        add_range(touches, function, TOUCH_COPY, address, length);
    } else if (instr->op == OP_FILL) {
        add_range(touches, function, TOUCH_FILL, address, ir_operand(function, instr, 2));
    } else if (instr->op == OP_CALL && library) {
        add_described(touches, function, value, library);
    }
}
