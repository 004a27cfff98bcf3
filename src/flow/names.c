#include "flow/names.h"

#include "flow/alias.h"
#include "flow/writes.h"

enum { MAX_DEPTH = 24 }; /* of the recursion through operands */

typedef struct {
    Work *work;
    NameKind kind;
    uint32_t depth;
} Naming;

static Name name_value(Naming naming, ValueId value);

static Name name_operand(Naming naming, const Instr *instr, uint32_t index) {
    naming.depth++;
    return name_value(naming, ir_operand(naming.work->function, instr, index));
}

static PathId make(Naming naming, Path path) {
    return path_make(&naming.work->flow->paths, path);
}

static Name name_instruction(Naming naming, PathKind kind, ValueId value) {
    Path path = {.kind = kind, .number = map_pair(naming.work->symbol, value)};
    return (Name){make(naming, path), 0};
}

static PathId make_load(Naming naming, Path load) {
    PathId path = make(naming, load);
    bool holds = path && (naming.kind == NAME_AS_WRITTEN || writes_spare(naming.work, path));
    return holds ? path : 0;
}

static Name substitute(Naming naming, const Instr *call, PathId id) {
    Path path = *path_get(&naming.work->flow->paths, id);
    if (path.kind == PATH_PARAMETER && path.number + 1 < call->operand_count)
        return name_operand(naming, call, (uint32_t)path.number + 1);
    if (path.kind == PATH_PARAMETER)
        return (Name){0};
    if (!path.left)
        return (Name){id, 0};
    bool binary = path.right != 0;
    path.left = substitute(naming, call, path.left).path;
    path.right = binary ? substitute(naming, call, path.right).path : 0;
    if (!path.left || (binary && !path.right))
        return (Name){0};
    return (Name){path.kind == PATH_LOAD ? make_load(naming, path) : make(naming, path), 0};
}

static Name translate(Naming naming, const Instr *call, Name name) {
    Name translated = substitute(naming, call, name.path);
    if (name.member)
        translated.member = name.member;
    return translated;
}

static Name name_call(Naming naming, ValueId value, const Instr *call) {
    const Work *work = naming.work;
    SymbolId entered = work_callee(work, call);
    if (entered != NO_ID) {
        const Summary *summary = work->flow->summaries[entered];
        return summary ? translate(naming, call, summary->result) : (Name){0};
    }
    SymbolId callee = ir_callee(work->function, call);
    bool described = callee != NO_ID && work->flow->code->symbols[callee].library;
    if (described || call->flags & INSTR_CREATES)
        return (Name){0};
    return name_instruction(naming, PATH_RESULT, value);
}

static Name name_operation(Naming naming, const Instr *instr) {
    if (instr->operand_count > 2)
        return (Name){0};
    Name left = instr->operand_count > 0 ? name_operand(naming, instr, 0) : (Name){0};
    Name right = instr->operand_count > 1 ? name_operand(naming, instr, 1) : (Name){0};
    Path path = {.kind = PATH_INDEX, .left = left.path, .right = right.path};
    if (instr->op == OP_OFFSET) {
        PathId sum = make(naming, path);
        return (Name){sum, instr->member || sum != left.path ? instr->member : left.member};
    }
    const Function *function = naming.work->function;
    if (instr->op == OP_EXTRACT &&
        ir_instr(function, ir_operand(function, instr, 0))->width == instr->width)
        return left;
    path.kind = PATH_OPERATION;
    path.op = instr->op;
    path.width = instr->width;
    path.number = instr->immediate;
    return (Name){make(naming, path), 0};
}

static Name name_leaf(Naming naming, PathKind kind, const Instr *leaf) {
    Path path = {.kind = kind, .width = leaf->width, .number = leaf->immediate};
    return (Name){make(naming, path), 0};
}

static Name name_afresh(Naming naming, ValueId value) {
    const Instr *instr = ir_instr(naming.work->function, value);
    switch (instr->op) {
    case OP_PARAMETER:
        return name_leaf(naming, PATH_PARAMETER, instr);
    case OP_ADDRESS:
        return name_leaf(naming, PATH_GLOBAL, instr);
    case OP_CONSTANT:
        return name_leaf(naming, PATH_CONSTANT, instr);
    case OP_ALLOCA:
        return name_instruction(naming, PATH_LOCAL, value);
    case OP_CALL:
        return name_call(naming, value, instr);
    case OP_LOAD: {
        Path load = {.kind = PATH_LOAD, .width = instr->width, .number = instr->member};
        load.left = name_operand(naming, instr, 0).path;
        return (Name){instr->flags & INSTR_VOLATILE ? 0 : make_load(naming, load), 0};
    }
    case OP_ASM:
        return instr->flags & INSTR_VOLATILE ? (Name){0} : name_operation(naming, instr);
    case OP_PHI:
    case OP_UNKNOWN:
    case OP_TARGET:
        return (Name){0};
    default:
        return op_kind(instr->op) == OP_KIND_PURE ? name_operation(naming, instr) : (Name){0};
    }
}

static Name name_value(Naming naming, ValueId value) {
    Name *name = &naming.work->names[naming.kind][value];
    bool may_descend = naming.depth < MAX_DEPTH || value < naming.work->function->leaf_count;
    if (!name->path && may_descend)
        *name = name_afresh(naming, value);
    if (name->path)
        return *name;
    if (alias_is_private(naming.work->flow, naming.work->function, value))
        naming.work->summary->gave_up = "an address is too long to name";
    *name = name_instruction(naming, PATH_OPAQUE, value);
    return *name;
}

Name name_of(Work *work, NameKind kind, ValueId value) {
    return name_value((Naming){work, kind, 0}, value);
}

Name name_at_call(Work *work, NameKind kind, const Instr *call, Name name) {
    return translate((Naming){work, kind, 0}, call, name);
}
