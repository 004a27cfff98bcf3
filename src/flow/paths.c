#include "flow/paths.h"

/* These also bound each recursion over a path. The smaller leaves room to use an index. */
enum { MAX_PATH_SIZE = 32, MAX_OPERATION_SIZE = 10 };

void paths_init(Paths *paths) {
    *paths = (Paths){0};
    vector_push(&paths->paths, (Path){0});
}

void paths_free(Paths *paths) {
    vector_free(&paths->paths);
    map_free(&paths->by_hash);
}

PathId path_base(const Paths *paths, PathId path, int64_t *offset) {
    const Path *whole = path_get(paths, path);
    *offset = whole->kind == PATH_SHIFT ? (int64_t)whole->number : 0;
    return whole->kind == PATH_SHIFT ? whole->left : path;
}

static bool is_external(const Path *path, const Path *left, const Path *right) {
    if (path->kind == PATH_OPERATION)
        return (!path->left || left->external) && (!path->right || right->external);
    if (path->left)
        return left->external;
    return path->kind != PATH_OPAQUE && path->kind != PATH_LOCAL;
}

static PathId intern_path(Paths *paths, Path path) {
    const Path *left = path_get(paths, path.left);
    const Path *right = path_get(paths, path.right);
    path.size = 1 + left->size + right->size;
    if (path.size > (path.kind == PATH_OPERATION ? MAX_OPERATION_SIZE : MAX_PATH_SIZE))
        return 0;
    uint64_t hash = hash_mix(map_pair(path.kind << 8 | path.op, path.width), path.number);
    uint64_t *slot = map_at(&paths->by_hash, hash_mix(hash, map_pair(path.left, path.right)));
    if (*slot)
        return (PathId)*slot;
    PathId id = paths->paths.count;
    path.root = path.kind == PATH_SHIFT || path.kind == PATH_INDEX ? left->root : id;
    path.opaque = left->opaque || right->opaque || path.kind == PATH_OPAQUE ||
                  path.kind == PATH_LOCAL || path.kind == PATH_RESULT;
    path.loads = left->loads || right->loads || path.kind == PATH_LOAD;
    path.external = is_external(&path, left, right);
    vector_push(&paths->paths, path);
    *slot = id;
    return id;
}

static PathId shift(Paths *paths, PathId path, uint64_t bytes) {
    int64_t offset = 0;
    PathId base = path_base(paths, path, &offset);
    bytes += (uint64_t)offset;
    if (!base || !bytes)
        return base;
    return intern_path(paths, (Path){.kind = PATH_SHIFT, .left = base, .number = bytes});
}

static PathId add_index(Paths *paths, PathId pointer, PathId bytes) {
    const Path *amount = path_get(paths, bytes);
    if (!pointer || !bytes)
        return 0;
    if (amount->kind == PATH_CONSTANT)
        return shift(paths, pointer, (uint64_t)bits_signed(amount->number, amount->width));
    int64_t offset = 0;
    PathId base = path_base(paths, pointer, &offset);
    PathId indexed = intern_path(paths, (Path){.kind = PATH_INDEX, .left = base, .right = bytes});
    return shift(paths, indexed, (uint64_t)offset);
}

PathId path_make(Paths *paths, Path path) {
    if (path.kind == PATH_SHIFT)
        return shift(paths, path.left, path.number);
    if (path.kind == PATH_INDEX)
        return add_index(paths, path.left, path.right);
    if (path.kind == PATH_LOAD && !path_get(paths, path.left)->external)
        return 0;
    return intern_path(paths, path);
}
