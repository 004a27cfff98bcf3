/* The outline of a rule file: rules, and the heads of their events, kinds and states. */
#include "rule/parse.h"

#include "base/alloc.h"
#include "base/intern.h"

enum { MAX_STATES = 64, MAX_EVENTS = 256 };

typedef enum {
    SECTION_NONE,
    SECTION_PATTERNS,
    SECTION_CALLBACKS,
    SECTION_SETUPS,
    SECTION_STATE
} SectionType;

/* What the lines without a keyword belong to. */
typedef struct {
    SectionType type;
    Pattern pattern;
    StateId state;
    EventId closing;
    uint32_t inherited;
} Section;

static const char *const built_in_events[EVENT_FIRST_DECLARED] = {"return", "deref", "escape",
                                                                  "lost"};

bool parse_has_room(Parser *parser, uint32_t count, uint32_t limit, const char *things) {
    if (count >= limit)
        lexer_fail(&parser->lexer, parser->lexer.token.location, "too many %s: the limit is %u",
                   things, limit);
    return !lexer_failed(&parser->lexer);
}

static uint64_t state_key(RuleId rule, uint32_t state) {
    return map_pair(rule, state);
}

static uint64_t event_key(RuleId rule, uint32_t event) {
    return map_pair(rule, MAX_STATES + event);
}

StateId parse_state_name(Parser *parser) {
    Rule *rule = parser->rule;
    Location location = parser->lexer.token.location;
    const char *name = lexer_name(&parser->lexer, "the name of a state");
    for (uint32_t state = 0; state < rule->states.count; state++)
        if (rule->states.items[state].name == name)
            return (StateId)state;
    if (!parse_has_room(parser, rule->states.count, MAX_STATES, "states in one rule"))
        return 0;
    map_put(&parser->undeclared, state_key(parser->rule_id, rule->states.count), true);
    vector_push(&rule->states, (RuleState){.name = name, .location = location});
    return (StateId)(rule->states.count - 1);
}

EventId parse_event_name(Parser *parser) {
    Rule *rule = parser->rule;
    Location location = parser->lexer.token.location;
    const char *name = lexer_name(&parser->lexer, "the name of an event");
    for (uint32_t event = 0; event < rule->events.count; event++)
        if (rule->events.items[event].name == name)
            return (EventId)event;
    if (!parse_has_room(parser, rule->events.count, MAX_EVENTS, "events in one rule"))
        return 0;
    map_put(&parser->undeclared, event_key(parser->rule_id, rule->events.count), true);
    vector_push(&rule->events, (RuleEvent){.name = name, .location = location});
    return (EventId)(rule->events.count - 1);
}

/* True if this is the first declaration. */
static bool declare(Parser *parser, uint64_t key) {
    bool first = map_get(&parser->undeclared, key);
    map_put(&parser->undeclared, key, false);
    return first;
}

/* Whether the rest of the file gives states to the rule of this name, which is the current one. */
static bool gives_states(Lexer ahead, const char *name) {
    bool is_current = true;
    while (ahead.token.type != TOKEN_END) {
        bool starts_line = ahead.token.type == TOKEN_LINE_END;
        lexer_advance(&ahead);
        Token next = starts_line ? lexer_peek(&ahead) : (Token){.type = TOKEN_END};
        if (next.type != TOKEN_WORD || token_is(&next, "when"))
            continue;
        if (token_is(&ahead.token, "rule"))
            is_current = token_is(&next, name);
        else if (is_current && token_is(&ahead.token, "state"))
            return true;
    }
    return false;
}

/* A file that was written before a rule was built in may have its own of that name. */
static void free_name(Parser *parser, const char *name) {
    RuleId id = 0;
    Rule *known = rules_find(parser->rules, name, &id) ? &parser->rules->rules[id] : NULL;
    if (known && known->replaceable && !parser->built_in && gives_states(parser->lexer, name)) {
        known->name = intern_format("built-in-%s", name);
        known->replaceable = false;
    }
}

/* 'rule' NAME [STRING] */
static void parse_rule(Parser *parser, Section *section) {
    Lexer *lexer = &parser->lexer;
    RuleSet *rules = parser->rules;
    Location location = lexer->token.location;
    const char *name = lexer_name(lexer, "the name of a rule");
    free_name(parser, name);
    if (!rules_find(rules, name, &parser->rule_id)) {
        if (!parse_has_room(parser, rules->count, MAX_RULES, "rules"))
            return;
        parser->rule_id = rules->count++;
        Rule *rule = &rules->rules[parser->rule_id];
        *rule = (Rule){.name = name, .description = name, .by_default = true, .location = location};
        for (size_t i = 0; i < COUNT_OF(built_in_events); i++)
            vector_push(&rule->events, (RuleEvent){.name = intern(built_in_events[i])});
    }
    parser->rule = &rules->rules[parser->rule_id];
    if (lexer->token.type == TOKEN_STRING)
        parser->rule->description = lexer_string(lexer, "a description");
    section->type = SECTION_NONE;
}

/* 'default' ('on' | 'off') */
static void parse_default(Parser *parser, Section *section) {
    parser->rule->by_default = lexer_accept(&parser->lexer, "on");
    if (!parser->rule->by_default && !lexer_accept(&parser->lexer, "off"))
        lexer_fail_expected(&parser->lexer, "'on' or 'off'");
    section->type = SECTION_NONE;
}

/* 'replaceable' */
static void parse_replaceable(Parser *parser, Section *section) {
    parser->rule->replaceable = parser->built_in;
    section->type = SECTION_NONE;
}

/* 'library' STRING ['defines' NAMES] */
static void parse_library(Parser *parser, Section *section) {
    RuleSet *rules = parser->rules;
    const char *name = lexer_string(&parser->lexer, "the library's name in double quotes");
    uint32_t index = 0;
    while (index < rules->libraries.count && rules->libraries.items[index] != name)
        index++;
    if (!parse_has_room(parser, index, MAX_LIBRARIES, "libraries"))
        return;
    if (index == rules->libraries.count)
        vector_push(&rules->libraries, name);
    parser->library = (LibrarySet)1 << index;
    section->type = SECTION_NONE;
    if (!lexer_accept(&parser->lexer, "defines"))
        return;
    lexer_identifiers(&parser->lexer, "the name of a function", &parser->names);
    vector_each (function, &parser->names)
        *map_at(&rules->library_sources, map_pointer(*function)) |= parser->library;
}

/* 'first' 'member' NAMES */
static void parse_first_member(Parser *parser, Section *section) {
    enum { MAX_FIRST_MEMBERS = 1024 };
    RuleNames *members = &parser->rules->first_members;
    lexer_expect(&parser->lexer, "member");
    lexer_identifiers(&parser->lexer, "the name of a member", &parser->names);
    vector_each (name, &parser->names)
        if (parse_has_room(parser, members->count, MAX_FIRST_MEMBERS, "first members"))
            vector_push(members, (RuleName){parser->rule_id, *name});
    section->type = SECTION_NONE;
}

static void parse_section_line(Parser *parser, const Section *section) {
    if (section->type == SECTION_PATTERNS)
        parse_pattern(parser, section->pattern);
    else if (section->type == SECTION_CALLBACKS)
        parse_callback(parser, (CallbackPlace){.rule = section->pattern.rule,
                                               .opening = section->pattern.event,
                                               .closing = section->closing});
    else if (section->type == SECTION_SETUPS)
        parse_callback(parser, (CallbackPlace){.is_setup = true});
    else if (section->type == SECTION_STATE)
        parse_transition(parser, section->state, section->inherited);
    else
        lexer_fail_expected(&parser->lexer, parser->rule ? "'event', 'state', 'rule' or 'function'"
                                                         : "'rule' or 'function'");
}

/* ':' [the section's first line] */
static void parse_section_start(Parser *parser, const Section *section) {
    lexer_expect(&parser->lexer, ":");
    if (!lexer_at_line_end(&parser->lexer))
        parse_section_line(parser, section);
}

/* 'event' NAME [STRING] ':' */
static void parse_event(Parser *parser, Section *section) {
    Lexer *lexer = &parser->lexer;
    Location location = lexer->token.location;
    EventId id = parse_event_name(parser);
    RuleEvent *event = &parser->rule->events.items[id];
    if (id < EVENT_FIRST_DECLARED)
        lexer_fail(lexer, location, "'%s' is a built-in event, and takes no patterns", event->name);
    if (declare(parser, event_key(parser->rule_id, id)))
        event->location = location;
    if (lexer->token.type == TOKEN_STRING)
        event->note = lexer_string(lexer, "a note");
    *section = (Section){SECTION_PATTERNS, .pattern = {.rule = parser->rule_id, .event = id}};
    parse_section_start(parser, section);
}

/* 'kind' NAME ':' */
static void parse_kind(Parser *parser, Section *section) {
    RuleNames *kinds = &parser->rules->kinds;
    const char *name = lexer_name(&parser->lexer, "the name of a kind");
    KindId kind = rule_names_find(kinds, parser->rule_id, name);
    if (kind == kinds->count && parse_has_room(parser, kinds->count, MAX_KINDS, "kinds"))
        vector_push(kinds, (RuleName){parser->rule_id, name});
    *section = (Section){SECTION_PATTERNS,
                         .pattern = {.rule = parser->rule_id, .gives_kind = true, .kind = kind}};
    parse_section_start(parser, section);
}

/* 'callbacks' 'between' EVENT 'and' EVENT ':' */
static void parse_callbacks(Parser *parser, Section *section) {
    *section = (Section){SECTION_CALLBACKS, .pattern = {.rule = parser->rule_id}};
    lexer_expect(&parser->lexer, "between");
    section->pattern.event = parse_event_name(parser);
    lexer_expect(&parser->lexer, "and");
    section->closing = parse_event_name(parser);
    parse_section_start(parser, section);
}

/* 'setups' ':' */
static void parse_setups(Parser *parser, Section *section) {
    *section = (Section){.type = SECTION_SETUPS};
    parse_section_start(parser, section);
}

/* 'state' NAME ':' */
static void parse_state(Parser *parser, Section *section) {
    Location location = parser->lexer.token.location;
    const Token *name = &parser->lexer.token;
    if (token_is(name, "error") || token_is(name, "impossible") || token_is(name, "uncertain"))
        lexer_fail(&parser->lexer, location,
                   "this word has a meaning after '->': choose another name");
    StateId id = parse_state_name(parser);
    if (lexer_failed(&parser->lexer))
        return;
    RuleState *state = &parser->rule->states.items[id];
    if (declare(parser, state_key(parser->rule_id, id)))
        state->location = location;
    *section = (Section){SECTION_STATE, .state = id};
    vector_each (transition, &state->transitions)
        section->inherited += transition->location.file != location.file;
    parse_section_start(parser, section);
}

static void parse_function(Parser *parser, Section *section) {
    parse_description(parser);
    section->type = SECTION_NONE;
}

static const struct {
    const char *word;
    void (*parse)(Parser *, Section *);
    bool needs_rule;
} keywords[] = {
    {"function", parse_function, false},
    {"rule", parse_rule, false},
    {"event", parse_event, true},
    {"state", parse_state, true},
    {"kind", parse_kind, true},
    {"default", parse_default, true},
    {"first", parse_first_member, true},
    {"library", parse_library, false},
    {"replaceable", parse_replaceable, true},
    {"callbacks", parse_callbacks, true},
    {"setups", parse_setups, false},
};

/* No word is reserved: before a sign, a keyword is the name of a function or of an event. */
static void parse_line(Parser *parser, Section *section) {
    Lexer *lexer = &parser->lexer;
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (!token_is(&lexer->token, keywords[i].word))
            continue;
        Token next = lexer_peek(lexer);
        if ((next.type == TOKEN_SIGN && !token_is(&next, ":")) ||
            (section->type == SECTION_STATE && token_is(&next, "when")))
            break;
        if (keywords[i].needs_rule && !parser->rule) {
            lexer_fail(lexer, lexer->token.location, "'%s' needs a line 'rule NAME' before it",
                       keywords[i].word);
            return;
        }
        lexer_advance(lexer);
        keywords[i].parse(parser, section);
        return;
    }
    parse_section_line(parser, section);
}

static void check_complete(Parser *parser, RuleId id) {
    const Rule *rule = &parser->rules->rules[id];
    if (!rule->states.count)
        lexer_fail(&parser->lexer, rule->location,
                   "rule '%s' has no state, and there is no earlier rule of that name to add to",
                   rule->name);
    for (uint32_t event = 0; event < rule->events.count; event++)
        if (map_get(&parser->undeclared, event_key(id, event)))
            lexer_fail(&parser->lexer, rule->events.items[event].location,
                       "rule '%s' has no event '%s'", rule->name, rule->events.items[event].name);
    for (uint32_t state = 0; state < rule->states.count; state++)
        if (map_get(&parser->undeclared, state_key(id, state)))
            lexer_fail(&parser->lexer, rule->states.items[state].location,
                       "rule '%s' has no state '%s'", rule->name, rule->states.items[state].name);
}

bool parse_rule_file(RuleSet *rules, const char *path, const char *text, bool built_in,
                     Error *error) {
    Parser parser = {.lexer = lexer_start(path, text), .rules = rules, .built_in = built_in};
    Lexer *lexer = &parser.lexer;
    Section section = {0};
    while (lexer->token.type != TOKEN_END) {
        if (!lexer_at_line_end(lexer))
            parse_line(&parser, &section);
        if (!lexer_at_line_end(lexer))
            lexer_fail_expected(lexer, "the end of the line");
        lexer_advance(lexer);
    }
    for (RuleId rule = 0; rule < rules->count; rule++)
        check_complete(&parser, rule);
    map_free(&parser.undeclared);
    vector_free(&parser.names);
    if (lexer_failed(lexer))
        *error = lexer->error;
    return !lexer_failed(lexer);
}
