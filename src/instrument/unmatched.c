#include "instrument/unmatched.h"

#include "base/alloc.h"
#include "base/file.h"
#include "base/intern.h"
#include "instrument/survey.h"
#include "rule/pattern.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_SOURCE_BYTES = 64 << 20,
    MAX_FILES_FOR_ONE_NAME = 2,
    MAX_PREPROCESSED = 32,
    MAX_QUOTED = 200,
};

/* The names of one line of a rule file. */
typedef struct {
    const Pattern *first;
    uint32_t count;
    bool named, called;
    uint32_t files_tried;
    const char *macro, *expansion;
} Line;

typedef VECTOR(Line) Lines;

static bool is_identifier_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_';
}

static bool mentions(const char *source, const char *name) {
    size_t length = strlen(name);
    for (const char *at = strstr(source, name); at; at = strstr(at + 1, name))
        if ((at == source || !is_identifier_byte(at[-1])) && !is_identifier_byte(at[length]))
            return true;
    return false;
}

static bool same_line(const Pattern *a, const Pattern *b) {
    return a->location.file == b->location.file && a->location.line == b->location.line;
}

static Lines unmatched_lines(const RuleSet *rules, RuleMask selected, const IndexList *sightings) {
    Map seen = {0};
    vector_each (sighting, sightings)
        map_add(&seen, *sighting);
    Lines lines = {0};
    for (PatternId id = 0; id < rules_pattern_count(rules);) {
        Line line = {.first = rules_pattern(rules, id)};
        bool matched = false;
        for (; id < rules_pattern_count(rules) && same_line(line.first, rules_pattern(rules, id));
             id++, line.count++) {
            matched |= map_get(&seen, sighting_of(id, SIGHTED_MATCH)) != 0;
            line.named |= map_get(&seen, sighting_of(id, SIGHTED_NAME)) != 0;
            line.called |= map_get(&seen, sighting_of(id, SIGHTED_CALL)) != 0;
        }
        if (!matched && !line.first->built_in && selected & rule_bit(line.first->rule))
            vector_push(&lines, line);
    }
    map_free(&seen);
    return lines;
}

static bool wants_macro(const Line *line) {
    return !line->macro && !line->first->through_member &&
           line->files_tried < MAX_FILES_FOR_ONE_NAME;
}

/* Returns how often the file was preprocessed. */
static uint32_t try_file(Line *line, const CompileCommand *command, const char *source) {
    for (const Pattern *pattern = line->first; pattern < line->first + line->count; pattern++)
        if (wants_macro(line) && mentions(source, pattern->name)) {
            line->files_tried++;
            line->expansion = front_macro_expansion(command, pattern->name);
            line->macro = line->expansion ? pattern->name : NULL;
            return 1;
        }
    return 0;
}

static void find_macros(Lines *lines, const CompileCommands *commands) {
    uint32_t preprocessed = 0;
    vector_each (command, commands) {
        bool wanted = false;
        vector_each (line, lines)
            wanted |= wants_macro(line);
        Text source = {0};
        Error unreadable = {0}; /* the run has already said so */
        if (wanted && file_read(command->path, MAX_SOURCE_BYTES, &source, &unreadable))
            vector_each (line, lines)
                if (preprocessed < MAX_PREPROCESSED)
                    preprocessed += try_file(line, command, text_string(&source));
        text_free(&source);
    }
}

static bool is_keyword(const char *name) {
    static const char *const keywords[] = {
        "if",       "while",        "for",        "switch",        "sizeof",
        "return",   "typeof",       "__typeof__", "asm",           "__asm__",
        "volatile", "__volatile__", "_Generic",   "__attribute__", "__extension__"};
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (strcmp(name, keywords[i]) == 0)
            return true;
    return strncmp(name, "__builtin_", strlen("__builtin_")) == 0;
}

/* The first function that the expansion calls, or all of it if it is one name. Else NULL. */
static const char *first_callee(const char *expansion, const char *macro) {
    for (const char *at = expansion; *at; at++) {
        const char *start = at;
        while (is_identifier_byte(*at))
            at++;
        const char *name = intern_bytes(start, (size_t)(at - start));
        bool is_called = at[strspn(at, " ")] == '(' || (start == expansion && !*at);
        if (*name && !isdigit((unsigned char)*name) && is_called && name != macro &&
            !is_keyword(name))
            return name;
        if (!*at)
            break;
    }
    return NULL;
}

static const char *explain(const Line *line) {
    const Pattern *pattern = line->first;
    Text text = {0};
    text_format(&text, "the pattern for '%s'%s matched nothing: ", pattern->name,
                line->count > 1 ? " and its alternatives" : "");
    if (line->macro) {
        const char *callee = first_callee(line->expansion, line->macro);
        text_format(&text, "'%s' is a macro for '%.*s'; ", line->macro, MAX_QUOTED,
                    line->expansion);
        if (callee)
            text_format(&text, "write the pattern for '%s', with the arguments that it gets there",
                        callee);
        else
            text_add(&text, "make it call a function when __ASSAY__ is defined, and name that");
    } else if (line->called) {
        text_format(&text, "the function exists, but no call of it has %s%u argument%s%s",
                    pattern->shape.variadic ? "at least " : "", pattern->shape.count,
                    pattern->shape.count == 1 ? "" : "s", " and the types that the pattern needs");
    } else if (line->named) {
        text_add(&text, "the function is defined, but never called");
    } else if (pattern->through_member) {
        text_format(&text, "no call with these arguments goes through a %s of that name",
                    *pattern->name == '*' ? "variable" : "member");
    } else {
        text_add(&text, "no function of that name is called; is it misspelled?");
    }
    return intern_text(&text);
}

void unmatched_explain(const RuleSet *rules, RuleMask selected, const IndexList *sightings,
                       const CompileCommands *commands, Notices *notices) {
    Lines lines = unmatched_lines(rules, selected, sightings);
    find_macros(&lines, commands);
    vector_each (line, &lines)
        vector_push(notices, (Notice){line->first->location, explain(line)});
    vector_free(&lines);
}
