/* What the parts of the points-to solver share. Each rule reads the sets as they stand, and runs
 * again whenever one that it read grows. */
#pragma once

#include "slice/points_to.h"

void solver_enqueue(PointsTo *points, NodeId node);
void solver_add(PointsTo *points, NodeId node, TargetSet targets);

/* A pointer to the start of an object. */
TargetSet solver_object(PointsTo *points, ObjectKind kind, uint32_t origin);

ObjectId solver_symbol(PointsTo *points, SymbolId symbol);

/* solver_memory.c */

/* Runs the node's touches. Returns what it read. */
TargetSet solver_touch(PointsTo *points, NodeId node, const LibraryFunction *library);
void solver_write(PointsTo *points, NodeId node, const Touch *touch, Target target,
                  TargetSet value);
/* Pools all that the operands from `first` on lead to. A HAVOC writes to the pool. */
TargetSet solver_reach(PointsTo *points, NodeId node, uint32_t first);
void solver_havoc(PointsTo *points, NodeId node);
/* False if no path can learn that the two are equal. */
bool solver_merge(PointsTo *points, Target a, Target b);
/* Follows up the cells that were linked and the objects that were pooled since the last time. */
void solver_settle_memory(PointsTo *points);

/* solver_calls.c */

InstanceId solver_instantiate(PointsTo *points, SymbolId symbol, InstanceId parent);
void solver_call(PointsTo *points, NodeId node);
void solver_return(PointsTo *points, NodeId node);
/* Code that is out of sight gets the operands from `first` on. */
void solver_expose(PointsTo *points, NodeId node, uint32_t first);
/* The result of a CALL or an ASM about which nothing is known. Calls with the same `identity`, if
 * that is not 0, may give the same. */
TargetSet solver_unknown_result(PointsTo *points, NodeId node, uint64_t identity);
