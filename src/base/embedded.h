/* Data files that the build puts into the program. */
#pragma once

typedef struct {
    const char *path; /* from the root of the source tree: "rules/lock.sm" */
    const char *text;
} EmbeddedFile;

/* Sorted by path. The last row is all null. */
extern const EmbeddedFile embedded_files[];

/* The text of one file, or NULL. */
const char *embedded_text(const char *path);
