/* The access paths of one function's values, and of its callees' in its own terms. */
#pragma once

#include "flow/summary.h"

typedef enum {
    NAME_AS_WRITTEN, /* a load is named by its address, even if what is there changes */
    NAME_STABLE      /* such a load is opaque; needs the function's writes */
} NameKind;

/* Never without a path: at worst it is opaque. */
Name name_of(Work *work, NameKind kind, ValueId value);

/* A name of the function that `call` enters, in the caller's terms. Its path may be 0. */
Name name_at_call(Work *work, NameKind kind, const Instr *call, Name name);
