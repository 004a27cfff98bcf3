#include "triage/pattern.h"

#include "base/intern.h"

#include <ctype.h>
#include <string.h>

static const char *const hole_names[HOLE_COUNT] = {"{object}", "{function}", "{origin}", "{line}"};

/* The length of the hole at `pattern`, or 0. `*` is HOLE_COUNT. */
static size_t hole_at(const char *pattern, Hole *hole) {
    *hole = HOLE_COUNT;
    if (*pattern != '{')
        return *pattern == '*';
    for (Hole each = 0; each < HOLE_COUNT; each++) {
        if (strncmp(pattern, hole_names[each], strlen(hole_names[each])) == 0) {
            *hole = each;
            return strlen(hole_names[each]);
        }
    }
    return 0;
}

/* gcc writes curly quotes in a UTF-8 locale. */
static int next_folded(const char **text) {
    const char *at = *text;
    bool curly = at[0] == '\xe2' && at[1] == '\x80' && (at[2] == '\x98' || at[2] == '\x99');
    *text += curly ? 3 : 1;
    return curly ? '\'' : tolower((unsigned char)*at);
}

/* Moves both past the literal that `*pattern` starts with, if `*text` starts with it too. The
 * pattern's last literal has to end the text. */
static bool take_literal(const char **pattern, const char **text) {
    const char *wanted = *pattern, *found = *text;
    Hole hole = HOLE_COUNT;
    while (*wanted && !hole_at(wanted, &hole))
        if (!*found || next_folded(&wanted) != next_folded(&found))
            return false;
    if (!*wanted && *found)
        return false;
    *pattern = wanted;
    *text = found;
    return true;
}

bool pattern_match(const char *pattern, const char *text, Captures *captures) {
    const char *starts[HOLE_COUNT + 1] = {0}, *ends[HOLE_COUNT + 1] = {0};
    if (!take_literal(&pattern, &text))
        return false;
    while (*pattern) {
        Hole hole = HOLE_COUNT;
        pattern += hole_at(pattern, &hole);
        starts[hole] = ends[hole] = text;
        while (!take_literal(&pattern, &text)) {
            if (!*text)
                return false;
            ends[hole] = ++text;
        }
    }
    for (Hole hole = 0; captures && hole < HOLE_COUNT; hole++)
        captures->text[hole] =
            starts[hole] ? intern_bytes(starts[hole], (size_t)(ends[hole] - starts[hole])) : NULL;
    return true;
}

const char *pattern_unknown_hole(const char *pattern) {
    for (const char *at = strchr(pattern, '{'); at; at = strchr(at + 1, '{')) {
        Hole hole = HOLE_COUNT;
        size_t letters = strspn(at + 1, "abcdefghijklmnopqrstuvwxyz");
        if (letters && at[letters + 1] == '}' && !hole_at(at, &hole))
            return intern_bytes(at, letters + 2);
    }
    return NULL;
}
