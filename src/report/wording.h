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

/* "from 'publish' with count = 0, text != NULL". Interned, and not yet printable. */
const char *wording_origin(const Finding *finding);

/* "it rests on ...", of a possible finding. Interned, and not yet printable. */
const char *wording_guess(const Finding *finding);

/* The rule of that name, or NULL. */
const Rule *wording_rule(const Report *report, const char *name);

/* "'parse' is undecided under 'lock': REASON". Interned, and not yet printable. */
const char *wording_undecided(const CheckRow *check);
