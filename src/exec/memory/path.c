#include "exec/memory/path.h"

#include "exec/state/queue.h"
#include "exec/state/trace.h"

/* An absolute address below this is a member of a null pointer's target. */
enum { NULL_PAGE = 4096 };

static SolverAnswer narrow(Run *run, Facts *facts, TermId term, RangeId range, bool solves) {
    Engine *engine = run->engine;
    engine->steps += 2;
    if (!facts_assume(&engine->logic, facts, term, range))
        return SOLVER_UNSATISFIABLE;
    if (!solves || (run->mode == SEARCH_MERGING && !run->thorough))
        return SOLVER_SATISFIABLE;
    return solver_check(&engine->solver, facts, term);
}

static void note(Run *run, State *state, Fact fact, SolverAnswer answer) {
    trace_add(run, state, (TraceNode){.kind = TRACE_FACT, .term = fact.term, .detail = fact.range});
    if (answer == SOLVER_GAVE_UP || term_has(run->engine->terms, fact.term, TERM_DOUBTFUL))
        run_doubt(run, state);
}

bool path_assume(Run *run, State *state, TermId term, RangeId range) {
    if (range_within(run->engine->ranges, path_range(run, state, term), range))
        return true;
    SolverAnswer answer = narrow(run, &state->facts, term, range, true);
    note(run, state, (Fact){term, range}, answer);
    state->infeasible |= answer == SOLVER_UNSATISFIABLE;
    return !state->infeasible;
}

State *path_fork(Run *run, const State *state) {
    State *copy = state_copy(state);
    run->engine->steps += state_weight(state);
    queue_add(run, copy);
    return copy;
}

static void take_facts(State *state, Facts *facts) {
    vector_free(&state->facts);
    state->facts = *facts;
    *facts = (Facts){0};
}

/* A split has narrowed `term`, which was in `before`. A callee that passes on any
 * result but 0 and a caller that tests for a negative one agree that there are no positive ones. */
static void doubt_sign(Run *run, State *state, TermId term, const Facts *before) {
    Engine *engine = run->engine;
    uint32_t count = 0;
    const TermId *variables = solver_variables(&engine->solver, term, &count);
    if (run->mode == SEARCH_MERGING || state->doubt || count != 1 ||
        !unknown_is(engine, variables[0], TAG_RESULT))
        return;
    TermId result = variables[0];
    Term node = *term_at(engine->terms, result);
    if (node.width < 32 || node.width > 64 || node.flags & TERM_POINTER ||
        facts_find(before, result) != range_complement(engine->ranges, node.width, RANGE_ZERO) ||
        !range_within(engine->ranges, facts_find(&state->facts, result),
                      range_between(engine->ranges, node.width, 1, bits_sign(node.width) - 1)))
        return;
    for (const TraceNode *test = state->trace; test; test = test->before) {
        if (test->kind != TRACE_FACT)
            continue;
        variables = solver_variables(&engine->solver, test->term, &count);
        if (count != 1 || variables[0] != result)
            continue;
        if (engine_context_of(engine, test->site) != state_frame(state)->context)
            state->doubt = engine_doubt(engine, engine_here(engine, state),
                                        "an unknown function failing with a positive number");
        return;
    }
}

bool path_split(Run *run, State *state, TermId term, RangeId range) {
    Ranges *ranges = run->engine->ranges;
    RangeId possible = path_range(run, state, term);
    RangeId inside = range_intersect(ranges, possible, range);
    state->infeasible |= possible == RANGE_EMPTY;
    if (inside == RANGE_EMPTY || inside == possible || state->infeasible)
        return inside != RANGE_EMPTY;
    RangeId outside = range_complement(ranges, term_width(run->engine->terms, term), range);
    Facts before = state->facts, others = {0};
    state->facts = (Facts){0};
    vector_assign(&state->facts, &before);
    vector_assign(&others, &before);
    /* One side is feasible if the other is not. A replay seldom gets to its forks. */
    bool defers = run->mode == SEARCH_REPLAY;
    SolverAnswer no = narrow(run, &others, term, outside, !defers);
    SolverAnswer yes = narrow(run, &state->facts, term, range, no != SOLVER_UNSATISFIABLE);
    if (yes == SOLVER_UNSATISFIABLE) {
        take_facts(state, &others);
        state->infeasible = no == SOLVER_UNSATISFIABLE;
    } else if (no != SOLVER_UNSATISFIABLE) {
        State *other = path_fork(run, state);
        take_facts(other, &others);
        other->unchecked = defers ? term : 0;
        doubt_sign(run, other, term, &before);
        doubt_sign(run, state, term, &before);
        note(run, other, (Fact){term, outside}, no);
        note(run, state, (Fact){term, range}, yes);
    }
    vector_free(&others);
    vector_free(&before);
    return yes != SOLVER_UNSATISFIABLE;
}

void path_resume(Run *run, State *state) {
    if (!state->unchecked)
        return;
    SolverAnswer answer = solver_check(&run->engine->solver, &state->facts, state->unchecked);
    state->unchecked = 0;
    state->infeasible |= answer == SOLVER_UNSATISFIABLE;
    if (answer == SOLVER_GAVE_UP)
        run_doubt(run, state);
}

TermId path_resolve(Run *run, State *state, TermId value) {
    Engine *engine = run->engine;
    for (TermId choice; !state->infeasible && (choice = address_choice(engine, value));) {
        Term node = *term_at(engine->terms, choice);
        Map arm = {0};
        map_put(&arm, choice, path_split(run, state, node.a, RANGE_ONE) ? node.b : node.c);
        value = term_substitute(engine->terms, value, &arm);
        map_free(&arm);
    }
    return value;
}

Place path_place(Run *run, State *state, TermId pointer, MemberId member) {
    Engine *engine = run->engine;
    uint32_t width = engine->program->pointer_width;
    pointer = term_resize(engine->terms, TERM_ZEXT, pointer, width);
    Address at = address_of(engine, path_resolve(run, state, pointer));
    uint64_t only = 0;
    if (at.index &&
        range_is_single(engine->ranges, path_range(run, state, address_displacement(engine, at)),
                        &only))
        at = (Address){at.base, 0, bits_signed(only, width)};
    if (at.base && !term_is_atom(engine->terms, at.base))
        address_blur(engine, state, at.base);
    return (Place){at, member};
}

RangeId path_valid_addresses(Engine *engine) {
    uint32_t width = engine->program->pointer_width;
    uint64_t margin = width < 32 ? 1 : (uint64_t)1 << (width / 2);
    return range_between(engine->ranges, width, margin, 0 - margin);
}

bool path_assume_object(Run *run, State *state, TermId base) {
    Engine *engine = run->engine;
    if (!term_has(engine->terms, base, TERM_POINTER) ||
        (run->mode != SEARCH_MERGING && term_has(engine->terms, base, TERM_DOUBTFUL)))
        return true;
    RangeId possible = path_range(run, state, base), valid = path_valid_addresses(engine);
    RangeId invalid = range_between(engine->ranges, engine->program->pointer_width,
                                    0 - (uint64_t)LARGEST_ERROR_NUMBER, 0);
    bool at_fixed_address = range_intersect(engine->ranges, possible, valid) == RANGE_EMPTY &&
                            !range_within(engine->ranges, possible, invalid);
    return at_fixed_address || path_assume(run, state, base, valid);
}

bool path_is_null(const Run *run, const State *state, Address at) {
    if (at.base)
        return path_range(run, state, at.base) == RANGE_ZERO;
    return at.offset > -NULL_PAGE && at.offset < NULL_PAGE;
}

RangeId path_nonzero(const Run *run, TermId term) {
    return range_complement(run->engine->ranges, term_width(run->engine->terms, term), RANGE_ZERO);
}
