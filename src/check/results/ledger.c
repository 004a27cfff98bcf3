#include "check/results/ledger.h"

static void put_line(WireWriter *writer, const LedgerLine *line) {
    wire_put_string(writer, line->entry);
    wire_put_string(writer, line->rule);
    wire_put_location(writer, line->location);
    wire_put_text(writer, &line->result);
}

static void get_line(WireReader *reader, LedgerLine *line) {
    line->entry = wire_get_name(reader);
    line->rule = wire_get_name(reader);
    line->location = wire_get_location(reader);
    wire_get_text(reader, &line->result);
}

void ledger_put(WireWriter *writer, const Ledger *ledger) {
    wire_put_list(writer, ledger, put_line);
}

void ledger_get(WireReader *reader, Ledger *ledger) {
    wire_get_list(reader, ledger, get_line);
}

void ledger_free(Ledger *ledger) {
    vector_each (line, ledger)
        text_free(&line->result);
    vector_free(ledger);
}
