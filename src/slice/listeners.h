/* The criteria for the built-in events deref, escape and lost, which have no FIRE.
 *
 * They are needed only for the objects whose machines may listen: a pointer that is only ever
 * freed cannot leak, and nothing before its first event is a use after that. */
#pragma once

#include "slice/references.h"

/* `fires` are the nodes of the rule's FIREs. */
void listeners_mark(Marks *marks, References *references, const IndexList *fires);
