/* The text of clang, gcc, Smatch, sparse, Coccinelle and cppcheck, among the noise of a build. */
#pragma once

#include "triage/claim.h"

/* Text without a report is an error, unless it is blank or looks like the log of a clean build. */
bool log_read_claims(const char *path, const char *text, ClaimList *claims, Error *error);
