#include "fix/propose.h"

#include "base/intern.h"
#include "fix/hazard.h"

#include <string.h>

enum { MOST_JUMPS = 2 };

/* An object that lacks its release. */
typedef struct {
    Subject subject;
    Release release;
} Debt;

typedef struct {
    const Body *body;
    const Tokens *tokens;
    VECTOR(Debt) debts; /* the last to be taken comes first */
    bool
        is_partial; /* some finding at the place is not among them, and a jump would only move it */
    Fixes *fixes;
    uint32_t narrow; /* how many of those are at jumps */
} Proposer;

static void offer(Proposer *proposer, Fix fix, const char *message) {
    fix.message = intern(message);
    vector_each (other, proposer->fixes)
        if (other->line == fix.line && other->added == fix.added)
            return;
    if (fix.line)
        vector_push(proposer->fixes, fix);
}

static const char *name_at(const Proposer *proposer, StatementId id) {
    return tokens_get(proposer->tokens, body_get(proposer->body, id)->name)->text;
}

static bool is_release(const Proposer *proposer, StatementId id) {
    return body_get(proposer->body, id)->kind == STATEMENT_CALL &&
           subject_names_release(&proposer->debts.items->subject, name_at(proposer, id));
}

static bool pays(const Proposer *proposer, StatementId id) {
    vector_each (debt, &proposer->debts)
        if (subject_is_released_by(&debt->subject, id))
            return true;
    return false;
}

/* Whether the statement releases something that one of the objects lies in. */
static bool releases_holder(const Proposer *proposer, StatementId id) {
    TokenRanges arguments = tokens_arguments(proposer->tokens, body_get(proposer->body, id)->name);
    bool holds = false;
    vector_each (argument, &arguments) {
        const char *holder =
            tokens_spell(proposer->tokens, tokens_bare(proposer->tokens, *argument));
        vector_each (debt, &proposer->debts)
            holds |= *holder && strncmp(debt->subject.name, holder, strlen(holder)) == 0 &&
                     strspn(debt->subject.name + strlen(holder), "-[");
    }
    vector_free(&arguments);
    return holds;
}

static bool is_harmless(const Proposer *proposer, StatementId site) {
    vector_each (debt, &proposer->debts)
        if (hazard_at(&debt->subject, debt->release, site) != HAZARD_NONE)
            return false;
    return true;
}

static void offer_insertion(Proposer *proposer, StatementId site) {
    const Body *body = proposer->body;
    vector_each (debt, &proposer->debts)
        if (site && !hazard_is_independent(&debt->subject, site))
            return;
    StatementId above = site ? body_get(body, site)->previous : body_get(body, 0)->last_child;
    for (; above && body_get(body, above)->kind == STATEMENT_CALL;
         above = body_get(body, above)->previous)
        if (is_release(proposer, above) && releases_holder(proposer, above))
            site = above;
    StringList statements = {0};
    Text message = {0};
    bool is_allowed = true;
    vector_each (debt, &proposer->debts) {
        Hazard hazard = hazard_at(&debt->subject, debt->release, site);
        const char *statement = debt->release.statement;
        if (hazard == HAZARD_IS_NULL)
            continue; /* The release of another name may do for it. */
        if (hazard == HAZARD_MAY_BE_NULL)
            statement = intern_format("if (%s) %s", debt->subject.name, statement);
        is_allowed &= hazard != HAZARD_OTHER;
        text_format(&message, "%s'%s'", message.length ? " and " : "add ", statement);
        vector_push(&statements, statement);
    }
    if (is_allowed && statements.count)
        offer(proposer, edit_insert(body, site, &statements), text_string(&message));
    vector_free(&statements);
    text_free(&message);
}

/* The first statement after a label that is none itself, or 0. */
static StatementId after_labels(const Body *body, StatementId id) {
    while (id && body_get(body, id)->kind == STATEMENT_LABEL)
        id = body_get(body, id)->next;
    return id;
}

/* What a path runs from a label until the function returns, or until `stop`. */
typedef struct {
    uint32_t payments, others;
    StatementId end; /* the return or `stop`; 0 at the function's end */
} Tail;

static Tail tail_of(const Proposer *proposer, StatementId label, StatementId stop) {
    Tail tail = {.end = label};
    for (; tail.end && tail.end != stop &&
           body_get(proposer->body, tail.end)->kind != STATEMENT_RETURN;
         tail.end = body_get(proposer->body, tail.end)->next) {
        bool is_payment = pays(proposer, tail.end);
        tail.payments += is_payment;
        tail.others += !is_payment && body_get(proposer->body, tail.end)->kind != STATEMENT_LABEL;
    }
    return tail;
}

/* The first label after the statement that a release of the objects follows, or 0. */
static StatementId paying_label(const Proposer *proposer, StatementId after) {
    const Body *body = proposer->body;
    for (StatementId id = body_get(body, 0)->first_child; id; id = body_get(body, id)->next)
        if (id > after && body_get(body, id)->kind == STATEMENT_LABEL && after_labels(body, id) &&
            pays(proposer, after_labels(body, id)))
            return id;
    return 0;
}

/* Then what the label goes on to undo has been done by the time of the statement. */
static bool is_used_before(const Body *body, StatementId label, StatementId statement) {
    for (StatementId id = 1; id < statement; id++)
        if (body_get(body, id)->kind == STATEMENT_GOTO && body_label_of(body, id) >= label)
            return true;
    return false;
}

static bool cleans_up_itself(const Proposer *proposer, StatementId id) {
    while ((id = body_get(proposer->body, id)->previous))
        if (is_release(proposer, id))
            return true;
    return false;
}

/* Empty for a return without a value, and for the function's end. */
static TokenRange value_of(const Body *body, StatementId id) {
    TokenRange range = body_get(body, id)->range;
    return id ? (TokenRange){range.first + 1, range.end - 1} : (TokenRange){0};
}

static void offer_goto(Proposer *proposer, StatementId site) {
    const Body *body = proposer->body;
    StatementId label = paying_label(proposer, site);
    Tail tail = label ? tail_of(proposer, label, 0) : (Tail){0};
    if (tail.payments != proposer->debts.count || cleans_up_itself(proposer, site) ||
        (tail.others && !is_used_before(body, label, site)) || !is_harmless(proposer, site))
        return;
    TokenRange ours = value_of(body, site), theirs = value_of(body, tail.end);
    const char *result = tokens_spell(proposer->tokens, theirs);
    StringList statements = {0};
    if (tokens_spell(proposer->tokens, ours) != result) {
        if (!body_declaration(body, result, ours.first))
            return;
        vector_push(&statements,
                    intern_format("%s = %s;", result, tokens_source(proposer->tokens, ours)));
    }
    vector_push(&statements, intern_format("goto %s;", name_at(proposer, label)));
    offer(proposer, edit_replace(body, site, &statements),
          intern_format("leave through '%s'", name_at(proposer, label)));
    vector_free(&statements);
}

/* The goto skips nothing but the release. */
static void offer_other_label(Proposer *proposer, StatementId jump) {
    StatementId label = paying_label(proposer, jump), old = body_label_of(proposer->body, jump);
    Tail skipped = label && old ? tail_of(proposer, label, old) : (Tail){0};
    if (skipped.payments != proposer->debts.count || skipped.others || skipped.end != old ||
        !is_harmless(proposer, jump))
        return;
    const char *statement = intern_format("goto %s;", name_at(proposer, label));
    offer(proposer, edit_replace(proposer->body, jump, &(StringList){&statement, 1, 1}),
          intern_format("leave through '%s'", name_at(proposer, label)));
}

/* The jumps that end a branch of the last tests on the path. The check tells which one it took. */
static void offer_at_jumps(Proposer *proposer) {
    const Body *body = proposer->body;
    const Subject *subject = &proposer->debts.items->subject;
    uint32_t tried = 0;
    for (uint32_t i = subject->finding->trace.count; i-- > 0 && tried < MOST_JUMPS;) {
        TokenId token = subject_token_at(subject, subject->finding->trace.items[i].location);
        const Statement *test = body_get(body, token ? body_statement_at(body, token) : 0);
        if (test->kind != STATEMENT_IF || token < subject->origin)
            continue;
        StatementId jump = body_final_jump(body, test->first_child);
        jump = jump ? jump : body_final_jump(body, test->last_child);
        if (!jump || body_get(body, jump)->kind == STATEMENT_RETURN ||
            pays(proposer, body_get(body, jump)->previous))
            continue;
        StatementId label =
            body_get(body, jump)->kind == STATEMENT_GOTO ? body_label_of(body, jump) : 0;
        if (label && tail_of(proposer, label, 0).payments)
            continue;
        uint32_t before = proposer->fixes->count;
        if (label)
            offer_other_label(proposer, jump);
        offer_insertion(proposer, jump);
        tried += proposer->fixes->count > before;
    }
    proposer->narrow = proposer->fixes->count;
}

/* Then other paths may jump to it. */
static bool follows_label(const Body *body, StatementId id) {
    while ((id = body_get(body, id)->previous))
        if (body_get(body, id)->kind == STATEMENT_LABEL)
            return true;
    return false;
}

static void offer_release(Proposer *proposer) {
    const Body *body = proposer->body;
    const Subject *subject = &proposer->debts.items->subject;
    StatementId site = body_statement_at(body, subject->place);
    const Statement *statement = body_get(body, site);
    bool is_exit =
        !site || statement->kind == STATEMENT_RETURN || statement->kind == STATEMENT_CALL;
    if (is_exit && statement->depth > 1 && !follows_label(body, site)) {
        if (statement->kind == STATEMENT_RETURN && !proposer->is_partial)
            offer_goto(proposer, site);
        offer_insertion(proposer, site);
        return;
    }
    offer_at_jumps(proposer);
    if (is_exit)
        offer_insertion(proposer, site);
}

static bool is_followed_by_call(const Body *body, StatementId id) {
    while ((id = body_get(body, id)->next))
        for (TokenId at = body_get(body, id)->range.first; at < body_get(body, id)->range.end; at++)
            if (tokens_is_call(body->tokens, at))
                return true;
    return false;
}

/* The one that stays must run whenever the other did. What follows an unlock may rely on it. */
static void offer_removal(Proposer *proposer, const Subject *subject, StatementId first,
                          StatementId second) {
    const Body *body = proposer->body;
    StatementId extra = 0;
    if (body_holds(body, body_get(body, first)->parent, subject->place) &&
        !follows_label(body, second))
        extra = second;
    else if (body_holds(body, body_get(body, second)->parent, subject->origin) &&
             body_get(body, first)->depth > body_get(body, second)->depth &&
             (subject->is_resource || !is_followed_by_call(body, first)))
        extra = first;
    if (extra)
        offer(proposer, edit_replace(body, extra, &(StringList){0}),
              intern_format("remove '%s'",
                            tokens_source(body->tokens, body_get(body, extra)->range)));
}

/* The error is at a call, and so was the event before it. */
static void offer_for_repetition(Proposer *proposer, const Subject *subject) {
    const Body *body = proposer->body;
    StatementId second = body_statement_at(body, subject->place);
    StatementId first = subject->origin ? body_statement_at(body, subject->origin) : 0;
    if (body_get(body, first)->kind != STATEMENT_CALL ||
        body_get(body, second)->kind != STATEMENT_CALL)
        return;
    if (first != second && subject_is_released_by(subject, first) &&
        subject_is_released_by(subject, second)) {
        offer_removal(proposer, subject, first, second);
        return;
    }
    if (subject->is_resource || name_at(proposer, first) != name_at(proposer, second) ||
        subject_is_released_by(subject, first))
        return;
    Release release = subject_find_release(subject);
    if (!release.statement)
        return;
    vector_push(&proposer->debts, (Debt){*subject, release});
    if (first == second)
        offer_at_jumps(proposer);
    else
        offer(proposer, edit_replace(body, second, &(StringList){&release.statement, 1, 1}),
              intern_format("call '%s' here", release.function));
}

static void add_debt(Proposer *proposer, const Subject *subject) {
    Release release = subject_find_release(subject);
    uint32_t at = 0;
    while (at < proposer->debts.count && proposer->debts.items[at].subject.origin > subject->origin)
        at++;
    if (release.statement)
        vector_insert(&proposer->debts, at, (Debt){*subject, release});
}

uint32_t propose(const Scene *scene, FindingGroup *group, Fixes *fixes) {
    Proposer proposer = {.body = scene->body, .tokens = scene->body->tokens, .fixes = fixes};
    Subject subject, repeated = {0};
    vector_each (finding, group) {
        if (!subject_read(&subject, scene, *finding))
            continue;
        if (subject.is_missing_release)
            add_debt(&proposer, &subject);
        else
            repeated = subject;
    }
    proposer.is_partial = proposer.debts.count < group->count;
    group->count = 0;
    vector_each (debt, &proposer.debts)
        vector_push(group, debt->subject.finding);
    if (proposer.debts.count) {
        offer_release(&proposer);
    } else if (repeated.finding) {
        vector_push(group, repeated.finding);
        offer_for_repetition(&proposer, &repeated);
    }
    vector_free(&proposer.debts);
    return proposer.narrow;
}
