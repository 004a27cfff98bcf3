#include "cli/revision.h"

#include "base/intern.h"
#include "base/path.h"
#include "base/process.h"
#include "front/words.h"

#include <string.h>

enum { GIT_SECONDS = 600, OUTPUT_LIMIT = 1 << 30, FILES_AT_ONCE = 512, DEEPEST_SUBMODULE = 8 };

/* Status 1 is an answer of "no", and so is no failure here. The caller frees `result`. */
static bool run_git(const Revision *revision, const char *repository, const char *const *arguments,
                    const Text *input, ProcessResult *result, Error *error) {
    static const char *const environment[] = {"GIT_DIR",
                                              "GIT_WORK_TREE",
                                              "GIT_INDEX_FILE",
                                              "GIT_ALLOW_PROTOCOL=",
                                              "GIT_NO_LAZY_FETCH=1",
                                              "GIT_OPTIONAL_LOCKS=0",
                                              NULL};
    StringList words = {0};
    words_add(&words, (const char *const[]){revision->git, "--no-pager", "-c",
                                            "core.fsmonitor=false", NULL});
    words_add(&words, arguments);
    ProcessRequest request = {.arguments = &words,
                              .input = input,
                              .directory = repository,
                              .environment = environment,
                              .seconds = GIT_SECONDS,
                              .output_limit = OUTPUT_LIMIT};
    bool ran = process_run(&request, result, error);
    vector_free(&words);
    const char *said = text_string(&result->errors);
    return ran &&
           (result->status <= 1 || error_at(error, (Location){0}, "--since %s: git failed: %.*s",
                                            revision->name, (int)strcspn(said, "\n"), said));
}

static bool list_files(Revision *revision, const char *repository, const char *commit,
                       uint32_t depth, Error *error);

/* "MODE TYPE OBJECT\tPATH". A submodule whose commit is not at hand has no files. */
static void add_entry(Revision *revision, const char *repository, const char *entry,
                      uint32_t depth) {
    const char *tab = strchr(entry, '\t');
    const char *space = tab ? memrchr(entry, ' ', (size_t)(tab - entry)) : NULL;
    if (!space)
        return;
    RevisionFile file = {path_absolute(repository, tab + 1), repository,
                         intern_bytes(space + 1, (size_t)(tab - space - 1))};
    if (strcmp(path_below(repository, file.path), tab + 1) != 0 || tab[1] == '/')
        return; /* It would lead out of its folder. */
    if (word_starts(entry, "100")) {
        vector_push(&revision->files, file);
        map_put(&revision->by_path, map_pointer(file.path), revision->files.count);
    } else if (word_starts(entry, "160") && depth < DEEPEST_SUBMODULE &&
               path_repository(file.path) == file.path) {
        list_files(revision, file.path, file.object, depth + 1, &(Error){0});
    }
}

static bool list_files(Revision *revision, const char *repository, const char *commit,
                       uint32_t depth, Error *error) {
    ProcessResult result = {0};
    bool listed = run_git(revision, repository,
                          (const char *const[]){"ls-tree", "-r", "-z", "--full-tree", commit, NULL},
                          NULL, &result, error);
    const char *at = text_string(&result.output), *end = at + result.output.length;
    for (; listed && at < end; at += strlen(at) + 1)
        add_entry(revision, repository, at, depth);
    process_result_free(&result);
    return listed;
}

bool revision_open(Revision *revision, const char *name, Error *error) {
    *revision = (Revision){
        .name = name, .root = path_repository(path_current()), .git = process_find("git")};
    if (!revision->root)
        return error_at(error, (Location){0},
                        "--since needs a git repository, and this folder is in none");
    if (!revision->git)
        return error_at(error, (Location){0}, "--since needs git, which is not on the path");
    ProcessResult result = {0};
    bool opened =
        run_git(revision, revision->root,
                (const char *const[]){"rev-parse", "--verify", "--quiet", "--end-of-options",
                                      intern_format("%s^{commit}", name), NULL},
                NULL, &result, error);
    const char *said = text_string(&result.output);
    if (opened && result.status)
        opened = error_at(error, (Location){0},
                          "--since %s: the repository has no such commit; a shallow clone must "
                          "fetch it first",
                          name);
    opened = opened && list_files(revision, revision->root, intern_bytes(said, strcspn(said, "\n")),
                                  0, error);
    process_result_free(&result);
    return opened;
}

void revision_free(Revision *revision) {
    vector_free(&revision->files);
    map_free(&revision->by_path);
}

/* Each answer is "OBJECT blob SIZE\n", the bytes and "\n". `batch` has indexes of files. */
static bool read_batch(const Revision *revision, const IndexList *batch, RevisionReader *read,
                       void *reader, Error *error) {
    Text question = {0};
    vector_each (index, batch)
        text_format(&question, "%s\n", revision->files.items[*index].object);
    ProcessResult result = {0};
    bool fine =
        run_git(revision, revision->files.items[batch->items[0]].repository,
                (const char *const[]){"cat-file", "--batch", NULL}, &question, &result, error);
    const char *at = text_string(&result.output), *end = at + result.output.length;
    for (uint32_t i = 0; fine && i < batch->count; i++) {
        const RevisionFile *file = &revision->files.items[batch->items[i]];
        const char *head = intern_format("%s blob ", file->object);
        char *after = NULL;
        size_t size = word_starts(at, head) ? strtoull(at + strlen(head), &after, 10) : 0;
        if (!after || end - after < 2 || size > (size_t)(end - after - 2)) {
            fine = error_at(error, (Location){.file = path_below(path_current(), file->path)},
                            "git lacks its text at %s; a partial clone must fetch that first",
                            revision->name);
            break;
        }
        fine = read(reader, file->path, &(Text){after + 1, size, 0}, error);
        at = after + size + 2;
    }
    process_result_free(&result);
    text_free(&question);
    return fine;
}

bool revision_read(const Revision *revision, const StringList *paths, RevisionReader *read,
                   void *reader, Error *error) {
    IndexList wanted = {0};
    vector_each (path, paths)
        if (revision_has(revision, *path))
            vector_push(&wanted, (uint32_t)map_get(&revision->by_path, map_pointer(*path)) - 1);
    indices_sort(&wanted);
    const RevisionFile *files = revision->files.items;
    bool fine = true;
    for (uint32_t first = 0, end = 0; fine && first < wanted.count; first = end) {
        while (end < wanted.count && end - first < FILES_AT_ONCE &&
               files[wanted.items[end]].repository == files[wanted.items[first]].repository)
            end++;
        fine = read_batch(revision, &(IndexList){wanted.items + first, end - first, 0}, read,
                          reader, error);
    }
    vector_free(&wanted);
    return fine;
}

bool revision_find_ignored(const Revision *revision, const StringList *paths, Map *ignored,
                           Error *error) {
    Text question = {0};
    vector_each (path, paths)
        text_add_bytes(&question, *path, strlen(*path) + 1);
    ProcessResult result = {0};
    bool asked = !paths->count ||
                 run_git(revision, revision->root,
                         (const char *const[]){"check-ignore", "--no-index", "--stdin", "-z", NULL},
                         &question, &result, error);
    const char *at = text_string(&result.output), *end = at + result.output.length;
    for (; asked && at < end; at += strlen(at) + 1)
        map_add(ignored, map_pointer(path_absolute(revision->root, at)));
    process_result_free(&result);
    text_free(&question);
    return asked;
}
