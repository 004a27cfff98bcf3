#include "check/units/includes.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/path.h"
#include "base/source.h"
#include "front/words.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const char *path, *real, *folder;
    StringList quoted, named; /* `named` has the quoted names too */
    bool is_read, has_computed;
    uint32_t visit;
} Includer;

typedef VECTOR(Includer *) Includers;

struct IncludeScanner {
    Arena arena;
    Includers files;
    Map by_path;
    VECTOR(Includers *) answers;
    Map by_question; /* a name with the folders to search: the files of that name */
    uint32_t visit;
};

typedef struct {
    StringList folders;
    uint64_t hash;
} SearchPath;

IncludeScanner *includes_new(void) {
    return alloc_zeroed(1, sizeof(IncludeScanner));
}

void includes_free(IncludeScanner *scanner) {
    vector_each (file, &scanner->files) {
        vector_free(&(*file)->quoted);
        vector_free(&(*file)->named);
    }
    vector_each (answer, &scanner->answers)
        vector_free(*answer);
    vector_free(&scanner->files);
    vector_free(&scanner->answers);
    map_free(&scanner->by_path);
    map_free(&scanner->by_question);
    arena_free(&scanner->arena);
    free(scanner);
}

const char *includes_path_in_flag(const char *flag) {
    static const char *const options[] = {"-I",         "-iquote",    "-isystem",
                                          "-idirafter", "--include=", "--imacros="};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (word_starts(flag, options[i]))
            return flag + strlen(options[i]);
    return NULL;
}

static Includer *file_at(IncludeScanner *scanner, const char *path) {
    void **known = map_pointer_at(&scanner->by_path, map_pointer(path));
    if (!*known) {
        const char *real = path_real(path);
        Includer *file = ARENA_NEW(&scanner->arena, Includer);
        *file = (Includer){.path = path, .real = real ? real : path, .folder = path_parent(path)};
        vector_push(&scanner->files, file);
        *known = file;
    }
    return *known;
}

static void read_line(Includer *file, const char *at) {
    at += strspn(at, " \t");
    if (*at != '#')
        return;
    at += 1 + strspn(at + 1, " \t");
    if (!word_starts(at, "include"))
        return;
    at += strlen(word_starts(at, "include_next") ? "include_next" : "include");
    at += strspn(at, " \t");
    if (*at != '"' && *at != '<') {
        file->has_computed |= !islower((unsigned char)*at); /* which would be prose in a comment */
        return;
    }
    const char *name = intern_bytes(at + 1, strcspn(at + 1, "\">\n"));
    vector_push(&file->named, name);
    if (*at == '"')
        vector_push(&file->quoted, name);
}

static void read_file(Includer *file) {
    Source source;
    source_read(&source, file->path);
    for (uint32_t line = 1; line <= source_line_count(&source); line++)
        read_line(file, source_line(&source, line).bytes);
    source_free(&source);
    file->is_read = true;
}

static void visit(IncludeScanner *scanner, const SearchPath *search, const char *name,
                  Includers *reached) {
    void **known = map_pointer_at(&scanner->by_question, hash_mix(search->hash, map_pointer(name)));
    if (!*known) {
        Includers *answer = ARENA_NEW(&scanner->arena, Includers);
        vector_push(&scanner->answers, answer);
        *known = answer;
        vector_each (folder, &search->folders) {
            const char *path = path_absolute(*folder, name);
            Includer *file = path_is_file(path) ? file_at(scanner, path) : NULL;
            if (file)
                vector_push(answer, file);
        }
    }
    vector_each (file, (Includers *)*known) {
        if ((*file)->visit != scanner->visit)
            vector_push(reached, *file);
        (*file)->visit = scanner->visit;
    }
}

static void visit_in(IncludeScanner *scanner, const char *folder, const char *name,
                     Includers *reached) {
    visit(scanner, &(SearchPath){{&folder, 1, 1}, map_pointer(folder)}, name, reached);
}

static SearchPath search_path_of(const CompileCommand *command) {
    SearchPath search = {0};
    vector_each (flag, &command->flags) {
        const char *path = includes_path_in_flag(*flag);
        if (!path || word_starts(*flag, "--"))
            continue;
        const char *folder = path_absolute(command->directory, path);
        vector_push(&search.folders, folder);
        search.hash = hash_mix(search.hash, map_pointer(folder));
    }
    return search;
}

bool includes_list(IncludeScanner *scanner, const CompileCommand *command, StringList *files) {
    SearchPath search = search_path_of(command);
    Includers reached = {0};
    Includer *source = file_at(scanner, command->path);
    source->visit = ++scanner->visit;
    vector_push(&reached, source);
    vector_each (flag, &command->flags) {
        const char *forced = word_starts(*flag, "--") ? includes_path_in_flag(*flag) : NULL;
        if (forced) {
            visit_in(scanner, command->directory, intern(forced), &reached);
            visit(scanner, &search, intern(forced), &reached);
        }
    }
    bool is_whole = true;
    files->count = 0;
    for (uint32_t at = 0; at < reached.count; at++) {
        Includer *file = reached.items[at];
        if (!file->is_read)
            read_file(file);
        vector_push(files, file->real);
        is_whole &= !file->has_computed;
        vector_each (name, &file->quoted)
            visit_in(scanner, file->folder, *name, &reached);
        vector_each (name, &file->named)
            visit(scanner, &search, *name, &reached);
    }
    vector_free(&reached);
    vector_free(&search.folders);
    return is_whole;
}
