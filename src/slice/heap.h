/* Abstract memory: objects, the cells of them that are accessed, and which cells may overlap.
 *
 * One abstract object may stand for many of the executor's. What always holds is that two pointers
 * to the same place share an object, or have objects of one class. Classes come from comparisons:
 * a path on which two unknown pointers are equal merges their objects.
 *
 * Where that gets out of hand, objects are pooled. The pool has one cell for each member, so there
 * the analysis goes by type, at a cost that is linear. */
#pragma once

#include "ir/ir.h"
#include "slice/targets.h"

typedef uint32_t CellId; /* from 1 */

typedef enum {
    OBJECT_POOL,      /* POOL alone */
    OBJECT_ABSOLUTE,  /* at addresses that are plain numbers */
    OBJECT_SYMBOL,    /* `origin` is the SymbolId of a variable or a function */
    OBJECT_LOCAL,     /* `origin` is the node that makes it, here and below */
    OBJECT_ALLOCATED, /* by the path */
    OBJECT_UNKNOWN,   /* a parameter of the entry, or what an unknown function gave */
    OBJECT_CHILD,     /* `origin` is the object whose unknown initial content points to it */
} ObjectKind;

typedef struct {
    ObjectKind kind;
    uint32_t origin;
    uint32_t depth; /* how many children lead to it */
    uint64_t step;  /* the member or offset by which the last of them did */
    bool folded;    /* known to stand for many */
    bool known;     /* it holds no unknown pointers, at the start or since */
    CellId first_cell;
    uint32_t cell_count;
    /* A class is a ring. An offset plus its object's `shift` is a position in the class. */
    ObjectId class, next_in_class;
    int64_t shift;
    uint32_t class_size; /* this and the next: only in the object that names the class */
    bool smeared;        /* the shifts contradict each other, so positions mean nothing */
} Object;

typedef struct {
    ObjectId object;
    int32_t offset;
    uint32_t size;
    MemberId member;
    CellId next_in_object;
    uint32_t first_overlap; /* in Heap.overlaps; each cell overlaps itself */
    TargetSet content;      /* what is written to this very cell, and its initial content */
    bool read_whole;        /* by a read that is wide enough for a pointer */
    bool holds_stored;      /* a store has put a pointer there */
    uint32_t first_access;  /* the solver's */
} Cell;

typedef struct {
    CellId cell;
    uint32_t next; /* 0 ends the list */
} Overlap;

typedef struct {
    VECTOR(Object) objects;
    VECTOR(Cell) cells;
    VECTOR(Overlap) overlaps;
    Map object_by_origin, cell_by_hash, linked;
    IndexList widened; /* cells that have come to overlap more content; the solver empties it */
    uint64_t work;
} Heap;

void heap_init(Heap *heap);
void heap_free(Heap *heap);

/* The same kind and origin give the same object. */
ObjectId heap_object(Heap *heap, ObjectKind kind, uint32_t origin);

/* The object that the cell points to before anything writes it. Long chains fold. */
ObjectId heap_child(Heap *heap, CellId id);

CellId heap_cell(Heap *heap, Target target, uint32_t size, MemberId member);

static inline bool heap_is_made_by_path(const Heap *heap, ObjectId object) {
    ObjectKind kind = heap->objects.items[object].kind;
    return kind == OBJECT_LOCAL || kind == OBJECT_ALLOCATED;
}

/* Whether a path could learn that pointers into the two objects are equal. */
bool heap_may_merge(const Heap *heap, ObjectId a, ObjectId b);
/* Returns how many objects the class then has. */
uint32_t heap_merge(Heap *heap, Target a, Target b);

/* Declares `link` as the index in Heap.overlaps of each cell that may overlap `cell`. */
#define overlap_each(link, heap, cell)                                                             \
    for (uint32_t(link) = (heap)->cells.items[cell].first_overlap; (link);                         \
         (link) = (heap)->overlaps.items[link].next)
