/* The effects that say when a function calls one that it is given, or hands an argument on. */
#include "rule/describe.h"

/* '_' | NAME ['[' NAME '*' NAME ']'] */
static PassedValue parse_passed(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    if (lexer_accept(lexer, "_"))
        return (PassedValue){0};
    PassedValue passed = {.argument = describe_argument(draft)};
    if (lexer_accept(lexer, "[")) {
        draft->parameters.shape.pointers |= argument_bit(passed.argument - 1U);
        passed.count = describe_argument(draft);
        lexer_expect(lexer, "*");
        passed.size = describe_argument(draft);
        lexer_expect(lexer, "]");
    }
    return passed;
}

/* '(' [passed {',' passed}] ')' */
static void parse_passed_list(DescriptionDraft *draft, Callback *callback) {
    lexer_expect(draft->lexer, "(");
    if (lexer_accept(draft->lexer, ")"))
        return;
    do {
        if (parse_has_room(draft->parser, callback->passed_count, MAX_PASSED, "arguments"))
            callback->passed[callback->passed_count++] = parse_passed(draft);
    } while (lexer_accept(draft->lexer, ","));
    lexer_expect(draft->lexer, ")");
}

/* ['repeatedly' | 'once' 'for' NAME | 'at' 'exit' | 'in' 'a' 'new' 'thread'] */
static void parse_time(DescriptionDraft *draft, Callback *callback) {
    Lexer *lexer = draft->lexer;
    if (lexer_accept(lexer, "repeatedly")) {
        callback->time = CALL_REPEATEDLY;
    } else if (lexer_accept(lexer, "once")) {
        lexer_expect(lexer, "for");
        callback->control = describe_pointer(draft);
        callback->time = CALL_ONCE;
    } else if (lexer_accept(lexer, "at")) {
        lexer_expect(lexer, "exit");
        callback->time = CALL_AT_EXIT;
    } else if (lexer_accept(lexer, "in")) {
        lexer_expect(lexer, "a");
        lexer_expect(lexer, "new");
        lexer_expect(lexer, "thread");
        callback->time = CALL_IN_THREAD;
    }
}

/* The condition is ['when' (NAME | 'result') range-test]. */
static void add_callback(DescriptionDraft *draft, Callback callback) {
    Lexer *lexer = draft->lexer;
    LoweredEffects *lowered = &draft->lowered;
    callback.conditional = lexer_accept(lexer, "when");
    if (callback.conditional) {
        callback.condition.argument = describe_argument_or_result(draft);
        parse_range_test(draft->parser, &callback.condition);
    }
    draft->has_lowered = true;
    if (parse_has_room(draft->parser, lowered->callback_count, MAX_CALLBACKS, "callbacks"))
        lowered->callbacks[lowered->callback_count++] = callback;
}

/* 'calls' NAME passed-list time condition */
void describe_calls(DescriptionDraft *draft) {
    Lexer *lexer = draft->lexer;
    Callback callback = {.function = describe_pointer(draft)};
    Location location = lexer->token.location;
    parse_passed_list(draft, &callback);
    parse_time(draft, &callback);
    if (callback.time == CALL_AT_EXIT && callback.passed_count)
        lexer_fail(lexer, location, "a function that is called at exit can be passed nothing");
    add_callback(draft, callback);
}

void describe_keeps_when(DescriptionDraft *draft, ArgumentNumber kept) {
    add_callback(draft,
                 (Callback){RECEIVER_KEEPER, .passed = {{.argument = kept}}, .passed_count = 1});
}

/* 'shares' NAME condition */
void describe_shares(DescriptionDraft *draft) {
    ArgumentNumber shared = describe_argument(draft);
    add_callback(draft,
                 (Callback){RECEIVER_UNSEEN, .passed = {{.argument = shared}}, .passed_count = 1});
}
