/* The effects of a description that instrumentation turns into ordinary IR beside each call, so
 * that no later stage knows of them. */
#pragma once

#include "rule/test.h"

enum { MAX_SOURCES = 2, MAX_STORES = 4, MAX_VARIABLES = 4, MAX_CALLBACKS = 4, MAX_PASSED = 8 };

/* An argument, or the pointer that it points at before the call. */
typedef struct {
    ArgumentNumber argument;
    bool loaded;
} PointerSource;

/* A pointer that comes from the first of its sources that is not null. With none it is null. */
typedef struct {
    PointerSource sources[MAX_SOURCES];
    uint32_t source_count;
    bool interior; /* it lies at or after the source, in the same object */
    bool nullable;
} DerivedPointer;

typedef struct {
    DerivedPointer value;
    ArgumentNumber through;
} PointerStore;

/* A variable of the library, which gets an unknown value. */
typedef struct {
    const char *name;
    Extent extent; /* without factors, and of 8 bytes at most */
} SetVariable;

typedef enum {
    CALL_NOW,
    CALL_REPEATEDLY, /* at least once if there is a condition, else perhaps never */
    CALL_ONCE,       /* if the int at `control` is zero, which it then no longer is */
    CALL_AT_EXIT,
    CALL_IN_THREAD,
} CallTime;

/* An argument, or an element of the array at that argument, or with none an unknown pointer. */
typedef struct {
    ArgumentNumber argument, count, size;
} PassedValue;

/* Who gets the values that are passed. */
typedef enum {
    RECEIVER_ARGUMENT, /* the function that is the argument `function` */
    RECEIVER_KEEPER,   /* one that only keeps them */
    RECEIVER_UNSEEN,   /* one without a body */
} Receiver;

typedef struct {
    Receiver receiver;
    ArgumentNumber function, control;
    CallTime time;
    PassedValue passed[MAX_PASSED];
    uint32_t passed_count;
    bool conditional;
    Test condition; /* a TEST_RANGE */
} Callback;

typedef struct {
    DerivedPointer result; /* if it has a source */
    PointerStore stores[MAX_STORES];
    SetVariable variables[MAX_VARIABLES];
    Callback callbacks[MAX_CALLBACKS];
    uint32_t store_count, variable_count, callback_count;
    bool ties;
    ArgumentNumber tied_value, tied_to; /* 0: the result */
    bool runs_exit_handlers;
} LoweredEffects;
