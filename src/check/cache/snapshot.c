#include "check/cache/snapshot.h"

#include "base/file.h"
#include "base/intern.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>

/* The most parts in an #include's path for which a new rival is noticed. */
enum { MAX_INCLUDE_DEPTH = 6 };

typedef struct {
    Digest contents;
    struct timespec changed;
    bool is_read;
    const char *folder;
    StringList parts; /* of its path */
} SourceFile;

typedef struct {
    const char *name;
    const char *path; /* NULL until it is needed */
    uint64_t hash;    /* of the path */
    bool is_plain;    /* known not to be a folder */
} FolderEntry;

typedef struct {
    VECTOR(FolderEntry) entries;
} Folder;

struct Snapshot {
    Arena arena;
    Map file_by_path, folder_by_path;
    VECTOR(SourceFile *) files;
    VECTOR(Folder *) folders;
};

Snapshot *snapshot_new(void) {
    return alloc_zeroed(1, sizeof(Snapshot));
}

void snapshot_free(Snapshot *snapshot) {
    vector_each (file, &snapshot->files)
        vector_free(&(*file)->parts);
    vector_each (folder, &snapshot->folders)
        vector_free(&(*folder)->entries);
    vector_free(&snapshot->files);
    vector_free(&snapshot->folders);
    map_free(&snapshot->file_by_path);
    map_free(&snapshot->folder_by_path);
    arena_free(&snapshot->arena);
    free(snapshot);
}

static SourceFile *file_at(Snapshot *snapshot, const char *path) {
    uint64_t *known = map_at(&snapshot->file_by_path, map_pointer(path));
    if (*known)
        return (SourceFile *)(uintptr_t)*known;
    SourceFile *file = ARENA_NEW(&snapshot->arena, SourceFile);
    *known = map_pointer(file);
    vector_push(&snapshot->files, file);
    const char *part = path;
    for (const char *slash; (slash = strchr(part, '/')); part = slash + 1)
        vector_push(&file->parts, intern_bytes(part, (size_t)(slash - part)));
    vector_push(&file->parts, intern(part));
    file->folder = intern_bytes(path, part > path + 1 ? (size_t)(part - path - 1) : 1);
    return file;
}

/* A file that cannot be read has a digest of zero. */
static Digest contents_of(SourceFile *file, const char *path) {
    struct stat status;
    if (!file->is_read && stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
        Text bytes = {0};
        Error error;
        if (file_read(path, UINT32_MAX, &bytes, &error))
            file->contents = digest_of(text_string(&bytes), bytes.length);
        file->changed = status.st_ctim;
        text_free(&bytes);
    }
    file->is_read = true;
    return file->contents;
}

static Folder *folder_at(Snapshot *snapshot, const char *path) {
    uint64_t *known = map_at(&snapshot->folder_by_path, map_pointer(path));
    if (*known)
        return (Folder *)(uintptr_t)*known;
    Folder *folder = ARENA_NEW(&snapshot->arena, Folder);
    *known = map_pointer(folder);
    vector_push(&snapshot->folders, folder);
    DIR *listing = opendir(path);
    if (!listing)
        return folder;
    for (struct dirent *entry; (entry = readdir(listing));)
        vector_push(&folder->entries, (FolderEntry){.name = intern(entry->d_name),
                                                    .is_plain = entry->d_type == DT_REG});
    closedir(listing);
    return folder;
}

/* The folders in which an #include is looked up, apart from the including file's own. */
static void add_search_folders(const CompileCommand *command, StringList *folders) {
    static const char *const options[] = {"-I", "-iquote", "-isystem", "-idirafter"};
    vector_push(folders, command->directory);
    vector_push(folders, intern("/usr/local/include"));
    const StringList *flags = &command->flags;
    for (uint32_t i = 0; i < flags->count; i++)
        for (size_t option = 0; option < COUNT_OF(options); option++) {
            size_t length = strlen(options[option]);
            if (strncmp(flags->items[i], options[option], length) != 0)
                continue;
            const char *folder = flags->items[i] + length;
            if (!*folder && i + 1 < flags->count)
                folder = flags->items[i + 1];
            vector_push(folders, *folder == '/'
                                     ? intern(folder)
                                     : intern_format("%s/%s", command->directory, folder));
        }
}

/* A hash of every path below `folders` that is made only of `parts`. The name in an #include is
 * made of parts of the path that it led to, so a new file that would be found first is among them,
 * while a new object file is not. The hash is a sum, as a listing has no fixed order. */
static uint64_t hash_rivals(Snapshot *snapshot, StringList *folders, const Map *parts) {
    uint64_t sum = 0;
    Map seen = {0};
    uint32_t next = 0;
    for (uint32_t depth = 0; depth < MAX_INCLUDE_DEPTH; depth++)
        for (uint32_t end = folders->count; next < end; next++) {
            const char *path = folders->items[next];
            if (!map_add(&seen, map_pointer(path)))
                continue;
            Folder *folder = folder_at(snapshot, path);
            vector_each (entry, &folder->entries) {
                if (entry->name[0] == '.' || !map_get(parts, map_pointer(entry->name)))
                    continue;
                if (!entry->path) {
                    entry->path = intern_format("%s/%s", path, entry->name);
                    entry->hash = digest_of(entry->path, strlen(entry->path)).low;
                }
                sum += entry->hash;
                if (!entry->is_plain)
                    vector_push(folders, entry->path);
            }
        }
    map_free(&seen);
    return sum;
}

Digest snapshot_digest(Snapshot *snapshot, const CompileCommand *command, const StringList *files) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    StringList folders = {0};
    Map parts = {0};
    add_search_folders(command, &folders);
    vector_each (path, files) {
        SourceFile *file = file_at(snapshot, *path);
        digest_put(&writer, contents_of(file, *path));
        vector_push(&folders, file->folder);
        vector_each (part, &file->parts)
            map_add(&parts, map_pointer(*part));
    }
    wire_put(&writer, hash_rivals(snapshot, &folders, &parts));
    vector_free(&folders);
    map_free(&parts);
    return digest_finish(&writer);
}

struct timespec snapshot_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME_COARSE, &now);
    return now;
}

static bool is_before(struct timespec a, struct timespec b) {
    return a.tv_sec < b.tv_sec || (a.tv_sec == b.tv_sec && a.tv_nsec < b.tv_nsec);
}

bool snapshot_is_settled(Snapshot *snapshot, const StringList *files, struct timespec moment) {
    vector_each (path, files) {
        SourceFile *file = file_at(snapshot, *path);
        contents_of(file, *path);
        struct stat status;
        if (stat(*path, &status) != 0 || !S_ISREG(status.st_mode) ||
            !is_before(status.st_ctim, moment) || is_before(file->changed, status.st_ctim))
            return false;
    }
    return true;
}
