#include "exec/step/effects.h"

#include "exec/machine/gifts.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/machine/shapes.h"
#include "exec/machine/stale.h"
#include "exec/memory/blocks.h"
#include "exec/memory/path.h"
#include "exec/memory/record.h"
#include "exec/memory/values.h"
#include "exec/state/cells.h"
#include "exec/state/queue.h"
#include "exec/state/trace.h"
#include "exec/step/external.h"

static uint64_t constant(const State *state, uint32_t operand) {
    return ir_constant_operand(state_frame(state)->plan->function, state_instr(state), operand);
}

static bool is_reach(const State *state, uint32_t operand) {
    const Function *function = state_frame(state)->plan->function;
    return ir_instr(function, ir_operand(function, state_instr(state), operand))->op == OP_REACH;
}

/* The operands from `first` to `end`, none of them a choice between objects. May split the path. */
static IndexList resolved_operands(Run *run, State *state, uint32_t first, uint32_t end) {
    IndexList values = {0};
    for (uint32_t i = first; i < end; i++) {
        TermId value = values_operand(run, state, i);
        if (address_is_pointer(run->engine, value))
            value = path_resolve(run, state, value);
        vector_push(&values, value);
    }
    return values;
}

/* RANGE_EMPTY if there are none. */
static RangeId bounds(Run *run, const State *state, uint32_t first, uint32_t width) {
    Ranges *ranges = run->engine->ranges;
    RangeId all = RANGE_EMPTY;
    for (uint32_t i = first; i + 1 < state_instr(state)->operand_count; i += 2)
        all = range_union(ranges, all,
                          range_between(ranges, width, constant(state, i), constant(state, i + 1)));
    return all;
}

/* The summary may have put a pointer to any of the lent objects where the path cannot see it. */
static void distrust_lent(Run *run, State *state) {
    run->selective = true;
    vector_each (machine, &state->machines)
        machine->on_trust |=
            machines_can_be_lost(run->engine, machine) &&
            address_is_lent(run->engine, state, machines_base(run->engine, machine));
}

static void any(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    bool pointer = instr->flags & INSTR_POINTER, vague = ir_any_is_vague(instr);
    Tag tag = instr->flags & INSTR_CREATES ? TAG_CREATED : TAG_RESULT;
    TermId value = vague && run->mode == SEARCH_MERGING
                       ? unknown_approximation(engine, instr->width, pointer)
                       : unknown_fresh(run, state, tag, instr->width, pointer);
    if (vague && run->mode != SEARCH_MERGING)
        distrust_lent(run, state);
    RangeId range = bounds(run, state, vague, instr->width);
    if (range)
        map_put(&engine->logic.bounds, value, range);
    values_set(run, state, value);
}

static void reach(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    if (run->mode != SEARCH_MERGING)
        state_unmark(state, 0, MARK_LENT | MARK_CONTENTS_LENT);
    else if (instr->flags & INSTR_VOLATILE)
        address_blur_shared(engine, state);
    IndexList bases = {0};
    for (uint32_t i = 0; i < instr->operand_count; i++) {
        TermId root = values_operand(run, state, i);
        bases.count = 0;
        if (run->mode != SEARCH_MERGING)
            address_lend(engine, state, root, i >= instr->immediate);
        else if (i < instr->immediate)
            address_blur(engine, state, root);
        else
            address_references(engine, root, &bases);
        vector_each (base, &bases)
            address_blur_contents(engine, state, *base);
    }
    vector_free(&bases);
    shapes_refuse_loan(run, state);
    values_set(run, state,
               run->mode == SEARCH_MERGING
                   ? unknown_approximation(engine, instr->width, true)
                   : unknown_fresh(run, state, TAG_RESULT, instr->width, true));
}

static void havoc(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    if (run->mode != SEARCH_MERGING) {
        run->selective = true;
        vector_each (cell, &state->cells)
            cell->shaken |= address_is_lent(engine, state, cell->at.base);
        return;
    }
    IndexList members = {0};
    for (uint32_t i = 1; i < instr->operand_count; i++) {
        vector_push(&members, (MemberId)constant(state, i));
        record_member(engine, *vector_last(&members));
    }
    engine->steps += members.count / 8;
    if (members.count)
        memory_forget_blurred(engine, state, &members);
    vector_free(&members);
}

static Cells pointers_in(const State *state, TermId base) {
    Cells pointers = {0};
    CellRange cells = cells_of(state, base);
    for (uint32_t i = cells.first; i < cells.end; i++)
        if (state->cells.items[i].pointer)
            vector_push(&pointers, state->cells.items[i]);
    return pointers;
}

static void clobber(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    uint32_t width = engine->program->pointer_width;
    Place to = path_place(run, state, values_operand(run, state, 0), instr->member);
    if (path_is_null(run, state, to.at))
        return;
    TermId size = constant(state, 1) ? values_operand(run, state, 1) : 0;
    bool perhaps = instr->immediate & CLOBBER_PERHAPS,
         is_likely = perhaps && run->mode != SEARCH_MERGING;
    TermId source = instr->operand_count > 2
                        ? values_operand(run, state, 2)
                        : unknown_fresh(run, state, TAG_EPOCH, EPOCH_WIDTH, false);
    if (perhaps && !is_likely) {
        source = unknown_approximation(engine, EPOCH_WIDTH, false);
        address_blur_contents(engine, state, to.at.base);
    }
    run->selective |= is_likely;
    if (instr->immediate & CLOBBER_INDEXED) {
        if (is_likely)
            return;
        TermId index = unknown_approximation(engine, width, false);
        to.at.index =
            to.at.index ? term_binary(engine->terms, TERM_ADD, to.at.index, index) : index;
    }
    Cells pointers = is_likely ? pointers_in(state, to.at.base) : (Cells){0};
    IndexList old = perhaps ? (IndexList){0} : ownership_values_in(run, state, to.at, size);
    blocks_fill(engine, state, to, size, source);
    vector_each (cell, &pointers)
        cells_put(engine, state, *cell);
    if (instr->operand_count > 2)
        ownership_replaced(run, state, to.at, size, &old);
    vector_free(&old);
    vector_free(&pointers);
}

static void use_behind(Run *run, State *state, const IndexList *holders, uint32_t first) {
    Engine *engine = run->engine;
    state_unmark(state, 0, MARK_LENT | MARK_CONTENTS_LENT);
    for (uint32_t i = first; i < holders->count; i++)
        address_lend(engine, state, holders->items[i], true);
    IndexList vague = {0};
    vector_each (mark, &state->marks) {
        if (mark->flags & MARK_LENT)
            record_use(engine, state, mark->base);
        if (!(mark->flags & (MARK_LENT | MARK_CONTENTS_LENT)))
            continue;
        record_use_behind(engine, state, mark->base);
        if (address_is_vague(engine, mark->base))
            vector_push(&vague, mark->base);
    }
    vector_each (machine, &state->machines) {
        if (machine->broken || machine->forgotten ||
            !machine_transition(engine->rule, machine->now, EVENT_DEREF) ||
            shapes_keep_apart(run, machine))
            continue;
        TermId own = machines_base(engine, machine);
        if (address_is_lent(engine, state, own) ||
            (vague.count && address_may_alias(engine, state, own, vague.items[0])))
            machines_fail(run, state, machine, true);
    }
    state_unmark(state, 0, MARK_LENT | MARK_CONTENTS_LENT);
    vector_free(&vague);
}

static void use(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    bool listens = engine->record;
    vector_each (machine, &state->machines)
        listens |= machine_transition(engine->rule, machine->now, EVENT_DEREF) != NULL;
    if (!listens)
        return;
    IndexList pointers = resolved_operands(run, state, 0, instr->operand_count);
    for (uint32_t i = 0; i < instr->immediate; i++)
        machines_signal(run, state, EVENT_DEREF, address_of(engine, pointers.items[i]).base);
    if (instr->immediate < pointers.count)
        use_behind(run, state, &pointers, (uint32_t)instr->immediate);
    vector_free(&pointers);
}

/* If it matters to a machine, the values go in a state of their own. In this one they stay. */
static void give_perhaps(Run *run, State *state, const IndexList *values) {
    Engine *engine = run->engine;
    TermId epoch = unknown_fresh(run, state, TAG_EPOCH, EPOCH_WIDTH, false);
    State *given = state_copy(state);
    engine->steps += state_weight(state);
    vector_each (value, values)
        ownership_escape(run, given, *value);
    external_overwrite(run, given, values, epoch);
    external_overwrite(run, state, values, epoch);
    vector_each (mark, &given->marks)
        if (mark->flags & MARK_ESCAPED)
            state_mark(state, mark->base, MARK_ESCAPED);
    bool matters = false;
    for (uint32_t i = 0; i < state->machines.count; i++) {
        Machine *machine = &state->machines.items[i];
        bool moves = !machine_same(machine->now, given->machines.items[i].now);
        machine->on_trust |= moves && run->mode == SEARCH_EXACT;
        matters |= moves;
    }
    stale_after_call(run, state, values);
    state_frame(given)->at++;
    if (matters)
        queue_add(run, given);
    else
        state_free(given);
}

static void give_contents(Run *run, State *state, const IndexList *values) {
    Engine *engine = run->engine;
    IndexList shared = {0}, own = {0};
    vector_each (value, values) {
        TermId base = address_is_pointer(engine, *value) ? address_of(engine, *value).base : 0;
        bool is_own =
            base && address_is_created(engine, base) && address_is_private(engine, state, base);
        if (is_own)
            gifts_give_contents(run, state, base);
        vector_push(is_own ? &own : &shared, *value);
    }
    external_overwrite(run, state, &own, unknown_fresh(run, state, TAG_EPOCH, EPOCH_WIDTH, false));
    stale_after_call(run, state, &own);
    external_run(run, state, &shared);
    vector_free(&shared);
    vector_free(&own);
}

static void give(Run *run, State *state, const Instr *instr) {
    IndexList values = resolved_operands(run, state, 0, instr->operand_count);
    trace_add(run, state, (TraceNode){.kind = TRACE_UNSEEN});
    vector_each (value, &values)
        if (address_is_pointer(run->engine, *value))
            trace_add(
                run, state,
                (TraceNode){.kind = TRACE_GIVEN,
                            .term = address_term(run->engine, address_of(run->engine, *value))});
    if (run->most_rounds) {
        vector_each (value, &values)
            address_lend(run->engine, state, *value, false);
        shapes_refuse_loan(run, state);
        state_unmark(state, 0, MARK_LENT | MARK_CONTENTS_LENT);
    }
    if (instr->immediate == GIVE_SURELY)
        external_run(run, state, &values);
    else if (instr->immediate == GIVE_PERHAPS || run->engine->record)
        give_perhaps(run, state, &values);
    else
        give_contents(run, state, &values);
    vector_free(&values);
}

/* What goes into a holder that only the path can reach is still the path's to answer for. */
static void stow(Run *run, State *state, const Instr *instr) {
    Engine *engine = run->engine;
    IndexList operands = resolved_operands(run, state, 0, instr->operand_count);
    uint32_t holders = (uint32_t)instr->immediate;
    bool is_private = false;
    for (uint32_t i = 0; i < holders; i++) {
        TermId base = address_of(engine, operands.items[i]).base;
        is_private |= base && !ownership_is_shared(engine, state, base);
        if (engine->record && base)
            record_holder(engine, state, base, operands.items[i]);
    }
    uint64_t before = machines_signature(engine, state);
    for (uint32_t i = holders; i < operands.count; i++)
        ownership_stow(run, state, operands.items[i]);
    bool matters = holders == operands.count ? engine->uses[EVENT_LOST]
                                             : before != machines_signature(engine, state);
    if (holders == operands.count)
        record_flag(engine, stows_objects);
    SymbolId callee = state_frame(state)->plan->symbol;
    if (is_private && matters && engine->code->symbols[callee].kind == CODE_SUMMARY)
        run_fail_summary(run, state);
    run->selective |= run->mode != SEARCH_MERGING;
    vector_free(&operands);
}

static bool may_be_one(Run *run, const State *state, TermId a, TermId b, bool objects) {
    Engine *engine = run->engine;
    Address x = address_of(engine, a), y = address_of(engine, b);
    if (!x.base || !y.base || path_is_null(run, state, x) || path_is_null(run, state, y))
        return false;
    if (x.base != y.base)
        return state_instr(state)->flags & INSTR_POINTER &&
               address_may_alias(engine, state, x.base, y.base);
    return objects || x.index != y.index || x.offset == y.offset;
}

static void apart(Run *run, State *state, const Instr *instr) {
    IndexList values = resolved_operands(run, state, 0, instr->operand_count);
    for (uint32_t i = 0; i < values.count; i += 2) {
        bool objects = i / 2 >= instr->immediate;
        if (may_be_one(run, state, values.items[i], values.items[i + 1], objects))
            run_fail_summary(run, state);
        else if (run->engine->record)
            record_apart(run->engine, values.items[i], values.items[i + 1], objects);
    }
    if (instr->flags & INSTR_POINTER)
        record_flag(run->engine, other_keys);
    run->engine->steps += values.count / 4;
    vector_free(&values);
}

static bool has_body(const Engine *engine, TermId pointer) {
    const Symbol *symbol = unknown_symbol(engine, pointer);
    return symbol && symbol->is_function &&
           (symbol->function ||
            engine->code->symbols[term_at(engine->terms, pointer)->value].has_body);
}

static bool is_cut_off(const Engine *engine, TermId pointer) {
    return has_body(engine, pointer) &&
           engine->code->symbols[term_at(engine->terms, pointer)->value].is_cut_off;
}

/* Whether a call through a vague pointer, read from `member`, may be one of this function. */
static bool may_be_read_from(const State *state, TermId function, MemberId member) {
    vector_each (cell, &state->cells)
        if (cell->value == function && members_may_overlap(cell->member, member))
            return true;
    return !member;
}

static bool has_function_in(const Symbol *table, MemberId member) {
    for (uint32_t i = 0; table && i < table->relocations.count; i++)
        if (table->relocations.items[i].member == member)
            return true;
    return false;
}

static void call_back(Run *run, State *state, MemberId member) {
    Engine *engine = run->engine;
    TermId pointer = path_resolve(run, state, values_operand(run, state, 0));
    bool is_known = has_body(engine, pointer);
    if (address_is_vague(engine, address_of(engine, pointer).base) || is_reach(state, 0))
        vector_each (mark, &state->marks)
            is_known |=
                mark->flags & (MARK_BLURRED | MARK_LENT) && !is_cut_off(engine, mark->base) &&
                (has_body(engine, mark->base)
                     ? may_be_read_from(state, mark->base, member)
                     : member && has_function_in(unknown_symbol(engine, mark->base), member));
    if (is_known)
        run_fail_summary(run, state);
    else
        record_callback(engine, state, pointer, member);
}

static void divert(Run *run, State *state, const Instr *instr) {
    if (instr->immediate == DIVERT_CALL)
        call_back(run, state, instr->member);
    else if (instr->immediate == DIVERT_WAIT)
        stale_forget_shared_integers(run, state,
                                     unknown_fresh(run, state, TAG_EPOCH, EPOCH_WIDTH, false));
    else if (instr->immediate == DIVERT_YIELD)
        record_flag(run->engine, yields);
    else if (instr->immediate == DIVERT_END || run->engine->jump_targets.count)
        run_fail_summary(run, state);
    else
        record_flag(run->engine, jumps);
}

bool effects_execute(Run *run, State *state, const Instr *instr) {
    static void (*const effects[OP_COUNT])(Run *, State *, const Instr *) = {
        [OP_ANY] = any,         [OP_REACH] = reach, [OP_HAVOC] = havoc,
        [OP_CLOBBER] = clobber, [OP_USE] = use,     [OP_GIVE] = give,
        [OP_STOW] = stow,       [OP_APART] = apart, [OP_DIVERT] = divert};
    if (instr->op != OP_ASSUME) {
        effects[instr->op](run, state, instr);
        return !state->infeasible;
    }
    TermId value = values_operand(run, state, 0);
    return path_assume(run, state, value,
                       bounds(run, state, 1, term_width(run->engine->terms, value)));
}
