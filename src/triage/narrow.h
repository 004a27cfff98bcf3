/* A second try at refuting a claim whose checks of the whole program did not get through.
 *
 * The claim is split by the families of objects that it may be about, and each part is heard in its
 * focus. Where the callers are still too hard, the function may be shown to be a wrapper. */
#pragma once

#include "triage/inquiry.h"

/* All that the claim rests on must lie within one call of its function. The ruling is false, or
 * undecided because of `doubt`. */
Ruling narrow_down(const Inquiry *inquiry, RuleError claimed, const char *doubt);
