/* The XML of cppcheck (results/errors/error) and of Stanse (database/errors/error).
 *
 * A document that declares an entity is refused, and nothing outside it is ever read. */
#pragma once

#include "triage/claim.h"

/* `start` is where `text` begins in its file. */
bool xml_read_claims(Location start, const char *text, ClaimList *claims, Error *error);
