/* Checks the contracts of ir.h and ops.h: ids in range, widths that agree, well-formed blocks. */
#pragma once

#include "ir/ir.h"

bool ir_verify(const Program *program, Error *error);
