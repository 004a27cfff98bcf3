/* Fingerprints: names for defects that survive moved lines and a moved checkout.
 *
 * A fingerprint is "STEM:N". The stem hashes the rule, the error, the file's name without its
 * folders, the function, and the code on the line without spaces and comments. N counts, from 1,
 * the findings with that stem, and then the possible ones. Users store these, so the recipe must
 * not change. */
#pragma once

#include "check/results/results.h"

/* The findings are sorted and distinct. A stem that is there is kept, so shards merge without the
 * sources at hand. */
void fingerprints_assign(Results *results);

/* Interned. */
const char *fingerprint_stem(const char *fingerprint);
