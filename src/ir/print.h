/* The IR as text, for --dump and for tests. */
#pragma once

#include "ir/ir.h"

void ir_print_instr(Text *out, const Program *program, const Function *function, ValueId value);
void ir_print_function(Text *out, const Program *program, const Function *function);
void ir_print_program(Text *out, const Program *program);
