#include "exec/step/summary.h"

#include "base/alloc.h"
#include "exec/machine/clash.h"
#include "exec/machine/collect.h"
#include "exec/machine/keys.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/memory/blocks.h"
#include "exec/memory/path.h"
#include "exec/memory/values.h"
#include "exec/search/merging.h"
#include "exec/state/cells.h"
#include "exec/step/call.h"

enum { COSTLY_WORK = 3000, COSTLY_CALLS = 3, MOST_NESTED = 48, MOST_EFFECTS = 256 };

/* Something that the function touches: at an offset from a parameter or from a variable, or else
 * anywhere that is this member. */
typedef struct {
    uint32_t parameter; /* from 1 */
    TermId variable;
    int64_t offset;
    uint64_t size;
    MemberId member;
    bool link;     /* a write of a pointer */
    EventId event; /* on a key */
} Effect;

typedef VECTOR(Effect) Effects;

struct Summary {
    SymbolId function;
    uint64_t work;
    uint32_t calls;
    enum { NOT_TRIED, UNDER_WAY, VALID, INVALID } status;
    IndexList parameters;
    Effects keys, writes;
    bool returns, waits, exposes, calls_unknown;
    bool consulted; /* while it was under way */
    /* The nesting, from 1, of the outermost summary under way that this one has used, itself
     * included. 0 once it is final. */
    uint32_t rests_on;
    RangeId result;
    uint32_t changes;
};

struct Summaries {
    Map by_function;
    VECTOR(Summary *) all;
    uint32_t nesting;
};

Summaries *summaries_new(void) {
    return alloc_zeroed(1, sizeof(Summaries));
}

void summaries_free(Summaries *summaries) {
    vector_each (summary, &summaries->all) {
        vector_free(&(*summary)->parameters);
        vector_free(&(*summary)->keys);
        vector_free(&(*summary)->writes);
        free(*summary);
    }
    vector_free(&summaries->all);
    map_free(&summaries->by_function);
    free(summaries);
}

static Summary *summary_of(Summaries *summaries, SymbolId function) {
    void **slot = map_pointer_at(&summaries->by_function, function);
    if (!*slot) {
        *slot = alloc_zeroed(1, sizeof(Summary));
        ((Summary *)*slot)->function = function;
        vector_push(&summaries->all, *slot);
    }
    return *slot;
}

void summary_note_cost(Run *run, SymbolId function, uint64_t work) {
    if (run->summaries)
        summary_of(run->summaries, function)->work += work;
}

static void invalidate(Run *run) {
    run->recording->status = INVALID;
    run->stopped = true;
}

/* An offset from a parameter that recursion keeps moving would never settle, hence the limit. */
static void add_effect(Run *run, Effects *effects, Address at, Effect effect) {
    Summary *summary = run->recording;
    if (address_is_local(run->engine, at.base) || unknown_is(run->engine, at.base, TAG_CREATED))
        return;
    for (uint32_t i = 0; i < summary->parameters.count; i++)
        if (at.base && summary->parameters.items[i] == at.base)
            effect.parameter = i + 1;
    effect.variable = unknown_symbol(run->engine, at.base) ? at.base : 0;
    effect.offset = at.offset;
    if (at.index || !effect.size || !(effect.parameter || effect.variable) ||
        effects->count >= MOST_EFFECTS)
        effect = (Effect){.member = effect.member, .link = effect.link, .event = effect.event};
    vector_each (known, effects)
        if (known->parameter == effect.parameter && known->variable == effect.variable &&
            known->offset == effect.offset && known->size == effect.size &&
            known->member == effect.member && known->link == effect.link &&
            known->event == effect.event)
            return;
    vector_push(effects, effect);
    summary->changes++;
}

void summary_note_key(Run *run, TermId key, MemberId member, EventId event) {
    if (run->recording)
        add_effect(run, &run->recording->keys, address_of(run->engine, key),
                   (Effect){.size = 1, .member = member, .event = event});
}

void summary_note_write(Run *run, Place to, uint64_t size, bool pointer) {
    if (run->recording)
        add_effect(run, &run->recording->writes, to.at,
                   (Effect){.size = size, .member = to.member, .link = pointer});
}

void summary_note_block(Run *run, Place to, TermId size) {
    const Term *node = term_at(run->engine->terms, size);
    summary_note_write(run, (Place){to.at, 0}, node->kind == TERM_CONSTANT ? node->value : 0,
                       false);
}

static void raise_flag(Summary *summary, bool *flag) {
    summary->changes += !*flag;
    *flag = true;
}

void summary_note_wait(Run *run) {
    if (run->recording)
        raise_flag(run->recording, &run->recording->waits);
}

void summary_note_exposure(Run *run) {
    if (run->recording)
        raise_flag(run->recording, &run->recording->exposes);
}

void summary_note_unknown_call(Run *run) {
    if (run->recording)
        raise_flag(run->recording, &run->recording->calls_unknown);
}

void summary_note_anything(Run *run) {
    if (run->recording)
        add_effect(run, &run->recording->keys, (Address){0}, (Effect){.event = EVENT_RETURN});
    summary_note_wait(run);
    summary_note_exposure(run);
    summary_note_unknown_call(run);
}

void summary_note_exit(Run *run, State *state, TermId result, SiteId site) {
    Engine *engine = run->engine;
    Summary *summary = run->recording;
    ownership_end_locals(run, state, state_frame(state)->context, site);
    vector_each (machine, &state->machines)
        if (!machine_rests(machine))
            invalidate(run);
    raise_flag(summary, &summary->returns);
    uint32_t width = result ? term_width(engine->terms, result) : 0;
    if (!width || width > 64)
        return;
    RangeId range = range_widen(engine->ranges, width, path_range(run, state, result));
    range = range_union(engine->ranges, summary->result, range);
    summary->changes += range != summary->result;
    summary->result = range;
}

static void on_alarm(Run *run, const Alarm *alarm) {
    (void)alarm;
    invalidate(run);
}

static State *generic_start(Run *run, Summary *summary, SymbolId callee) {
    Engine *engine = run->engine;
    State *state = state_new();
    call_push_frame(run, state, engine_context(engine, NO_ID, 1, callee));
    const Function *function = state_frame(state)->plan->function;
    for (ValueId i = 0; i < function->parameter_count; i++) {
        TermId parameter = ir_instr(function, i)->width ? values_get(run, state, i) : 0;
        if (i == summary->parameters.count)
            vector_push(&summary->parameters, parameter);
        state_set_register(state, i, summary->parameters.items[i]);
    }
    state->all_blurred = true;
    state->blur_epoch = unknown_approximation(engine, EPOCH_WIDTH, false);
    return state;
}

/* The summaries that used the one at this nesting are final with it, or else made again. */
static void settle_dependents(Summaries *summaries, uint32_t nesting, bool final) {
    vector_each (each, &summaries->all) {
        Summary *summary = *each;
        if (summary->status != VALID || summary->rests_on < nesting)
            continue;
        summary->rests_on = 0;
        summary->status = final ? VALID : NOT_TRIED;
    }
}

static void search_generically(Run *outer, Summary *summary, SymbolId callee) {
    Run run = {.engine = outer->engine,
               .mode = SEARCH_MERGING,
               .slice = outer->slice,
               .variants = outer->variants,
               .strict = true,
               .work_limit = outer->work_limit,
               .on_alarm = on_alarm,
               .plans = outer->plans,
               .summaries = outer->summaries,
               .recording = summary};
    merging_search(&run, generic_start(&run, summary, callee));
    outer->plans = run.plans;
    if (run.gap || run.out_of_budget)
        summary->status = INVALID;
}

static void compute(Run *outer, Summary *summary, SymbolId callee) {
    Summaries *summaries = outer->summaries;
    uint32_t nesting = summary->rests_on = ++summaries->nesting;
    summary->status = UNDER_WAY;
    for (bool again = true; again;) {
        uint32_t before = summary->changes;
        summary->consulted = false;
        search_generically(outer, summary, callee);
        again = summary->status == UNDER_WAY && summary->consulted && before != summary->changes;
        if (again || summary->status == INVALID)
            settle_dependents(summaries, nesting, false);
    }
    summaries->nesting--;
    if (summary->status == INVALID)
        return;
    summary->status = VALID;
    if (summary->rests_on == nesting)
        settle_dependents(summaries, nesting, true);
    vector_each (each, &summaries->all)
        if ((*each)->status == VALID && (*each)->rests_on >= nesting)
            (*each)->rests_on = summary->rests_on;
}

/* False if the effect may be anywhere. */
static bool locate(Run *run, State *state, const Effect *effect, Place *place) {
    TermId pointer = effect->variable;
    if (effect->parameter && effect->parameter < state_instr(state)->operand_count)
        pointer = values_operand(run, state, effect->parameter);
    if (!pointer ||
        term_width(run->engine->terms, pointer) != run->engine->program->pointer_width ||
        address_choice(run->engine, pointer))
        return false;
    *place = place_plus((Place){address_of(run->engine, pointer), effect->member}, effect->offset);
    return true;
}

static bool may_touch(Run *run, State *state, const Effect *key, const Machine *machine) {
    Engine *engine = run->engine;
    Place own = {address_of(engine, machine->key), machine->member},
          place = {.member = key->member};
    bool located = locate(run, state, key, &place);
    if (located && own.at.base == place.at.base)
        return own.at.index != place.at.index || own.at.offset == place.at.offset;
    return keys_of_one_kind(engine, own, place) &&
           (!located || address_may_alias(engine, state, own.at.base, place.at.base));
}

static bool is_function_or_table(Engine *engine, TermId value) {
    const Symbol *symbol = value ? unknown_symbol(engine, address_of(engine, value).base) : NULL;
    return symbol && (symbol->function || (symbol->constant && symbol->relocations.count));
}

bool summary_holds_functions(Run *run, State *state) {
    Engine *engine = run->engine;
    const Function *function = state_frame(state)->plan->function;
    const Instr *call = state_instr(state);
    bool holds = engine->task->program_start;
    for (uint32_t i = 1; i < call->operand_count; i++)
        if (ir_instr(function, ir_operand(function, call, i))->flags & INSTR_POINTER)
            holds |= is_function_or_table(engine, values_operand(run, state, i));
    vector_each (cell, &state->cells)
        holds |= cell->pointer && is_function_or_table(engine, cell->value);
    vector_each (mark, &state->marks)
        holds |= mark->flags & MARK_BLURRED && is_function_or_table(engine, mark->base);
    return holds;
}

static bool fits(Run *run, State *state, const Summary *summary) {
    Engine *engine = run->engine;
    vector_each (machine, &state->machines) {
        if (machine_rests(machine) || machine->broken || machine->parked)
            continue;
        if (engine_watches_objects(engine))
            return false;
        vector_each (key, &summary->keys)
            if (!clash_only_nests(engine, machine, key->event) &&
                may_touch(run, state, key, machine))
                return false;
    }
    return !summary->calls_unknown || !summary_holds_functions(run, state);
}

static void blur_stored(Engine *engine, State *state) {
    for (uint32_t i = 0; i < state->cells.count; i++)
        if (state->cells.items[i].written &&
            !address_is_local(engine, state->cells.items[i].at.base))
            address_blur(engine, state, state->cells.items[i].value);
}

void summary_blur_shared(Engine *engine, State *state) {
    state->all_blurred = true;
    blur_stored(engine, state);
}

/* Whether the call leaves a vague pointer behind, or writes through one. */
static bool goes_astray(Run *run, State *state, const Summary *summary) {
    uint32_t width = run->engine->program->pointer_width;
    Place place;
    vector_each (write, &summary->writes)
        if (write->size * 8 >= width || !locate(run, state, write, &place))
            return true;
    return state_instr(state)->width >= width;
}

/* What the callee is given, it may hand back or store. Else it can only pass locals on, to unknown
 * code that overwrites them. */
static void blur_given(Run *run, State *state, const Summary *summary) {
    Engine *engine = run->engine;
    const Instr *call = state_instr(state);
    const Function *function = state_frame(state)->plan->function;
    bool astray = goes_astray(run, state, summary);
    if (!astray && !summary->exposes)
        return;
    for (uint32_t i = 1; i < call->operand_count; i++) {
        TermId argument = state_register(state, ir_operand(function, call, i));
        TermId base = argument ? address_of(engine, argument).base : 0;
        bool is_local = address_is_local(engine, base);
        if (is_local &&
            footprint_use(engine_footprint(engine, summary->function), i - 1) == POINTER_READ)
            address_blur_contents(engine, state, base);
        else if (astray || is_local || (argument && address_choice(engine, argument)))
            address_blur(engine, state, argument);
    }
    state->all_blurred |= astray;
    blur_stored(engine, state);
    if (summary->exposes)
        blocks_overwrite_blurred_locals(engine, state);
}

static void apply_effects(Run *run, State *state, const Summary *summary) {
    Engine *engine = run->engine;
    for (uint32_t i = 0; i < summary->keys.count; i++) {
        Effect key = summary->keys.items[i];
        Place place;
        if (run->recording)
            add_effect(run, &run->recording->keys,
                       locate(run, state, &key, &place) ? place.at : (Address){0},
                       (Effect){.size = 1, .member = key.member, .event = key.event});
    }
    for (uint32_t i = 0; i < summary->writes.count; i++) {
        Effect write = summary->writes.items[i];
        Place place = {.member = write.member};
        bool located = locate(run, state, &write, &place);
        summary_note_write(run, place, write.size, write.link);
        if (located && write.size <= CELL_BYTES)
            memory_write(engine, state, place,
                         unknown_approximation(engine, (uint32_t)write.size * 8, false), false);
        else if (located)
            blocks_fill(engine, state, place, term_constant(engine->terms, 64, write.size),
                        unknown_approximation(engine, EPOCH_WIDTH, false));
        else
            memory_forget_blurred(engine, state,
                                  write.member || !write.link ? write.member : ANY_LINK);
    }
    if (summary->waits) {
        summary_note_wait(run);
        memory_forget_shared_integers(engine, state,
                                      unknown_approximation(engine, EPOCH_WIDTH, false));
    }
    if (summary->exposes)
        summary_note_exposure(run);
    if (summary->calls_unknown)
        summary_note_unknown_call(run);
    engine->steps += summary->keys.count + summary->writes.count;
}

static Next apply(Run *run, State *state, const Summary *summary) {
    Engine *engine = run->engine;
    const Instr *call = state_instr(state);
    ownership_yield(state);
    blur_given(run, state, summary);
    /* A block that is written may then have lost its place. */
    vector_each (cell, &state->cells)
        cell->sealed &= summary->writes.count < MOST_EFFECTS;
    apply_effects(run, state, summary);
    if (!summary->returns)
        return NEXT_NONE;
    if (call->width) {
        TermId result = unknown_approximation(engine, call->width, call->flags & INSTR_POINTER);
        if (summary->result &&
            range_within(engine->ranges, summary->result, range_full(engine->ranges, call->width)))
            facts_record(&engine->logic, &state->facts, (Fact){result, summary->result});
        values_set(run, state, result);
    }
    return NEXT_INSTRUCTION;
}

bool summary_apply(Run *run, State *state, SymbolId callee, bool recursive, Next *next) {
    Summary *summary = summary_of(run->summaries, callee);
    uint64_t costly = (uint64_t)COSTLY_WORK * run->variants;
    summary->calls += !recursive;
    bool wanted = recursive || (summary->calls >= COSTLY_CALLS &&
                                summary->work > costly * summary->calls / COSTLY_CALLS);
    if (summary->status == NOT_TRIED && wanted && run->summaries->nesting < MOST_NESTED)
        compute(run, summary, callee);
    if ((summary->status != VALID && summary->status != UNDER_WAY) || !fits(run, state, summary))
        return false;
    summary->consulted |= summary->status == UNDER_WAY;
    if (run->recording && summary->rests_on && summary->rests_on < run->recording->rests_on)
        run->recording->rests_on = summary->rests_on;
    *next = apply(run, state, summary);
    return true;
}
