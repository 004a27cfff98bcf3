/* Which members of structs a function's address can lie in, and which a pointer can lead to, judged
 * from the program's text. */
#pragma once

#include "base/map.h"
#include "ir/ir.h"

typedef struct {
    bool known;
    Map stored;     /* by SymbolId and MemberId */
    Map loose;      /* the functions whose address gets anywhere else */
    Map pointed_at; /* the members whose address is used for more than an access */
} Slots;

void slots_compute(Slots *slots, const Program *program);
void slots_free(Slots *slots);

/* Whether `call`, which is through a pointer, may go to `callee`. */
bool slots_allow(const Slots *slots, const Function *caller, const Instr *call, SymbolId callee);
