#include "front/toolchain.h"

#include "base/alloc.h"
#include "base/diagnostic.h"
#include "base/intern.h"
#include "base/path.h"
#include "front/target.h"
#include "front/words.h"

#include <ctype.h>
#include <dirent.h>
#include <string.h>

typedef struct {
    const char *name; /* what stands before "-gcc" or the like; NULL if nothing does */
    bool is_gcc;
    const char *triple; /* as its folders spell it; this and the rest are unset if none is found */
    const char *prefix; /* the folder above its `bin` */
    const char *own_headers;
    uint32_t version;
} Toolchain;

/* Each has a * for the triple, and starts at the prefix. */
/* clang-format off */
static const char *const gcc_folders[] = {"lib/gcc/*", "lib/gcc-cross/*", "lib64/gcc/*", NULL};
static const char *const system_roots[] = {"*/sysroot", "*/libc", "*/sys-root", "sysroot", NULL};
static const char *const library_headers[] = {"*/sys-include", "*/include", "lib/*/include", NULL};
/* clang-format on */

/* The C libraries that a file of specs chooses, by a part of its name. */
static const struct {
    const char *name;
    const char *const *headers;
    bool is_whole; /* else these only come before the usual ones */
} variants[] = {
    {"picolibc",
     (const char *const[]){"lib/picolibc/*/include", "picolibc/*/include", "picolibc/include",
                           "*/picolibc/include", NULL},
     true},
    {"nano", (const char *const[]){"*/include/newlib-nano", "lib/*/include/nano", NULL}, false},
};

static const char *place_at(const char *prefix, const char *triple, const char *pattern) {
    int before = (int)strcspn(pattern, "*");
    return pattern[before]
               ? intern_format("%s/%.*s%s%s", prefix, before, pattern, triple, pattern + before + 1)
               : intern_format("%s/%s", prefix, pattern);
}

static const char *name_before_driver(const char *program) {
    static const char *const drivers[] = {"-gcc", "-clang", "-cc"};
    for (size_t i = 0; i < COUNT_OF(drivers); i++) {
        const char *end = strstr(program, drivers[i]);
        if (end)
            return flags_safe_name(intern_bytes(program, (size_t)(end - program)));
    }
    return NULL;
}

/* The latest version in the folder, or the one that a name such as gcc-12 asks for. */
static void choose_version(Toolchain *toolchain, const char *folder, const char *program) {
    const char *suffix = strstr(program, "gcc-");
    unsigned long wanted = suffix ? strtoul(suffix + strlen("gcc-"), NULL, 10) : 0;
    const char *best = NULL;
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (struct dirent *entry; (entry = readdir(listing));)
        if (isdigit((unsigned char)entry->d_name[0]) &&
            (!wanted || strtoul(entry->d_name, NULL, 10) == wanted) &&
            (!best || strverscmp(entry->d_name, best) > 0))
            best = intern(entry->d_name);
    closedir(listing);
    if (best) {
        toolchain->version = (uint32_t)strtoul(best, NULL, 10);
        toolchain->own_headers = intern_format("%s/%s/include", folder, best);
    }
}

static bool look_around(Toolchain *toolchain, const char *path) {
    const char *triple = path && path_is_file(path) ? name_before_driver(path_name(path)) : NULL;
    if (!triple)
        return false;
    const char *prefix = path_parent(path_parent(path));
    for (const char *const *folder = gcc_folders; *folder && !toolchain->own_headers; folder++)
        choose_version(toolchain, place_at(prefix, triple, *folder), path_name(path));
    if (!toolchain->own_headers && !path_is_directory(place_at(prefix, triple, "*/include")))
        return false;
    toolchain->prefix = prefix;
    toolchain->triple = triple;
    toolchain->is_gcc = strstr(path_name(path), "-gcc") != NULL;
    return true;
}

static bool look_at(Toolchain *toolchain, const char *path) {
    return look_around(toolchain, path_real(path)) || look_around(toolchain, path);
}

/* A folder of the path may hold only a cache's link of that name, so the search goes on past it. */
static bool search(Toolchain *toolchain, const char *folders, const char *program) {
    while (folders && *folders) {
        int length = (int)strcspn(folders, ":");
        if (*folders == '/' &&
            look_at(toolchain, intern_format("%.*s/%s", length, folders, program)))
            return true;
        folders += length + (folders[length] == ':');
    }
    return false;
}

/* A database from another machine names a place where the compiler is not. Its name still tells
 * which cross compiler it is, though not which native one. */
static Toolchain discover(const char *compiler, const char *search_path) {
    const char *program = path_name(compiler);
    Toolchain toolchain = {.name = name_before_driver(program), .is_gcc = strstr(program, "-gcc")};
    bool is_path = program != compiler;
    if (is_path && (look_at(&toolchain, compiler) || !toolchain.name))
        return toolchain;
    if (!search(&toolchain, search_path, program))
        search(&toolchain, getenv("PATH"), program);
    return toolchain;
}

static const Toolchain *toolchain_of(Toolchains *toolchains, const char *directory, Launch launch) {
    const char *compiler =
        strchr(launch.compiler, '/') ? path_absolute(directory, launch.compiler) : launch.compiler;
    const char *key =
        intern_format("%s\n%s", compiler, launch.search_path ? launch.search_path : "");
    uint64_t *known = map_at(&toolchains->known, map_pointer(key));
    if (!*known) {
        Toolchain found = discover(compiler, launch.search_path);
        *known = map_pointer(arena_copy(&toolchains->arena, &found, sizeof found));
    }
    return (const Toolchain *)(uintptr_t)*known;
}

/* The value of the last flag that starts so, or NULL. */
static const char *last_value(const StringList *flags, const char *start) {
    const char *value = NULL;
    vector_each (flag, flags)
        value = word_starts(*flag, start) ? *flag + strlen(start) : value;
    return value;
}

static bool add_folders(const Toolchain *toolchain, const char *const *patterns,
                        StringList *flags) {
    uint32_t before = flags->count;
    for (; *patterns; patterns++) {
        const char *folder = place_at(toolchain->prefix, toolchain->triple, *patterns);
        if (path_is_directory(folder))
            vector_push(flags, intern_format("-idirafter%s", folder));
    }
    return flags->count > before;
}

static void add_library(const Toolchain *toolchain, Target target, SortedWords *sorted) {
    StringList *flags = &sorted->flags;
    bool is_whole = false;
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        vector_each (specs, &sorted->specs)
            if (strstr(path_name(*specs), variants[i].name))
                is_whole |=
                    add_folders(toolchain, variants[i].headers, flags) && variants[i].is_whole;
    for (const char *const *root = system_roots; *root && !target.is_bare; root++) {
        const char *folder = place_at(toolchain->prefix, toolchain->triple, *root);
        if (path_is_directory(intern_format("%s/usr/include", folder))) {
            vector_push(flags, intern_format("--sysroot=%s", folder));
            return;
        }
    }
    if (!is_whole)
        add_folders(toolchain, library_headers, flags);
    if (target.is_bare)
        vector_push(flags, intern("-nostdlibinc"));
}

static void add_headers(const Toolchain *toolchain, Target target, SortedWords *sorted) {
    StringList *flags = &sorted->flags;
    if (!toolchain->prefix || strings_contain(flags, intern("-nostdinc")))
        return;
    const char *root = last_value(flags, "--sysroot=");
    if (target.triple && !root)
        add_library(toolchain, target, sorted);
    if (toolchain->own_headers)
        vector_push(flags, intern_format("%s%s", FLAG_SPARE_HEADERS, toolchain->own_headers));
}

static void note(Toolchains *toolchains, const char *message) {
    if (map_add(&toolchains->noted, map_pointer(message)))
        diagnostic_print((Location){0}, "note", message);
}

static void remove_targets(StringList *flags) {
    for (uint32_t i = flags->count; i--;)
        if (word_starts(flags->items[i], "--target="))
            vector_remove(flags, i);
}

/* A plain `cc` is taken for this machine's, unless it leads to a compiler for a bare processor. */
static const char *target_name(const Toolchain *toolchain, const StringList *flags) {
    const char *given = last_value(flags, "--target=");
    if (given || toolchain->name || !toolchain->triple)
        return given ? given : toolchain->name;
    StringList unused = {0};
    bool is_bare = target_choose(toolchain->triple, flags, &unused).is_bare;
    vector_free(&unused);
    return is_bare ? toolchain->triple : NULL;
}

void toolchains_add_flags(Toolchains *toolchains, const char *directory, Launch launch,
                          SortedWords *sorted) {
    const Toolchain *toolchain = toolchain_of(toolchains, directory, launch);
    const char *name = target_name(toolchain, &sorted->flags);
    StringList defaults = {0};
    Target target = name ? target_choose(name, &sorted->flags, &defaults) : (Target){0};
    if (target.triple) {
        remove_targets(&sorted->flags);
        vector_insert(&defaults, 0, intern_format("--target=%s", target.triple));
    }
    if (toolchain->is_gcc)
        target_add_gcc_defaults(target, name, toolchain->version, &defaults);
    if (target.stand_in)
        note(toolchains, intern_format("clang has no target '%s', so its files are read as for a "
                                       "%s processor",
                                       name, target.stand_in));
    if (target.is_bare && toolchain->is_gcc && !toolchain->prefix)
        note(toolchains, intern_format("cannot find '%s', so its C library's headers are missing; "
                                       "add its folder to PATH",
                                       path_name(launch.compiler)));
    for (uint32_t i = 0; i < defaults.count; i++)
        vector_insert(&sorted->flags, i, intern(defaults.items[i]));
    add_headers(toolchain, target, sorted);
    vector_free(&defaults);
}

void toolchains_free(Toolchains *toolchains) {
    arena_free(&toolchains->arena);
    map_free(&toolchains->known);
    map_free(&toolchains->noted);
}
