#include "base/path.h"

#include "base/intern.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *path_real(const char *path) {
    char *resolved = realpath(path, NULL);
    const char *interned = resolved ? intern(resolved) : NULL;
    free(resolved);
    return interned;
}

const char *path_current(void) {
    char directory[PATH_MAX];
    return intern(getcwd(directory, sizeof directory) ? directory : "/");
}

static void leave_directory(Text *path) {
    if (path->length && path_is_link(path->bytes)) {
        const char *real = path_real(path->bytes);
        if (real) {
            text_clear(path);
            text_add(path, real);
        }
    }
    if (path->length) {
        path->length = (size_t)(strrchr(path->bytes, '/') - path->bytes);
        path->bytes[path->length] = '\0';
    }
}

static void add_parts(Text *out, const char *path) {
    for (size_t length = 0; *path; path += length) {
        path += strspn(path, "/");
        length = strcspn(path, "/");
        if (length == 2 && strncmp(path, "..", 2) == 0) {
            leave_directory(out);
        } else if (length > 1 || (length && *path != '.')) {
            text_add(out, "/");
            text_add_bytes(out, path, length);
        }
    }
}

const char *path_absolute(const char *directory, const char *path) {
    Text out = {0};
    if (*path != '/')
        add_parts(&out, directory);
    add_parts(&out, path);
    if (!out.length)
        text_add(&out, "/");
    return intern_text(&out);
}

const char *path_below(const char *directory, const char *path) {
    size_t length = strlen(directory);
    bool below = strncmp(path, directory, length) == 0 && path[length] == '/';
    return intern(below ? path + length + 1 : path);
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_parent(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? intern_bytes(path, slash == path ? 1 : (size_t)(slash - path)) : intern(".");
}

const char *path_extension(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot : "";
}

bool path_is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool path_is_directory(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_is_link(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

const char *path_repository(const char *folder) {
    for (;; folder = path_parent(folder)) {
        if (access(path_absolute(folder, ".git"), F_OK) == 0)
            return intern(folder);
        if (strcmp(folder, "/") == 0)
            return NULL;
    }
}
