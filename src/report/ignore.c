#include "report/ignore.h"

#include "base/intern.h"
#include "base/source.h"

#include <ctype.h>
#include <string.h>

static const char marker[] = "assay:";
static const char verb[] = "ignore";

typedef struct {
    Location location;
    uint32_t first_line, last_line; /* that it speaks of */
    const char *rule;               /* empty if the comment names none */
    const char *error;              /* NULL for all */
    bool used;
} Directive;

typedef VECTOR(Directive) Directives;

typedef struct {
    Directives directives;
    Map files; /* that have been read */
} Comments;

static bool is_name_part(char byte) {
    return isalnum((unsigned char)byte) || byte == '_' || byte == '-';
}

static const char *read_name(const char **at) {
    const char *start = *at;
    while (is_name_part(**at))
        (*at)++;
    return intern_bytes(start, (size_t)(*at - start));
}

static bool has_code(Source *source, uint32_t line) {
    SourceSpan code = source_code_line(source, line);
    for (uint32_t i = 0; i < code.length; i++)
        if (!isspace((unsigned char)code.bytes[i]) && code.bytes[i] != '\\')
            return true;
    return false;
}

static void aim(Directive *directive, Source *source, SourceSpan comment) {
    directive->first_line = source_line_at(source, comment.bytes);
    directive->last_line = source_line_at(source, comment.bytes + comment.length - 1);
    if (has_code(source, directive->first_line))
        return;
    while (directive->last_line < source_line_count(source) &&
           !has_code(source, directive->last_line))
        directive->last_line++;
}

/* `at` is a marker in `comment`. Names cannot run past the comment's end, which is no part of one.
 */
static void read_directive(Source *source, const char *file, SourceSpan comment, const char *at,
                           Directives *directives) {
    uint32_t line = source_line_at(source, at);
    Directive directive = {{file, line, (uint32_t)(at - source_line(source, line).bytes) + 1},
                           .used = false};
    bool starts_word = !is_name_part(at[-1]);
    at += strlen(marker);
    at += strspn(at, " \t");
    if (!starts_word || read_name(&at) != intern(verb))
        return;
    aim(&directive, source, comment);
    at += strspn(at, " \t");
    for (bool more = true; more; at++) {
        directive.rule = read_name(&at);
        directive.error = NULL;
        if (at[0] == '/' && is_name_part(at[1])) {
            at++;
            directive.error = read_name(&at);
        }
        vector_push(directives, directive);
        more = at[0] == ',' && is_name_part(at[1]);
    }
}

static void read_directives(const char *file, Directives *directives) {
    Source source;
    source_read(&source, file);
    if (strstr(text_string(&source.text), marker))
        source_find_comments(&source);
    vector_each (comment, &source.comments) {
        const char *at = comment->bytes, *end = at + comment->length;
        for (; (at = memmem(at, (size_t)(end - at), marker, strlen(marker))); at++)
            read_directive(&source, file, *comment, at, directives);
    }
    source_free(&source);
}

static void read_once(Comments *comments, const char *file) {
    if (map_add(&comments->files, map_pointer(file)))
        read_directives(file, &comments->directives);
}

static bool is_ignored(void *context, const Finding *finding) {
    Comments *comments = context;
    read_once(comments, finding->location.file);
    bool ignored = false;
    vector_each (directive, &comments->directives) {
        Location place = finding->location;
        if (place.file == directive->location.file && place.line >= directive->first_line &&
            place.line <= directive->last_line && finding->rule == directive->rule &&
            (!directive->error || finding->error == directive->error))
            ignored = directive->used = true;
    }
    return ignored;
}

static bool has_error(const Rule *rule, const char *name) {
    vector_each (error, &rule->errors)
        if (*error == name)
            return true;
    return false;
}

/* Whether the lack of a finding under the comment means anything. */
static bool is_settled(const Results *results, const Directive *directive) {
    const char *file = directive->location.file;
    vector_each (check, &results->checks)
        if (check->verdict == VERDICT_UNDECIDED && check->location.file == file &&
            check->rule == directive->rule)
            return false;
    vector_each (skipped, &results->skipped)
        if (skipped->location.file == file)
            return false;
    vector_each (checked, &results->files)
        if (*checked == file)
            return true;
    return false;
}

/* What is wrong with a directive that hid nothing, or NULL. */
static const char *fault_of(const Directive *directive, const Results *results,
                            const RuleSet *rules, RuleMask complete_rules) {
    RuleId rule = 0;
    if (!*directive->rule)
        return "this comment ignores nothing: write 'assay: ignore RULE[/ERROR] reason'";
    if (!rules_find(rules, directive->rule, &rule)) {
        bool is_full_run = complete_rules && !(rules_default(rules) & ~complete_rules);
        return is_full_run ? intern_format("this comment ignores nothing: no rule '%s' is loaded",
                                           directive->rule)
                           : NULL;
    }
    if (!(complete_rules & rule_bit(rule)))
        return NULL;
    if (directive->error && !has_error(rules_get(rules, rule), directive->error))
        return intern_format("this comment ignores nothing: rule '%s' has no error '%s'",
                             directive->rule, directive->error);
    if (!is_settled(results, directive))
        return NULL;
    return intern_format("unused 'assay: ignore %s%s%s': there is no such finding on line %u",
                         directive->rule, directive->error ? "/" : "",
                         directive->error ? directive->error : "", directive->last_line);
}

uint32_t ignore_apply(Results *results, const RuleSet *rules, RuleMask complete_rules,
                      IgnoreRemarks *remarks) {
    Comments comments = {0};
    vector_each (file, &results->files)
        if (complete_rules)
            read_once(&comments, *file);
    uint32_t removed = findings_drop_if(&results->findings, is_ignored, &comments);
    findings_drop_if(&results->possible, is_ignored, &comments);
    vector_each (directive, &comments.directives) {
        const char *fault =
            directive->used ? NULL : fault_of(directive, results, rules, complete_rules);
        if (fault)
            vector_push(remarks, (Error){directive->location, intern(fault)});
    }
    vector_free(&comments.directives);
    map_free(&comments.files);
    return removed;
}
