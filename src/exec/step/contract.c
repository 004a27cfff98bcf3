#include "exec/step/contract.h"

#include "base/alloc.h"
#include "exec/machine/gifts.h"
#include "exec/machine/hints.h"
#include "exec/machine/keys.h"
#include "exec/machine/machines.h"
#include "exec/machine/ownership.h"
#include "exec/machine/plausible.h"
#include "exec/machine/remains.h"
#include "exec/memory/path.h"

enum { MOST_EXITS = 512 };

/* One machine at one return of the entry. */
typedef struct {
    Alarm alarm;       /* what would be raised */
    RangeId result;    /* RANGE_EMPTY: nothing is returned */
    bool blended;      /* the result stands for those of several paths, and one may be a failure */
    bool owes_nothing; /* all machines are at rest */
    Told told;
} Exit;

struct Exits {
    VECTOR(Exit) all;
    Machines handovers;
};

typedef enum { AGREE, CONTESTED, CONFLICT } Judgement;

Exits *exits_new(void) {
    return alloc_zeroed(1, sizeof(Exits));
}

void exits_free(Exits *exits) {
    vector_free(&exits->all);
    vector_free(&exits->handovers);
    free(exits);
}

const Machines *contract_handovers(const Exits *exits) {
    return &exits->handovers;
}

static const Instr *returned_value(const Function *function) {
    vector_each (instr, &function->instrs)
        if (instr->op == OP_RETURN && instr->operand_count)
            return ir_instr(function, ir_operand(function, instr, 0));
    return NULL;
}

bool contract_has_one_result(const Function *function) {
    const Instr *first = returned_value(function);
    vector_each (instr, &function->instrs)
        if (instr->op == OP_RETURN && instr->operand_count &&
            ir_instr(function, ir_operand(function, instr, 0)) != first)
            return false;
    return first && first->op == OP_CONSTANT;
}

RangeId contract_failures(Engine *engine, const Function *function) {
    const Instr *value = returned_value(function);
    if (!value || function->returns_boolean || value->width == 1 || value->width > 64)
        return RANGE_ZERO;
    uint32_t width = value->width;
    if (!(value->flags & INSTR_POINTER))
        return range_between(engine->ranges, width, bits_sign(width), UINT64_MAX);
    return range_complement(engine->ranges, width, path_valid_addresses(engine));
}

static RangeId failures(Engine *engine) {
    return contract_failures(engine, engine_function(engine, 0));
}

static bool told_apart(Told kept, Told given_back) {
    return kept != given_back && kept != TOLD_MIXED && given_back != TOLD_MIXED &&
           kept != TOLD_NOTHING && (kept != TOLD_NO || given_back == TOLD_YES);
}

static Judgement judge_keeping(Engine *engine, const Exit *kept, const Exit *given_back) {
    Ranges *ranges = engine->ranges;
    if (told_apart(kept->told, given_back->told))
        return AGREE;
    if (!kept->result || !given_back->result)
        return CONTESTED;
    RangeId failing = failures(engine);
    bool fails = kept->blended ? range_intersect(ranges, kept->result, failing) != RANGE_EMPTY
                               : range_within(ranges, kept->result, failing);
    if (fails)
        return failing == RANGE_ZERO ? CONTESTED : CONFLICT;
    if (range_within(ranges, given_back->result, failing))
        return AGREE;
    /* A count that is left says success, though the model cannot see that it is never 0. */
    if (given_back->result == RANGE_ZERO && !kept->blended && range_has(ranges, kept->result, 0) &&
        range_hull(ranges, kept->result).high > LARGEST_ERROR_NUMBER &&
        range_intersect(ranges, kept->result, failing) == RANGE_EMPTY)
        return AGREE;
    if (range_intersect(ranges, kept->result, given_back->result) != RANGE_EMPTY)
        return CONTESTED;
    /* Where success is 0, a positive number other than 1 is an error number. */
    bool error_number = given_back->result == RANGE_ZERO && !range_has(ranges, kept->result, 1) &&
                        range_hull(ranges, kept->result).high <= LARGEST_ERROR_NUMBER;
    bool passes_on_failure = given_back->result == RANGE_ZERO && failing != RANGE_ZERO &&
                             !range_has(ranges, failing, 0) &&
                             range_intersect(ranges, kept->result, failing) != RANGE_EMPTY;
    return error_number || passes_on_failure ? CONTESTED : AGREE;
}

static bool is_vague(Engine *engine, const Machine *machine) {
    return term_has(engine->terms, machine->key, TERM_DOUBTFUL);
}

/* A merging search cannot tell which object a generalised key stood for. */
static bool same_object(const Run *run, const Machine *a, const Machine *b) {
    Engine *engine = run->engine;
    if (a->key == b->key || a->origin == b->origin || a->origin == b->last)
        return true;
    return run->mode == SEARCH_MERGING && (is_vague(engine, a) || is_vague(engine, b)) &&
           keys_of_one_kind(engine, (Place){address_of(engine, a->key), a->member},
                            (Place){address_of(engine, b->key), b->member});
}

/* A callee's key may be its parameter, which its counterpart does not name either. */
bool contract_has_taker(Engine *engine, const Machine *machine) {
    const Origins *origins = engine->code->origins;
    const Symbol *variable = unknown_symbol(engine, machines_base(engine, machine));
    UsageKey keys[] = {usage_key_of_member(machine->member),
                       variable ? usage_key_of_variable(variable) : 0, 0};
    bool has = !origins || !(keys[0] || keys[1]);
    for (uint32_t i = 0; !has && i < COUNT_OF(keys); i++) {
        Usage usage = keys[i] || engine_context_of(engine, machine->left)
                          ? origins->usage(origins->owner, keys[i])
                          : (Usage){0};
        has = (machine->start.state ? usage.kept : usage.released) & rule_bit(engine->task->rule);
    }
    return has;
}

/* Whether `exit` is at fault, given another on which the same object starts and ends at rest. */
static void compare(Run *run, const Exit *exit, const Exit *balanced) {
    Engine *engine = run->engine;
    const Machine *machine = &exit->alarm.machine;
    MachineState initial = {0};
    if (!exit->alarm.transition || !balanced->owes_nothing ||
        !same_object(run, machine, &balanced->alarm.machine))
        return;
    const Instr *opening = engine_instr(engine, balanced->alarm.machine.left);
    const Transition *nested =
        opening->op == OP_FIRE
            ? machine_transition(engine->rule, machine->start, fire_event(opening))
            : NULL;
    if (machine->start.state && nested && nested->change > 0 &&
        machine->origin != balanced->alarm.machine.last)
        return; /* The balanced pair would nest inside the caller's hold. */
    Judgement judgement =
        machine_same(machine->start, initial) ? judge_keeping(engine, exit, balanced) : CONTESTED;
    const Symbol *entry = ir_symbol(engine->program, engine->task->entry);
    bool is_in_vain = entry->internal && !entry->address_taken && judgement == AGREE &&
                      !contract_has_taker(engine, machine);
    if (judgement == AGREE && !is_in_vain && !plausible_nobody_gives_back(engine, machine))
        return;
    Alarm alarm = exit->alarm;
    alarm.contested = judgement != CONFLICT;
    alarm.is_forgotten = !alarm.contested && balanced->alarm.machine.left == machine->left;
    if (!alarm.doubt && alarm.contested)
        alarm.doubt = balanced->alarm.doubt;
    alarm.sibling = (Sibling){balanced->alarm.machine.left, balanced->alarm.machine.last};
    run->on_alarm(run, &alarm);
}

/* The error that the exit is, if the caller does not expect it. */
static Alarm alarm_of(Engine *engine, const State *state, const Machine *machine, SiteId site) {
    Alarm alarm = {.site = site, .machine = *machine, .trace = state->trace, .doubt = state->doubt};
    MachineState initial = {0};
    const Transition *transition = NULL;
    if (machine_same(machine->start, initial)) {
        transition = machine_transition(engine->rule, machine->now, EVENT_RETURN);
    } else if (machine_same(machine->now, initial)) {
        alarm.site = machine->origin;
        transition =
            machine_transition(engine->rule, initial, fire_event(engine_instr(engine, alarm.site)));
    }
    alarm.transition = transition && transition->error != NO_ERROR ? transition : NULL;
    return alarm;
}

static bool same_exit(const Exit *a, const Exit *b) {
    const Machine *x = &a->alarm.machine, *y = &b->alarm.machine;
    return x->key == y->key && x->origin == y->origin && x->last == y->last &&
           machine_same(x->start, y->start) && machine_same(x->now, y->now) &&
           a->alarm.site == b->alarm.site && a->result == b->result && a->told == b->told &&
           a->blended == b->blended && a->owes_nothing == b->owes_nothing &&
           !a->alarm.doubt == !b->alarm.doubt;
}

static void record(Run *run, const State *state, const Exit *exit) {
    Exits *exits = run->exits;
    bool known = false;
    run->engine->steps += exits->all.count / 16;
    vector_each (other, &exits->all)
        known |= same_exit(exit, other);
    vector_each (other, &exits->all) {
        compare(run, exit, other);
        if (!known)
            compare(run, other, exit);
    }
    if (!known && exits->all.count >= MOST_EXITS)
        run_give_up(run, state, "the function has too many different exits");
    else if (!known)
        vector_push(&exits->all, *exit);
}

static void note_handover(Run *run, const Machine *machine) {
    Exits *exits = run->exits;
    run->stopped |= !run->has_results && run->mode == SEARCH_MERGING;
    vector_each (known, &exits->handovers)
        if (known->origin == machine->origin && machine_same(known->now, machine->now))
            return;
    vector_push(&exits->handovers, *machine);
}

/* A pointer to an object whose machine has moved is neither null nor an error number. */
static RangeId result_range(Run *run, const State *state, TermId result, const Machine *machine) {
    Engine *engine = run->engine;
    if (!result || term_width(engine->terms, result) > 64)
        return RANGE_EMPTY;
    RangeId range = path_range(run, state, result);
    TermId base = address_of(engine, result).base;
    if (!base || base != machines_base(engine, machine) || !address_is_pointer(engine, result))
        return range;
    RangeId valid = range_intersect(
        engine->ranges, range,
        range_complement(engine->ranges, term_width(engine->terms, result), failures(engine)));
    return valid ? valid : range;
}

static bool is_owed(const Engine *engine, const Machine *machine) {
    if (machine->start.state || machine->start.count)
        return true;
    const Transition *transition = machine_transition(engine->rule, machine->now, EVENT_RETURN);
    return transition && transition->error != NO_ERROR;
}

static bool blends_a_failure(Engine *engine, TermId result, RangeId range) {
    Sum sum = term_sum(engine->terms, result);
    const Generalised *joined = unknown_generalised(engine, sum.core);
    if (!joined)
        return term_has(engine->terms, result, TERM_DOUBTFUL);
    return joined->failures &&
           (sum.constant || range_intersect(engine->ranges, range, joined->failures));
}

static void ask_for_taker(Run *run, Alarm alarm) {
    if (!alarm.transition || run->engine->code->symbols[run->engine->task->entry].event_of ||
        contract_has_taker(run->engine, &alarm.machine))
        return;
    alarm.contested = true;
    alarm.has_no_taker = true;
    run->on_alarm(run, &alarm);
}

static void judge_exit(Run *run, State *state, TermId result, SiteId site) {
    Engine *engine = run->engine;
    bool owes_nothing = true;
    vector_each (machine, &state->machines)
        owes_nothing &= machine->broken || !is_owed(engine, machine);
    vector_each (machine, &state->machines) {
        if (machine->broken || !(owes_nothing || is_owed(engine, machine)))
            continue;
        RangeId range = result_range(run, state, result, machine);
        Exit exit = {alarm_of(engine, state, machine, site), range,
                     result && blends_a_failure(engine, result, range), owes_nothing, state->told};
        exit.alarm.returns_null = exit.result == RANGE_ZERO &&
                                  returned_value(engine_function(engine, 0))->flags & INSTR_POINTER;
        if (exit.alarm.transition)
            exit.alarm.hints = hints_collect(run, state);
        if (!owes_nothing)
            note_handover(run, machine);
        if (run->mode == SEARCH_REPLAY && exit.alarm.transition)
            run->on_alarm(run, &exit.alarm);
        if (run->mode == SEARCH_REPLAY || !run->has_results)
            continue;
        record(run, state, &exit);
        ask_for_taker(run, exit.alarm);
    }
}

/* Only a sibling path can show that the caller is not meant to have it. */
static void leave_to_caller(Run *run, const State *state, const Machine *machine, SiteId site) {
    Engine *engine = run->engine;
    Machine left = *machine;
    if (left.parked && engine->compares)
        left.now = left.before_escape;
    if (!machines_can_be_lost(engine, &left))
        return;
    if (engine->compares)
        machines_raise(run, state,
                       (Alarm){machine_transition(engine->rule, left.now, EVENT_LOST), site, left,
                               .doubt = 0});
    else if (!engine->gifts.kept.origin && !state->infeasible &&
             !address_is_created(engine, machines_base(engine, machine)))
        engine->gifts.kept = left;
}

void contract_exit(Run *run, State *state, TermId result, SiteId site) {
    Engine *engine = run->engine;
    if (!engine->rule)
        return;
    remains_check_exit(run, state, result, site);
    if (result)
        ownership_escape(run, state, result);
    ownership_end_locals(run, state, 0, site);
    ownership_yield(engine, state);
    vector_each (mark, &state->marks)
        gifts_let_go(run, state, *mark);
    vector_each (machine, &state->machines) {
        machine->broken |= machines_on_null(run, state, machine);
        TermId base = machines_base(engine, machine);
        if (address_is_created(engine, base) && !(state_marks(state, base) & MARK_SURELY_ESCAPED))
            machines_step(run, state, machine, EVENT_LOST, site);
        else
            leave_to_caller(run, state, machine, site);
        bool is_own = engine_instr(engine, machine->origin)->flags & INSTR_CREATES &&
                      address_is_private(engine, state, base);
        if (run->strict || is_own)
            machines_step(run, state, machine, EVENT_RETURN, site);
    }
    if (!run->strict && engine->uses[EVENT_RETURN] && !state->infeasible)
        judge_exit(run, state, result, site);
}
