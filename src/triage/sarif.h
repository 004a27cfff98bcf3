/* SARIF 2.1.0 from other tools: one claim for each result, and the same document given back. */
#pragma once

#include "check/results/results.h"
#include "triage/claim.h"

bool sarif_read_claims(const char *path, const char *text, ClaimList *claims, Error *error);

/* Adds `text`, which sarif_read_claims accepted, with a justified suppression on each result whose
 * row is false. `rows` has one row for each result, in order. */
void sarif_suppress_false(const char *text, const ReportRow *rows, Text *out);
