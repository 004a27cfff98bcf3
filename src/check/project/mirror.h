/* A private, temporary view of the file system in which some files have other contents.
 *
 * The view of /a/b is ROOT/a/b. A folder that is *open* is a real one there, with a link for each
 * entry; all else is reached through those links. Nothing is ever written through one, so the
 * user's files stay as they are. Paths that are given here are real: absolute, and without links.
 */
#pragma once

#include "front/front.h"

typedef struct Mirror Mirror;

/* NULL if there is no room for temporary files. */
Mirror *mirror_new(Error *error);
/* Removes all that it has made. */
void mirror_free(Mirror *mirror);

/* A path that goes up with `..` stays in the view only from an open folder. */
bool mirror_open(Mirror *mirror, const char *folder, Error *error);
/* Neither the file nor its folder has to exist outside. */
bool mirror_put(Mirror *mirror, const char *path, const Text *contents, Error *error);

/* The command as it runs in the view. The caller frees its flags. */
CompileCommand mirror_command(const Mirror *mirror, const CompileCommand *command);

/* The absolute path outside for a file as a location names it, be that in the view or not. */
const char *mirror_original(const Mirror *mirror, const char *file);
