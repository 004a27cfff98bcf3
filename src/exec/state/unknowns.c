#include "exec/state/unknowns.h"

TermId unknown_object(Engine *engine, Tag tag, uint64_t name) {
    return term_intern(engine->terms, (Term){.kind = TERM_OBJECT,
                                             .tag = (uint8_t)tag,
                                             .flags = TERM_POINTER,
                                             .width = engine->program->pointer_width,
                                             .value = name});
}

TermId unknown_named(Engine *engine, Tag tag, uint32_t width, bool pointer, Term name) {
    name.kind = TERM_VARIABLE;
    name.tag = (uint8_t)tag;
    name.width = width;
    name.flags |= pointer ? TERM_POINTER : 0;
    return term_intern(engine->terms, name);
}

TermId unknown_fresh(Run *run, State *state, Tag tag, uint32_t width, bool pointer) {
    Engine *engine = run->engine;
    /* A replay runs neither summaries nor only the slice, so those have clocks of their own. */
    uint32_t clock = run_in_slice(run, state) ? state_frame(state)->summary : 2;
    uint64_t name = run->mode == SEARCH_MERGING
                        ? ++engine->serial
                        : map_pair(engine_here(engine, state), (state->clock[clock]++ * 3) + clock);
    return unknown_named(engine, tag, width, pointer, (Term){.value = name});
}

SiteId unknown_source(const Engine *engine, TermId variable) {
    if (unknown_is(engine, variable, TAG_CONTENT))
        variable = term_at(engine->terms, variable)->b;
    bool is_fresh = unknown_is(engine, variable, TAG_RESULT) ||
                    unknown_is(engine, variable, TAG_CREATED) ||
                    unknown_is(engine, variable, TAG_EPOCH);
    return is_fresh ? (SiteId)(term_at(engine->terms, variable)->value >> 32) : 0;
}

TermId unknown_approximation(Engine *engine, uint32_t width, bool pointer) {
    vector_push(&engine->generalised, (Generalised){.owner = engine->joining, .vague = true});
    return unknown_named(engine, TAG_GENERALISED, width, pointer,
                         (Term){.value = engine->generalised.count - 1, .flags = TERM_DOUBTFUL});
}

Generalised *unknown_generalised(const Engine *engine, TermId term) {
    if (!unknown_is(engine, term, TAG_GENERALISED))
        return NULL;
    return &engine->generalised.items[term_at(engine->terms, term)->value];
}

const Symbol *unknown_symbol(const Engine *engine, TermId term) {
    if (!unknown_is(engine, term, TAG_GLOBAL))
        return NULL;
    return ir_symbol(engine->program, (SymbolId)term_at(engine->terms, term)->value);
}

TermId unknown_parameter(Engine *engine, ValueId number) {
    const Instr *parameter = ir_instr(engine_function(engine, 0), number);
    return parameter->width
               ? unknown_named(engine, TAG_PARAMETER, parameter->width,
                               parameter->flags & INSTR_POINTER, (Term){.value = number})
               : 0;
}
