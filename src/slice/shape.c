#include "slice/shape.h"

#include "ir/dominators.h"

enum { MAX_NORETURN_ROUNDS = 8, MAX_CONTROLLERS_PER_BLOCK = 32, SPARE_CONTROLLERS = 4096 };

static const LibraryFunction *library_of(const Shapes *shapes, const Function *function,
                                         const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    return callee == NO_ID ? NULL : shapes->code->symbols[callee].library;
}

static bool cannot_return(const Shapes *shapes, const Function *function, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    if (callee == NO_ID)
        return false;
    const LibraryFunction *library = shapes->code->symbols[callee].library;
    /* An event's body is not entered under every rule. */
    return library ? library->never_returns
                   : !instr->immediate && bitset_has(shapes->never_return, callee);
}

/* The instruction at which every path through the block leaves the function, or NO_ID. */
static ValueId end_of_block(const Shapes *shapes, const Function *function, BlockId id) {
    const Block *block = ir_block(function, id);
    Op exit = ir_instr(function, block->end - 1)->op;
    for (ValueId value = block->first; exit != OP_STOP && value < block->end; value++)
        if (cannot_return(shapes, function, ir_instr(function, value)))
            return value;
    return exit == OP_STOP || exit == OP_RETURN ? block->end - 1 : NO_ID;
}

static bool may_return(const Shapes *shapes, const Function *function) {
    Arena arena = {0};
    BitSet seen = bitset_new(&arena, function->blocks.count);
    IndexList pending = {0};
    vector_push(&pending, 0);
    bool returns = false;
    while (pending.count && !returns) {
        BlockId block = vector_pop(&pending);
        ValueId end = end_of_block(shapes, function, block);
        returns = end != NO_ID && ir_instr(function, end)->op == OP_RETURN;
        for (uint32_t i = 0; end == NO_ID && i < ir_block(function, block)->successor_count; i++)
            if (bitset_add(seen, ir_successor(function, block, i)))
                vector_push(&pending, ir_successor(function, block, i));
    }
    vector_free(&pending);
    arena_free(&arena);
    return returns;
}

static bool has_fatal_call(const Shapes *shapes, SymbolId symbol) {
    const Function *function = ir_symbol(shapes->code->program, symbol)->function;
    graph_each (call, &shapes->graph.calls, symbol)
        if (cannot_return(shapes, function, ir_instr(function, *call)))
            return true;
    return false;
}

void shapes_init(Shapes *shapes, const Instrumented *code) {
    uint32_t count = code->program->symbols.count;
    *shapes = (Shapes){.code = code};
    shapes->graph = callgraph_compute(&shapes->arena, code->program);
    shapes->never_return = bitset_new(&shapes->arena, count);
    shapes->shapes = ARENA_ARRAY(&shapes->arena, Shape *, count);
    /* Missing one only drops a guard, which adds paths. */
    bool changed = true;
    for (uint32_t round = 0; changed && round < MAX_NORETURN_ROUNDS; round++) {
        changed = false;
        for (SymbolId symbol = 0; symbol < count; symbol++) {
            const Function *function = ir_symbol(code->program, symbol)->function;
            if (function && (!round || has_fatal_call(shapes, symbol)) &&
                !may_return(shapes, function))
                changed |= bitset_add(shapes->never_return, symbol);
        }
    }
}

void shapes_free(Shapes *shapes) {
    for (SymbolId symbol = 0; symbol < shapes->graph.calls.node_count; symbol++) {
        if (shapes->shapes[symbol]) {
            vector_free(&shapes->shapes[symbol]->returns);
            vector_free(&shapes->shapes[symbol]->guards);
        }
    }
    arena_free(&shapes->arena);
}

static void find_users(Arena *arena, Shape *shape) {
    const Function *function = shape->function;
    GraphEdges uses = {0};
    shape->block_of = ARENA_ARRAY(arena, BlockId, function->instrs.count);
    for (BlockId block = 0; block < function->blocks.count; block++) {
        for (ValueId at = ir_block(function, block)->first; at <= shape_exit(shape, block); at++) {
            const Instr *instr = ir_instr(function, at);
            shape->block_of[at] = block;
            shape->size += shape_counts(instr);
            for (uint32_t i = 0; i < instr->operand_count; i++)
                vector_push(&uses, (GraphEdge){ir_operand(function, instr, i), at});
        }
    }
    shape->users = graph_build(arena, function->instrs.count, &uses);
    vector_free(&uses);
}

/* Each backward edge spans a run of blocks; runs that overlap make one loop. */
static void find_loops(Arena *arena, Shape *shape) {
    const Function *function = shape->function;
    shape->loop = ARENA_ARRAY(arena, Span, function->blocks.count);
    for (BlockId head = 1; head < function->blocks.count; head++) {
        BlockId last = 0;
        for (BlockId block = head; block == head || block <= last; block++)
            for (uint32_t i = 0; i < ir_block(function, block)->predecessor_count; i++) {
                BlockId from = ir_predecessor(function, block, i);
                last = from >= block && from > last ? from : last;
            }
        for (BlockId block = head; block <= last; block++)
            shape->loop[block] = (Span){ir_block(function, head)->first, shape_exit(shape, last)};
        head = last ? last : head;
    }
}

/* Makes ends of enough blocks that all reach one. The heads of outer loops come
 * first: any other block would post-dominate the test that decides whether it runs. */
static void open_endless_loops(Shape *shape, const Graph *backward, BitSet leaves) {
    const Function *function = shape->function;
    for (int any_head = 0; any_head < 2; any_head++) {
        for (BlockId block = function->blocks.count; block-- > 0;) {
            if (bitset_has(leaves, block))
                continue;
            bool is_head = shape->loop[block].first == ir_block(function, block)->first;
            graph_each (from, backward, block)
                is_head |= any_head && *from >= block;
            if (is_head) {
                shape->end[block] = shape_exit(shape, block);
                graph_mark_reachable(backward, block, leaves);
            }
        }
    }
}

/* Fills the ends, the returns and what is doomed. Returns the edges that paths can take. */
static GraphEdges find_ends(Shapes *shapes, Arena *scratch, Shape *shape) {
    const Function *function = shape->function;
    uint32_t count = function->blocks.count;
    GraphEdges edges = {0};
    shape->end = ARENA_ARRAY(&shapes->arena, ValueId, count);
    for (BlockId block = 0; block < count; block++) {
        ValueId end = shape->end[block] = end_of_block(shapes, function, block);
        if (end != NO_ID && ir_instr(function, end)->op == OP_RETURN)
            vector_push(&shape->returns, end);
        for (uint32_t i = 0; end == NO_ID && i < ir_block(function, block)->successor_count; i++)
            vector_push(&edges, (GraphEdge){block, ir_successor(function, block, i)});
    }
    Graph forward = graph_build(scratch, count, &edges);
    Graph backward = graph_reverse(scratch, &forward);
    BitSet leaves = bitset_new(scratch, count);
    vector_each (exit, &shape->returns)
        graph_mark_reachable(&backward, shape->block_of[*exit], leaves);
    shape->doomed = bitset_new(&shapes->arena, count);
    for (BlockId block = 0; block < count; block++)
        if (!bitset_has(leaves, block))
            bitset_add(shape->doomed, block);
    for (BlockId block = 0; block < count; block++)
        if (shape->end[block] != NO_ID)
            graph_mark_reachable(&backward, block, leaves);
    open_endless_loops(shape, &backward, leaves);
    return edges;
}

static bool is_guard_edge(const Shape *shape, GraphEdge edge) {
    return !bitset_has(shape->doomed, edge.from) && bitset_has(shape->doomed, edge.to);
}

static void find_guards(const Shapes *shapes, Shape *shape, const GraphEdges *edges) {
    const Function *function = shape->function;
    vector_each (edge, edges)
        if (is_guard_edge(shape, *edge))
            vector_push(&shape->guards, shape_exit(shape, edge->from));
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const LibraryFunction *library = library_of(shapes, function, ir_instr(function, value));
        Op op = ir_instr(function, value)->op;
        if ((library && (library->assumes || library->doubt)) || op == OP_ASSUME || op == OP_APART)
            vector_push(&shape->guards, value);
    }
}

/* With one more node, the exit, to which all ends lead. */
static BlockId *find_post_dominators(Arena *arena, Arena *scratch, const Shape *shape,
                                     const GraphEdges *edges) {
    BlockId exit = shape->function->blocks.count;
    GraphEdges counted = {0};
    vector_each (edge, edges)
        if (!is_guard_edge(shape, *edge))
            vector_push(&counted, *edge);
    for (BlockId block = 0; block < exit; block++)
        if (shape->end[block] != NO_ID)
            vector_push(&counted, (GraphEdge){block, exit});
    Graph forward = graph_build(scratch, exit + 1, &counted);
    Graph backward = graph_reverse(scratch, &forward);
    vector_free(&counted);
    return dominators_compute(arena, &backward, &forward, exit);
}

/* False if there would be more than a linear number. */
static bool list_controllers(const Shape *shape, const GraphEdges *edges, GraphEdges *controllers) {
    BlockId exit = shape->function->blocks.count;
    size_t limit = ((size_t)exit * MAX_CONTROLLERS_PER_BLOCK) + SPARE_CONTROLLERS;
    vector_each (edge, edges) {
        BlockId after = is_guard_edge(shape, *edge) ? exit : shape->bypass[edge->from];
        for (BlockId block = edge->to; block != after; block = shape->bypass[block])
            vector_push(controllers, (GraphEdge){block, edge->from});
        if (controllers->count > limit)
            return false;
    }
    return true;
}

static void find_control(Shapes *shapes, Shape *shape) {
    Arena scratch = {0};
    BlockId exit = shape->function->blocks.count;
    GraphEdges edges = find_ends(shapes, &scratch, shape);
    find_guards(shapes, shape, &edges);
    shape->bypass = find_post_dominators(&shapes->arena, &scratch, shape, &edges);
    GraphEdges controllers = {0};
    if (!list_controllers(shape, &edges, &controllers)) {
        /* A ring instead, so that to keep one block is to keep all branches. */
        controllers.count = 0;
        for (BlockId block = 0; block < exit; block++)
            vector_push(&controllers, (GraphEdge){block, (block + 1) % exit});
    }
    shape->controllers = graph_build(&shapes->arena, exit, &controllers);
    for (BlockId block = 0; block < exit; block++)
        if (shape->bypass[block] == exit)
            shape->bypass[block] = NO_ID;
    vector_free(&controllers);
    vector_free(&edges);
    arena_free(&scratch);
}

const Shape *shape_of(Shapes *shapes, SymbolId function) {
    if (!shapes->shapes[function]) {
        Shape *shape = shapes->shapes[function] = ARENA_NEW(&shapes->arena, Shape);
        shape->function = ir_symbol(shapes->code->program, function)->function;
        find_users(&shapes->arena, shape);
        find_loops(&shapes->arena, shape);
        find_control(shapes, shape);
    }
    return shapes->shapes[function];
}
