/* What the unit tests share: programs from C source in a string. Trouble fails the test. */
#pragma once

#include "ir/ir.h"

/* Writes a file into a folder that is removed when the test program ends. Returns its path. */
const char *support_write(const char *name, const char *text);

/* Compiles and verifies `source`, with all its static functions. Free it with program_free. */
Program *support_compile(const char *source);

/* The same for a file called `name`, with compiler `flags` as a shell would split them. */
Program *support_compile_as(const char *name, const char *source, const char *flags);

SymbolId support_symbol(const Program *program, const char *name);
const Function *support_function(const Program *program, const char *name);

uint32_t support_count(const Function *function, Op op);

/* The function's instruction number `index`, from 0, among those of `op`. */
const Instr *support_find(const Function *function, Op op, uint32_t index);
