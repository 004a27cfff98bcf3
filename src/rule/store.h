/* The inside of a RuleSet, shared by the parser that fills it and the queries that read it. */
#pragma once

#include "base/arena.h"
#include "base/map.h"
#include "rule/pattern.h"

typedef struct {
    RuleId rule;
    const char *name;
} RuleName;

typedef VECTOR(RuleName) RuleNames;

struct RuleSet {
    Rule rules[MAX_RULES];
    uint32_t count;
    VECTOR(Pattern) patterns;
    Map functions, members; /* name to one more than the id of its last pattern */
    Map descriptions;       /* name to its last Description */
    uint32_t description_count;
    RuleNames kinds; /* by KindId */
    KindInitializers initializers;
    CallbackPlaces callbacks;
    RuleNames first_members;
    StringList libraries;
    StringList paths, texts; /* of the files that are not built in */
    Map library_sources;     /* name to a LibrarySet */
    Arena arena;             /* tests and descriptions */
    uint64_t hash;
};

/* The index of the name, or `names->count`. */
uint32_t rule_names_find(const RuleNames *names, RuleId rule, const char *name);
