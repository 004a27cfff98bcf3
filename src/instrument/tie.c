#include "instrument/tie.h"

#include "instrument/instrument.h"

enum { TIE_OFFSET = -4096 };

static ValueId slot_of(Edit *edit, ValueId object) {
    uint32_t width = ir_instr(edit->function, object)->width;
    return edit_binary(edit, OP_OFFSET, width, object,
                       edit_constant(edit, width, (uint64_t)TIE_OFFSET));
}

ValueId tie_load(Edit *edit, ValueId object, uint32_t width) {
    ValueId slot = slot_of(edit, object);
    return edit_add(edit, (Instr){.op = OP_LOAD, .width = width, .immediate = ACCESS_TIE}, &slot,
                    1);
}

void tie_store(Edit *edit, ValueId object, ValueId value) {
    ValueId operands[] = {slot_of(edit, object), value};
    edit_add(edit, (Instr){.op = OP_STORE, .immediate = ACCESS_TIE}, operands, 2);
}
