#include "ir/link.h"

#include <assert.h>

typedef struct {
    uint32_t donor;
    SymbolId symbol;
} Origin;

typedef struct {
    SymbolId symbol;
    Origin origin;
} Arrival;

typedef struct {
    Program *host;
    Program *const *donors;
    bool follow_addresses;
    Map exported;           /* name -> the host's symbol + 1 */
    Map statics;            /* (donor, its symbol) -> the host's symbol + 1 */
    Map planned;            /* name -> (donor, its symbol + 1) */
    VECTOR(Origin) origins; /* by host symbol: its definition, if that is still to be asked for */
    VECTOR(Arrival) arrivals;
} Linker;

static const Origin NOWHERE = {NO_ID, NO_ID};

static Origin planned_origin(const Linker *linker, const char *name) {
    uint64_t found = map_get(&linker->planned, map_pointer(name));
    return found ? (Origin){(uint32_t)(found >> 32), (uint32_t)found - 1} : NOWHERE;
}

static Symbol declaration_of(const Symbol *symbol) {
    return (Symbol){.name = symbol->name,
                    .spelling = symbol->spelling,
                    .is_function = symbol->is_function,
                    .internal = symbol->internal,
                    .weak = symbol->weak && !symbol->defined,
                    .address_taken = symbol->address_taken,
                    .size = symbol->size};
}

static void add_symbol(Linker *linker, Symbol symbol, Origin origin) {
    vector_push(&linker->host->symbols, symbol);
    vector_push(&linker->origins, origin);
}

/* The host's symbol for one of a donor, declared if it is new. */
static SymbolId translate(Linker *linker, Origin from) {
    const Symbol *symbol = ir_symbol(linker->donors[from.donor], from.symbol);
    uint64_t *known = symbol->internal ? map_at(&linker->statics, map_pair(from.donor, from.symbol))
                                       : map_at(&linker->exported, map_pointer(symbol->name));
    if (!*known) {
        /* A C99 inline function is not static, yet each unit that uses it has its body. */
        bool has_own = symbol->internal || (symbol->imported && symbol->defined);
        add_symbol(linker, declaration_of(symbol),
                   has_own ? from : planned_origin(linker, symbol->name));
        *known = linker->host->symbols.count;
    }
    SymbolId id = (SymbolId)*known - 1;
    if (!symbol->internal)
        linker->host->symbols.items[id].address_taken |= symbol->address_taken;
    return id;
}

static void ask_for(Linker *linker, SymbolId id, bool called) {
    assert(id < linker->origins.count);
    Origin origin = linker->origins.items[id];
    if (origin.donor == NO_ID)
        return;
    bool is_function = ir_symbol(linker->host, id)->is_function;
    if (is_function != ir_symbol(linker->donors[origin.donor], origin.symbol)->is_function ||
        (is_function && !called && !linker->follow_addresses))
        return;
    vector_push(&linker->arrivals, (Arrival){id, origin});
    linker->origins.items[id] = NOWHERE;
}

/* Asks for what a definition uses. `symbol` is a copy: the host's table may grow. */
static void ask_for_uses(Linker *linker, Symbol symbol) {
    vector_each (relocation, &symbol.relocations)
        ask_for(linker, relocation->target, false);
    if (!symbol.function)
        return;
    vector_each (instr, &symbol.function->instrs) {
        if (instr->op == OP_ADDRESS)
            ask_for(linker, (SymbolId)instr->immediate, false);
        else if (instr->op == OP_CALL && ir_callee(symbol.function, instr) != NO_ID)
            ask_for(linker, ir_callee(symbol.function, instr), true);
    }
}

static void move_in(Linker *linker, Arrival arrival) {
    uint32_t donor = arrival.origin.donor;
    Symbol *source = &linker->donors[donor]->symbols.items[arrival.origin.symbol];
    Symbol symbol = *source;
    *source = declaration_of(&symbol);
    vector_each (relocation, &symbol.relocations)
        relocation->target = translate(linker, (Origin){donor, relocation->target});
    if (symbol.function)
        vector_each (instr, &symbol.function->instrs)
            if (instr->op == OP_ADDRESS)
                instr->immediate = translate(linker, (Origin){donor, (SymbolId)instr->immediate});
    symbol.imported = true;
    symbol.address_taken |= ir_symbol(linker->host, arrival.symbol)->address_taken;
    linker->host->symbols.items[arrival.symbol] = symbol;
    ask_for_uses(linker, symbol);
}

/* Takes the host's definition off its exported name. */
static void displace(Linker *linker, SymbolId id) {
    Symbol symbol = *ir_symbol(linker->host, id);
    linker->host->symbols.items[id] = declaration_of(&symbol);
    symbol.internal = true;
    symbol.weak = false;
    symbol.address_taken = symbol.is_function;
    add_symbol(linker, symbol, NOWHERE);
}

static void find_planned(Linker *linker, uint32_t donor_count, const LinkPlan *plan) {
    Map donor_of = {0};
    vector_each (import, &plan->imports)
        map_put(&donor_of, map_pointer(import->name), (uint64_t)import->donor + 1);
    for (uint32_t donor = 0; donor < donor_count; donor++)
        for (SymbolId id = 0; id < linker->donors[donor]->symbols.count; id++) {
            const Symbol *symbol = ir_symbol(linker->donors[donor], id);
            if (symbol->defined && !symbol->internal &&
                map_get(&donor_of, map_pointer(symbol->name)) == donor + 1)
                map_put(&linker->planned, map_pointer(symbol->name), map_pair(donor, id + 1));
        }
    map_free(&donor_of);
}

void link_programs(Program *host, Program *const *donors, uint32_t donor_count,
                   const LinkPlan *plan) {
    Linker linker = {.host = host, .donors = donors, .follow_addresses = plan->follow_addresses};
    find_planned(&linker, donor_count, plan);
    for (SymbolId id = 0; id < host->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(host, id);
        vector_push(&linker.origins,
                    symbol->internal ? NOWHERE : planned_origin(&linker, symbol->name));
        if (!symbol->internal)
            map_put(&linker.exported, map_pointer(symbol->name), id + 1);
    }
    vector_each (import, &plan->imports) {
        SymbolId id = (SymbolId)map_get(&linker.exported, map_pointer(import->name)) - 1;
        if (id != NO_ID && ir_symbol(host, id)->defined)
            displace(&linker, id);
    }
    vector_each (symbol, &host->symbols)
        ask_for_uses(&linker, *symbol);
    for (uint32_t next = 0; next < linker.arrivals.count; next++)
        move_in(&linker, linker.arrivals.items[next]);
    vector_each (import, &plan->imports) {
        SymbolId id = (SymbolId)map_get(&linker.exported, map_pointer(import->name)) - 1;
        if (id != NO_ID)
            host->symbols.items[id].optional = import->optional;
    }
    map_free(&linker.exported);
    map_free(&linker.statics);
    map_free(&linker.planned);
    vector_free(&linker.origins);
    vector_free(&linker.arrivals);
}
