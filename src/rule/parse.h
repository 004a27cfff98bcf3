/* The parser of rule files. docs/rules.md has the grammar; each function has its part above it.
 *
 * Lines are told apart by their first words, never by their indentation. */
#pragma once

#include "rule/lexer.h"
#include "rule/store.h"

typedef struct {
    Lexer lexer;
    RuleSet *rules;
    bool built_in;
    LibrarySet library; /* the one that the last `library` line named */
    Rule *rule;         /* the one that the last `rule` line named */
    RuleId rule_id;
    Map undeclared;   /* the states and events that were only referred to so far */
    StringList names; /* scratch, for lexer_identifiers */
} Parser;

/* The names that a pattern or a description gives to its arguments. NULL stands for `_`. */
typedef struct {
    const char *names[MAX_PARAMETERS];
    Shape shape;
} Parameters;

/* Bounds that include both ends. */
typedef struct {
    int64_t least, most;
} Range;

/* `path` is interned. */
bool parse_rule_file(RuleSet *rules, const char *path, const char *text, bool built_in,
                     Error *error);

/* One pattern. `pattern` says what it is a pattern of. */
void parse_pattern(Parser *parser, Pattern pattern);

/* One line of a `callbacks` section. `place` has the rule and the events. */
void parse_callback(Parser *parser, CallbackPlace place);

/* What follows the word `function`. */
void parse_description(Parser *parser);

/* One line of a state. It goes before the `inherited` last transitions, which earlier files gave.
 */
void parse_transition(Parser *parser, StateId state, uint32_t inherited);

/* The id of a state or an event of the current rule. A new one must be declared before the file
 * ends. */
StateId parse_state_name(Parser *parser);
EventId parse_event_name(Parser *parser);

/* The parts that patterns and descriptions share. */
void parse_qualifiers(Parser *parser, Shape *shape);
void parse_parameters(Parser *parser, Parameters *parameters, Pattern *pattern);
ArgumentNumber parse_parameter_use(Parser *parser, const Parameters *parameters);
ArgumentNumber parse_find_parameter(const Parameters *parameters, const char *name);
Range parse_range(Parser *parser);
void parse_range_test(Parser *parser, Test *test);

/* A comparison with a constant. `negated` is set if it holds outside the range. */
Range parse_comparison(Parser *parser, bool *negated);

/* Fails if `count` things of some sort leave no room for another. */
bool parse_has_room(Parser *parser, uint32_t count, uint32_t limit, const char *things);
