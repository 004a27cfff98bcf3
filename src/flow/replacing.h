/* Where a function's text takes a pointer out of memory and puts another in its place. */
#pragma once

#include "ir/ir.h"

/* The LOAD that has read what this instruction overwrites, if that is a STORE of a pointer; or
 * NULL. */
const Instr *replacing_load(const Function *function, ValueId store);
/* Whether the function may fail, and puts a node's successor in its place, as to take it off a
 * list. */
bool replacing_unlinks(const Function *function);
/* Whether the function returns a negative number or null on some path. */
bool replacing_may_fail(const Function *function);
