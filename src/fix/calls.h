/* What the compiled code knows of a call in the text, whose name may be that of a macro. */
#pragma once

#include "check/checker/codebase.h"
#include "check/units/name_words.h"
#include "fix/body.h"

/* One function of one unit. */
typedef struct {
    Codebase *codebase;
    UnitId unit;
    const Definition *function;
    const NameWords *words;
    const Body *body;
} Scene;

/* False for a call that a directive, or an empty macro, has left out. */
bool calls_is_compiled(const Scene *scene, TokenId name);

/* The one function that is called at the token `name`, or else that name itself. Interned. */
const char *calls_callee(const Scene *scene, TokenId name);

/* Whether the call may keep a pointer that it gets as that argument, from 0. True unless the code
 * or the descriptions of all that it is passed to rule that out. */
bool calls_may_keep(const Scene *scene, TokenId name, uint32_t argument);
