/* The files that a command may read, by the #include lines of their text. Nothing is compiled.
 *
 * Conditions are ignored and every folder is searched, so the list errs on the long side. The
 * compiler's own folders are left out. A scanner reads each file once. */
#pragma once

#include "front/front.h"

typedef struct IncludeScanner IncludeScanner;

IncludeScanner *includes_new(void);
void includes_free(IncludeScanner *scanner);

/* Replaces `files` by real paths, that of the source first. False if some #include names its file
 * by a macro, so that any other file may be read too. */
bool includes_list(IncludeScanner *scanner, const CompileCommand *command, StringList *files);

/* If the flag of a command names a header or a folder of headers: that part of it. Else NULL. */
const char *includes_path_in_flag(const char *flag);
