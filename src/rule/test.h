/* A condition of a pattern or of a description. */
#pragma once

#include "rule/library.h"
#include "rule/machine.h"

typedef uint32_t KindId;

typedef enum {
    TEST_RANGE,      /* value & mask, read as signed at its own width, lies in least..most */
    TEST_KIND,       /* the value is of a kind */
    TEST_HOLLOW,     /* the callee has a body in which no call matches a pattern of the rule */
    TEST_TIED,       /* the argument equals what is tied to x */
    TEST_ZERO_FAILS, /* the caller compares the result so that 0 goes with the negative numbers */
    TEST_PAIRED,     /* the caller has another call, which gives the event `partner` to x */
} TestType;

typedef struct {
    TestType type;
    bool negated;
    ArgumentNumber argument; /* 0: the result */
    bool of_key;             /* the value is x, wherever that comes from */
    uint64_t mask;
    int64_t least, most;
    KindId kind;
    EventId partner;
} Test;
