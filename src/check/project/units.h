/* The inside of a Project, shared by the part that compiles it and the part that loads from it. */
#pragma once

#include "check/project/effects.h"
#include "check/project/store.h"

typedef enum { UNIT_UNTRIED, UNIT_COMPILED, UNIT_FAILED } UnitState;

typedef struct {
    CompileCommand command;
    UnitRole role;
    UnitState state;
    StoredUnit stored; /* if compiled */
    UnitId original;   /* if compiled */
    Error failure;     /* if failed */
} Unit;

struct Project {
    ProjectOptions options;
    Stats stats;
    Store store;
    VECTOR(Unit) units;
    Map commands; /* the hash of each */
    Catalog catalog;
    Effects effects;
    bool is_whole; /* no unit is untried */
    /* What this process loaded last. */
    Instrumented *loaded;
    UnitId loaded_unit;
};
