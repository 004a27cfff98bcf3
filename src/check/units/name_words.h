/* What a function's name suggests that it does, by the words of rules/name-words.txt.
 *
 * This is only ever evidence for a remark or a proposal. No verdict depends on it. */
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
} NameWords;

NameWords name_words_load(void);
void name_words_free(NameWords *words);

NameReading name_words_read(const NameWords *words, const char *name);
