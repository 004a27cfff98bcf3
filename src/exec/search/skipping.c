#include "exec/search/skipping.h"

#include "exec/memory/path.h"
#include "exec/state/trace.h"

/* So many rounds run before a skip, and after it; a shorter one is not worth its path. */
enum { SHOWN_ROUNDS = 2, SHORTEST_SKIP = 16 };

typedef struct {
    const Function *function;
    const LoopOrder *order;
    BlockId head;
    const FunctionSlice *slice; /* NULL: all matters */
    ValueId counter, next;      /* the PHI, and its value for the next round */
    int64_t step;
} Count;

static bool matters(const Count *count, ValueId value) {
    return (!count->slice || bitset_has(count->slice->kept, value)) &&
           ir_instr(count->function, value)->op != OP_BIND &&
           loop_holds(count->order, count->head, ir_block_of(count->function, value));
}

static const Instr *constant_operand(const Function *function, const Instr *instr, uint32_t index) {
    const Instr *operand = ir_instr(function, ir_operand(function, instr, index));
    return operand->op == OP_CONSTANT ? operand : NULL;
}

/* The only variable of the loop, if each round adds one constant to it. */
static bool find_counter(Count *count) {
    const Function *function = count->function;
    const Block *head = ir_block(function, count->head);
    uint32_t variables = 0;
    for (ValueId at = head->first; ir_instr(function, at)->op == OP_PHI; at++)
        if (matters(count, at) && !variables++)
            count->counter = at;
    if (variables != 1 || head->predecessor_count != 2)
        return false;
    bool first_is_back =
        loop_holds(count->order, count->head, ir_predecessor(function, count->head, 0));
    count->next = ir_operand(function, ir_instr(function, count->counter), !first_is_back);
    const Instr *sum = ir_instr(function, count->next);
    if (sum->op != OP_ADD || sum->width > 64 || ir_operand(function, sum, 0) != count->counter ||
        !constant_operand(function, sum, 1))
        return false;
    count->step = bits_signed(constant_operand(function, sum, 1)->immediate, sum->width);
    return count->step > INT32_MIN && count->step < INT32_MAX && count->step;
}

static bool changes_state(const Engine *engine, const Function *function, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    if (instr->op == OP_CALL)
        return instr->flags & INSTR_CREATES || callee == NO_ID ||
               instrumented_body(engine->code, engine->task->rule, instr, callee);
    return instr->op == OP_STORE || instr->op == OP_COPY || instr->op == OP_FILL;
}

/* How many rounds the counter, now at `now`, is from the nearest constant that it is compared with.
 * 0 if it has another use, or if the loop does more. */
static int64_t rounds_ahead(const Engine *engine, const Count *count, int64_t now) {
    const Function *function = count->function;
    int64_t nearest = INT32_MAX;
    for (ValueId at = function->leaf_count; at < function->instrs.count; at++) {
        const Instr *user = ir_instr(function, at);
        if (at == count->counter || at == count->next || !matters(count, at))
            continue;
        if (changes_state(engine, function, user))
            return 0;
        for (uint32_t i = 0; i < user->operand_count; i++) {
            ValueId used = ir_operand(function, user, i);
            if (used != count->counter && used != count->next)
                continue;
            const Instr *bound = user->op >= OP_EQ && user->op <= OP_SLE
                                     ? constant_operand(function, user, !i)
                                     : NULL;
            if (!bound || bound->immediate > INT32_MAX)
                return 0;
            int64_t rounds = ((int64_t)bound->immediate - now) / count->step;
            nearest = rounds >= -1 && rounds < nearest ? rounds : nearest;
        }
    }
    return nearest == INT32_MAX ? 0 : nearest;
}

/* Whether the path has been round the loop just so often, with no machine moving in the last. */
static bool is_due(Engine *engine, const State *state) {
    SiteId head = engine_here(engine, state);
    uint32_t rounds = 0;
    trace_each (node, state->trace) {
        if (rounds == 1 && node->kind == TRACE_EVENT)
            return false;
        if (node->kind == TRACE_LOOP && node->site == head &&
            (!node->detail || ++rounds > SHOWN_ROUNDS))
            break;
    }
    return rounds == SHOWN_ROUNDS;
}

void skipping_try(Run *run, const State *state) {
    Engine *engine = run->engine;
    const Frame *frame = state_frame(state);
    Count count = {
        frame->plan->function, &frame->plan->order, frame->block,
        .slice = run->slice && !frame->dropped ? slice_of(run->slice, frame->plan->symbol) : NULL};
    if (frame->dropped || !find_counter(&count))
        return;
    TermId held = state_register(state, count.counter);
    if (!held || !term_is(engine->terms, held, TERM_CONSTANT) ||
        term_at(engine->terms, held)->value > INT32_MAX || !is_due(engine, state))
        return;
    int64_t now = (int64_t)term_at(engine->terms, held)->value;
    int64_t skipped = rounds_ahead(engine, &count, now) - SHOWN_ROUNDS;
    if (skipped < SHORTEST_SKIP)
        return;
    State *ahead = path_fork(run, state);
    state_set_register(ahead, count.counter, term_plus(engine->terms, held, skipped * count.step));
    trace_add(run, ahead, (TraceNode){.kind = TRACE_SKIPPED, .detail = (uint32_t)skipped});
}
