/* Which jumps are `return` statements.
 *
 * Clang sends them all to one `ret`, through the cleanups of the scopes that they leave. In a
 * function without a result that `ret` may also be where a `break` or an `if` ends up. */
#pragma once

#include "front/unit.h"

/* `exit` is a `ret` or an unconditional `br`. */
bool returns_is_statement(Unit *unit, LLVMValueRef exit);

/* Whether `instruction` sets the result of a `return` whose jump clang has left out, because it is
 * the only way into a cleanup. */
bool returns_lacks_jump(LLVMValueRef instruction);
