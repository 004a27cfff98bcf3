/* How the values in a loop change from round to round, by the text alone. */
#pragma once

#include "ir/loops.h"

typedef struct {
    const Function *function;
    const LoopOrder *order;
    BlockId head;
} LoopText;

typedef enum {
    STRIDE_NONE,   /* no variable of the loop goes into it */
    STRIDE_ONWARD, /* it is the next element of an array or a list, or what a call gives */
    STRIDE_WRAPS,  /* it changes in some other way, and so may come back */
} Stride;

/* Of the object of a FIRE, the address of a STORE, or of the arguments of a CALL. */
Stride strides_of(LoopText loop, const Instr *instr);

/* Whether, behind the loop, the function reads from the array that the instruction's object or
 * arguments come from. */
bool strides_read_again(LoopText loop, const Instr *instr);

/* Whether the STORE is to the next element of an array that was there before the loop. */
bool strides_fill_array(LoopText loop, const Instr *store);

/* Whether the way from `from` to `to` leaves a loop that makes objects, before the round has had
 * any effect. */
bool strides_end_idly(const Function *function, const LoopOrder *order, BlockId from, BlockId to);
