/* Other tools' reports, read from text in memory. We call one a claim until it is decided.
 *
 * All strings are interned. Paths are as the tool wrote them. */
#pragma once

#include "base/diagnostic.h"
#include "base/vector.h"

enum {
    CLAIMS_MAX_BYTES = 512 << 20,
    CLAIMS_MAX_COUNT = 1000000,
    CLAIMS_MAX_XML_DEPTH = 64,
};

typedef struct {
    Location location;
    const char *message;
} ClaimStep;

/* A place that a message refers to as "[text](id)". */
typedef struct {
    uint32_t id;
    Location location;
} ClaimLink;

typedef struct {
    Location location;
    const char *tool;        /* NULL if the format does not tell */
    const char *check;       /* the tool's name for this kind of report, or "" */
    const char *message;     /* without the severity and the check */
    const char *function;    /* NULL if the report names none */
    const char *unit;        /* the last source file that the tool said it was in, or NULL */
    const char *directory;   /* where the tool ran, or NULL */
    VECTOR(ClaimStep) trace; /* in the order of the path */
    VECTOR(ClaimLink) links;
} Claim;

typedef VECTOR(Claim) ClaimList;

typedef enum { CLAIMS_LOG, CLAIMS_SARIF, CLAIMS_XML } ClaimFormat;

/* Adds the reports of `text`, which file_decode has cleaned, in their order. The format is told
 * from the content. `path` is for errors. The caller frees `claims` in either case; of a log
 * they are usable even after an error, and hold what could be read. */
bool claims_read(const char *path, const char *text, ClaimList *claims, ClaimFormat *format,
                 Error *error);

void claims_free(ClaimList *claims);

/* The number that `*text` starts with, which it then points past. Saturates; 0 without a digit. */
uint32_t claim_parse_number(const char **text);
