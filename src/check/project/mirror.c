#include "check/project/mirror.h"

#include "base/alloc.h"
#include "base/file.h"
#include "base/intern.h"
#include "base/path.h"
#include "check/units/includes.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct Mirror {
    const char *root;
    StringList folders; /* the open ones, each after its parent */
    Map is_open;
};

static bool fail(const char *path, Error *error) {
    return error_at(error, (Location){.file = path}, "cannot make a temporary copy: %s",
                    strerror(errno));
}

static const char *inside(const Mirror *mirror, const char *path) {
    return intern_format("%s%s", mirror->root, strcmp(path, "/") == 0 ? "" : path);
}

Mirror *mirror_new(Error *error) {
    const char *base = getenv("TMPDIR");
    base = intern(base && *base == '/' ? base : "/tmp");
    Text path = {0};
    text_format(&path, "%s/assay-XXXXXX", base);
    const char *root = mkdtemp(path.bytes) ? path_real(path.bytes) : NULL;
    Mirror *mirror = root ? alloc_zeroed(1, sizeof *mirror) : NULL;
    if (mirror)
        mirror->root = root;
    else
        fail(base, error);
    text_free(&path);
    return mirror;
}

/* It holds only links and files by now. */
static void remove_folder(const char *folder) {
    DIR *listing = opendir(folder);
    int descriptor = listing ? dirfd(listing) : -1;
    for (struct dirent *entry; descriptor >= 0 && (entry = readdir(listing));)
        unlinkat(descriptor, entry->d_name, 0);
    if (listing)
        closedir(listing);
    rmdir(folder);
}

void mirror_free(Mirror *mirror) {
    if (!mirror)
        return;
    while (mirror->folders.count)
        remove_folder(inside(mirror, vector_pop(&mirror->folders)));
    rmdir(mirror->root);
    vector_free(&mirror->folders);
    map_free(&mirror->is_open);
    free(mirror);
}

/* A link of the user's leads to the view of its target. */
static bool link_entry(const Mirror *mirror, const char *folder, const struct dirent *entry) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
        return true;
    const char *path = path_absolute(folder, entry->d_name), *target = path;
    if (entry->d_type == DT_LNK || (entry->d_type == DT_UNKNOWN && path_is_link(path))) {
        const char *real = path_real(path);
        target = real ? inside(mirror, real) : NULL;
    }
    return !target || symlink(target, inside(mirror, path)) == 0;
}

bool mirror_open(Mirror *mirror, const char *folder, Error *error) {
    folder = intern(folder);
    if (map_get(&mirror->is_open, map_pointer(folder)))
        return true;
    if (strcmp(folder, "/") != 0) {
        if (!mirror_open(mirror, path_parent(folder), error))
            return false;
        unlink(inside(mirror, folder));
        if (mkdir(inside(mirror, folder), 0700) != 0)
            return fail(mirror->root, error);
    }
    map_add(&mirror->is_open, map_pointer(folder));
    vector_push(&mirror->folders, folder);
    DIR *listing = opendir(folder);
    bool linked = true;
    for (struct dirent *entry; listing && linked && (entry = readdir(listing));)
        linked = link_entry(mirror, folder, entry) || fail(mirror->root, error);
    if (listing)
        closedir(listing);
    return linked;
}

bool mirror_put(Mirror *mirror, const char *path, const Text *contents, Error *error) {
    return mirror_open(mirror, path_parent(path), error) &&
           file_replace(inside(mirror, path), text_string(contents), contents->length, error);
}

CompileCommand mirror_command(const Mirror *mirror, const CompileCommand *command) {
    CompileCommand copy = *command;
    copy.directory = inside(mirror, command->directory);
    copy.path = inside(mirror, command->path);
    if (command->named || *command->file == '/')
        copy.file = copy.path;
    vector_detach(&copy.flags, &command->flags);
    vector_each (flag, &copy.flags) {
        const char *path = includes_path_in_flag(*flag);
        if (path && *path == '/')
            *flag = intern_format("%.*s%s", (int)(path - *flag), *flag, inside(mirror, path));
    }
    return copy;
}

const char *mirror_original(const Mirror *mirror, const char *file) {
    const char *path = path_absolute(path_current(), file), *below = path_below(mirror->root, path);
    return below == path ? path : intern_format("/%s", below);
}
