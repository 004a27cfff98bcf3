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

static void mark_reachable(const Graph *graph, uint32_t start, BitSet marked) {
    IndexList pending = {0};
    bitset_add(marked, start);
    vector_push(&pending, start);
    while (pending.count) {
        uint32_t node = vector_pop(&pending);
        graph_each (next, graph, node)
            if (bitset_add(marked, *next))
                vector_push(&pending, *next);
    }
    vector_free(&pending);
}

/* Gives an edge to the exit to enough blocks that all reach it. The heads of outer loops come
 * first: any other block would post-dominate the test that decides whether it runs. */
static void open_endless_loops(Arena *scratch, const Shape *shape, GraphEdges *edges,
                               IndexList *ends) {
    const Function *function = shape->function;
    BlockId exit = function->blocks.count;
    Graph forward = graph_build(scratch, exit + 1, edges);
    Graph backward = graph_reverse(scratch, &forward);
    BitSet leaves = bitset_new(scratch, exit + 1);
    mark_reachable(&backward, exit, leaves);
    for (int any_head = 0; any_head < 2; any_head++) {
        for (BlockId block = exit; block-- > 0;) {
            if (bitset_has(leaves, block))
                continue;
            bool is_head = shape->loop[block].first == ir_block(function, block)->first;
            graph_each (from, &backward, block)
                is_head |= any_head && *from >= block;
            if (!is_head)
                continue;
            vector_push(edges, (GraphEdge){block, exit});
            vector_push(ends, shape_exit(shape, block));
            mark_reachable(&backward, block, leaves);
        }
    }
}

/* The control flow, with one more node for the exit. Also finds the ends. */
static Graph build_flow_graph(Shapes *shapes, Arena *scratch, Shape *shape) {
    const Function *function = shape->function;
    BlockId exit = function->blocks.count;
    GraphEdges edges = {0};
    IndexList ends = {0};
    for (BlockId block = 0; block < exit; block++) {
        ValueId end = end_of_block(shapes, function, block);
        if (end != NO_ID) {
            vector_push(&edges, (GraphEdge){block, exit});
            vector_push(&ends, end);
        }
        for (uint32_t i = 0; end == NO_ID && i < ir_block(function, block)->successor_count; i++)
            vector_push(&edges, (GraphEdge){block, ir_successor(function, block, i)});
    }
    open_endless_loops(scratch, shape, &edges, &ends);
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const LibraryFunction *library = library_of(shapes, function, ir_instr(function, value));
        if (library && library->assumes)
            vector_push(&ends, value);
    }
    shape->ends = arena_copy(&shapes->arena, ends.items, ends.count * sizeof(ValueId));
    shape->end_count = ends.count;
    Graph graph = graph_build(scratch, exit + 1, &edges);
    vector_free(&edges);
    vector_free(&ends);
    return graph;
}

/* False if there would be more than a linear number. */
static bool list_controllers(const Graph *flow, const BlockId *after, GraphEdges *controllers) {
    size_t limit = ((size_t)flow->node_count * MAX_CONTROLLERS_PER_BLOCK) + SPARE_CONTROLLERS;
    for (BlockId branch = 0; branch < flow->node_count; branch++) {
        graph_each (next, flow, branch) {
            for (BlockId block = *next; block != after[branch]; block = after[block])
                vector_push(controllers, (GraphEdge){block, branch});
            if (controllers->count > limit)
                return false;
        }
    }
    return true;
}

static void find_control(Shapes *shapes, Shape *shape) {
    Arena scratch = {0};
    BlockId exit = shape->function->blocks.count;
    Graph forward = build_flow_graph(shapes, &scratch, shape);
    Graph backward = graph_reverse(&scratch, &forward);
    shape->bypass = dominators_compute(&shapes->arena, &backward, &forward, exit);
    GraphEdges controllers = {0};
    if (!list_controllers(&forward, shape->bypass, &controllers)) {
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
