/* The few definitions worth importing into a unit of a program that is too large to link whole.
 *
 * In this order, and within a budget: functions that never return; wrappers that open or close an
 * object for their caller; small functions that create or dispose of one; and nearby callees that
 * use a kind of object which their caller has open. */
#pragma once

#include "check/project/effects.h"

/* Adds to `chosen` definitions of other units. Returns how many of them come before the last
 * group. */
uint32_t selection_choose(const Catalog *catalog, const Effects *effects, UnitId unit,
                          IndexList *chosen);
