#include "check/units/loader.h"

#include "base/alloc.h"

/* In instructions, which take about 80 bytes each. */
enum { MOST_LOADED = 1500000 };

const LoadedUnit *loader_get(Loader *loader, UnitId id, Error *error) {
    while (loader->units.count <= id)
        vector_push(&loader->units, NULL);
    LoadedUnit *unit = loader->units.items[id];
    if (!unit) {
        Instrumented *code = loader->read(loader->owner, id, error);
        if (!code)
            return NULL;
        unit = loader->units.items[id] = alloc_zeroed(1, sizeof *unit);
        unit->code = code;
        for (SymbolId symbol = 0; symbol < code->program->symbols.count; symbol++) {
            const Function *function = ir_symbol(code->program, symbol)->function;
            map_put(&unit->by_name, map_pointer(ir_symbol(code->program, symbol)->name),
                    symbol + 1ULL);
            unit->size += 2 + (function ? function->instrs.count : 0);
        }
        loader->size += unit->size;
    }
    unit->used = ++loader->clock;
    return unit;
}

static void unload(Loader *loader, LoadedUnit **place) {
    LoadedUnit *unit = *place;
    Program *program = unit->code->program;
    loader->size -= unit->size;
    instrumented_free(unit->code);
    program_free(program);
    map_free(&unit->by_name);
    free(unit);
    *place = NULL;
}

void loader_trim(Loader *loader) {
    while (loader->size > MOST_LOADED) {
        LoadedUnit **oldest = NULL;
        uint32_t count = 0;
        vector_each (unit, &loader->units) {
            count += *unit != NULL;
            if (*unit && (!oldest || (*unit)->used < (*oldest)->used))
                oldest = unit;
        }
        if (count < 2)
            return;
        unload(loader, oldest);
    }
}

void loader_free(Loader *loader) {
    vector_each (unit, &loader->units)
        if (*unit)
            unload(loader, unit);
    vector_free(&loader->units);
}
