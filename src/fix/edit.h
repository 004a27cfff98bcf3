/* Edits of statements, as replacements of whole lines in the layout of the code around them. */
#pragma once

#include "exec/state/outcome.h"
#include "fix/body.h"

/* Puts the `statements` in place of one. Braces are added where they are needed. The fix has no
 * message yet, and has line 0 if it cannot be made. */
Fix edit_replace(const Body *body, StatementId id, const StringList *statements);

/* Adds them before a statement, or at the end of the function for 0. */
Fix edit_insert(const Body *body, StatementId id, const StringList *statements);

typedef VECTOR(Fix) Fixes;

bool edit_overlap(const Fix *a, const Fix *b);

/* The next two take fixes of one file that do not overlap, sorted by their lines. */

void edit_apply(const Tokens *tokens, const Fixes *fixes, Text *out);
/* The line of the file that became `line`, or for an added one, the line before it. */
uint32_t edit_line_before(const Fixes *fixes, uint32_t line);
