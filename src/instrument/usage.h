/* What a whole project does with one member of a struct, or with one variable.
 *
 * It comes from the text alone. Two fields may share a key, and then share their usage. */
#pragma once

#include "ir/ir.h"
#include "rule/rules.h"

/* Below USAGE_KEY_LIMIT. 0 stands for all that is neither a member nor a variable. */
typedef uint32_t UsageKey;
enum { USAGE_KEY_LIMIT = 1 << 30 };

typedef enum {
    USAGE_CONSTANTS = 1 << 0, /* constants are stored there, from `least` to `most` */
    USAGE_ANY_VALUE = 1 << 1, /* so is something else, or its address is handed on */
    /* Of the pointers there, and likewise of those that a function returns or gets. */
    USAGE_MADE = 1 << 2,        /* some are new objects */
    USAGE_FOREIGN = 1 << 3,     /* some come from elsewhere */
    USAGE_FROM_BIRTH = 1 << 4,  /* a function that makes the struct puts one there */
    USAGE_FREED = 1 << 5,       /* other than by a function that puts one there */
    USAGE_FREED_ALONE = 1 << 6, /* while the struct lives on */
    USAGE_HANDED_ON = 1 << 7,   /* so it may be freed under another name */
    USAGE_SEEN = 1 << 8,        /* the function has a body */
    USAGE_NULL = 1 << 9,        /* some are a literal null or error number */
} UsageFlag;

typedef struct {
    UsageKey key;
    uint32_t flags;
    int64_t least, most;
    /* The rules under which some function may take it and not release it, or the other way round.
     */
    RuleMask kept, released;
    /* Of a member that pointers are stored in. */
    UsageKey record; /* its struct */
    uint32_t offset;
    MemberId member;
    const char *name;
    UsageKey next; /* the next owning member of that struct; of a struct, its first */
} Usage;

static inline UsageKey usage_key_of_member(MemberId member) {
    return member ? (member % (USAGE_KEY_LIMIT - 1)) + 1 : 0;
}
UsageKey usage_key_of_variable(const Symbol *variable);
/* The result is number 0, and the parameters follow. */
UsageKey usage_key_of_function(const Symbol *function, uint32_t number);
/* Of the member that an access or a FIRE names, or else of the variable that it is to. */
UsageKey usage_key_of(const Program *program, const Function *function, const Instr *instr);
void usage_merge(Usage *into, Usage other);

/* Whether the project only ever puts new objects there. */
static inline bool usage_owns(Usage usage) {
    return (usage.flags & (USAGE_MADE | USAGE_FOREIGN)) == USAGE_MADE && usage.name;
}
