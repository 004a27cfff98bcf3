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
} UsageFlag;

typedef struct {
    UsageKey key;
    uint32_t flags;
    int64_t least, most;
    /* The rules under which some function may take it and not release it, or the other way round.
     */
    RuleMask kept, released;
} Usage;

static inline UsageKey usage_key_of_member(MemberId member) {
    return member ? (member % (USAGE_KEY_LIMIT - 1)) + 1 : 0;
}
UsageKey usage_key_of_variable(const Symbol *variable);
/* Of the member that an access or a FIRE names, or else of the variable that it is to. */
UsageKey usage_key_of(const Program *program, const Function *function, const Instr *instr);
void usage_merge(Usage *into, Usage other);
