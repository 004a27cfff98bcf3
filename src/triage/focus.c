#include "triage/focus.h"

#include "base/alloc.h"

static void add_family(const Inquiry *inquiry, const Function *function, const Instr *fire,
                       Families *families) {
    Family family = flow_family_of(inquiry->judge->flow, function, fire);
    vector_each (known, families)
        if (*known == family)
            return;
    vector_push(families, family);
}

static SymbolId entered_by(const Inquiry *inquiry, const Function *function, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    bool enters = callee != NO_ID &&
                  instrumented_body(inquiry->judge->survey.code, inquiry->rule, instr, callee);
    return enters ? callee : NO_ID;
}

static void add_all_below(const Inquiry *inquiry, SymbolId top, Families *families) {
    IndexList queue = {0};
    Map seen = {0};
    vector_push(&queue, top);
    for (uint32_t next = 0; next < queue.count; next++) {
        const Function *function = survey_body(&inquiry->judge->survey, queue.items[next]);
        vector_each (instr, &function->instrs) {
            if (instr_is_event(instr, inquiry->rule))
                add_family(inquiry, function, instr, families);
            SymbolId callee = entered_by(inquiry, function, instr);
            if (callee != NO_ID && map_add(&seen, callee))
                vector_push(&queue, callee);
        }
    }
    vector_free(&queue);
    map_free(&seen);
}

/* Of the event that the instruction is, or of those that it leads to. */
static void add_families(const Inquiry *inquiry, const Function *function, const Instr *instr,
                         Families *families) {
    if (instr_is_event(instr, inquiry->rule))
        add_family(inquiry, function, instr, families);
    else if (entered_by(inquiry, function, instr) != NO_ID)
        add_all_below(inquiry, entered_by(inquiry, function, instr), families);
}

Families focus_families(const Inquiry *inquiry) {
    Families families = {0};
    const Function *host = survey_body(&inquiry->judge->survey, inquiry->site->host);
    vector_each (instr, &host->instrs)
        if (site_has_event_at(inquiry->site, instr->location))
            add_families(inquiry, host, instr, &families);
    if (!families.count)
        add_all_below(inquiry, inquiry->site->function, &families);
    return families;
}

static Focus *focus_new(const Inquiry *inquiry, Family family) {
    Focus *focus = alloc_zeroed(1, sizeof *focus);
    *focus = (Focus){.rule = inquiry->rule, .family = family};

    vector_each (symbol, &inquiry->judge->survey.code->program->symbols) {
        for (uint32_t i = 0; symbol->function && i < symbol->function->instrs.count; i++) {
            const Instr *instr = ir_instr(symbol->function, i);
            Family own = instr_is_event(instr, inquiry->rule)
                             ? flow_family_of(inquiry->judge->flow, symbol->function, instr)
                             : FAMILY_UNKNOWN;
            if (own != FAMILY_UNKNOWN)
                map_put(&focus->roles, own, own == family ? FAMILY_FOLLOWED : FAMILY_IGNORED);
        }
    }
    return focus;
}

Inquiry focus_on(const Inquiry *inquiry, Family family) {
    Inquiry focused = *inquiry;
    vector_each (known, &inquiry->judge->focuses)
        if ((*known)->rule == inquiry->rule && (*known)->family == family)
            focused.focus = *known;
    if (focused.focus == inquiry->focus) {
        Focus *focus = focus_new(inquiry, family);
        vector_push(&inquiry->judge->focuses, focus);
        focused.focus = focus;
    }
    return focused;
}

static bool has_event(const Inquiry *inquiry, const Function *function, const Block *block) {
    Families families = {0};
    for (ValueId value = block->first; value < block->end; value++)
        add_families(inquiry, function, ir_instr(function, value), &families);
    bool has = false;
    vector_each (family, &families)
        has |= !inquiry->focus || *family == inquiry->focus->family || *family == FAMILY_UNKNOWN;
    vector_free(&families);
    return has;
}

bool focus_may_skip_events(const Inquiry *inquiry) {
    const Function *function = survey_body(&inquiry->judge->survey, inquiry->site->function);
    IndexList pending = {0};
    Map seen = {0};
    bool returns = false;
    vector_push(&pending, 0);
    while (pending.count && !returns) {
        BlockId at = vector_pop(&pending);
        const Block *block = ir_block(function, at);
        if (has_event(inquiry, function, block))
            continue;
        returns = ir_instr(function, block->end - 1)->op == OP_RETURN;
        for (uint32_t i = 0; i < block->successor_count; i++)
            if (map_add(&seen, ir_successor(function, at, i)))
                vector_push(&pending, ir_successor(function, at, i));
    }
    vector_free(&pending);
    map_free(&seen);
    return returns;
}
