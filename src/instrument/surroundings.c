#include "instrument/surroundings.h"

static void put_namesake(WireWriter *writer, const Namesake *namesake) {
    wire_put_string(writer, namesake->name);
    wire_put(writer, namesake->wraps);
    wire_put(writer, namesake->is_own);
    wire_put(writer, namesake->stores_keys);
}

static void get_namesake(WireReader *reader, Namesake *namesake) {
    namesake->name = wire_get_name(reader);
    namesake->wraps = wire_get(reader);
    namesake->is_own = wire_get(reader);
    namesake->stores_keys = wire_get(reader);
}

static void put_mark(WireWriter *writer, const KindMark *mark) {
    wire_put(writer, mark->place);
    wire_put(writer, mark->kinds);
    wire_put(writer, mark->origins);
}

static void get_mark(WireReader *reader, KindMark *mark) {
    mark->place = wire_get(reader);
    mark->kinds = wire_get(reader);
    mark->origins = wire_get(reader);
}

static void put_place(WireWriter *writer, const KindPlace *place) {
    wire_put(writer, *place);
}

static void get_place(WireReader *reader, KindPlace *place) {
    *place = wire_get(reader);
}

void surroundings_put(WireWriter *writer, const Surroundings *surroundings) {
    wire_put_list(writer, &surroundings->namesakes, put_namesake);
    wire_put_list(writer, &surroundings->marks, put_mark);
    wire_put_strings(writer, &surroundings->exit_handlers);
}

void surroundings_free(Surroundings *surroundings) {
    vector_free(&surroundings->namesakes);
    vector_free(&surroundings->marks);
    vector_free(&surroundings->exit_handlers);
}

const Namesake *surroundings_namesake(const Surroundings *surroundings, const char *name) {
    vector_each (namesake, &surroundings->namesakes)
        if (namesake->name == name)
            return namesake;
    return NULL;
}

void boundary_put(WireWriter *writer, const Boundary *boundary) {
    surroundings_put(writer, &boundary->offered);
    wire_put_strings(writer, &boundary->declared);
    wire_put_list(writer, &boundary->places, put_place);
    wire_put(writer, boundary->tests_kinds);
}

void boundary_get(WireReader *reader, Boundary *boundary) {
    wire_get_list(reader, &boundary->offered.namesakes, get_namesake);
    wire_get_list(reader, &boundary->offered.marks, get_mark);
    wire_get_strings(reader, &boundary->offered.exit_handlers);
    wire_get_strings(reader, &boundary->declared);
    wire_get_list(reader, &boundary->places, get_place);
    boundary->tests_kinds = wire_get(reader);
}

void boundary_free(Boundary *boundary) {
    surroundings_free(&boundary->offered);
    vector_free(&boundary->declared);
    vector_free(&boundary->places);
}
