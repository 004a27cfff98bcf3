#include "slice/dump.h"

#include "ir/print.h"

static void print_root(const PointsTo *points, const Object *object, Text *out) {
    const Program *program = points->task->code->program;
    if (object->kind == OBJECT_POOL || object->kind == OBJECT_ABSOLUTE) {
        text_add(out, object->kind == OBJECT_POOL ? "pool" : "absolute");
    } else if (object->kind == OBJECT_SYMBOL) {
        text_add_printable(out, ir_symbol(program, object->origin)->name);
    } else {
        const Instance *instance = node_instance(points, object->origin);
        text_add_printable(out, instance->shape->function->name);
        text_format(out, ":%%%u", object->origin - instance->base);
    }
}

static void print_target(const PointsTo *points, Target target, Text *out) {
    const Object *object = &points->heap.objects.items[target.object];
    bool is_child = object->kind == OBJECT_CHILD;
    for (; object->kind == OBJECT_CHILD; object = &points->heap.objects.items[object->origin])
        text_add(out, "*");
    print_root(points, object, out);
    if (is_child)
        text_format(out, "#%u", target.object);
    if (target.offset == ANY_OFFSET)
        text_add(out, "+?");
    else if (target.offset)
        text_format(out, "%+d", target.offset);
}

/* Over all the function's instances, which `instances` lists. */
static void print_targets(const PointsTo *points, const Graph *instances, uint32_t function,
                          ValueId value, Text *out) {
    Map seen = {0};
    const char *separator = "  -> ";
    graph_each (id, instances, function) {
        TargetList list;
        NodeId node = points->instances.items[*id].base + value;
        targets_list(&points->sets, points->nodes.items[node].targets, &list);
        vector_each (target, &list) {
            if (!map_add(&seen, map_pair(target->object, (uint32_t)target->offset)))
                continue;
            text_add(out, separator);
            print_target(points, *target, out);
            separator = ", ";
        }
    }
    map_free(&seen);
}

void slice_dump_marks(const Marks *marks, Text *out) {
    const PointsTo *points = marks->points;
    Arena arena = {0};
    GraphEdges edges = {0};
    for (InstanceId id = 0; id < points->instances.count; id++)
        vector_push(&edges, (GraphEdge){marks->instances[id].function, id});
    Graph instances = graph_build(&arena, marks->functions.count, &edges);
    for (uint32_t i = 0; i < marks->functions.count; i++) {
        const FunctionMarks *marked = &marks->functions.items[i];
        const Function *function = marked->shape->function;
        text_add_printable(out, function->name);
        text_add(out, marked->running.count ? ":\n" : ": dropped\n");
        for (ValueId value = 0; marked->running.count && value < function->instrs.count; value++) {
            BlockId block = marked->shape->block_of[value];
            if (value == ir_block(function, block)->first)
                text_format(out, "b%u:\n", block);
            text_add(out, bitset_has(marked->slice.kept, value) ? "    " : "  - ");
            ir_print_instr(out, points->task->code->program, function, value);
            print_targets(points, &instances, i, value, out);
            text_add(out, "\n");
        }
    }
    vector_free(&edges);
    arena_free(&arena);
}
