/* Phrases and layout that several formats share. */
#pragma once

#include "report/report.h"

typedef enum { STYLE_BOLD, STYLE_WARNING, STYLE_NOTE, STYLE_GOOD, STYLE_BAD, STYLE_DOUBT } Style;

/* Adds `string`, printable, and in colour if the report is. */
void wording_add_styled(const Report *report, Style style, const char *string, Text *out);

/* Adds "1 file" or "2 files". */
void wording_add_count(uint32_t count, const char *noun, Text *out);

/* "file:line:column" without the unknown parts. Interned, and not yet printable. */
const char *wording_place(Location location);

/* The file's path from the report's root if it lies below that, else its absolute one. */
const char *wording_from_root(const Report *report, const char *file);

/* "from 'publish' with count = 0, text != NULL". Interned, and not yet printable. */
const char *wording_origin(const Finding *finding);

/* "it rests on ...", of a possible finding. Interned, and not yet printable. */
const char *wording_guess(const Finding *finding);

/* "possible: MESSAGE; it rests on ...", likewise. */
const char *wording_possible(const Finding *finding);

/* The rule of that name, or NULL. */
const Rule *wording_rule(const Report *report, const char *name);

/* "'parse' is undecided under 'lock': REASON". Interned, and not yet printable. */
const char *wording_undecided(const CheckRow *check);

/* "'pool_get' is likely an allocator, ...". Interned, and not yet printable. */
const char *wording_unchecked(const UncheckedRow *row);
