#include "check/units/outline.h"

#include "base/wire.h"

static void put_reference(WireWriter *writer, const Reference *reference) {
    wire_put_string(writer, reference->name);
    wire_put(writer,
             ((uint64_t)reference->calls * 4) + (reference->local * 2ULL) + reference->described);
}

static void get_reference(WireReader *reader, Reference *reference) {
    reference->name = wire_get_name(reader);
    uint64_t number = wire_get(reader);
    reference->calls = (uint32_t)(number / 4);
    reference->local = number & 2;
    reference->described = number & 1;
}

static void put_slot(WireWriter *writer, const SlotId *slot) {
    wire_put(writer, *slot);
}

static void get_slot(WireReader *reader, SlotId *slot) {
    *slot = wire_get(reader);
}

#define DEFINITION_FLAGS(X)                                                                        \
    X(is_function)                                                                                 \
    X(local) X(weak) X(constant) X(is_entry) X(in_header) X(borrowed) X(has_loop)

static void put_definition(WireWriter *writer, const Definition *definition) {
    wire_put_string(writer, definition->name);
    wire_put_string(writer, definition->spelling);
    wire_put_location(writer, definition->location);
    wire_put(writer, definition->more_lines);
#define PUT(flag) wire_put(writer, definition->flag);
    DEFINITION_FLAGS(PUT)
#undef PUT
    wire_put(writer, definition->size);
    wire_put(writer, definition->fires);
    wire_put(writer, definition->digest);
    wire_put_list(writer, &definition->references, put_reference);
    wire_put_list(writer, &definition->calls_through, put_slot);
    wire_put_list(writer, &definition->notable, notable_put);
}

static void get_definition(WireReader *reader, Definition *definition) {
    definition->name = wire_get_name(reader);
    definition->spelling = wire_get_string(reader);
    definition->location = wire_get_location(reader);
    definition->more_lines = wire_get_index(reader);
#define GET(flag) definition->flag = wire_get(reader);
    DEFINITION_FLAGS(GET)
#undef GET
    definition->size = wire_get_index(reader);
    definition->fires = wire_get(reader);
    definition->digest = wire_get(reader);
    wire_get_list(reader, &definition->references, get_reference);
    wire_get_list(reader, &definition->calls_through, get_slot);
    wire_get_list(reader, &definition->notable, notable_get);
}

static void put_assignment(WireWriter *writer, const Assignment *assignment) {
    wire_put(writer, assignment->slot);
    wire_put_string(writer, assignment->function);
    wire_put(writer, assignment->local);
    wire_put(writer, assignment->table);
    wire_put_string(writer, assignment->member);
}

static void get_assignment(WireReader *reader, Assignment *assignment) {
    assignment->slot = wire_get(reader);
    assignment->function = wire_get_string(reader);
    assignment->local = wire_get(reader);
    assignment->table = wire_get_index(reader);
    assignment->member = wire_get_string(reader);
}

void outline_encode(const Outline *outline, Text *out) {
    WireWriter writer = {.out = out};
    wire_put(&writer, outline->pointer_width);
    wire_put(&writer, outline->size);
    wire_put_list(&writer, &outline->definitions, put_definition);
    wire_put_list(&writer, &outline->assignments, put_assignment);
    usages_put(&writer, &outline->usages);
    wire_put_list(&writer, &outline->unwindings, unwinding_put);
    wire_put_indices(&writer, &outline->sightings);
    boundary_put(&writer, &outline->boundary);
    wire_finish_writing(&writer);
}

bool outline_decode(const Text *bytes, Outline *outline) {
    WireReader reader = wire_reader(bytes);
    *outline = (Outline){.pointer_width = wire_get_index(&reader)};
    outline->size = wire_get(&reader);
    wire_get_list(&reader, &outline->definitions, get_definition);
    wire_get_list(&reader, &outline->assignments, get_assignment);
    usages_read(&reader, &outline->usages);
    wire_get_list(&reader, &outline->unwindings, unwinding_get);
    wire_get_indices(&reader, &outline->sightings);
    boundary_get(&reader, &outline->boundary);
    if (wire_finish_reading(&reader))
        return true;
    outline_free(outline);
    return false;
}

void outline_free(Outline *outline) {
    vector_each (definition, &outline->definitions) {
        vector_free(&definition->references);
        vector_free(&definition->calls_through);
        vector_free(&definition->notable);
    }
    vector_free(&outline->definitions);
    vector_free(&outline->assignments);
    usages_free(&outline->usages);
    vector_free(&outline->unwindings);
    vector_free(&outline->sightings);
    boundary_free(&outline->boundary);
    *outline = (Outline){0};
}
