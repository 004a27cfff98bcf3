#include "fix/hazard.h"

#include "base/intern.h"
#include "rule/pattern.h"

#include <string.h>

typedef struct {
    const Subject *subject;
    const Body *body;
    const Tokens *tokens;
    TokenId site;
} Query;

typedef enum { TEST_NONE, TEST_PRESENT, TEST_ABSENT } NullTest;

static NullTest test_in(const Query *query, TokenRange condition) {
    const Tokens *tokens = query->tokens;
    for (TokenId id = condition.first; id < condition.end; id++) {
        TokenId end = tokens_match(tokens, id, query->subject->name), before = id - 1;
        bool is_argument = tokens_is(tokens, before, "(") && tokens_is_call(tokens, before - 1) &&
                           tokens_is(tokens, end, ")");
        if (!end || is_argument || !tokens_is_any(tokens, before, " ( ! && || == != ") ||
            !tokens_is_any(tokens, end, " ) && || == != = "))
            continue;
        if (tokens_is(tokens, end, "=") && tokens_is(tokens, before, "("))
            end = tokens_get(tokens, before--)->partner + 1;
        if (tokens_is_any(tokens, end, " < <= > >= ") || tokens_is(tokens, end + 1, "-"))
            continue; /* A descriptor that is negative does no harm. */
        return tokens_is_any(tokens, before, " ! == ") || tokens_is(tokens, end, "==")
                   ? TEST_ABSENT
                   : TEST_PRESENT;
    }
    return TEST_NONE;
}

/* Whether a path that has run the statement to its end cannot come to the site. */
static bool leaves(const Query *query, StatementId id) {
    const Body *body = query->body;
    StatementId jump = body_final_jump(body, id), loop = jump;
    StatementKind kind = body_get(body, jump)->kind;
    if (kind == STATEMENT_GOTO) {
        StatementId label = body_label_of(body, jump);
        return label && (body_get(body, label)->name > query->site ||
                         body_get(body, label)->name < query->subject->origin);
    }
    while (loop && body_get(body, loop)->kind != STATEMENT_LOOP)
        loop = body_get(body, loop)->parent;
    return kind == STATEMENT_RETURN || (loop && body_holds(body, loop, query->site));
}

/* Whether a test for null after the origin lets its failure through to the site. */
static bool may_be_null(const Query *query) {
    const Body *body = query->body;
    for (StatementId id = 1; id < body->statements.count; id++) {
        const Statement *statement = body_get(body, id);
        if (statement->kind != STATEMENT_IF || statement->condition.end <= query->subject->origin ||
            statement->range.first >= query->site)
            continue;
        NullTest test = test_in(query, statement->condition);
        bool is_inside = body_holds(body, statement->first_child, query->site);
        if (test == TEST_NONE)
            continue;
        if (test == TEST_PRESENT ? !is_inside
                                 : is_inside || (!body_holds(body, id, query->site) &&
                                                 !leaves(query, statement->first_child)))
            return true;
        if (!is_inside)
            return false; /* Later tests change nothing. */
    }
    return false;
}

/* Whether the site is under the very test that finds the origin to have failed. */
static bool is_null(const Query *query) {
    const Statement *test =
        body_get(query->body, body_statement_at(query->body, query->subject->origin));
    for (TokenId id = test->condition.first; id < test->condition.end; id++)
        if (tokens_is(query->tokens, id, "||"))
            return false;
    return test_in(query, test->condition) == TEST_ABSENT &&
           body_holds(query->body, test->first_child, query->site);
}

static bool is_always_acquired(const Query *query) {
    const Body *body = query->body;
    TokenId origin = query->subject->origin;
    if (origin > query->site ||
        !body_holds(body, body_get(body, body_statement_at(body, origin))->parent, query->site))
        return false;
    for (StatementId id = 1; id < body->statements.count; id++) {
        const Statement *statement = body_get(body, id);
        StatementId label = statement->kind == STATEMENT_GOTO ? body_label_of(body, id) : 0;
        if (label && statement->name < origin && body_get(body, label)->name > origin &&
            body_get(body, label)->name < query->site)
            return false;
    }
    return true;
}

/* The rule's own pattern says so, by testing the argument. */
static bool accepts_null(const Query *query, const char *function) {
    const RuleSet *rules = query->subject->scene->codebase->rules;
    const Pattern *pattern = rules_last_pattern(rules, function, false);
    return pattern && pattern->test_count &&
           name_words_read(query->subject->scene->words, function).role == NAME_FREES;
}

static bool starts_null(const Query *query) {
    TokenId declared = body_declaration(query->body, query->subject->name, query->site);
    return declared && tokens_is(query->tokens, declared + 1, "=") &&
           tokens_is_any(query->tokens, declared + 2, " NULL 0 ");
}

/* Whether a goto in the statement, after the token `from`, may come to the site. */
static bool jumps_to_site(const Query *query, StatementId id, TokenId from) {
    const Body *body = query->body;
    for (StatementId inner = id;
         inner < body->statements.count && body_holds(body, id, body_get(body, inner)->range.first);
         inner++)
        if (body_get(body, inner)->kind == STATEMENT_GOTO && body_get(body, inner)->name > from &&
            !leaves(query, inner))
            return true;
    return false;
}

static bool may_lead_to_site(const Query *query, TokenId from) {
    const Body *body = query->body;
    for (StatementId id = body_statement_at(body, from); id && !body_holds(body, id, query->site);
         id = body_get(body, id)->parent) {
        StatementId parent = body_get(body, id)->parent;
        for (StatementId next = id; next; next = body_get(body, next)->next) {
            if (body_holds(body, next, query->site) || jumps_to_site(query, next, from))
                return true;
            if (leaves(query, next))
                return false;
        }
        if (body_get(body, parent)->kind == STATEMENT_IF && body_holds(body, parent, query->site))
            return false; /* The site is in the other branch. */
    }
    return true;
}

/* Only a negative number, a null or a variable may be told from success without knowing more. */
static bool is_failing_exit(const Query *query) {
    const Body *body = query->body;
    StatementId exit =
        body_final_jump(body, body_get(body, body_statement_at(body, query->site))->parent);
    exit = exit ? exit : body_final_jump(body, body_statement_at(body, query->site));
    TokenId value = body_get(body, exit)->range.first + 1;
    return body_get(body, exit)->kind == STATEMENT_GOTO ||
           (body_get(body, exit)->kind == STATEMENT_RETURN &&
            (tokens_is_any(query->tokens, value, " - NULL ") ||
             body_declaration(body, tokens_get(query->tokens, value)->text, value)));
}

/* Then the site is where that call has failed, and so has kept nothing. */
static bool is_tested_for_site(const Query *query, StatementId id) {
    const Body *body = query->body;
    StatementId test = body_get(body, id)->kind == STATEMENT_IF ? id : body_get(body, id)->next;
    return body_get(body, test)->kind == STATEMENT_IF && body_holds(body, test, query->site) &&
           is_failing_exit(query);
}

static bool is_kept_by_call(const Query *query, TokenId name) {
    const Subject *subject = query->subject;
    const char *function = tokens_get(query->tokens, name)->text;
    if (subject_names_release(subject, function))
        return false; /* The check sees a second release. */
    TokenRanges arguments = tokens_arguments(query->tokens, name);
    bool is_kept = false;
    for (uint32_t i = 0; i < arguments.count && !is_kept; i++)
        is_kept = tokens_spell(query->tokens, tokens_bare(query->tokens, arguments.items[i])) ==
                      subject->name &&
                  (tokens_is(query->tokens, arguments.items[i].first, "&") ||
                   calls_may_keep(subject->scene, name, i));
    vector_free(&arguments);
    return is_kept;
}

static bool is_stored_at(const Query *query, TokenId sign) {
    const Tokens *tokens = query->tokens;
    if (!tokens_is(tokens, sign, "="))
        return false;
    TokenId value = tokens_bare(tokens, (TokenRange){sign + 1, query->site}).first;
    TokenId end = tokens_match(tokens, value, query->subject->name);
    bool is_to_local = !tokens_is_any(tokens, sign - 2, " -> . * ") &&
                       body_declaration(query->body, tokens_get(tokens, sign - 1)->text, sign);
    bool is_unconditional =
        body_holds(query->body, body_get(query->body, body_statement_at(query->body, sign))->parent,
                   query->site);
    return end && tokens_is_any(tokens, end, " ; , ) ") && !(is_to_local && is_unconditional);
}

static bool may_be_kept(const Query *query) {
    for (TokenId id = query->subject->origin + 1; id < query->site; id++) {
        bool is_call = tokens_is_call(query->tokens, id);
        if (!is_call && !is_stored_at(query, id))
            continue;
        if (is_call && (!is_kept_by_call(query, id) ||
                        is_tested_for_site(query, body_statement_at(query->body, id))))
            continue;
        if (may_lead_to_site(query, id))
            return true;
    }
    return false;
}

Hazard hazard_at(const Subject *subject, Release release, StatementId site) {
    const Body *body = subject->scene->body;
    TokenRange range = body_get(body, site)->range;
    Query query = {subject, body, body->tokens, site ? range.first : range.end - 1};
    if (!subject->is_resource)
        return HAZARD_NONE;
    bool is_set = subject->origin && is_always_acquired(&query);
    if (!subject->origin || (!is_set && !starts_null(&query)) || may_be_kept(&query))
        return HAZARD_OTHER;
    if (is_null(&query))
        return HAZARD_IS_NULL;
    bool is_present = is_set && !may_be_null(&query);
    return is_present || accepts_null(&query, release.function) ? HAZARD_NONE : HAZARD_MAY_BE_NULL;
}

static bool is_constant_name(const char *name) {
    return !name[strcspn(name, "abcdefghijklmnopqrstuvwxyz")] || strcmp(name, "true") == 0 ||
           strcmp(name, "false") == 0;
}

bool hazard_is_independent(const Subject *subject, StatementId id) {
    const Body *body = subject->scene->body;
    const Tokens *tokens = body->tokens;
    const Statement *statement = body_get(body, id);
    for (TokenId at = statement->range.first + 1;
         statement->kind == STATEMENT_RETURN && at < statement->range.end; at++) {
        const Token *token = tokens_get(tokens, at);
        bool is_shared = tokens_is_any(tokens, at, " -> [ * ") ||
                         (token->is_name && !is_constant_name(token->text) &&
                          !body_declaration(body, token->text, at));
        if (subject->is_resource ? tokens_match(tokens, at, subject->name) != 0 : is_shared)
            return false;
    }
    return true;
}
