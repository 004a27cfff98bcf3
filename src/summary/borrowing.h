/* Which parameters a function seems only to borrow, by its text and that of its callees.
 *
 * It says nothing of what a parameter's object holds, and believes partial summaries. So it serves
 * to find errors, and never to prove. */
#pragma once

#include "instrument/task.h"

/* Whether no pointer into the object of the entry's parameter is stored, returned, given to unseen
 * code, or has an event. */
bool borrowing_is_all(const Task *task, ValueId parameter);
