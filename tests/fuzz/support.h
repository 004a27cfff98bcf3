/* What the fuzz targets share.
 *
 * They are linked so that file_read_text opens nothing. Whatever path an input names, the text that
 * is read comes from the input too. */
#pragma once

#include "base/diagnostic.h"
#include "triage/claim.h"

/* A file that exists, for readers that look before they read. */
#define FUZZ_PATH "/proc/self/exe"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Each read from now on gives the next of the parts that form feeds divide the input into, and
 * after the last part that one again. */
void fuzz_serve_files(const uint8_t *data, size_t size);

/* The input as file_decode leaves it, valid until the next call; NULL if it is refused. */
const char *fuzz_text(const uint8_t *data, size_t size);

/* Gives `accepted` back, after checking that a refusal has its message. */
bool fuzz_accepted(bool accepted, const Error *error);

/* Checks that each claim is whole, and looks it up in the built-in message table. */
void fuzz_use_claims(const ClaimList *claims);

/* The built-in rules, which last as long as the process. */
const struct RuleSet *fuzz_rules(void);
