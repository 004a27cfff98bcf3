/* The code that computes a rule file's comparison. */
#pragma once

#include "instrument/edit.h"
#include "rule/test.h"

/* One bit: whether `value`, of at most 64 bits, passes a TEST_RANGE. */
ValueId condition_of_test(Edit *edit, ValueId value, const Test *test);
