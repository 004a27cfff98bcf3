/* The interprocedural slicer: which instructions can affect a task's goal.
 *
 * A slice is a view; the program is unchanged. To run it, skip what it does not keep, always follow
 * a JUMP, a RETURN or a STOP, and at any other exit that it does not keep go to the bypass. Then
 * the kept instructions run in the order and with the values that they have in the whole program,
 * unless that loops for ever or dereferences null first. A bypass has no kept PHI. The operands of
 * a kept instruction are kept, with these exceptions: an entered CALL needs only the arguments
 * whose PARAMETER is kept; a CALL of an unknown function only those that it may write through or
 * take over; a volatile ASM none; and a RETURN is kept only if its value is needed. The slice may
 * go on where the whole program stops. */
#pragma once

#include "base/bitset.h"
#include "instrument/task.h"

/* What is known of one program's functions, shared by its checks. */
typedef struct Slicer Slicer;
typedef struct Slice Slice;

typedef struct {
    BitSet kept;     /* by ValueId */
    BlockId *bypass; /* by BlockId; NO_ID if the function may return at once */
} FunctionSlice;

typedef struct {
    uint32_t instructions; /* in the functions that the entry can reach, less leaves and BINDs */
    uint32_t sliced_away;
} SliceSize;

Slicer *slicer_new(const Instrumented *code);
/* Its slices must be freed first. */
void slicer_free(Slicer *slicer);

typedef enum {
    /* Less than a slice, and only good for proving. What conditions alone would need is left out
     * where it comes from memory or from a callee without events; such a value is any at all. So
     * is what stores need, and the comparisons that merge objects: whoever runs an outline must
     * take any pointer to be any other. */
    SLICE_OUTLINE,
    SLICE_PLAIN,
    /* Also what the entry tells its caller: its return value, and what it stores directly through
     * a pointer parameter that is not a struct's member. */
    SLICE_WITH_RESULTS,
} SliceKind;

Slice *slice_compute(Slicer *slicer, const Task *task, SliceKind kind);
void slice_free(Slice *slice);

/* NULL means that all of the function is kept. */
const FunctionSlice *slice_of(const Slice *slice, SymbolId function);
SliceSize slice_size(const Slice *slice);

/* The size of a task for which no slice is computed: nothing is sliced away. */
SliceSize slicer_whole_size(Slicer *slicer, const Task *task);

/* Adds the lines of `file` that the entry can reach to `kept` or `dropped`, each sorted. */
void slice_lines(const Slice *slice, const char *file, IndexList *kept, IndexList *dropped);

/* The IR with what is dropped marked, and the points-to sets. */
void slice_dump(const Slice *slice, Text *out);
