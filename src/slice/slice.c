#include "slice/slice.h"

#include "base/alloc.h"
#include "slice/criteria.h"
#include "slice/dump.h"
#include "slice/guards.h"

/* The costly part of a slice, which is the same with `results` and without. */
typedef struct {
    Task task;
    Reach reach;
    const char *kept_whole; /* why nothing is sliced away, or NULL */
    PointsTo points;
} Analysis;

struct Slicer {
    Shapes shapes;
    Analysis *spare; /* that of the slice which was freed last */
};

struct Slice {
    Slicer *slicer;
    Analysis *analysis;
    Marks marks;
};

static Analysis *analysis_new(Shapes *shapes, const Task *task) {
    Analysis *analysis = alloc_zeroed(1, sizeof(Analysis));
    analysis->task = *task;
    analysis->reach = reach_compute(&shapes->graph, task);
    if (analysis->reach.jumps)
        analysis->kept_whole = "setjmp or longjmp may be called";
    else if (!points_to_solve(&analysis->points, shapes, &analysis->task,
                              criteria_tracked_width(task, &analysis->reach)))
        analysis->kept_whole = "the points-to analysis ran out of budget";
    return analysis;
}

static void analysis_free(Analysis *analysis) {
    if (!analysis)
        return;
    points_to_free(&analysis->points);
    reach_free(&analysis->reach);
    free(analysis);
}

static bool analysis_serves(const Analysis *analysis, const Task *task) {
    return analysis && analysis->task.entry == task->entry && analysis->task.rule == task->rule &&
           analysis->task.goal == task->goal && analysis->task.program_start == task->program_start;
}

Slicer *slicer_new(const Instrumented *code) {
    Slicer *slicer = alloc_zeroed(1, sizeof(Slicer));
    shapes_init(&slicer->shapes, code);
    return slicer;
}

void slicer_free(Slicer *slicer) {
    if (!slicer)
        return;
    analysis_free(slicer->spare);
    shapes_free(&slicer->shapes);
    free(slicer);
}

static void mark(Slice *slice, SliceKind kind) {
    Marks *marks = &slice->marks;
    marks_init(marks, &slice->analysis->points, kind == SLICE_OUTLINE);
    References references = references_new(marks);
    criteria_mark(marks, &references, kind == SLICE_WITH_RESULTS);
    marks_close(marks);
    /* Even an outline has to learn which function an unknown pointer is. */
    if (kind == SLICE_OUTLINE && !marks->points->compared_functions.count)
        return;
    if (slice->analysis->task.goal == GOAL_NULL || slice->analysis->task.goal == GOAL_DIVISION) {
        guards_keep_zero_tests(marks);
        marks_close(marks);
    }
    guards_keep_known_ends(marks);
    guards_keep_merges(marks, &references);
}

Slice *slice_compute(Slicer *slicer, const Task *task, SliceKind kind) {
    Slice *slice = alloc_zeroed(1, sizeof(Slice));
    slice->slicer = slicer;
    if (analysis_serves(slicer->spare, task)) {
        slice->analysis = slicer->spare;
        slice->analysis->task = *task;
        slicer->spare = NULL;
    } else {
        slice->analysis = analysis_new(&slicer->shapes, task);
    }
    if (!slice->analysis->kept_whole)
        mark(slice, kind);
    return slice;
}

void slice_free(Slice *slice) {
    if (!slice)
        return;
    marks_free(&slice->marks);
    analysis_free(slice->slicer->spare);
    slice->slicer->spare = slice->analysis;
    free(slice);
}

const FunctionSlice *slice_of(const Slice *slice, SymbolId function) {
    uint64_t index = map_get(&slice->marks.function_by_symbol, function);
    return index ? &slice->marks.functions.items[index - 1].slice : NULL;
}

static SliceSize whole_size(const Program *program, const Reach *reach) {
    SliceSize size = {0};
    vector_each (symbol, &reach->functions)
        vector_each (instr, &ir_symbol(program, *symbol)->function->instrs)
            size.instructions += shape_counts(instr);
    return size;
}

/* `marked` is NULL if all is kept. */
static bool is_kept(const FunctionMarks *marked, ValueId value) {
    return !marked || (marked->running.count && bitset_has(marked->slice.kept, value));
}

SliceSize slice_size(const Slice *slice) {
    if (slice->analysis->kept_whole)
        return whole_size(slice->analysis->task.code->program, &slice->analysis->reach);
    SliceSize size = {0};
    vector_each (marked, &slice->marks.functions) {
        const Function *function = marked->shape->function;
        size.instructions += marked->shape->size;
        for (ValueId value = function->leaf_count; value < function->instrs.count; value++)
            size.sliced_away += shape_counts(ir_instr(function, value)) && !is_kept(marked, value);
    }
    return size;
}

SliceSize slicer_whole_size(Slicer *slicer, const Task *task) {
    Reach reach = reach_compute(&slicer->shapes.graph, task);
    SliceSize size = whole_size(task->code->program, &reach);
    reach_free(&reach);
    return size;
}

/* Adds twice each line, plus 1 where it is dropped. */
static void add_lines(const Function *function, const FunctionMarks *marked, const char *file,
                      IndexList *codes) {
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        bool is_return = instr->op == OP_RETURN || instr->flags & INSTR_RETURN_STATEMENT;
        /* Jumps and PHIs sit on braces and on other statements' lines. A BIND may be dropped
         * although the assignment that it stands for is kept. */
        if (instr->location.file != file || !instr->location.line || instr->op == OP_PHI ||
            instr->op == OP_BIND || (instr->op == OP_JUMP && !is_return))
            continue;
        bool kept = is_kept(marked, value) || (is_return && marked->running.count);
        vector_push(codes, (instr->location.line * 2) + !kept);
    }
}

void slice_lines(const Slice *slice, const char *file, IndexList *kept, IndexList *dropped) {
    IndexList codes = {0};
    vector_each (marked, &slice->marks.functions)
        add_lines(marked->shape->function, marked, file, &codes);
    if (slice->analysis->kept_whole)
        vector_each (symbol, &slice->analysis->reach.functions)
            add_lines(ir_symbol(slice->analysis->task.code->program, *symbol)->function, NULL, file,
                      &codes);
    indices_sort(&codes);
    for (uint32_t i = 0; i < codes.count; i++) {
        IndexList *lines = codes.items[i] % 2 ? dropped : kept;
        if (!i || codes.items[i] / 2 != codes.items[i - 1] / 2)
            vector_push(lines, codes.items[i] / 2);
    }
    vector_free(&codes);
}

void slice_dump(const Slice *slice, Text *out) {
    if (slice->analysis->kept_whole)
        text_format(out, "all is kept: %s\n", slice->analysis->kept_whole);
    else
        slice_dump_marks(&slice->marks, out);
}
