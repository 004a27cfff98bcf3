/* Andersen's points-to analysis for one task: field-sensitive, with the call graph found on the
 * way.
 *
 * Small functions get an instance of their own at each call, so that a shared helper does not mix
 * up its callers; the others have one instance. A node is an instruction of an instance. The result
 * also says which cells each node reads and writes: that is the mod/ref information. */
#pragma once

#include "flow/reach.h"
#include "flow/touches.h"
#include "slice/heap.h"
#include "slice/shape.h"

typedef uint32_t NodeId;
typedef uint32_t InstanceId; /* 0 is the entry's */

typedef struct {
    SymbolId symbol;
    const Shape *shape;
    NodeId base;         /* of its instruction 0 */
    InstanceId parent;   /* whose call made it; NO_ID for the entry's */
    uint32_t first_call; /* of those that enter it */
    TargetSet result;
} Instance;

typedef struct {
    InstanceId instance;
    TargetSet targets;
    uint32_t first_access, first_call;
    bool queued;
    bool ends_thread;   /* a CALL that may */
    bool calls_unknown; /* a CALL that may go to a function with no body and no description */
    bool calls_described;
    bool gives_away; /* the callee may keep its arguments */
    bool waits;      /* the callee may change shared memory */
    bool uses_pool;  /* it is among the pool calls */
    bool compares;   /* it is among the comparisons */
} Node;

/* Accesses and calls are linked in lists that end at index 0. */
typedef struct {
    NodeId node;
    CellId cell;
    TouchKind kind;
    uint32_t next_in_node, next_in_cell;
} Access;

typedef struct {
    NodeId node;
    InstanceId callee;
    uint32_t next_in_node, next_in_callee;
} Call;

typedef struct {
    const Task *task;

    Shapes *shapes;
    uint32_t tracked_width; /* unknown values this wide get objects; descriptors may need that */
    TargetSets sets;
    Heap heap;
    VECTOR(Instance) instances;
    VECTOR(Node) nodes;
    VECTOR(Access) accesses;
    VECTOR(Call) calls;
    IndexList comparisons; /* the nodes whose outcome may merge two objects */
    /* While solving. */
    Map shared;       /* InstanceId + 1 by SymbolId */
    Map first_result; /* NodeId + 1 by the identity of a pure function or assembly */
    IndexList queue;
    Touches touches;
    IndexList pooled_functions;
    IndexList compared_functions; /* which an unknown pointer may turn out to be */
    bool pool_has_locals;         /* or anything else that unknown functions write */
    IndexList pool_calls;         /* the nodes that depend on those three */
    bool settled;                 /* an address that still has no targets is a plain number */
} PointsTo;

/* False if it would take too much work. Either way the caller frees `points`. */
bool points_to_solve(PointsTo *points, Shapes *shapes, const Task *task, uint32_t tracked_width);
void points_to_free(PointsTo *points);

/* The function that the object is, or NO_ID. */
SymbolId object_function(const PointsTo *points, ObjectId id);

static inline const Instance *node_instance(const PointsTo *points, NodeId node) {
    return &points->instances.items[points->nodes.items[node].instance];
}

static inline const Instr *node_instr(const PointsTo *points, NodeId node) {
    const Instance *instance = node_instance(points, node);
    return ir_instr(instance->shape->function, node - instance->base);
}

static inline NodeId node_operand(const PointsTo *points, NodeId node, uint32_t index) {
    const Instance *instance = node_instance(points, node);
    return instance->base + ir_operand(instance->shape->function, node_instr(points, node), index);
}

static inline TargetSet operand_targets(const PointsTo *points, NodeId node, uint32_t index) {
    return points->nodes.items[node_operand(points, node, index)].targets;
}

/* The same for all objects that may be one. */
static inline ObjectId object_class(const PointsTo *points, ObjectId object) {
    return targets_is_pooled(&points->sets, object) ? POOL
                                                    : points->heap.objects.items[object].class;
}

/* Whether the object may be a local or an allocation. */
static inline bool object_may_be_made(const PointsTo *points, ObjectId object) {
    return object == POOL ? points->pool_has_locals : heap_is_made_by_path(&points->heap, object);
}

static inline bool access_writes(const Access *access) {
    return touch_writes(&(Touch){.kind = access->kind});
}

/* Declares `at` as each index of a list in turn: list_each (at, &points->calls, first, next). The
 * body may grow the vector. */
#define list_each(at, vector, first, next)                                                         \
    for (uint32_t(at) = (first); (at); (at) = (vector)->items[at].next)
