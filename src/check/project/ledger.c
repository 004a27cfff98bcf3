#include "check/project/ledger.h"

#include "base/alloc.h"
#include "base/clock.h"
#include "check/project/relocate.h"

static const double SECONDS_BETWEEN_SAVES = 5;
enum { MOST_BYTES = 64 << 20 }; /* of answers in memory */

typedef struct {
    uint64_t order; /* a hash */
    uint64_t reads; /* their digest when the answer was given */
    Text answer;
    uint32_t next; /* the index + 1 of another for that order, from another round of a recursion */
} Line;

typedef struct {
    VECTOR(Line) lines;
    Map by_order; /* the index + 1 of its latest line */
    Map asked;    /* the orders of this run */
    Map used;     /* the lines that answered them, by name_of */
    bool is_read, is_changed;
} Ledger;

struct Ledgers {
    const Codebase *codebase;
    const Cache *cache;
    Digest options;
    Ledger *by_unit;
    double saved;
    uint64_t bytes;
};

Ledgers *ledgers_new(const Codebase *codebase, const Cache *cache, Digest options) {
    Ledgers *ledgers = alloc_zeroed(1, sizeof *ledgers);
    *ledgers =
        (Ledgers){codebase,     cache,
                  options,      alloc_zeroed(codebase->catalog.units.count + 1, sizeof(Ledger)),
                  clock_wall(), 0};
    return ledgers;
}

static Digest key_of(const Ledgers *ledgers, UnitId unit) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    digest_put(&writer, ledgers->options);
    wire_put(&writer, ledgers->codebase->catalog.units.items[unit].tag);
    return digest_finish(&writer);
}

static uint64_t hash_of(const Ledgers *ledgers, Order order) {
    return hash_mix(hash_string(codebase_definition(ledgers->codebase, order.function)->name),
                    map_pair(order.rule, order.kind));
}

static uint64_t name_of(const Line *line) {
    return hash_mix(line->order + line->reads,
                    digest_of(text_string(&line->answer), line->answer.length).low);
}

static void add_line(Ledgers *ledgers, Ledger *ledger, Line line) {
    ledgers->bytes += sizeof line + line.answer.length;
    uint64_t *latest = map_at(&ledger->by_order, line.order);
    line.next = (uint32_t)*latest;
    vector_push(&ledger->lines, line);
    *latest = ledger->lines.count;
}

static Ledger *ledger_for(Ledgers *ledgers, Order order) {
    UnitId unit = catalog_unit_of(&ledgers->codebase->catalog, order.function);
    Ledger *ledger = &ledgers->by_unit[unit];
    Text bytes = {0};
    if (!ledger->is_read && cache_get(ledgers->cache, key_of(ledgers, unit), &bytes)) {
        WireReader reader = wire_reader(&bytes);
        while (reader.at < reader.end && !reader.failed) {
            Line line = {.order = wire_get(&reader)};
            line.reads = wire_get(&reader);
            wire_get_text(&reader, &line.answer);
            add_line(ledgers, ledger, line);
        }
        wire_finish_reading(&reader);
    }
    ledger->is_read = true;
    text_free(&bytes);
    return ledger;
}

/* Old answers to what this run has asked anew are dropped. The others may be another shard's. */
static void save_changed(Ledgers *ledgers) {
    for (UnitId unit = 0; unit < ledgers->codebase->catalog.units.count; unit++) {
        Ledger *ledger = &ledgers->by_unit[unit];
        if (!ledger->is_changed)
            continue;
        Text bytes = {0};
        WireWriter writer = {.out = &bytes};
        vector_each (line, &ledger->lines) {
            if (!map_get(&ledger->used, name_of(line)) && map_get(&ledger->asked, line->order))
                continue;
            wire_put(&writer, line->order);
            wire_put(&writer, line->reads);
            wire_put_text(&writer, &line->answer);
        }
        wire_finish_writing(&writer);
        cache_put(ledgers->cache, key_of(ledgers, unit), &bytes);
        text_free(&bytes);
        ledger->is_changed = false;
    }
    ledgers->saved = clock_wall();
}

/* Each is read again when it is next needed. */
static void put_away(Ledgers *ledgers) {
    save_changed(ledgers);
    for (UnitId unit = 0; unit < ledgers->codebase->catalog.units.count; unit++) {
        Ledger *ledger = &ledgers->by_unit[unit];
        vector_each (line, &ledger->lines)
            text_free(&line->answer);
        vector_free(&ledger->lines);
        map_free(&ledger->by_order);
        ledger->is_read = false;
    }
    ledgers->bytes = 0;
}

void ledgers_free(Ledgers *ledgers) {
    put_away(ledgers);
    for (UnitId unit = 0; unit < ledgers->codebase->catalog.units.count; unit++) {
        map_free(&ledgers->by_unit[unit].asked);
        map_free(&ledgers->by_unit[unit].used);
    }
    free(ledgers->by_unit);
    free(ledgers);
}

bool ledgers_recall(Ledgers *ledgers, Order order, JobAnswer *answer) {
    if (!ledgers->cache)
        return false;
    if (ledgers->bytes > MOST_BYTES)
        put_away(ledgers);
    Ledger *ledger = ledger_for(ledgers, order);
    uint64_t hash = hash_of(ledgers, order);
    map_add(&ledger->asked, hash);
    for (uint64_t number = map_get(&ledger->by_order, hash); number;
         number = ledger->lines.items[number - 1].next) {
        Line *line = &ledger->lines.items[number - 1];
        if (answer_decode(&ledgers->codebase->catalog, &line->answer, answer) &&
            reads_digest(ledgers->codebase, &answer->reads, order.rule) == line->reads &&
            relocate_answer(ledgers->codebase, order, answer)) {
            map_add(&ledger->used, name_of(line));
            return true;
        }
        answer_free(answer);
    }
    return false;
}

void ledgers_note(Ledgers *ledgers, Order order, const JobAnswer *answer, const Text *encoded) {
    if (!ledgers->cache || !answer->is_lasting)
        return;
    Ledger *ledger = ledger_for(ledgers, order);
    Line line = {.order = hash_of(ledgers, order),
                 .reads = reads_digest(ledgers->codebase, &answer->reads, order.rule)};
    text_add_bytes(&line.answer, encoded->bytes, encoded->length);
    map_add(&ledger->used, name_of(&line));
    add_line(ledgers, ledger, line);
    ledger->is_changed = true;
    if (clock_wall() > ledgers->saved + SECONDS_BETWEEN_SAVES)
        save_changed(ledgers);
}
