#include "cli/slice_command.h"

#include "base/source.h"
#include "slice/slice.h"

#define DIM "\033[2m"
#define PLAIN "\033[0m"

typedef struct {
    const Program *program;
    const Source *source;
    const char *file;
    bool colour;
    Map fates; /* by line */
} Listing;

typedef enum { LINE_BLANK, LINE_KEPT, LINE_DROPPED } Fate;

static void add_line(const Listing *listing, uint32_t line, Text *out) {
    bool dropped = map_get(&listing->fates, line) == LINE_DROPPED;
    bool dim = dropped && listing->colour;
    SourceSpan span = source_line(listing->source, line);
    Text code = {0};
    text_add_bytes(&code, span.bytes, span.length);
    text_format(out, "%s%c%5u |%s", dim ? DIM : "", dropped && !dim ? '-' : ' ', line,
                span.length ? " " : "");
    text_add_printable(out, text_string(&code));
    text_add(out, dim ? PLAIN "\n" : "\n");
    text_free(&code);
}

static bool is_reached(const Listing *listing, const Function *function) {
    if (!function || function->location.file != listing->file)
        return false;
    for (uint32_t line = function->location.line; line <= function->end_line; line++)
        if (map_get(&listing->fates, line) != LINE_BLANK)
            return true;
    return false;
}

static int compare_functions(const void *left, const void *right) {
    uint32_t a = (*(const Function *const *)left)->location.line;
    uint32_t b = (*(const Function *const *)right)->location.line;
    return (a > b) - (a < b);
}

static void add_functions(const Listing *listing, Text *out) {
    VECTOR(const Function *) functions = {0};
    vector_each (symbol, &listing->program->symbols)
        if (is_reached(listing, symbol->function))
            vector_push(&functions, symbol->function);
    if (functions.count)
        qsort((void *)functions.items, functions.count, sizeof(Function *), compare_functions);
    uint32_t next = 0; /* functions that a macro makes share their lines */
    vector_each (function, &functions) {
        if ((*function)->end_line < next)
            continue;
        text_add(out, "\n");
        next = next > (*function)->location.line ? next : (*function)->location.line;
        for (; next <= (*function)->end_line; next++)
            add_line(listing, next, out);
    }
    vector_free(&functions);
}

static void add_heading(const Task *task, const Function *entry, SliceSize size, Text *out) {
    text_add_printable(out, entry->location.file);
    text_format(out, ":%u: '", entry->location.line);
    text_add_printable(out, entry->name);
    text_format(out, "' under %s: %u of %u instructions sliced away (%.1f%%)\n",
                rules_get(task->code->rules, task->rule)->name, size.sliced_away, size.instructions,
                size.instructions ? 100.0 * size.sliced_away / size.instructions : 0.0);
}

static void add_slice(Slicer *slicer, const Task *task, Listing listing, Text *out) {
    Slice *slice = slice_compute(slicer, task, SLICE_PLAIN);
    IndexList kept = {0};
    IndexList dropped = {0};
    slice_lines(slice, listing.file, &kept, &dropped);
    vector_each (line, &kept)
        map_put(&listing.fates, *line, LINE_KEPT);
    vector_each (line, &dropped)
        map_put(&listing.fates, *line, LINE_DROPPED);
    add_heading(task, ir_symbol(listing.program, task->entry)->function, slice_size(slice), out);
    add_functions(&listing, out);
    map_free(&listing.fates);
    vector_free(&kept);
    vector_free(&dropped);
    slice_free(slice);
}

bool slice_command_render(const SliceRequest *request, Text *out, Error *error) {
    if (!request->task_count)
        return true;
    const Instrumented *code = request->tasks[0].code;
    Slicer *slicer = slicer_new(code);
    Sources sources = {0};
    bool ok = true;
    for (uint32_t i = 0; i < request->task_count; i++) {
        const Function *entry = ir_symbol(code->program, request->tasks[i].entry)->function;
        const char *file = entry->location.file;
        Listing listing = {code->program, sources_get(&sources, file), file, request->colour, {0}};
        if (!source_line_count(listing.source)) {
            ok = error_at(error, (Location){.file = file}, "cannot read the source of '%s'",
                          entry->name);
            continue;
        }
        if (out->length)
            text_add(out, "\n");
        add_slice(slicer, &request->tasks[i], listing, out);
    }
    sources_free(&sources);
    slicer_free(slicer);
    return ok;
}
