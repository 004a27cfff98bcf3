/* A set of rules and library descriptions, read from .sm files. */
#pragma once

#include "rule/library.h"
#include "rule/machine.h"

enum { MAX_RULES = 64 };

typedef struct RuleSet RuleSet;
typedef uint64_t RuleMask; /* bit i is RuleId i */

/* Starts with the built-in rules. */
RuleSet *rules_new(void);
void rules_free(RuleSet *rules);

/* Adds a file's rules, or extends known ones. After a failure the set can only be freed. */
bool rules_load_file(RuleSet *rules, const char *path, Error *error);
bool rules_load_text(RuleSet *rules, const char *path, const char *text, Error *error);

/* A new set, of the same files and then this text. Rules and patterns keep their ids. */
RuleSet *rules_extend(const RuleSet *rules, const char *path, const char *text, Error *error);

uint32_t rules_count(const RuleSet *rules);
const Rule *rules_get(const RuleSet *rules, RuleId rule);
bool rules_find(const RuleSet *rules, const char *name, RuleId *rule);

/* The built-in rules that are on by default, and all that the user's files define. */
RuleMask rules_default(const RuleSet *rules);

/* Those that have an event of this name. */
RuleMask rules_declaring(const RuleSet *rules, const char *event);
/* Those in which some state lists this built-in event. */
RuleMask rules_using(const RuleSet *rules, EventId event);

/* NULL if the function, whose name is interned, has no description. If it has several, the last. */
const LibraryFunction *rules_library(const RuleSet *rules, const char *name);

/* Changes whenever the loaded text does. */
uint64_t rules_hash(const RuleSet *rules);

static inline RuleMask rule_bit(RuleId rule) {
    return (RuleMask)1 << rule;
}
