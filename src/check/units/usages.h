/* The usage (instrument/usage.h) of all members and variables of a unit, or of a project. */
#pragma once

#include "base/map.h"
#include "base/wire.h"
#include "instrument/instrument.h"

/* Some flags of one key hold of another too. */
typedef struct {
    UsageKey from, to;
    uint32_t flags;
} UsageLink;

/* A zeroed one is empty and ready. */
typedef struct {
    VECTOR(UsageLink) links;
    VECTOR(Usage) all;
    Map by_key; /* the index + 1 */
} Usages;

void usages_free(Usages *usages);
void usages_add(Usages *usages, Usage usage);
void usages_add_all(Usages *usages, const Usages *others);
/* All zero if nothing is known. */
Usage usages_get(const Usages *usages, UsageKey key);
/* Adds what the text of one unit shows. */
void usages_collect(Usages *usages, const Instrumented *code);

void usages_put(WireWriter *writer, const Usages *usages);
/* Not into `by_key`, which saves an index for each unit. */
void usages_read(WireReader *reader, Usages *usages);
uint64_t usage_digest(Usage usage);
