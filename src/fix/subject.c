#include "fix/subject.h"

#include "base/embedded.h"
#include "base/intern.h"
#include "rule/pattern.h"

#include <string.h>

static const Tokens *tokens_of(const Subject *subject) {
    return subject->scene->body->tokens;
}

static const Rule *rule_of(const Subject *subject) {
    return rules_get(subject->scene->codebase->rules, subject->rule);
}

static NameReading reading_at(const Subject *subject, TokenId name) {
    return name_words_read(subject->scene->words, tokens_get(tokens_of(subject), name)->text);
}

TokenId subject_token_at(const Subject *subject, Location location) {
    TokenId token = tokens_at(tokens_of(subject), location.line, location.column);
    return location.file == subject->finding->location.file &&
                   body_holds(subject->scene->body, 0, token) &&
                   tokens_get(tokens_of(subject), token)->line == location.line
               ? token
               : 0;
}

/* Whether it is an error to return or to lose the object in that state: `error`, unless that is
 * NULL. */
static bool owes_release(const Rule *rule, const RuleState *state, const char *error) {
    vector_each (edge, &state->transitions)
        if ((edge->event == EVENT_RETURN || edge->event == EVENT_LOST) && edge->error != NO_ERROR &&
            (!error || rule->errors.items[edge->error] == error))
            return true;
    return false;
}

static TokenId find_origin(const Subject *subject) {
    const char *state = rule_of(subject)->states.items->name;
    TokenId last_here = 0, origin = 0;
    vector_each (step, &subject->finding->trace) {
        TokenId token = subject_token_at(subject, step->location);
        last_here = token ? token : last_here;
        if (step->state && step->state != state)
            origin = last_here;
        state = step->state ? step->state : state;
    }
    return origin && tokens_is_call(tokens_of(subject), origin) ? origin : 0;
}

static const char *spell_bare(const Tokens *tokens, TokenRange range) {
    return tokens_spell(tokens, tokens_bare(tokens, range));
}

/* What stands for the object at the call `name`. */
static const char *handle_at(const Subject *subject, TokenId name) {
    const Tokens *tokens = tokens_of(subject);
    if (subject->is_resource)
        return tokens_spell(tokens, tokens_target(tokens, name));
    TokenRanges arguments = tokens_arguments(tokens, name);
    const char *handle = spell_bare(tokens, arguments.count ? *arguments.items : (TokenRange){0});
    vector_free(&arguments);
    return handle;
}

static const char *own_name(const Finding *finding) {
    const char *name = finding->local_name ? finding->local_name : finding->object;
    Text text = {0};
    for (const char *at = name ? name + (*name == '&') : ""; *at; at++)
        text_add_bytes(&text, at, *at != ' ');
    return intern_text(&text);
}

bool subject_read(Subject *subject, const Scene *scene, const Finding *finding) {
    *subject = (Subject){.scene = scene, .finding = finding, .name = own_name(finding)};
    subject->place = subject_token_at(subject, finding->location);
    if (!subject->place || !rules_find(scene->codebase->rules, finding->rule, &subject->rule))
        return false;
    const Rule *rule = rule_of(subject);
    vector_each (state, &rule->states)
        subject->is_missing_release |= owes_release(rule, state, finding->error);
    subject->is_resource = machine_uses(rule, EVENT_LOST);
    subject->origin = find_origin(subject);
    subject->handle = subject->origin ? handle_at(subject, subject->origin) : intern("");
    /* Then the call's result is a status, or something that holds the object. */
    if (subject->is_resource && finding->local_name && subject->handle != subject->name)
        subject->handle = intern("");
    return true;
}

static bool is_releasing_event(const Rule *rule, EventId event) {
    vector_each (state, &rule->states)
        vector_each (edge, &state->transitions)
            if (edge->event == event && edge->error == NO_ERROR && !edge->impossible &&
                owes_release(rule, state, NULL) &&
                !owes_release(rule, &rule->states.items[edge->target], NULL))
                return true;
    return false;
}

static bool has_releasing_pattern(const Subject *subject, const char *name) {
    const RuleSet *rules = subject->scene->codebase->rules;
    for (const Pattern *pattern = rules_last_pattern(rules, name, false); pattern;
         pattern = rules_previous_pattern(rules, pattern))
        if (!pattern->gives_kind && pattern->rule == subject->rule &&
            is_releasing_event(rule_of(subject), pattern->event))
            return true;
    return false;
}

bool subject_names_release(const Subject *subject, const char *name) {
    NameReading reading = name_words_read(subject->scene->words, name);
    return reading.releases || (reading.role == NAME_OTHER && has_releasing_pattern(subject, name));
}

/* Whether the call at `name` releases what one of the two spellings stands for. A vague word such
 * as "put" may mean to store the object, and then has more arguments. */
static bool releases(const Subject *subject, TokenId name, const char *one, const char *other) {
    const Tokens *tokens = tokens_of(subject);
    const char *function = tokens_get(tokens, name)->text;
    NameReading reading = reading_at(subject, name);
    bool is_wrong_kind = subject->is_resource
                             ? reading.role == NAME_UNLOCKS
                             : reading.role == NAME_FREES && reading.strength != NAME_VAGUE;
    if (is_wrong_kind || !subject_names_release(subject, function))
        return false;
    TokenRanges arguments = tokens_arguments(tokens, name);
    bool may_have_more = !subject->is_resource || has_releasing_pattern(subject, function) ||
                         (reading.role == NAME_FREES && reading.strength != NAME_VAGUE);
    bool matches = !arguments.count && !subject->is_resource && !*other && subject->origin &&
                   reading.stem == reading_at(subject, subject->origin).stem;
    vector_each (argument, &arguments) {
        const char *spelling = spell_bare(tokens, *argument);
        matches |= *spelling && (spelling == one || spelling == other) &&
                   (arguments.count == 1 || may_have_more);
    }
    vector_free(&arguments);
    return matches;
}

bool subject_is_released_by(const Subject *subject, StatementId id) {
    const Statement *statement = body_get(subject->scene->body, id);
    return statement->kind == STATEMENT_CALL &&
           releases(subject, statement->name, subject->name, subject->handle);
}

/* Best is one that is named like the origin, and then one after it. */
static Release release_in_function(const Subject *subject) {
    const Body *body = subject->scene->body;
    const char *stem = subject->origin ? reading_at(subject, subject->origin).stem : NULL;
    Release release = {0};
    int best = -1;
    for (StatementId id = 1; id < body->statements.count; id++) {
        if (!subject_is_released_by(subject, id) ||
            !calls_is_compiled(subject->scene, body_get(body, id)->name))
            continue;
        const Statement *statement = body_get(body, id);
        NameReading reading = reading_at(subject, statement->name);
        int score = (4 * (reading.stem == stem)) + (2 * (reading.role != NAME_OTHER)) +
                    (statement->name > subject->origin);
        if (score > best)
            release = (Release){tokens_get(body->tokens, statement->name)->text,
                                tokens_source(body->tokens, statement->range)};
        best = score > best ? score : best;
    }
    return release;
}

static Release release_in_table(const Subject *subject, const char *origin) {
    const Tokens *tokens = tokens_of(subject);
    const char *function = NULL;
    for (const char *at = embedded_text("rules/releases.txt"), *first = NULL; *at && !function;) {
        size_t length = strcspn(at, *at == '#' ? "\n" : " \n");
        const char *word = length && *at != '#' ? intern_bytes(at, length) : NULL;
        function = word == origin ? first : NULL;
        first = *at == '\n' ? NULL : first ? first : word;
        at += length ? length : 1;
    }
    TokenRanges arguments = tokens_arguments(tokens, subject->origin);
    const char *object = subject->is_resource ? subject->finding->local_name
                         : arguments.count    ? tokens_source(tokens, *arguments.items)
                                              : NULL;
    vector_free(&arguments);
    return function && object ? (Release){function, intern_format("%s(%s);", function, object)}
                              : (Release){0};
}

/* Our spelling of what an argument of the other function's release is there, or NULL. */
static const char *translate(const Subject *subject, TokenId other_origin, TokenRange argument) {
    const Tokens *tokens = tokens_of(subject);
    if (subject->is_resource && spell_bare(tokens, argument) == handle_at(subject, other_origin))
        return intern_format("%s%s", tokens_is(tokens, argument.first, "&") ? "&" : "",
                             subject->handle);
    TokenRanges theirs = tokens_arguments(tokens, other_origin);
    TokenRanges ours = tokens_arguments(tokens, subject->origin);
    const char *spelling = NULL;
    for (uint32_t i = 0; !spelling && i < theirs.count && i < ours.count; i++)
        if (tokens_spell(tokens, theirs.items[i]) == tokens_spell(tokens, argument))
            spelling = tokens_source(tokens, ours.items[i]);
    vector_free(&theirs);
    vector_free(&ours);
    return spelling;
}

static Release imitate(const Subject *subject, TokenId other_origin, TokenId release) {
    const Tokens *tokens = tokens_of(subject);
    const char *function = tokens_get(tokens, release)->text;
    TokenRanges arguments = tokens_arguments(tokens, release);
    Text text = {0};
    bool is_whole = true;
    text_format(&text, "%s(", function);
    vector_each (argument, &arguments) {
        const char *spelling = translate(subject, other_origin, *argument);
        is_whole &= spelling != NULL;
        text_format(&text, "%s%s", argument == arguments.items ? "" : ", ",
                    spelling ? spelling : "");
    }
    text_add(&text, ");");
    vector_free(&arguments);
    const char *statement = intern_text(&text);
    return is_whole ? (Release){function, statement} : (Release){0};
}

/* The first release after another call like the origin, in that call's function. */
static Release release_after(const Subject *subject, TokenId other_origin) {
    const Tokens *tokens = tokens_of(subject);
    const char *handle = handle_at(subject, other_origin);
    for (TokenId id = other_origin + 1; *handle && !tokens_is(tokens, id, ""); id++) {
        if (tokens_ends_function(tokens, id))
            break;
        if (tokens_is_call(tokens, id) && releases(subject, id, handle, handle))
            return imitate(subject, other_origin, id);
    }
    return (Release){0};
}

/* One that is named like the origin; else the one on which all agree, unless the origin is a
 * general allocator, whose objects each have a release of their own. */
static Release release_in_file(const Subject *subject) {
    const Tokens *tokens = tokens_of(subject);
    NameReading origin = reading_at(subject, subject->origin);
    Release agreed = {0};
    const char *agreed_stem = NULL;
    bool is_agreed = origin.role != NAME_ALLOCATES || origin.strength != NAME_TELLING;
    for (TokenId id = 1; *subject->handle && id < tokens->tokens.count; id++) {
        if (id == subject->origin ||
            !tokens_is(tokens, id, tokens_get(tokens, subject->origin)->text) ||
            !tokens_is_call(tokens, id))
            continue;
        Release release = release_after(subject, id);
        if (!release.function)
            continue;
        const char *stem = name_words_read(subject->scene->words, release.function).stem;
        if (stem == origin.stem)
            return release;
        is_agreed &= !agreed.function || stem == agreed_stem;
        agreed_stem = stem;
        agreed = agreed.function ? agreed : release;
    }
    return is_agreed ? agreed : (Release){0};
}

/* Any function of one argument that the file calls, and whose name answers the allocator's. */
static Release release_by_name(const Subject *subject) {
    const Tokens *tokens = tokens_of(subject);
    NameReading origin = reading_at(subject, subject->origin);
    for (TokenId id = 1;
         origin.role == NAME_ALLOCATES && *subject->handle && id < tokens->tokens.count; id++) {
        if (!tokens_is_call(tokens, id) || !tokens_is_any(tokens, id - 1, " ; { } ) : "))
            continue;
        NameReading reading = reading_at(subject, id);
        if (reading.role != NAME_FREES || reading.stem != origin.stem)
            continue;
        TokenRanges arguments = tokens_arguments(tokens, id);
        bool fits = arguments.count == 1 && !tokens_is(tokens, id + 2, "&");
        vector_free(&arguments);
        const char *function = tokens_get(tokens, id)->text;
        if (fits &&
            (*origin.stem || !rules_last_pattern(subject->scene->codebase->rules, function, false)))
            return (Release){function, intern_format("%s(%s);", function, subject->handle)};
    }
    return (Release){0};
}

/* The one function with which the file releases variables of the same type, if that is its own. */
static Release release_by_type(const Subject *subject) {
    static const char plain[] = " void char short int long unsigned const uint8_t u8 ";
    const Tokens *tokens = tokens_of(subject);
    const char *type = tokens_pointee(tokens, subject->name, subject->origin), *function = NULL;
    if (!subject->is_resource || !type || strstr(plain, intern_format(" %s ", type)))
        return (Release){0};
    for (TokenId id = 1; id < tokens->tokens.count; id++) {
        const char *callee = tokens_get(tokens, id)->text,
                   *variable = tokens_get(tokens, id + 2)->text;
        if (!tokens_is_call(tokens, id) || !tokens_is(tokens, id + 3, ")") ||
            !tokens_is(tokens, id + 4, ";") || !tokens_is_any(tokens, id - 1, " ; { } ) : else ") ||
            !releases(subject, id, variable, variable) ||
            tokens_pointee(tokens, variable, id) != type)
            continue;
        if (function && function != callee)
            return (Release){0};
        function = callee;
    }
    return function ? (Release){function, intern_format("%s(%s);", function, subject->name)}
                    : (Release){0};
}

Release subject_find_release(const Subject *subject) {
    Release release = release_in_function(subject);
    if (release.statement || !subject->origin)
        return release;
    release = release_in_table(subject, tokens_get(tokens_of(subject), subject->origin)->text);
    release = release.statement ? release : release_in_file(subject);
    release = release.statement ? release : release_by_name(subject);
    release = release.statement ? release : release_by_type(subject);
    if (!release.statement && subject->is_resource)
        release = release_in_table(subject, calls_callee(subject->scene, subject->origin));
    return release;
}
