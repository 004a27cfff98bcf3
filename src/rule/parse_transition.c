/* The lines of a state. */
#include "rule/parse.h"

#include "base/intern.h"

#include <string.h>

enum { MAX_TRANSITIONS = 1024, MAX_ERRORS = 256 };

/* 'when' 'count' comparison */
static void parse_guard(Parser *parser, Transition *transition) {
    lexer_expect(&parser->lexer, "count");
    Location location = parser->lexer.token.location;
    bool negated = false;
    Range range = parse_comparison(parser, &negated);
    if (negated && range.least == 0 && range.most == 0)
        range = (Range){1, UINT16_MAX};
    else if (negated)
        lexer_fail(&parser->lexer, location,
                   "a guard must be one range: write a line with '<' and one with '>'");
    if (range.most < 0 || range.least > UINT16_MAX)
        lexer_fail(&parser->lexer, location, "the counter is always from 0 to %d", UINT16_MAX);
    transition->least = range.least < 0 ? 0 : (uint16_t)range.least;
    transition->most = range.most > UINT16_MAX ? UINT16_MAX : (uint16_t)range.most;
}

/* 'count' ('=' | '+=' | '-=') NUMBER */
static void parse_counting(Lexer *lexer, Transition *transition) {
    lexer_expect(lexer, "count");
    transition->resets = lexer_accept(lexer, "=");
    bool down = !transition->resets && lexer_accept(lexer, "-=");
    if (!transition->resets && !down && !lexer_accept(lexer, "+="))
        lexer_fail_expected(lexer, "'=', '+=' or '-='");
    int64_t amount = lexer_number(lexer, 0, INT16_MAX);
    transition->change = (int16_t)(down ? -amount : amount);
}

static const char *parse_message(Lexer *lexer) {
    Location location = lexer->token.location;
    const char *message = lexer_string(lexer, "a message in double quotes");
    for (const char *at = strchr(message, '{'); at; at = strchr(at + 1, '{')) {
        size_t length = strspn(at + 1, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_") + 2;
        if (length > 2 && at[length - 1] == '}' && strncmp(at, "{x}", length) != 0 &&
            strncmp(at, "{function}", length) != 0)
            lexer_fail(lexer, location, "a message can hold {x} and {function}, but not %.*s",
                       (int)length, at);
    }
    return message;
}

/* 'error' NAME [STRING] */
static void parse_error(Parser *parser, Transition *transition) {
    StringList *errors = &parser->rule->errors;
    const char *name = lexer_name(&parser->lexer, "the name of the error");
    uint32_t error = 0;
    while (error < errors->count && errors->items[error] != name)
        error++;
    if (error == errors->count && parse_has_room(parser, error, MAX_ERRORS, "errors in one rule"))
        vector_push(errors, name);
    transition->error = (ErrorId)error;
    transition->message = lexer_at_line_end(&parser->lexer) ? intern_format("%s of {x}", name)
                                                            : parse_message(&parser->lexer);
}

/* error | 'impossible' | 'uncertain' | STATE [',' counting] */
static void parse_target(Parser *parser, Transition *transition) {
    Lexer *lexer = &parser->lexer;
    if (lexer_accept(lexer, "error")) {
        parse_error(parser, transition);
    } else if (lexer_accept(lexer, "impossible")) {
        transition->impossible = true;
    } else if (lexer_accept(lexer, "uncertain")) {
        transition->uncertain = true;
    } else {
        transition->target = parse_state_name(parser);
        if (lexer_accept(lexer, ","))
            parse_counting(lexer, transition);
    }
}

/* EVENT {',' EVENT} [guard] '->' target */
void parse_transition(Parser *parser, StateId state, uint32_t inherited) {
    Lexer *lexer = &parser->lexer;
    Transition transition = {
        .most = UINT16_MAX, .target = state, .error = NO_ERROR, .location = lexer->token.location};
    IndexList events = {0};
    do {
        EventId event = parse_event_name(parser);
        vector_push(&events, event);
    } while (lexer_accept(lexer, ","));
    if (lexer_accept(lexer, "when"))
        parse_guard(parser, &transition);
    lexer_expect(lexer, "->");
    parse_target(parser, &transition);
    RuleState *from = &parser->rule->states.items[state];
    vector_each (event, &events) {
        if (!parse_has_room(parser, from->transitions.count, MAX_TRANSITIONS,
                            "transitions in one state"))
            break;
        uint32_t at = from->transitions.count - inherited;
        transition.event = (EventId)*event;
        vector_insert(&from->transitions, at, transition);
    }
    vector_free(&events);
}
