#include "check/project/relocate.h"

#include "base/intern.h"
#include "check/results/results.h"

#include <ctype.h>
#include <string.h>

/* The lines of a function, then and now. */
typedef struct {
    const char *file;
    uint32_t old_first, old_last, new_first;
} Move;

typedef struct {
    VECTOR(Move) moves;
    bool is_ambiguous;
} Relocator;

void relocate_note_lines(const Codebase *codebase, JobAnswer *answer) {
    for (uint32_t i = 0; i + 1 < answer->reads.count; i += 2)
        vector_push(&answer->lines,
                    answer->reads.items[i + 1] == READ_TEXT
                        ? codebase_definition(codebase, answer->reads.items[i])->location.line
                        : 0);
}

/* False if nothing has moved. */
static bool find_moves(const Codebase *codebase, const JobAnswer *answer, Relocator *relocator) {
    bool has_moved = false;
    for (size_t i = 0; i < answer->lines.count && 2 * i < answer->reads.count; i++) {
        const Definition *definition = codebase_definition(codebase, answer->reads.items[2 * i]);
        uint32_t old = answer->lines.items[i], now = definition->location.line;
        if (!old || !definition->location.file)
            continue;
        vector_push(&relocator->moves,
                    (Move){definition->location.file, old, old + definition->more_lines, now});
        has_moved |= old != now;
    }
    return has_moved;
}

/* `colon` is the place in `text` between a file's name and `line`. */
static uint64_t new_line(Relocator *relocator, const char *text, const char *colon, uint64_t line) {
    uint64_t found = 0;
    vector_each (move, &relocator->moves) {
        size_t length = strlen(move->file), before = (size_t)(colon - text);
        if (line < move->old_first || line > move->old_last || before < length ||
            memcmp(colon - length, move->file, length) != 0 ||
            (before > length && text[before - length - 1] != ' '))
            continue;
        uint64_t moved = line - move->old_first + move->new_first;
        relocator->is_ambiguous |= found && found != moved;
        found = moved;
    }
    return found ? found : line;
}

static const char *relocate_words(Relocator *relocator, const char *text) {
    if (!text)
        return NULL;
    Text out = {0};
    for (const char *at = text; *at;) {
        text_add_bytes(&out, at, 1);
        if (*at == ':' && isdigit((unsigned char)at[1]) && at[1] != '0') {
            char *end = NULL;
            uint64_t line = new_line(relocator, text, at, strtoull(at + 1, &end, 10));
            text_format(&out, "%llu", (unsigned long long)line);
            at = end;
        } else {
            at++;
        }
    }
    const char *words = intern_text(&out);
    text_free(&out);
    return words;
}

static bool relocate_row(Relocator *relocator, Location location, Text *json) {
    Results own = {0};
    Error error = {0};
    bool is_movable = results_from_json("", text_string(json), &own, &error) &&
                      own.checks.count == 1 && !own.findings.count && !own.possible.count;
    if (is_movable) {
        own.checks.items->location = location;
        own.checks.items->reason = relocate_words(relocator, own.checks.items->reason);
        own.checks.items->advice = relocate_words(relocator, own.checks.items->advice);
        text_clear(json);
        results_to_json(&own, json);
    }
    results_free(&own);
    return is_movable;
}

bool relocate_answer(const Codebase *codebase, Order order, JobAnswer *answer) {
    Relocator relocator = {0};
    bool holds = true;
    if (find_moves(codebase, answer, &relocator)) {
        answer->gap = relocate_words(&relocator, answer->gap);
        holds = !answer->has_verdict ||
                relocate_row(&relocator, codebase_definition(codebase, order.function)->location,
                             &answer->results);
    }
    vector_free(&relocator.moves);
    return holds && !relocator.is_ambiguous;
}
