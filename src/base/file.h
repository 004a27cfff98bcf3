/* Whole files in and out. Every file that a user writes is read through file_read_text. */
#pragma once

#include "base/diagnostic.h"

/* Appends the file's bytes; "-" is standard input. A file over `limit` bytes is refused. */
bool file_read(const char *path, size_t limit, Text *bytes, Error *error);

/* As file_read into an empty `text`, followed by file_decode. */
bool file_read_text(const char *path, size_t limit, Text *text, Error *error);

/* Turns text as editors save it into UTF-8 with LF line ends: a byte-order mark is dropped, UTF-16
 * is converted, CRLF and CR become LF. Other bytes stay. A NUL is an error, located in `path`. */
bool file_decode(const char *path, Text *text, Error *error);

/* Writes beside `path` and renames, so that a failure leaves an earlier file whole. Whatever has
 * that name is replaced, and a link is not followed. */
bool file_replace(const char *path, const void *bytes, size_t length, Error *error);

/* Writes to a place that the user named: as file_replace, but after following links. A device or a
 * pipe is written in place, and a name for an open file, such as /dev/stdout, adds to that file. */
bool file_write(const char *path, const void *bytes, size_t length, Error *error);
