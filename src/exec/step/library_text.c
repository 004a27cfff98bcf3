/* What a described function makes of constant strings: formats, copies and comparisons. */
#include "exec/step/library_call.h"

#include "exec/memory/path.h"
#include "exec/state/cells.h"
#include "rule/format.h"

/* The bytes of a constant from some offset on. Zeros follow them. */
typedef struct {
    const uint8_t *bytes;
    size_t length;
    bool known;
} ConstantText;

static ConstantText constant_at(const Engine *engine, Address at) {
    const Symbol *symbol = unknown_symbol(engine, at.base);
    if (!symbol || !symbol->constant || !symbol->defined || symbol->relocations.count || at.index ||
        at.offset < 0)
        return (ConstantText){0};
    if (at.offset >= symbol->bytes.count)
        return (ConstantText){.known = true};
    return (ConstantText){symbol->bytes.items + at.offset, symbol->bytes.count - (size_t)at.offset,
                          true};
}

/* The slots of the extra arguments that a va_list goes through. It is either their address, or
 * points at a struct which holds that. Only a path's own locals can be such slots. */
static Address slots_of_list(const LibraryCall *call, TermId list) {
    Engine *engine = call->run->engine;
    Address at = address_of(engine, list);
    if (!address_is_local(engine, at.base))
        return (Address){0};
    if (engine_site_at(engine, (SiteId)term_at(engine->terms, at.base)->value).value == NO_ID)
        return at;
    CellRange cells = cells_of(call->state, at.base);
    for (uint32_t i = cells.first; i < cells.end; i++) {
        Address held = address_of(engine, call->state->cells.items[i].value);
        if (address_is_local(engine, held.base) &&
            engine_site_at(engine, (SiteId)term_at(engine->terms, held.base)->value).value == NO_ID)
            return held;
    }
    return (Address){0};
}

static void print_listed(const LibraryCall *call, const Format *format, Address slot) {
    enum { LONG_DOUBLE_BYTES = 10 };
    uint32_t bytes = call->run->engine->program->pointer_width / 8;
    for (uint32_t i = 0; slot.base && i < MAX_CONVERSIONS; i++) {
        ConversionType type = format->arguments[i].type;
        const Cell *cell = cells_find(call->state, slot, bytes);
        if (type == CONVERT_STRING && cell)
            library_look_at(call, cell->value);
        uint32_t slots = type == CONVERT_LONG_DOUBLE ? (LONG_DOUBLE_BYTES + bytes - 1) / bytes : 1;
        slot.offset += (int64_t)slots * bytes;
    }
}

void library_print_strings(const LibraryCall *call) {
    Engine *engine = call->run->engine;
    uint32_t number = call->library->format;
    if (!library_is_pointer(call, number))
        return;
    ConstantText text = constant_at(engine, library_place(call, number).at);
    Format format = format_parse(text.bytes, text.length, engine->program->pointer_width);
    if (call->library->format_list) {
        if (library_is_pointer(call, call->library->format_list))
            print_listed(call, &format,
                         slots_of_list(call, library_argument(call, call->library->format_list)));
        return;
    }
    for (uint32_t i = 0; i < MAX_CONVERSIONS; i++)
        if (format.arguments[i].type == CONVERT_STRING && library_is_pointer(call, number + 1 + i))
            library_look_at(call, address_term(engine, library_place(call, number + 1 + i).at));
}

/* The copy's contents are an epoch that is named after the constant. No proof rests on that. */
void library_note_duplicate(const LibraryCall *call, TermId object) {
    Engine *engine = call->run->engine;
    if (call->run->mode == SEARCH_MERGING || !library_is_pointer(call, call->library->duplicates))
        return;
    Address from = library_place(call, call->library->duplicates).at;
    if (!constant_at(engine, from).known)
        return;
    TermId epoch = unknown_named(engine, TAG_EPOCH, EPOCH_WIDTH, false,
                                 (Term){.a = address_term(engine, from)});
    spans_put(call->state, (Span){object, epoch, -OFFSET_LIMIT, OFFSET_LIMIT, 0});
}

static ConstantText copied_at(const LibraryCall *call, Address at) {
    Engine *engine = call->run->engine;
    const State *state = call->state;
    CellRange spans = spans_of(state, at.base), cells = cells_of(state, at.base);
    bool untouched = spans.end == spans.first + 1 && !at.index;
    for (uint32_t i = cells.first; i < cells.end; i++)
        untouched &= !state->cells.items[i].written;
    TermId source = untouched ? state->spans.items[spans.first].source : 0;
    if (!unknown_is(engine, source, TAG_EPOCH) || !term_at(engine->terms, source)->a)
        return (ConstantText){0};
    Address from = address_of(engine, term_at(engine->terms, source)->a);
    from.offset += at.offset;
    return constant_at(engine, from);
}

static ConstantText text_of(const LibraryCall *call, uint32_t number, bool *certain) {
    if (!library_is_pointer(call, number))
        return (ConstantText){0};
    Address at = library_place(call, number).at;
    ConstantText text = constant_at(call->run->engine, at);
    *certain &= text.known;
    return text.known ? text : copied_at(call, at);
}

RangeId library_compare_texts(const LibraryCall *call, bool *certain) {
    ConstantText a = text_of(call, call->library->compares, certain);
    ConstantText b = text_of(call, call->library->compares_with, certain);
    if (!a.known || !b.known)
        return RANGE_BOTH;
    for (size_t i = 0;; i++) {
        uint8_t left = i < a.length ? a.bytes[i] : 0, right = i < b.length ? b.bytes[i] : 0;
        if (left != right || !left)
            return left == right ? RANGE_ONE : RANGE_ZERO;
    }
}
