/* A function reduced to its keys and to the steps that their machines take. */
#pragma once

#include "flow/summary.h"

/* Fills the steps of `work`, in order, and the names of its summary's keys; or gives up. */
void steps_collect(Work *work);
