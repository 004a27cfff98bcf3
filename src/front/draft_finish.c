/* Lays a simplified draft out as ir.h demands: what is dead goes, straight runs of blocks become
 * one, and everything is numbered anew. */
#include "front/draft.h"

#include "base/alloc.h"

typedef struct {
    Draft *draft;
    DraftShape shape;
    Function *out;
    bool *live;         /* by the draft's values */
    ValueId *new_value; /* by the draft's values */
    BlockId *new_block; /* by the draft's blocks */
} Layout;

/* Whether the block's predecessor number `index` stays. A decided branch keeps one of its edges. */
static bool keeps_predecessor(const Layout *layout, BlockId block, uint32_t index) {
    const Function *function = layout->draft->function;
    BlockId from = ir_predecessor(function, block, index);
    bool repeats = index && ir_predecessor(function, block, index - 1) == from;
    return draft_edge_is_live(&layout->shape, from, block) &&
           !(repeats && layout->shape.only_successor[from] != NO_ID);
}

/* Turns decided branches into jumps, and drops the edges and phi operands that never run. */
static void prune_edges(Layout *layout, BlockId id) {
    Function *function = layout->draft->function;
    const DraftShape *shape = &layout->shape;
    Block *block = &function->blocks.items[id];
    if (shape->only_successor[id] != NO_ID) {
        Instr *exit = draft_instr(layout->draft, block->end - 1);
        *exit = (Instr){.op = OP_JUMP, .location = exit->location};
        function->edges.items[block->first_successor] = shape->only_successor[id];
        block->successor_count = 1;
    }
    IndexList kept = {0};
    for (uint32_t i = 0; i < block->predecessor_count; i++)
        if (keeps_predecessor(layout, id, i))
            vector_push(&kept, i);
    for (uint32_t i = 0; i < kept.count; i++)
        function->edges.items[block->first_predecessor + i] =
            ir_predecessor(function, id, kept.items[i]);
    block->predecessor_count = kept.count;
    for (uint32_t at = shape->first_phi[id]; at < shape->first_phi[id + 1]; at++) {
        Instr *phi = draft_instr(layout->draft, shape->phis[at]);
        for (uint32_t i = 0; i < kept.count; i++)
            function->operands.items[phi->first_operand + i] =
                ir_operand(function, phi, kept.items[i]);
        phi->operand_count = kept.count;
    }
    vector_free(&kept);
}

static bool has_effect(const Instr *instr) {
    if (instr->op == DRAFT_REPLACED || instr->op == OP_ALLOCA)
        return false;
    if (instr->op == OP_ASM)
        return instr->flags & INSTR_VOLATILE;
    return op_kind(instr->op) == OP_KIND_EFFECT || op_kind(instr->op) == OP_KIND_EXIT;
}

static void mark_live(Layout *layout) {
    Function *function = layout->draft->function;
    IndexList work = {0};
    for (ValueId value = 0; value < function->parameter_count; value++)
        vector_push(&work, value);
    vector_each (id, &layout->shape.order)
        for (ValueId value = ir_block(function, *id)->first; value < ir_block(function, *id)->end;
             value++)
            if (has_effect(ir_instr(function, value)))
                vector_push(&work, value);
    while (work.count) {
        ValueId value = vector_pop(&work);
        if (layout->live[value])
            continue;
        layout->live[value] = true;
        const Instr *instr = ir_instr(function, value);
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            ValueId *operand = &function->operands.items[instr->first_operand + i];
            *operand = draft_resolve(layout->draft, *operand);
            vector_push(&work, *operand);
        }
    }
    vector_free(&work);
}

static void place(Layout *layout, ValueId value) {
    Instr instr = *draft_instr(layout->draft, value);
    if (instr.op == OP_PHI)
        instr.immediate = 0;
    layout->new_value[value] = layout->out->instrs.count;
    vector_push(&layout->out->instrs, instr);
}

/* The block that `id` runs straight into, or NO_ID. */
static BlockId continuation(const Layout *layout, BlockId id) {
    const Function *function = layout->draft->function;
    const Instr *exit = ir_instr(function, ir_block(function, id)->end - 1);
    if (exit->op != OP_JUMP || exit->flags & INSTR_RETURN_STATEMENT)
        return NO_ID;
    BlockId next = ir_successor(function, id, 0);
    for (uint32_t i = layout->shape.first_phi[next]; i < layout->shape.first_phi[next + 1]; i++)
        if (layout->live[layout->shape.phis[i]])
            return NO_ID;
    return ir_block(function, next)->predecessor_count == 1 ? next : NO_ID;
}

/* The new block still refers to the draft's edges. */
static void place_run(Layout *layout, BlockId head) {
    const Function *function = layout->draft->function;
    Block run = *ir_block(function, head);
    run.first = layout->out->instrs.count;
    for (uint32_t i = layout->shape.first_phi[head]; i < layout->shape.first_phi[head + 1]; i++)
        if (layout->live[layout->shape.phis[i]])
            place(layout, layout->shape.phis[i]);
    for (BlockId id = head, next = 0; id != NO_ID; id = next) {
        const Block *block = ir_block(function, id);
        next = continuation(layout, id);
        layout->new_block[id] = layout->out->blocks.count;
        for (ValueId value = block->first; value < block->end - (next != NO_ID); value++) {
            uint8_t op = ir_instr(function, value)->op;
            if (layout->live[value] && op != OP_PHI && op_kind(op) != OP_KIND_LEAF)
                place(layout, value);
        }
        run.first_successor = block->first_successor;
        run.successor_count = block->successor_count;
    }
    run.end = layout->out->instrs.count;
    /* A phi that no read asked for has no place of its own. */
    for (ValueId value = run.end - 1; value-- > run.first;)
        if (layout->out->instrs.items[value].op == OP_PHI)
            layout->out->instrs.items[value].location =
                layout->out->instrs.items[value + 1].location;
    vector_push(&layout->out->blocks, run);
}

/* Copies `count` ids from `*first` on, renumbered, and points `*first` at the copy. */
static void move_ids(IndexList *to, const IndexList *from, uint32_t *first, uint32_t count,
                     const uint32_t *new_ids) {
    uint32_t start = *first;
    *first = to->count;
    for (uint32_t i = 0; i < count; i++)
        vector_push(to, new_ids[from->items[start + i]]);
}

static void renumber(Layout *layout) {
    const Function *from = layout->draft->function;
    Function *out = layout->out;
    vector_each (instr, &out->instrs)
        move_ids(&out->operands, &from->operands, &instr->first_operand, instr->operand_count,
                 layout->new_value);
    vector_each (block, &out->blocks) {
        move_ids(&out->edges, &from->edges, &block->first_successor, block->successor_count,
                 layout->new_block);
        move_ids(&out->edges, &from->edges, &block->first_predecessor, block->predecessor_count,
                 layout->new_block);
    }
}

static void keep_used_exprs(Function *out, const Function *from, Arena *arena) {
    ExprId *new_id = ARENA_ARRAY(arena, ExprId, from->exprs.count); /* at first: 1 if used */
    vector_each (instr, &out->instrs)
        new_id[instr->expr] = 1;
    for (ExprId id = from->exprs.count; id--;) {
        const Expr *expr = &from->exprs.items[id];
        if (new_id[id] && expr->kind != EXPR_PARAMETER)
            new_id[expr->left] = new_id[expr->right] = 1;
    }
    new_id[0] = 0;
    for (ExprId id = 1; id < from->exprs.count; id++) {
        const Expr *expr = &from->exprs.items[id];
        if (expr->kind == EXPR_ENUMERATOR && new_id[expr->left])
            new_id[id] = new_id[expr->right] = 1;
    }
    vector_push(&out->exprs, (Expr){0});
    for (ExprId id = 1; id < from->exprs.count; id++) {
        if (!new_id[id])
            continue;
        Expr expr = from->exprs.items[id];
        expr.left = expr.kind == EXPR_PARAMETER ? expr.left : new_id[expr.left];
        expr.right = new_id[expr.right];
        new_id[id] = out->exprs.count;
        vector_push(&out->exprs, expr);
    }
    vector_each (instr, &out->instrs)
        instr->expr = new_id[instr->expr];
}

static void lay_out(Layout *layout, Arena *arena) {
    const Function *from = layout->draft->function;
    layout->live = ARENA_ARRAY(arena, bool, from->instrs.count);
    layout->new_value = ARENA_ARRAY(arena, ValueId, from->instrs.count);
    layout->new_block = ARENA_ARRAY(arena, BlockId, from->blocks.count);
    vector_each (block, &layout->shape.order) {
        prune_edges(layout, *block);
        layout->new_block[*block] = NO_ID;
    }
    mark_live(layout);
    for (ValueId value = 0; value < from->instrs.count; value++)
        if (layout->live[value] && op_kind(ir_instr(from, value)->op) == OP_KIND_LEAF)
            place(layout, value);
    layout->out->leaf_count = layout->out->instrs.count;
    vector_each (block, &layout->shape.order)
        if (layout->new_block[*block] == NO_ID)
            place_run(layout, *block);
    renumber(layout);
    keep_used_exprs(layout->out, from, arena);
}

Function *draft_finish(Draft *draft) {
    Function *from = draft->function, *out = alloc_zeroed(1, sizeof(Function));
    Arena arena = {0};
    *out = (Function){.name = from->name,
                      .location = from->location,
                      .end_line = from->end_line,
                      .unit = from->unit,
                      .parameter_count = from->parameter_count,
                      .variadic = from->variadic,
                      .returns_twice = from->returns_twice,
                      .returns_boolean = from->returns_boolean};
    Layout layout = {.draft = draft, .shape = draft_shape(draft, &arena), .out = out};
    draft_build_ssa(draft, &layout.shape);
    map_free(&draft->definitions);
    draft_simplify(draft, &layout.shape, &arena);
    lay_out(&layout, &arena);
    vector_free(&layout.shape.order);
    arena_free(&arena);
    function_free(from);
    map_free(&draft->leaves);
    vector_free(&draft->variables);
    vector_free(&draft->writes);
    vector_free(&draft->phis);
    return out;
}
