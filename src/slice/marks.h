/* The slice in the making: what is kept, closed under data and control dependence.
 *
 * The executor has one slice for each function, so an instruction that is kept is kept in every
 * instance of its function that runs, with all that it depends on there. Context still counts: a
 * call stays only if it leads to an instance that is wanted, or if its result is used. A path that
 * the slice lets into a doomed block ends there as it does in the whole function. */
#pragma once

#include "slice/slice.h"
#include "slice/timeline.h"

typedef struct {
    SymbolId symbol;
    const Shape *shape;
    FunctionSlice slice;
    BitSet used;       /* the kept values that something depends on */
    BitSet deep;       /* in an outline: all that they depend on is kept too */
    BitSet skipped;    /* in an outline: a condition would take their value, if they ran */
    BitSet decided;    /* by BlockId: its controllers are kept */
    BitSet entered;    /* by BlockId: it is doomed, and a kept branch may lead there */
    IndexList kept;    /* the same as slice.kept */
    IndexList running; /* its instances that do */
    bool reads_varargs;
} FunctionMarks;

typedef struct {
    uint32_t function; /* in Marks.functions */
    bool runs;
    bool wanted; /* for an effect of its own, so all its calls stay */
} InstanceMarks;

typedef struct {
    uint32_t read_until;            /* the latest time of a kept read; 0 if there is none */
    uint32_t next_write, end_write; /* its run in Marks.writes, less those that are kept */
} CellMarks;

typedef struct {
    CellId cell;
    uint32_t earliest;
    NodeId node;
} TimedWrite;

typedef struct {
    const PointsTo *points;
    bool outline;          /* see SLICE_OUTLINE */
    bool calls_by_pointer; /* into a body, so an outline must know what is stored */
    Arena arena;
    Period *periods;
    VECTOR(FunctionMarks) functions;
    Map function_by_symbol; /* index + 1 */
    InstanceMarks *instances;
    CellMarks *cells;
    VECTOR(TimedWrite) writes; /* sorted; those of cell 0 are the calls that wait */
    Map sealed_reads;          /* the members whose writes are all wanted */
    BitSet relevant;           /* the objects that hold keys or memory that is kept */
    IndexList pending_nodes, pending_instances;
} Marks;

void marks_init(Marks *marks, const PointsTo *points, bool outline);
void marks_free(Marks *marks);

/* Keeps the node for what it does, whenever it would run. */
void marks_want(Marks *marks, NodeId node);
/* Keeps the node if its instance runs, and with `used` all that its value depends on. */
void marks_keep(Marks *marks, NodeId node, bool used);
/* Keeps what writes to the cell up to that time. */
void marks_read(Marks *marks, CellId cell, uint32_t time);

/* Adds all that the marks so far depend on. */
void marks_close(Marks *marks);

static inline FunctionMarks *marks_function(const Marks *marks, NodeId node) {
    InstanceId instance = marks->points->nodes.items[node].instance;
    return &marks->functions.items[marks->instances[instance].function];
}

static inline bool marks_keeps(const Marks *marks, NodeId node) {
    const PointsTo *points = marks->points;
    return marks->instances[points->nodes.items[node].instance].runs &&
           bitset_has(marks_function(marks, node)->slice.kept,
                      node - node_instance(points, node)->base);
}

static inline bool marks_uses(const Marks *marks, NodeId node) {
    return marks_keeps(marks, node) && bitset_has(marks_function(marks, node)->used,
                                                  node - node_instance(marks->points, node)->base);
}
