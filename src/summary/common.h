/* The part of a summary that all its cases share: what may happen on any path. */
#pragma once

#include "summary/express.h"

/* To be called once, after the cases. */
void common_write(Writer *writer);
