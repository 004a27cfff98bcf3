#include "check/units/name_words.h"

#include "base/alloc.h"
#include "base/embedded.h"
#include "base/intern.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

// clang-format off
enum {
    ALLOCATOR = 1 << 0, ALLOCATES = 1 << 1, RESIZES = 1 << 2, MAKES = 1 << 3,
    FREES = 1 << 4,     ENDS = 1 << 5,      UNOWNED = 1 << 6, LOCKS = 1 << 7,
    TRIES = 1 << 8,     UNLOCKS = 1 << 9,   TAKES = 1 << 10,  GIVES = 1 << 11,
    LOCK = 1 << 12,     NESTS = 1 << 13,    UNDOES = 1 << 14, VARIANT = 1 << 15,
    OPPOSITE = 1 << 16,
};

static const char *const meaning_names[] = {
    "allocator", "allocates", "resizes", "makes", "frees", "ends",  "unowned", "locks",
    "tries",     "unlocks",   "takes",   "gives", "lock",  "nests", "undoes",  "variant",
    "opposite"};

/* The first row whose verb is in the name applies. */
static const struct {
    uint32_t verb;
    bool needs_lock; /* as the word before or after it */
    NameRole role;
    NameStrength strength;
} verbs[] = {
    {UNLOCKS, false, NAME_UNLOCKS, NAME_PLAIN},
    {GIVES, true, NAME_UNLOCKS, NAME_VAGUE},
    {FREES, false, NAME_FREES, NAME_PLAIN},
    {ENDS, false, NAME_FREES, NAME_VAGUE},
    {RESIZES, false, NAME_ALLOCATES, NAME_PLAIN},
    {ALLOCATOR, false, NAME_ALLOCATES, NAME_TELLING},
    {ALLOCATES, false, NAME_ALLOCATES, NAME_PLAIN},
    {MAKES, false, NAME_ALLOCATES, NAME_VAGUE},
    {TAKES, true, NAME_LOCKS, NAME_VAGUE},
    {LOCKS, false, NAME_LOCKS, NAME_PLAIN},
};
// clang-format on

typedef struct {
    const char *text;
    uint32_t meanings;
} Word;

typedef VECTOR(Word) Words;

static uint32_t meaning_named(const char *name) {
    uint32_t bit = 0;
    while (bit < COUNT_OF(meaning_names) && strcmp(meaning_names[bit], name) != 0)
        bit++;
    assert(bit < COUNT_OF(meaning_names));
    return 1U << bit;
}

static uint64_t opposite_key(const char *verb, const char *opposite) {
    return hash_mix(map_pointer(verb), map_pointer(opposite));
}

NameWords name_words_load(void) {
    NameWords words = {0};
    uint32_t meaning = 0;
    const char *verb = NULL; /* the first word of a line of opposites */
    for (const char *at = embedded_text("rules/name-words.txt"); *at;) {
        size_t length = strcspn(at, *at == '#' ? "\n" : " \n");
        const char *word = length && *at != '#' ? intern_bytes(at, length) : NULL;
        if (word && !meaning)
            meaning = meaning_named(word);
        else if (word && *word == '*')
            vector_push(&words.endings, (NameEnding){meaning, word + 1});
        else if (word && verb)
            map_add(&words.opposites, opposite_key(verb, word));
        else if (word) {
            *map_at(&words.meanings, map_pointer(word)) |= meaning;
            verb = meaning == OPPOSITE ? word : NULL;
        }
        verb = *at == '\n' ? NULL : verb;
        meaning = *at == '\n' ? 0 : meaning;
        at += length ? length : 1;
    }
    return words;
}

void name_words_free(NameWords *words) {
    map_free(&words->meanings);
    map_free(&words->opposites);
    vector_free(&words->endings);
}

static Word look_up(const NameWords *words, const char *start, size_t length) {
    Text text = {0};
    for (size_t i = 0; i < length; i++)
        text_add_bytes(&text, &(char){(char)tolower((unsigned char)start[i])}, 1);
    Word word = {.text = intern_text(&text)};
    word.meanings = (uint32_t)map_get(&words->meanings, map_pointer(word.text));
    vector_each (entry, &words->endings) {
        size_t ending = strlen(entry->ending);
        if (ending <= length && strcmp(word.text + length - ending, entry->ending) == 0)
            word.meanings |= entry->meanings;
    }
    return word;
}

/* A run of capitals leaves its last one to a word in lower case: "OSMutex" is "OS" and "Mutex". */
static size_t word_length(const char *at) {
    size_t length = 0;
    while (isupper((unsigned char)at[length]))
        length++;
    if (length > 1)
        return length - (islower((unsigned char)at[length]) != 0);
    while (islower((unsigned char)at[length]))
        length++;
    return length;
}

static Words split(const NameWords *words, const char *name) {
    Words parts = {0};
    while (*name) {
        size_t length = word_length(name);
        if (length)
            vector_push(&parts, look_up(words, name, length));
        name += length ? length : 1;
    }
    return parts;
}

/* The last word with the meaning, or `parts->count`. */
static uint32_t find_verb(const Words *parts, uint32_t meaning, bool needs_lock) {
    for (uint32_t at = parts->count; at-- > 0;) {
        uint32_t beside = (at ? parts->items[at - 1].meanings : 0) |
                          (at + 1 < parts->count ? parts->items[at + 1].meanings : 0);
        if (parts->items[at].meanings & meaning && (!needs_lock || beside & LOCK))
            return at;
    }
    return parts->count;
}

NameReading name_words_read(const NameWords *words, const char *name) {
    Words parts = split(words, name);
    NameReading reading = {0};
    uint32_t verb = parts.count, all = 0;
    for (size_t i = 0; verb == parts.count && i < COUNT_OF(verbs); i++) {
        verb = find_verb(&parts, verbs[i].verb, verbs[i].needs_lock);
        if (verb < parts.count)
            reading = (NameReading){.role = verbs[i].role, .strength = verbs[i].strength};
    }
    Text stem = {0};
    for (uint32_t at = 0; at < parts.count; at++) {
        uint32_t meanings = parts.items[at].meanings;
        all |= meanings;
        reading.names_lock |= at != verb && meanings & LOCK;
        if (at != verb && !(meanings & (VARIANT | TRIES | NESTS)))
            text_format(&stem, "%s ", parts.items[at].text);
    }
    if (reading.role == NAME_LOCKS && reading.strength == NAME_PLAIN && reading.names_lock &&
        verb + 1 == parts.count)
        reading.strength = NAME_TELLING;
    reading.resizes = all & RESIZES;
    reading.tries = all & TRIES;
    reading.nests = all & NESTS;
    reading.is_unowned = all & UNOWNED;
    reading.releases = reading.role == NAME_FREES || reading.role == NAME_UNLOCKS || all & UNDOES;
    reading.stem = intern_text(&stem);
    vector_free(&parts);
    return reading;
}

bool name_words_has_opposite(const NameWords *words, const char *name) {
    Words parts = split(words, name);
    uint32_t all = 0;
    vector_each (part, &parts)
        all |= part->meanings;
    vector_free(&parts);
    return all & OPPOSITE && !(all & UNOWNED);
}

bool name_words_undoes(const NameWords *words, const char *first, const char *second) {
    Words a = split(words, first), b = split(words, second);
    uint32_t differences = 0;
    bool is_opposite = false;
    for (uint32_t i = 0; a.count == b.count && i < a.count; i++) {
        if (a.items[i].text == b.items[i].text)
            continue;
        differences++;
        is_opposite = map_get(&words->opposites, opposite_key(a.items[i].text, b.items[i].text));
    }
    vector_free(&a);
    vector_free(&b);
    return differences == 1 && is_opposite;
}
