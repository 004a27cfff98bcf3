#include "check/units/store.h"

#include "base/clock.h"
#include "base/intern.h"
#include "base/path.h"
#include "front/commands.h"
#include "ir/codec.h"

#include <fcntl.h>
#include <unistd.h>

/* A compiled unit, on its way into the store. */
typedef struct {
    Program *program;
    Digest ir;
    Text uncached; /* its bytes, if the cache did not take them */
} Compiled;

Store store_open(const ProjectOptions *options, Stats *stats) {
    return (Store){.options = options, .stats = stats, .snapshot = snapshot_new(), .spill = -1};
}

void store_close(Store *store) {
    snapshot_free(store->snapshot);
    if (store->spill >= 0)
        close(store->spill);
}

void store_put_command(WireWriter *writer, const CompileCommand *command) {
    wire_put_string(writer, command->directory);
    wire_put_string(writer, command->path);
    wire_put_strings(writer, &command->flags);
}

static Digest manifest_key(const Store *store, const CompileCommand *command) {
    static const char *const variables[] = {"CPATH", "C_INCLUDE_PATH", "CCC_OVERRIDE_OPTIONS"};
    Text text = {0};
    WireWriter key = {.out = &text};
    wire_put_string(&key, intern("manifest"));
    store_put_command(&key, command);
    wire_put_string(&key, command->file);
    wire_put_string(&key, command_spelling(command));
    wire_put_string(&key, path_current());
    wire_put_string(&key, store->options->clang);
    const FrontOptions *front = &store->options->front;
    wire_put(&key, front->all_types);
    if (front_needs_unused(command, front)) {
        wire_put_strings(&key, &front->wanted);
        wire_put(&key, front->all_functions);
    }
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        wire_put_string(&key, value ? intern(value) : NULL);
    }
    return digest_finish(&key);
}

static Digest outline_key(const Store *store, Digest ir, const Surroundings *surroundings) {
    Text text = {0};
    WireWriter key = {.out = &text};
    wire_put_string(&key, intern("outline"));
    digest_put(&key, ir);
    wire_put(&key, rules_hash(store->options->rules));
    wire_put(&key, store->options->selected);
    wire_put_strings(&key, &store->options->front.wanted);
    surroundings_put(&key, surroundings);
    return digest_finish(&key);
}

/* True if there is a manifest, and the files that it lists are as they were. */
static bool read_manifest(Store *store, const CompileCommand *command, Digest *ir) {
    Text bytes = {0};
    bool current = cache_get(store->options->cache, manifest_key(store, command), &bytes);
    if (current) {
        WireReader reader = wire_reader(&bytes);
        StringList files = {0};
        *ir = digest_get(&reader);
        Digest state = digest_get(&reader);
        wire_get_strings(&reader, &files);
        current = wire_finish_reading(&reader) &&
                  digest_same(state, snapshot_digest(store->snapshot, command, &files));
        vector_free(&files);
    }
    text_free(&bytes);
    return current;
}

static void write_manifest(Store *store, const CompileCommand *command, const StringList *files,
                           Digest ir) {
    Text bytes = {0};
    WireWriter writer = {.out = &bytes};
    digest_put(&writer, ir);
    digest_put(&writer, snapshot_digest(store->snapshot, command, files));
    wire_put_strings(&writer, files);
    wire_finish_writing(&writer);
    cache_put(store->options->cache, manifest_key(store, command), &bytes);
    text_free(&bytes);
}

bool store_recall(Store *store, const CompileCommand *command, StoredUnit *unit) {
    Text bytes = {0};
    outline_free(&unit->outline);
    bool found = (unit->has_ir || read_manifest(store, command, &unit->ir)) &&
                 cache_get(store->options->cache, outline_key(store, unit->ir, &unit->surroundings),
                           &bytes) &&
                 outline_decode(&bytes, &unit->outline);
    store->stats->counts[COUNT_FILES_CACHED] += found && !unit->has_ir;
    unit->has_ir |= found;
    text_free(&bytes);
    return found;
}

static Compiled compile(Store *store, const CompileCommand *command, Error *error) {
    struct timespec started = snapshot_now();
    double clock = clock_cpu();
    StringList files = {0};
    Compiled compiled = {.program = front_compile(command, &store->options->front, &files, error)};
    clock = stats_charge(store->stats, STAGE_COMPILE, clock);
    if (compiled.program) {
        store->stats->counts[COUNT_FILES_COMPILED]++;
        codec_encode(compiled.program, &compiled.uncached);
        compiled.ir = digest_of(compiled.uncached.bytes, compiled.uncached.length);
        if (cache_put(store->options->cache, compiled.ir, &compiled.uncached))
            text_free(&compiled.uncached);
        if (store->options->cache && snapshot_is_settled(store->snapshot, &files, started))
            write_manifest(store, command, &files, compiled.ir);
    }
    vector_free(&files);
    stats_charge(store->stats, STAGE_CACHE, clock);
    return compiled;
}

static Program *read_cached(const Store *store, Digest ir) {
    Text bytes = {0};
    Program *program = cache_get(store->options->cache, ir, &bytes) ? codec_decode(&bytes) : NULL;
    text_free(&bytes);
    return program;
}

/* Instruments the program on the way. */
static void make_outline(Store *store, const Compiled *compiled, const Surroundings *surroundings,
                         Text *out) {
    const ProjectOptions *options = store->options;
    Digest key = outline_key(store, compiled->ir, surroundings);
    if (cache_get(options->cache, key, out))
        return;
    double clock = clock_cpu();
    Outline outline = outline_compute(compiled->program, options->rules, options->selected,
                                      &options->front.wanted, surroundings);
    text_clear(out);
    outline_encode(&outline, out);
    outline_free(&outline);
    cache_put(options->cache, key, out);
    stats_charge(store->stats, STAGE_OUTLINE, clock);
}

static Compiled obtain(Store *store, const CompileCommand *command, const StoredUnit *unit,
                       Error *error) {
    if (unit->has_ir)
        return (Compiled){.program = store_read(store, command, unit, error), .ir = unit->ir};
    Compiled compiled = {0};
    if (read_manifest(store, command, &compiled.ir))
        compiled.program = read_cached(store, compiled.ir);
    store->stats->counts[COUNT_FILES_CACHED] += compiled.program != NULL;
    return compiled.program ? compiled : compile(store, command, error);
}

void store_build(Store *store, const CompileCommand *command, const StoredUnit *unit,
                 WireWriter *reply) {
    Error error = {0};
    Compiled compiled = obtain(store, command, unit, &error);
    wire_put(reply, compiled.program != NULL);
    if (!compiled.program) {
        wire_put_location(reply, error.location);
        wire_put_string(reply, error.message);
        return;
    }
    Text outline = {0};
    make_outline(store, &compiled, &unit->surroundings, &outline);
    digest_put(reply, compiled.ir);
    wire_put_text(reply, &outline);
    wire_put_text(reply, &compiled.uncached);
    text_free(&outline);
    text_free(&compiled.uncached);
    program_free(compiled.program);
}

static int open_nameless_file(void) {
    const char *folder = getenv("TMPDIR");
    Text path = {0};
    text_format(&path, "%s/assay-XXXXXX", folder && *folder ? folder : "/tmp");
    int file = mkostemp(path.bytes, O_CLOEXEC);
    if (file >= 0)
        unlink(path.bytes);
    text_free(&path);
    return file;
}

/* If this fails too, store_read compiles the unit again. */
static void spill(Store *store, const char *bytes, size_t length, StoredUnit *unit) {
    if (store->spill < 0)
        store->spill = open_nameless_file();
    if (pwrite(store->spill, bytes, length, (off_t)store->spill_size) != (ssize_t)length)
        return;
    unit->spill_offset = store->spill_size;
    unit->spill_length = length;
    store->spill_size += length;
}

bool store_accept(Store *store, WireReader *reply, StoredUnit *unit, Error *error) {
    if (!wire_get(reply)) {
        error->location = wire_get_location(reply);
        error->message = wire_get_name(reply);
        return false;
    }
    unit->has_ir = true;
    unit->ir = digest_get(reply);
    Text outline = {0};
    wire_get_text(reply, &outline);
    bool whole = outline_decode(&outline, &unit->outline);
    text_free(&outline);
    size_t length = 0;
    const char *bytes = wire_get_bytes(reply, &length);
    if (length)
        spill(store, bytes, length, unit);
    return whole || error_at(error, (Location){0}, "the worker's answer was damaged");
}

static Program *read_spilled(const Store *store, const StoredUnit *unit) {
    Text bytes = {alloc_resize(NULL, unit->spill_length, 1), unit->spill_length, 0};
    bool whole = pread(store->spill, bytes.bytes, bytes.length, (off_t)unit->spill_offset) ==
                 (ssize_t)bytes.length;
    Program *program = whole ? codec_decode(&bytes) : NULL;
    text_free(&bytes);
    return program;
}

Program *store_read(Store *store, const CompileCommand *command, const StoredUnit *unit,
                    Error *error) {
    Program *program =
        unit->spill_length ? read_spilled(store, unit) : read_cached(store, unit->ir);
    if (program)
        return program;
    Compiled compiled = compile(store, command, error);
    text_free(&compiled.uncached);
    if (!compiled.program || digest_same(compiled.ir, unit->ir))
        return compiled.program;
    program_free(compiled.program);
    error_at(error, (Location){.file = command_spelling(command)}, "changed during the run");
    return NULL;
}
