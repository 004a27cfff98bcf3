/* The value that a pattern's x stands for at one call, and how the source spells it. */
#pragma once

#include "instrument/edit.h"
#include "instrument/match.h"

typedef struct {
    ValueId value;
    ExprId expr;
    MemberId member;
} Key;

/* Makes the keys of one program. */
typedef struct {
    Program *program;
    const Matcher *matcher;
    Map globals; /* rule and display name to one more than the id of their variable */
} KeyMaker;

/* For a key in memory this adds the access, at the edit's place, so ask only once for each call. */
Key key_make(KeyMaker *maker, Edit *edit, ValueId call, const Pattern *pattern);

/* One bit, which is clear if the call leaves out the place of an optional x. NO_ID if it cannot. */
ValueId key_is_given(Edit *edit, ValueId call, const Pattern *pattern);
