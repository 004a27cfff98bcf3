#include "instrument/instrument.h"

#include "base/alloc.h"
#include "instrument/contexts.h"
#include "instrument/exits.h"
#include "instrument/fire.h"
#include "instrument/forward.h"
#include "instrument/lower.h"
#include "instrument/nulls.h"
#include "instrument/reach.h"

Instrumented *instrument_program(Program *program, const RuleSet *rules, RuleMask selected,
                                 const Surroundings *surroundings, Boundary *boundary) {
    Matcher matcher = matcher_new(program, rules, surroundings);
    if (boundary)
        matcher_find_boundary(&matcher, boundary);
    forward_taken_addresses(program, &matcher, selected);
    SymbolId assume = exits_insert(program, &matcher);
    Additions additions = lower_descriptions(program, &matcher, surroundings, boundary);
    Kinds kinds = kinds_compute(&matcher, selected, surroundings, boundary);

    /* Global keys add variables, so the number of symbols is known only afterwards. */
    KeyMaker maker = {.program = program, .matcher = &matcher};
    uint32_t count = program->symbols.count;
    RuleMask *fired = alloc_zeroed(count + 1, sizeof *fired);
    for (SymbolId id = 0; id < count; id++)
        if (ir_symbol(program, id)->function)
            fired[id] = fire_insert(&maker, &kinds, id, selected);
    for (SymbolId id = 0; id < count; id++)
        if (ir_symbol(program, id)->function)
            fired[id] |= nulls_insert(&matcher, id, selected);
    contexts_insert(&maker, selected, fired);

    Instrumented *code = alloc_zeroed(1, sizeof *code);
    *code = (Instrumented){program, rules, matcher_facts(&matcher, selected), NULL};
    contexts_mark_setups(code);
    for (SymbolId id = 0; id < count; id++)
        code->symbols[id].reaches = fired[id];
    if (assume != NO_ID)
        code->symbols[assume].library = &exits_assumption;
    additions_finish(&additions, code->symbols);
    reach_propagate(code);

    free(fired);
    map_free(&maker.globals);
    kinds_free(&kinds);
    matcher_free(&matcher);
    return code;
}

void instrumented_free(Instrumented *instrumented) {
    if (instrumented)
        free(instrumented->symbols);
    free(instrumented);
}
