/* What a unit takes from the others: all that it reaches if that is little, else a selection. */
#pragma once

#include "check/project/effects.h"
#include "ir/link.h"

typedef struct {
    IndexList donors; /* the UnitId of each of the plan's donors */
    LinkPlan plan;
    bool is_selection;
} Imports;

/* `is_whole_project` says that every file of the project is in the catalog. */
Imports imports_plan(const Catalog *catalog, const Effects *effects, bool is_whole_project,
                     UnitId unit);
void imports_free(Imports *imports);
