#include "instrument/additions.h"

#include "base/intern.h"

SymbolId additions_symbol(Additions *additions, Symbol symbol) {
    symbol.spelling = symbol.spelling ? symbol.spelling : symbol.name;
    uint64_t namesakes = (*map_at(&additions->names, map_pointer(intern(symbol.name))))++;
    if (namesakes)
        symbol.name = intern_format("%s.%u", symbol.name, (unsigned)namesakes);
    vector_push(&additions->program->symbols, symbol);
    return additions->program->symbols.count - 1;
}

SymbolId additions_declare(Additions *additions, const char *name, const LibraryFunction *library) {
    name = intern(name);
    vector_each (added, &additions->functions)
        if (ir_symbol(additions->program, added->symbol)->name == name)
            return added->symbol;
    SymbolId symbol = additions_symbol(additions, (Symbol){.name = name, .is_function = true});
    vector_push(&additions->functions, (AddedFunction){symbol, .library = library});
    return symbol;
}

void additions_finish(Additions *additions, SymbolFacts *facts) {
    vector_each (added, &additions->functions) {
        facts[added->symbol].library = added->library;
        facts[added->symbol].starts_thread = added->starts_thread;
    }
    vector_free(&additions->functions);
    vector_free(&additions->exit_handlers);
    map_free(&additions->names);
}
