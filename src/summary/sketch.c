#include "summary/sketch.h"

#include "base/alloc.h"
#include "base/bits.h"

enum { TYPE_FLAGS = INSTR_POINTER | INSTR_UNSIGNED };

ValueId sketch_add(Sketch *sketch, Part part, Instr instr, const ValueId *operands,
                   uint32_t count) {
    Function *function = sketch->function;
    instr.first_operand = function->operands.count;
    instr.operand_count = count;
    for (uint32_t i = 0; i < count; i++)
        vector_push(&function->operands, operands[i]);
    vector_push(&function->instrs, instr);
    vector_push(&sketch->parts, part);
    return function->instrs.count - 1;
}

void sketch_set_operands(Sketch *sketch, ValueId value, IndexList *operands) {
    Function *function = sketch->function;
    function->instrs.items[value].first_operand = function->operands.count;
    function->instrs.items[value].operand_count = operands->count;
    vector_each (operand, operands)
        vector_push(&function->operands, *operand);
    vector_free(operands);
}

ValueId sketch_add_list(Sketch *sketch, Part part, Instr instr, IndexList *operands) {
    ValueId value = sketch_add(sketch, part, instr, NULL, 0);
    sketch_set_operands(sketch, value, operands);
    return value;
}

static ValueId add_leaf(Sketch *sketch, Instr leaf) {
    uint64_t *known =
        map_at(&sketch->leaves, hash_mix(map_pair(leaf.op, leaf.width), leaf.immediate));
    if (!*known)
        *known = sketch_add(sketch, NO_ID, leaf, NULL, 0) + 1ULL;
    return (ValueId)*known - 1;
}

ValueId sketch_constant(Sketch *sketch, uint32_t width, uint64_t bits) {
    return add_leaf(
        sketch, (Instr){.op = OP_CONSTANT, .width = width, .immediate = bits & bits_mask(width)});
}

ValueId sketch_address(Sketch *sketch, SymbolId symbol) {
    return add_leaf(sketch, (Instr){.op = OP_ADDRESS,
                                    .flags = INSTR_POINTER,
                                    .width = sketch->pointer_width,
                                    .immediate = symbol});
}

ExprId sketch_name(Sketch *sketch, const char *text) {
    if (!text)
        return 0;
    vector_push(&sketch->function->exprs, (Expr){.kind = EXPR_NAME, .text = text});
    return sketch->function->exprs.count - 1;
}

void sketch_fire(Sketch *sketch, Part part, Instr fire, ValueId key, uint64_t map,
                 uint32_t manner) {
    ValueId operands[FIRE_MANNER + 1] = {key, sketch_constant(sketch, 1, 1)};
    operands[FIRE_MAP] = sketch_constant(sketch, 64, map);
    operands[FIRE_MANNER] = sketch_constant(sketch, 8, manner);
    fire.op = OP_FIRE;
    fire.flags |= INSTR_SUMMARY;
    sketch_add(sketch, part, fire, operands, COUNT_OF(operands));
}

Instr sketch_result_type(const Function *real) {
    Instr type = {0};
    vector_each (instr, &real->instrs) {
        const Instr *value = instr->op == OP_RETURN && instr->operand_count
                                 ? ir_instr(real, ir_operand(real, instr, 0))
                                 : NULL;
        if (value)
            type = (Instr){.flags = value->flags & TYPE_FLAGS, .width = value->width};
    }
    return type;
}

Sketch sketch_start(const Function *real, uint32_t pointer_width) {
    Sketch sketch = {.function = alloc_zeroed(1, sizeof(Function)), .pointer_width = pointer_width};
    *sketch.function = (Function){.name = real->name,
                                  .parameter_count = real->parameter_count,
                                  .variadic = real->variadic,
                                  .returns_boolean = real->returns_boolean};
    vector_push(&sketch.function->exprs, (Expr){0});
    for (ValueId i = 0; i < real->parameter_count; i++) {
        const Instr *own = ir_instr(real, i);
        Instr parameter = {.op = OP_PARAMETER,
                           .flags = own->flags & TYPE_FLAGS,
                           .width = own->width,
                           .immediate = i};
        if (own->expr && real->exprs.items[own->expr].text) {
            parameter.expr = sketch.function->exprs.count;
            vector_push(&sketch.function->exprs,
                        (Expr){EXPR_PARAMETER, i, 0, real->exprs.items[own->expr].text});
        }
        sketch_add(&sketch, NO_ID, parameter, NULL, 0);
    }
    return sketch;
}

/* Returns the number of parts. */
static Part add_exits(Sketch *sketch) {
    uint32_t cases = sketch->results.count;
    Part last = PART_FIRST_CASE + (cases > 1 ? cases : 0);
    if (!cases) {
        sketch_add(sketch, last, (Instr){.op = OP_STOP}, NULL, 0);
        return last + 1;
    }
    ValueId result = sketch->results.items[0];
    if (cases > 1) {
        sketch_add(sketch, PART_EFFECTS, (Instr){.op = OP_CHOOSE}, NULL, 0);
        for (Part part = PART_FIRST_CASE; part < last; part++)
            sketch_add(sketch, part, (Instr){.op = OP_JUMP}, NULL, 0);
    }
    if (cases > 1 && result != NO_ID) {
        Instr phi = {.op = OP_PHI, .width = ir_instr(sketch->function, result)->width};
        vector_each (each, &sketch->results)
            phi.flags |= ir_instr(sketch->function, *each)->flags & TYPE_FLAGS;
        result = sketch_add(sketch, last, phi, sketch->results.items, cases);
    }
    sketch_add(sketch, last, (Instr){.op = OP_RETURN}, &result, result != NO_ID);
    return last + 1;
}

/* Puts the instructions in the order of their parts, and ends a block at each exit. */
static void arrange(Sketch *sketch, Part parts) {
    Function *function = sketch->function;
    uint32_t count = function->instrs.count, placed = 0;
    ValueId *final = alloc_zeroed(count, sizeof *final);
    Instr *moved = alloc_zeroed(count, sizeof *moved);
    for (Part part = NO_ID; part != parts; part++) {
        for (ValueId value = 0; value < count; value++) {
            if (sketch->parts.items[value] != part)
                continue;
            final[value] = placed;
            moved[placed++] = function->instrs.items[value];
        }
        function->leaf_count = part == NO_ID ? placed : function->leaf_count;
    }
    IndexList operands = {0};
    for (ValueId value = 0, first = function->leaf_count; value < count; value++) {
        for (uint32_t i = 0; i < moved[value].operand_count; i++)
            vector_push(&operands, final[ir_operand(function, &moved[value], i)]);
        moved[value].first_operand = operands.count - moved[value].operand_count;
        if (op_kind(moved[value].op) == OP_KIND_EXIT) {
            vector_push(&function->blocks, (Block){.first = first, .end = value + 1});
            first = value + 1;
        }
    }
    vector_free(&function->operands);
    function->operands = operands;
    vector_fill(function->instrs.items, moved, count, sizeof *moved);
    free(moved);
    free(final);
}

/* The edges are the first block, then the cases, then the last block. */
static void connect(Function *function) {
    uint32_t last = function->blocks.count - 1;
    for (BlockId id = 0; last && id <= last; id++) {
        Block *block = &function->blocks.items[id];
        vector_push(&function->edges, id);
        block->first_successor = id ? last : 1;
        block->successor_count = id ? id < last : last - 1;
        block->first_predecessor = id == last;
        block->predecessor_count = id == last ? last - 1 : id > 0;
    }
}

Function *sketch_finish(Sketch *sketch) {
    arrange(sketch, add_exits(sketch));
    connect(sketch->function);
    vector_free(&sketch->parts);
    vector_free(&sketch->results);
    map_free(&sketch->leaves);
    return sketch->function;
}
