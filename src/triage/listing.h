/* Reports as a JSON array: gcc's -fdiagnostics-format=json, and Infer's report.json.
 *
 * gcc prints one array for each file, among whatever else a build prints, so the reader of logs
 * hands them here one at a time. */
#pragma once

#include "triage/claim.h"

/* Whether `text` starts as an array of objects, or an empty one, does. */
bool listing_starts(const char *text);

/* Adds the reports of the array that `text` starts with, and returns what follows it. NULL if that
 * is not valid JSON or not such an array; `start` is where the text lies, for the error. */
const char *listing_read_claims(Location start, const char *text, ClaimList *claims, Error *error);
