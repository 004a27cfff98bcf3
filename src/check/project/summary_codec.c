#include "check/project/summary.h"

static void put_call(WireWriter *writer, const Call *call) {
    wire_put_string(writer, call->name);
    wire_put(writer, call->carries);
}

static void get_call(WireReader *reader, Call *call) {
    call->name = wire_get_name(reader);
    call->carries = (uint8_t)wire_get(reader);
}

static void put_touch(WireWriter *writer, const Touch *touch) {
    wire_put(writer, touch->rule);
    wire_put(writer, touch->kind);
    wire_put(writer, touch->sides);
}

static void get_touch(WireReader *reader, Touch *touch) {
    touch->rule = wire_get_index(reader);
    touch->kind = wire_get_index(reader);
    touch->sides = (uint8_t)wire_get(reader);
}

static void put_definition(WireWriter *writer, const Definition *definition) {
    wire_put_string(writer, definition->name);
    wire_put(writer, definition->internal);
    wire_put(writer, definition->weak);
    wire_put(writer, definition->described);
    wire_put(writer, definition->size);
    wire_put(writer, definition->traits);
    wire_put_list(writer, &definition->calls, put_call);
    wire_put_list(writer, &definition->touches, put_touch);
}

static void get_definition(WireReader *reader, Definition *definition) {
    definition->name = wire_get_name(reader);
    definition->internal = wire_get(reader);
    definition->weak = wire_get(reader);
    definition->described = wire_get(reader);
    definition->size = wire_get_index(reader);
    definition->traits = (uint8_t)wire_get(reader);
    wire_get_list(reader, &definition->calls, get_call);
    wire_get_list(reader, &definition->touches, get_touch);
}

void summary_encode(const UnitSummary *summary, Text *out) {
    WireWriter writer = {.out = out};
    wire_put(&writer, summary->pointer_width);
    wire_put(&writer, summary->size);
    wire_put_list(&writer, &summary->definitions, put_definition);
    wire_put_strings(&writer, &summary->needs);
    wire_put_strings(&writer, &summary->found);
    wire_put_indices(&writer, &summary->sightings);
    wire_finish_writing(&writer);
}

bool summary_decode(const Text *bytes, UnitSummary *summary) {
    WireReader reader = wire_reader(bytes);
    *summary = (UnitSummary){.pointer_width = wire_get_index(&reader)};
    summary->size = wire_get(&reader);
    wire_get_list(&reader, &summary->definitions, get_definition);
    wire_get_strings(&reader, &summary->needs);
    wire_get_strings(&reader, &summary->found);
    wire_get_indices(&reader, &summary->sightings);
    if (wire_finish_reading(&reader))
        return true;
    summary_free(summary);
    return false;
}

void summary_free(UnitSummary *summary) {
    vector_each (definition, &summary->definitions) {
        vector_free(&definition->calls);
        vector_free(&definition->touches);
    }
    vector_free(&summary->definitions);
    vector_free(&summary->needs);
    vector_free(&summary->found);
    vector_free(&summary->sightings);
    *summary = (UnitSummary){0};
}
