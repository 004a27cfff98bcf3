/* What a function's name suggests that it does, by the words of rules/name-words.txt.
 *
 * This is evidence for a remark, a proposal or an inferred pair. No proof depends on it. */
#pragma once

#include "base/map.h"
#include "base/vector.h"

typedef enum { NAME_OTHER, NAME_ALLOCATES, NAME_FREES, NAME_LOCKS, NAME_UNLOCKS } NameRole;

typedef enum {
    NAME_VAGUE, /* many functions of such a name do something else */
    NAME_PLAIN,
    NAME_TELLING, /* it needs no counterpart to be believed */
} NameStrength;

typedef struct {
    NameRole role;
    NameStrength strength;
    bool resizes, tries, nests;
    bool names_lock;  /* besides its verb */
    bool is_unowned;  /* what it allocates has no release of its own */
    bool releases;    /* in any way, even if it has no role */
    const char *stem; /* interned: the words that a counterpart would share */
} NameReading;

typedef struct {
    uint32_t meanings;
    const char *ending;
} NameEnding;

typedef struct {
    Map meanings; /* by interned word */
    VECTOR(NameEnding) endings;
    Map opposites; /* by the hash of a verb and one that undoes it */
} NameWords;

NameWords name_words_load(void);
void name_words_free(NameWords *words);

NameReading name_words_read(const NameWords *words, const char *name);

/* Whether some word of the name has an opposite, and none says that it needs no release. */
bool name_words_has_opposite(const NameWords *words, const char *name);
/* Whether the names have the same words but for one, where `second` has the opposite of `first`. */
bool name_words_undoes(const NameWords *words, const char *first, const char *second);
