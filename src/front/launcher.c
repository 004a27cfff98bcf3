#include "front/launcher.h"

#include "base/path.h"
#include "front/words.h"

#include <string.h>

/* clang-format off */
/* The next word is a program. */
static const char *const plain[] = {
    "ccache", "sccache", "distcc", "icecc", "buildcache", "sh", "bash", "dash", NULL};

/* Their own options come first. */
static const char *const with_options[] = {
    "env", "cmake", "nice", "time", "libtool", "glibtool", "slibtool", "doltlibtool", NULL};

/* Those of the options whose value is the next word. For CMake's -E that is a tool, such as env. */
static const char *const valued_options[] = {
    "-E", "--modify", "-u", "--unset", "-n", "--tag", "--mode", NULL};
/* clang-format on */

static bool is_setting(const char *word) {
    return word[strcspn(word, "=/")] == '=';
}

Launch launcher_take(StringList *words) {
    Launch launch = {.compiler = ""};
    uint32_t taken = 0;
    bool takes_options = false;
    for (uint32_t at = 0; at < words->count; at++) {
        const char *word = words->items[at];
        if (*word == '-' && takes_options) {
            at += word_matches(word, valued_options);
            continue;
        }
        if (*word == '-' || *word == '@')
            break;
        taken = at + 1;
        if (word_starts(word, "PATH="))
            launch.search_path = word + strlen("PATH=");
        if (is_setting(word))
            continue;
        launch.compiler = word;
        takes_options = word_matches(path_name(word), with_options);
        if (!takes_options && !word_matches(path_name(word), plain))
            break;
    }
    for (uint32_t at = taken; at < words->count; at++)
        words->items[at - taken] = words->items[at];
    words->count -= taken;
    return launch;
}
