/* One key's sets of states, by source line. */
#pragma once

#include "flow/propagate.h"

/* `at_start` is what propagate_key found. With `fires_return`, so does each RETURN. */
void flow_dump_key(const Work *work, uint32_t key, const Relation *at_start, bool fires_return,
                   Text *out);
