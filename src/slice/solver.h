/* What the parts of the points-to solver share. Each rule reads the sets as they stand, and runs
 * again whenever one that it read grows. */
#pragma once

#include "slice/points_to.h"

void solver_enqueue(PointsTo *points, NodeId node);
void solver_add(PointsTo *points, NodeId node, TargetSet targets);

/* A pointer to the start of an object. */
TargetSet solver_object(PointsTo *points, ObjectKind kind, uint32_t origin);

/* solver_memory.c */

/* Runs the node's touches. Returns what it read. */
TargetSet solver_touch(PointsTo *points, NodeId node, const LibraryFunction *library);
void solver_write(PointsTo *points, NodeId node, TouchKind kind, CellId cell, TargetSet value);
void solver_wake_readers(PointsTo *points, CellId cell);

/* solver_calls.c */

InstanceId solver_instantiate(PointsTo *points, SymbolId symbol, InstanceId parent);
void solver_call(PointsTo *points, NodeId node);
void solver_return(PointsTo *points, NodeId node);
/* The result of a CALL or an ASM about which nothing is known. Calls with the same `identity`, if
 * that is not 0, may give the same. */
TargetSet solver_unknown_result(PointsTo *points, NodeId node, uint64_t identity);
