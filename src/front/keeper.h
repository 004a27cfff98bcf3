/* Makes clang emit static functions that nothing uses.
 *
 * Its -femit-all-decls takes those of the headers too, which more than triples the cost and fails
 * on <immintrin.h>. So the file is compiled after a function that calls the wanted ones by their
 * assembler names, which does no harm where a name turns out to be no function. */
#pragma once

#include "front/front.h"

#include <llvm-c/Types.h>

/* The C text of that function, or nothing if `options`, which may be NULL, ask for none. */
Text keeper_write(const CompileCommand *command, const FrontOptions *options);

/* Takes it out again, with the declarations that only it used. */
void keeper_remove(LLVMModuleRef module);
