/* Directing an exact search at one suspect.
 *
 * When a merging search reaches an error, its state still says something about the entry's inputs:
 * what all the merged paths needed in order to get there. An exact search that starts from those
 * facts takes the right turn at the early branches that only matter much later. It starts
 * depth first, which gets through long counted loops that a fair search would linger in. */
#pragma once

#include "exec/state/engine.h"

/* Searches under the suspect's hints, with the listener, the slice and the exits of `undirected`.
 * It covers only some paths, so only its alarms mean anything. */
void directed_search(const Run *undirected, const Alarm *suspect, uint64_t work);
