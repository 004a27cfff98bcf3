#include "instrument/condition.h"

#include "instrument/match.h"

static ValueId compare(Edit *edit, ValueId value, uint32_t width, const Test *test) {
    int64_t least = 0, most = 0;
    if (!test_bounds(test, width, &least, &most))
        return edit_constant(edit, 1, test->negated);
    uint64_t sign = (uint64_t)1 << (width - 1);
    if (least == most)
        return edit_binary(edit, test->negated ? OP_NE : OP_EQ, 1, value,
                           edit_constant(edit, width, (uint64_t)least));
    ValueId low = value, high = value;
    bool is_signed = true;
    if ((uint64_t)most == sign - 1) {
        low = edit_constant(edit, width, (uint64_t)least);
    } else if ((uint64_t)least == -sign) {
        high = edit_constant(edit, width, (uint64_t)most);
    } else {
        low = edit_binary(edit, OP_SUB, width, value, edit_constant(edit, width, (uint64_t)least));
        high = edit_constant(edit, width, (uint64_t)most - (uint64_t)least);
        is_signed = false;
    }
    if (test->negated)
        return edit_binary(edit, is_signed ? OP_SLT : OP_ULT, 1, high, low);
    return edit_binary(edit, is_signed ? OP_SLE : OP_ULE, 1, low, high);
}

ValueId condition_of_test(Edit *edit, ValueId value, const Test *test) {
    enum { BYTE_WIDTH = 8 };
    uint32_t width = ir_instr(edit->function, value)->width;
    if (width == 1) {
        width = BYTE_WIDTH;
        value = edit_add(edit, (Instr){.op = OP_ZEXT, .width = width}, &value, 1);
    }
    if (test->mask != UINT64_MAX)
        value = edit_binary(edit, OP_AND, width, value, edit_constant(edit, width, test->mask));
    return compare(edit, value, width, test);
}
