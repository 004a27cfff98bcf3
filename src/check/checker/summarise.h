/* A function's summary, made against those of its callees. Where one of them fails, it is made
 * again with the real code of that callee. */
#pragma once

#include "check/checker/checker.h"

typedef struct {
    Text bytes;           /* for the board; empty if a unit could not be loaded */
    const char *gap;      /* why it may leave something out, or NULL */
    const char *words;    /* if they were asked for */
    IndexList summarised; /* the DefinitionIds of the summaries that went into it */
    bool timed_out;
} Summarised;

typedef enum {
    REST_UNKNOWN,
    REST_PROVED, /* every machine ends at rest */
    REST_UNTRIED,
} Rest;

Summarised summarise(Checker *checker, DefinitionId function, RuleId rule, Rest rest,
                     bool in_words);
void summarised_free(Summarised *summarised);
