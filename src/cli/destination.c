#include "cli/destination.h"

#include "base/intern.h"
#include "base/path.h"

#include <string.h>

/* Both are real paths. */
static bool lies_in(const char *path, const char *folder) {
    return path == folder || strcmp(folder, "/") == 0 || path_below(folder, path) != path;
}

/* The root of the tree that holds the real `folder`, or NULL. */
static const char *tree_of(const char *folder, const char *database) {
    const char *repository = path_repository(folder);
    if (repository)
        return repository;
    const char *root =
        database ? path_real(path_is_directory(database) ? database : path_parent(database)) : NULL;
    if (root && lies_in(folder, root))
        return root;
    return lies_in(folder, path_current()) ? path_current() : NULL;
}

static bool check_link(const char *link, const char *database, Error *error) {
    const char *target = path_is_link(link) ? path_real(link) : NULL;
    const char *folder = target ? path_real(path_parent(link)) : NULL;
    const char *tree = folder ? tree_of(folder, database) : NULL;
    if (!tree || (lies_in(target, tree) && !lies_in(target, path_absolute(tree, ".git"))))
        return true;
    return error_at(error, (Location){.file = link},
                    "cannot write through this link, which leads out of the tree to '%s'; if that "
                    "is meant, name that place itself",
                    target);
}

bool destination_check(const char *path, const char *database, Error *error) {
    for (size_t end = 0; path && path[end];) {
        end += strspn(path + end, "/");
        end += strcspn(path + end, "/");
        if (!check_link(intern_bytes(path, end), database, error))
            return false;
    }
    return true;
}
