/* The memory of a joined state. Part of join.h. */
#pragma once

#include "exec/join/pairing.h"

/* To be called once the registers and the machines are paired. */
void join_memory(Pairing *pairing);
