/* Which members own what they point to: the flags of instrument/usage.h about pointers.
 *
 * Each unit says where the pointers in its members come from and go to. Links carry that through
 * the results and the parameters of the project's functions, so allocators and destructors need no
 * names. */
#pragma once

#include "check/units/usages.h"

void owners_collect(Usages *usages, const Instrumented *code);
/* To be called once the usages and the links of all units are together. */
void owners_settle(Usages *usages);
