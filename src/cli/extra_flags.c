#include "cli/extra_flags.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/path.h"
#include "front/commands.h"
#include "front/words.h"

#include <string.h>
#include <unistd.h>

static const char *rooted(const char *path, const char *folder) {
    const char *absolute = path_absolute(folder, path);
    return *path && access(absolute, F_OK) == 0 ? absolute : intern(path);
}

const char *extra_flags_rooted(const StringList *earlier, const char *flag, const char *folder) {
    static const char *const options[] = {"-I",       "-iquote",  "-isystem",   "-idirafter",
                                          "-include", "-imacros", "--sysroot=", "--sysroot"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (earlier->count && strcmp(*vector_last(earlier), options[i]) == 0)
            return rooted(flag, folder);
        if (word_starts(flag, options[i])) {
            const char *path = flag + strlen(options[i]);
            return intern_format("%s%s", options[i], rooted(path + strspn(path, " \t"), folder));
        }
    }
    return intern(flag);
}

/* Whether the flags come to the same without the one at `index`. */
static bool is_dropped(const StringList *flags, uint32_t index, const StringList *kept) {
    StringList others = {0};
    vector_assign(&others, flags);
    vector_remove(&others, index);
    SortedWords sorted;
    Error error = {0};
    bool is_same = commands_sort_words(path_current(), &others, &sorted, &error) &&
                   sorted.flags.count == kept->count;
    for (uint32_t i = 0; is_same && i < kept->count; i++)
        is_same = sorted.flags.items[i] == kept->items[i];
    sorted_words_free(&sorted);
    vector_free(&others);
    return is_same;
}

bool extra_flags_add(const StringList *flags, CompileCommands *commands, Error *error) {
    SortedWords sorted;
    if (!flags->count || !commands_sort_words(path_current(), flags, &sorted, error))
        return !flags->count;
    for (uint32_t i = 0; i < flags->count; i++)
        if (is_dropped(flags, i, &sorted.flags))
            diagnostic_print((Location){0}, "note",
                             intern_format("--extra-flag %s is dropped: clang gets only macros, "
                                           "include paths, the dialect and the target",
                                           flags->items[i]));
    vector_each (command, commands)
        vector_each (flag, &sorted.flags)
            vector_push(&command->flags, *flag);
    sorted_words_free(&sorted);
    return true;
}
