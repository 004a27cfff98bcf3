#include "front/retry.h"

#include "base/intern.h"
#include "base/path.h"
#include "front/flags.h"
#include "front/words.h"

#include <string.h>

/* clang-format off */
/* What glibc's and gcc's headers use once they have seen that the compiler is a recent gcc. */
static const char *const gcc_dialect[] = {
    "-D__malloc__(...)=__malloc__", "-D_Float32=float", "-D_Float64=double", "-D_Float32x=double",
    "-D_Float64x=long double", "-D_Float128=long double", "-D__builtin_va_arg_pack()=0",
    "-D__builtin_va_arg_pack_len()=1", NULL};

static const char *const without_assembly[] = {
    "-D__volatile__(...)=__volatile__(\"" RETRY_LEFT_OUT "\")",
    "-D__volatile(...)=__volatile(\"" RETRY_LEFT_OUT "\")",
    "-Dvolatile(...)=volatile(\"" RETRY_LEFT_OUT "\")", NULL};
/* clang-format on */

/* Clang quotes the flag, or its name, or its value. */
static bool is_rejected(const char *flag, const char *line) {
    static const char *const optional[] = {"-m*", "-f*", "-std=*", NULL};
    if (!word_matches(flag, optional))
        return false;
    const char *value = strchr(flag, '=');
    return strstr(line, intern_format("'%s'", flag)) ||
           (value && (strstr(line, intern_format("'%s'", value + 1)) ||
                      strstr(line, intern_format("'%.*s'", (int)(value + 1 - flag), flag))));
}

static bool drop_rejected(StringList *flags, const char *errors) {
    uint32_t before = flags->count;
    while (*errors) {
        size_t length = strcspn(errors, "\n");
        const char *line = intern_bytes(errors, length), *colon = strchr(line, ':');
        errors += length + (errors[length] == '\n');
        /* An error about the source starts with its place. */
        if (!word_starts(line, "error: ") && !(colon && word_starts(colon, ": error: ")))
            continue;
        for (uint32_t i = flags->count; i--;)
            if (is_rejected(flags->items[i], line))
                vector_remove(flags, i);
    }
    return flags->count < before;
}

/* The header that clang could not find, or NULL. */
static const char *missing_header(const char *errors) {
    const char *end = strstr(errors, "' file not found");
    const char *start = end ? memrchr(errors, '\'', (size_t)(end - errors)) : NULL;
    return start ? intern_bytes(start + 1, (size_t)(end - start - 1)) : NULL;
}

static bool add_once(StringList *flags, const char *flag) {
    bool is_new = !strings_contain(flags, intern(flag));
    if (is_new)
        vector_push(flags, intern(flag));
    return is_new;
}

/* Most of gcc's own headers have a twin among clang's, which would go on to include them. */
static bool add_spare_headers(StringList *flags, const char *header) {
    vector_each (flag, flags) {
        const char *folder = word_starts(*flag, FLAG_SPARE_HEADERS) ? strchr(*flag, '=') + 1 : NULL;
        if (folder && path_is_file(intern_format("%s/%s", folder, header))) {
            *flag = intern_format("-idirafter%s", folder);
            vector_push(flags, intern(gcc_dialect[0]));
            return true;
        }
    }
    return false;
}

static bool do_without_openmp(StringList *flags, const char *header) {
    return strcmp(header, "omp.h") == 0 && strings_contain(flags, intern(FLAG_OPENMP)) &&
           add_once(flags, "-U_OPENMP");
}

/* A preprocessed file would get no macros, so from now on it counts as plain C. */
static bool add_macros(StringList *mode, const char *const *macros) {
    if (strings_contain(mode, *macros))
        return false;
    vector_push(mode, "-xc");
    words_add(mode, macros);
    return true;
}

static bool accept_gcc_dialect(StringList *mode, const char *errors) {
    return (strstr(errors, "'__malloc__' attribute") || strstr(errors, "'malloc' attribute") ||
            strstr(errors, "'_Float") || strstr(errors, "'__builtin_va_arg_pack")) &&
           add_macros(mode, gcc_dialect);
}

/* Clang checks operands that gcc would drop with their dead branch, and knows other registers. */
static bool leave_out_assembly(StringList *mode, const char *errors) {
    return (strstr(errors, " constraint '") || strstr(errors, "' in asm")) &&
           add_macros(mode, without_assembly);
}

/* Some code refuses to be compiled without optimisation, and says so in an #error. */
static bool claim_optimisation(StringList *mode, const char *errors) {
    return (strcasestr(errors, "optimiz") || strcasestr(errors, "optimis") ||
            strstr(errors, "-O")) &&
           add_once(mode, "-D__OPTIMIZE__");
}

bool retry_adjust(StringList *flags, StringList *mode, const char *errors) {
    const char *header = missing_header(errors);
    return drop_rejected(flags, errors) ||
           (header && (add_spare_headers(flags, header) || do_without_openmp(flags, header))) ||
           accept_gcc_dialect(mode, errors) || leave_out_assembly(mode, errors) ||
           claim_optimisation(mode, errors);
}
