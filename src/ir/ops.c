#include "ir/ops.h"

static const struct {
    const char *name;
    OpKind kind;
} table[] = {
#define X(id, name, kind) {name, OP_KIND_##kind},
    IR_OPS(X)
#undef X
};

const char *op_name(Op op) {
    return table[op].name;
}

OpKind op_kind(Op op) {
    return table[op].kind;
}
