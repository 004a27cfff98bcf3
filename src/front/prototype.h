/* The qualifiers of a function's parameters, which LLVM's types leave out.
 *
 * A function that is only declared has no debug information. But when clang is asked to check calls
 * through pointers, it labels every function with its mangled type. */
#pragma once

#include <llvm-c/Core.h>
#include <stdint.h>

/* Bit i says that parameter i points to something const. 0 if the type is not known. */
uint32_t prototype_const_pointers(LLVMValueRef function);
