/* What the checks from some entries say about a claim of an error of a rule. */
#pragma once

#include "triage/inquiry.h"

typedef struct {
    const Finding *witness;
    const char *rival;    /* an error that could be the report's, or hide it */
    bool has_bug;         /* some such error has a feasible path */
    const char *stuck;    /* why some path is not accounted for */
    const char *contract; /* of an entry that hands the report's object over */
} Testimony;

/* The checks for one claim, added up. The caller frees the entries. */
typedef struct {
    Testimony testimony;
    IndexList entries;
    /* How many more checks may fail to get through. Each of those spends a whole budget, and after
     * the first only a witness is left to hope for. */
    uint32_t patience;
} Hearing;

Testimony hearing_weigh(const Inquiry *inquiry, RuleError claimed, SymbolId entry);

/* From the entries that inquiry_entries gives. */
void hearing_of_entries(const Inquiry *inquiry, RuleError claimed, bool all_callers,
                        Hearing *hearing);

/* From the function up through its callers, but only as far as need be: one that is right for any
 * arguments and hands nothing over needs no help from its own. */
void hearing_upwards(const Inquiry *inquiry, RuleError claimed, Hearing *hearing);

static inline bool testimony_refutes(const Testimony *testimony) {
    return !testimony->witness && !testimony->rival && !testimony->stuck;
}

static inline void keep_first(const char **first, const char *text) {
    if (!*first)
        *first = text;
}
