/* Interned strings: equal text is one pointer, valid until the process ends.
 *
 * The pool is the one piece of global state. Its strings never change, so names, paths and messages
 * pass between stages without an owner. Never order by pointer: it differs from run to run. */
#pragma once

#include "base/text.h"

const char *intern(const char *string);
const char *intern_bytes(const char *bytes, size_t length);
const char *intern_format(const char *format, ...) PRINTF_LIKE(1, 2);
/* Interns the text and frees it. */
const char *intern_text(Text *text);
