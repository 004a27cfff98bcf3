/* The memory that one instruction reads and writes by itself, not counting entered callees. */
#pragma once

#include "instrument/instrument.h"

enum { SIZE_UNKNOWN = INT32_MAX }; /* from the address to the end of its object */

typedef enum {
    TOUCH_LOOK,   /* dereferences, but nothing depends on the contents */
    TOUCH_READ,   /* the contents become the result, or what a following TOUCH_COPY writes */
    TOUCH_STORE,  /* writes `value` */
    TOUCH_COPY,   /* writes what the TOUCH_READ before it read */
    TOUCH_FILL,   /* writes one byte over and over */
    TOUCH_CLOBBER /* writes unknown contents */
} TouchKind;

typedef struct {
    TouchKind kind;
    ValueId address, value;
    uint32_t size; /* in bytes */
    MemberId member;
    uint8_t depth; /* so many pointers are read and followed first */
} Touch;

typedef VECTOR(Touch) Touches;

/* Replaces `touches` by those of `value`. For a CALL, `library` describes the callee or is NULL. */
void touches_find(const Function *function, ValueId value, const LibraryFunction *library,
                  Touches *touches);

/* The call's argument with this number, or NO_ID if it has none. */
ValueId touches_argument(const Function *function, const Instr *call, ArgumentNumber number);

static inline bool touch_writes(const Touch *touch) {
    return touch->kind != TOUCH_LOOK && touch->kind != TOUCH_READ;
}
