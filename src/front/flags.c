#include "front/flags.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/path.h"
#include "front/target.h"
#include "front/words.h"

#include <ctype.h>
#include <string.h>

typedef enum {
    VALUE_MACRO,
    VALUE_NAME,
    VALUE_PATH,
    VALUE_ROOT,   /* a path that the driver builds others from */
    VALUE_PREFIX, /* not passed on, but put in front of each later VALUE_PREFIXED */
    VALUE_PREFIXED,
} ValueKind;

typedef struct {
    const char *name, *joined;
    ValueKind kind;
} ValuedFlag;

/* Kept flags whose value is joined or is the next word. Of two that start alike the longer is
 * first. */
static const ValuedFlag valued[] = {
    {"-D", "-D", VALUE_MACRO},
    {"-U", "-U", VALUE_MACRO},
    {"-I", "-I", VALUE_PATH},
    {"--define-macro", "-D", VALUE_MACRO},
    {"--undefine-macro", "-U", VALUE_MACRO},
    {"--include-directory", "-I", VALUE_PATH},
    {"-include", "--include=", VALUE_PATH},
    {"--include", "--include=", VALUE_PATH},
    {"-imacros", "--imacros=", VALUE_PATH},
    {"--imacros", "--imacros=", VALUE_PATH},
    {"-isystem", "-isystem", VALUE_PATH},
    {"-iquote", "-iquote", VALUE_PATH},
    {"-idirafter", "-idirafter", VALUE_PATH},
    {"-iprefix", NULL, VALUE_PREFIX},
    {"-iwithprefixbefore", "--include-with-prefix-before=", VALUE_PREFIXED},
    {"-iwithprefix", "--include-with-prefix=", VALUE_PREFIXED},
    {"-isysroot", "-isysroot", VALUE_ROOT},
    {"--sysroot", "--sysroot=", VALUE_ROOT},
    {"--target", "--target=", VALUE_NAME},
    {"-target", "--target=", VALUE_NAME},
    {"--std", "-std=", VALUE_NAME},
};

typedef struct {
    SortedWords sorted;
    const char *directory;
    const char *prefix; /* of the last -iprefix */
} Sorter;

/* clang-format off */
static const char *const kept[] = {
    "-std=*", "-ansi", "-nostdinc", "-nostdlibinc", "-nobuiltininc", "-undef", "-trigraphs",
    "-pthread", "-m*", NULL};

/* Each is kept as -fNAME and as -fno-NAME. */
static const char *const kept_features[] = {
    "PIC", "PIE", "pic", "pie", "asm", "blocks", "builtin", "builtin-*",
    "common", "declspec", "dollars-in-identifiers", "exceptions", "freestanding", "gnu89-inline",
    "gnu-keywords", "gnuc-version=*", "hosted", "ms-compatibility", "ms-extensions",
    "pack-struct*", "short-enums", "short-wchar", "signed-char", "unsigned-char",
    "strict-flex-arrays=*", "strict-overflow", "wrapv", NULL};

/* Dropped, though `kept` or `valued` would match. Others of gcc's -m flags cost a second run. */
static const char *const dropped[] = {
    "-mllvm*", "-mmlir*", "-module*", "-main-file-name*", "-migrate*", "-mt-migrate*", "-multi*",
    "-include-pch*", "-isystem-after*", "-I-", "-mindirect-branch*", "-mfunction-return*",
    "-mpreferred-stack-boundary*", "-mrecord-mcount", "-mfentry", "-mnop-mcount", "-mharden-sls*",
    "-mstack-protector*", "-maccumulate-outgoing-args", "-mthumb-interwork", "-mno-thumb-interwork",
    "-mno-fp-ret-in-387", "-mskip-rax-setup", "-mtune=*", "-fbuiltin-module-map",
    "-meabi", "-mlongcalls", "-mtext-section-literals", "-misa-spec=*", NULL};

/* Dropped together with the next word. */
static const char *const dropped_with_value[] = {
    "-MF", "-MT", "-MQ", "-MJ", "-B", "-L", "-l", "-T", "-u", "-z", "-e", "-G", "-arch", "-mllvm",
    "-mmlir", "-mthread-model", "-module-dependency-dir", "-main-file-name",
    "-include-pch", "-isystem-after", "-imultilib", "-ivfsoverlay", "-Xlinker", "-Xassembler",
    "-Xanalyzer", "-Xarch_*", "--param", "--config", "-aux-info", "-dumpbase",
    "-dumpbase-ext", "-dumpdir", "-wrapper", "-load", "-plugin", "-add-plugin", "-plugin-arg-*",
    "-dependency-file", "-resource-dir", "-working-directory", "--serialize-diagnostics",
    "-gcc-toolchain", "-gcc-base-dir", "-multiarch-dir", NULL};
/* clang-format on */

/* The names that kbuild gives a checker as --arch=. Width and byte order come as -m flags. */
static const struct {
    const char *name, *architecture;
} kernel_architectures[] = {
    {"x86", "x86_64"},  {"x86_64", "x86_64"}, {"i386", "i386"},       {"arm64", "aarch64"},
    {"arm", "armv7"},   {"riscv", "riscv64"}, {"powerpc", "ppc64le"}, {"s390", "s390x"},
    {"mips", "mips64"}, {"sparc", "sparc64"}, {"m68k", "m68k"},       {"loongarch", "loongarch64"},
};

static void add_kernel_target(StringList *flags, const char *name) {
    for (size_t i = 0; i < COUNT_OF(kernel_architectures); i++) {
        const char *architecture = kernel_architectures[i].architecture;
        if (strcmp(name, kernel_architectures[i].name) == 0)
            vector_insert(flags, 0,
                          intern_format("--target=%s-linux-gnu%s", architecture,
                                        word_starts(architecture, "arm") ? "eabi" : ""));
    }
}

/* Takes the flags out of -Wp,A,B and -Xclang A, so that one filter sees them all. */
static StringList unwrap(const StringList *words) {
    static const char *const wrappers[] = {"-Xclang", "-Xpreprocessor", NULL};
    static const char *const writers[] = {"-Wp,-MD,*", "-Wp,-MMD,*", NULL};
    StringList out = {0};
    vector_each (word, words) {
        if (word_matches(*word, wrappers) || word_matches(*word, writers))
            continue;
        if (!word_starts(*word, "-Wp,")) {
            vector_push(&out, *word);
            continue;
        }
        for (const char *at = strchr(*word, ','); at; at = strchr(at + 1, ','))
            vector_push(&out, intern_bytes(at + 1, strcspn(at + 1, ",")));
    }
    return out;
}

static bool is_kept(const char *word) {
    if (word_starts(word, "-f"))
        return word_matches(word + strlen(word_starts(word, "-fno-") ? "-fno-" : "-f"),
                            kept_features);
    return word_matches(word, kept);
}

/* The value of the flag `name` if the word at `*at` is that flag; then `*at` is its last word. */
static const char *take_value(const StringList *words, uint32_t *at, const char *name) {
    if (!word_starts(words->items[*at], name))
        return NULL;
    const char *rest = words->items[*at] + strlen(name);
    if (!*rest)
        return *at + 1 < words->count ? words->items[++*at] : "";
    if (name[1] == '-')
        return *rest == '=' ? rest + 1 : NULL;
    return rest;
}

const char *flags_safe_name(const char *name) {
    Text text = {0};
    for (; *name; name++)
        text_add_bytes(&text,
                       isalnum((unsigned char)*name) || strchr("_-+=.,:", *name) ? name : "?", 1);
    return intern_text(&text);
}

/* A dash could complete the name of another flag, as in -isystem-after. */
static const char *safe_path(const char *path) {
    return strchr("@-", *path) ? intern_format("./%s", path) : path;
}

/* `value` is not empty. The result means the same, or is as wrong as `value` was. */
static const char *safe_value(const Sorter *sorter, ValueKind kind, const char *value) {
    switch (kind) {
    case VALUE_MACRO:
        return strchr("@-", *value) ? intern_format(" %s", value) : value;
    case VALUE_NAME:
        return flags_safe_name(value);
    case VALUE_ROOT:
        return strchr(value, '@') ? path_absolute(sorter->directory, value) : safe_path(value);
    case VALUE_PREFIXED:
        return safe_path(intern_format("%s%s", sorter->prefix, value));
    default:
        return safe_path(value);
    }
}

static void add_valued(Sorter *sorter, const ValuedFlag *flag, const char *value) {
    if (flag->kind == VALUE_PREFIX)
        sorter->prefix = value;
    else if (*value)
        vector_push(&sorter->sorted.flags,
                    intern_format("%s%s", flag->joined, safe_value(sorter, flag->kind, value)));
}

static void sort_word(Sorter *sorter, const StringList *words, uint32_t *at) {
    SortedWords *sorted = &sorter->sorted;
    const char *word = words->items[*at], *value = NULL;
    if (word_matches(word, dropped_with_value)) {
        ++*at;
        return;
    }
    if (word_matches(word, dropped))
        return;
    for (size_t i = 0; i < COUNT_OF(valued); i++) {
        value = take_value(words, at, valued[i].name);
        if (value) {
            add_valued(sorter, &valued[i], value);
            return;
        }
    }
    if (word_starts(word, "-o"))
        sorted->output = intern(take_value(words, at, "-o"));
    else if (word_starts(word, "-x"))
        sorted->language = intern(take_value(words, at, "-x"));
    else if (word_matches(
                 word, (const char *const[]){"-specs", "-specs=*", "--specs", "--specs=*", NULL}))
        vector_push(&sorted->specs, take_value(words, at, word[1] == '-' ? "--specs" : "-specs"));
    else if (word_matches(word, (const char *const[]){"-fopenmp", "-fopenmp=*", NULL}))
        vector_push(&sorted->flags, intern(FLAG_OPENMP));
    else if (word_starts(word, "--arch="))
        add_kernel_target(&sorted->flags, strchr(word, '=') + 1);
    else if (is_kept(word))
        vector_push(&sorted->flags, flags_safe_name(word));
    else if (*word != '-' && *word != '@')
        vector_push(&sorted->inputs, word);
}

SortedWords flags_sort(const char *directory, const StringList *words) {
    Sorter sorter = {.directory = directory, .prefix = ""};
    StringList plain = unwrap(words);
    for (uint32_t at = 0; at < plain.count; at++)
        sort_word(&sorter, &plain, &at);
    vector_free(&plain);
    return sorter.sorted;
}

void sorted_words_free(SortedWords *sorted) {
    vector_free(&sorted->flags);
    vector_free(&sorted->inputs);
    vector_free(&sorted->specs);
}

bool flags_target_is_processor(const StringList *flags) {
    vector_each (flag, flags)
        if (word_starts(*flag, "--target=") && !target_is_processor(strchr(*flag, '=') + 1))
            return false;
    return true;
}
