#include "flow/dump.h"

#include "ir/spell.h"

typedef struct {
    uint32_t line;
    StateSet states;
    FaultSet faults;
} LineStates;

typedef VECTOR(LineStates) Lines;

/* Adds, for each line that the block passes through, the states in which it leaves the line. */
static void add_block(const Work *work, uint32_t key, BlockId block, StateSet states,
                      bool fires_return, Lines *lines) {
    const Function *function = work->function;
    uint32_t next_step = work->first_step[block];
    uint32_t first_line = lines->count;
    for (ValueId at = ir_block(function, block)->first; at < ir_block(function, block)->end; at++) {
        const Instr *instr = ir_instr(function, at);
        FaultSet faults = 0;
        while (next_step < work->first_step[block + 1] && work->steps.items[next_step].at <= at) {
            const Step *step = &work->steps.items[next_step++];
            StateSet skipped = step->when < ALWAYS ? states : 0;
            states = propagate_step(work, step, key, states, &faults) | skipped;
        }
        if (instr->op == OP_RETURN && fires_return)
            states = transfer_apply(&work->flow->table.events[EVENT_RETURN], states, &faults);
        /* A plain jump would put one branch's states on the brace where the branches meet. */
        bool is_plain_jump = instr->op == OP_JUMP && !(instr->flags & INSTR_RETURN_STATEMENT);
        if (is_plain_jump || instr->op == OP_PHI || !instr->location.line ||
            instr->location.file != function->location.file)
            continue;
        if (lines->count == first_line || vector_last(lines)->line != instr->location.line)
            vector_push(lines, (LineStates){.line = instr->location.line});
        vector_last(lines)->states = states;
        vector_last(lines)->faults |= faults;
    }
}

static int compare_lines(const void *left, const void *right) {
    const LineStates *a = left;
    const LineStates *b = right;
    return (a->line > b->line) - (a->line < b->line);
}

static void print_line(const RuleFlow *flow, LineStates line, Text *out) {
    const Rule *rule = rules_get(flow->code->rules, flow->rule);
    const char *separator = "";
    text_format(out, "%6u: {", line.line);
    for (uint32_t i = 0; i < flow->table.state_count; i++) {
        MachineState state = flow->table.states[i];
        if (!(line.states >> i & 1))
            continue;
        text_format(out, "%s%s", separator, rule->states.items[state.state].name);
        if (state.count)
            text_format(out, "(%u)", state.count);
        separator = ", ";
    }
    for (uint32_t i = 0; i <= UNSURE_BIT; i++) {
        if (!(line.faults >> i & 1))
            continue;
        text_format(out, "%s%s", separator, i == UNSURE_BIT ? "?" : rule->errors.items[i]);
        separator = ", ";
    }
    text_add(out, "}\n");
}

void flow_dump_key(const Work *work, uint32_t key, const Relation *at_start, bool fires_return,
                   Text *out) {
    const Function *function = work->function;
    SpellScope scope = {.function = function};
    const char *spelling = spell_expr(&scope, work->summary->keys.items[key].expr);
    text_add_printable(out, function->name);
    text_format(out, ", machine %u", key + 1);
    if (spelling) {
        text_add(out, " on ");
        text_add_printable(out, spelling);
    }
    text_add(out, ":\n");

    Lines lines = {0};
    for (BlockId block = 0; block < function->blocks.count; block++)
        add_block(work, key, block, at_start[block].from[0], fires_return, &lines);
    if (lines.count)
        qsort(lines.items, lines.count, sizeof(LineStates), compare_lines);
    for (uint32_t i = 0; i < lines.count; i++) {
        LineStates *line = &lines.items[i];
        if (i + 1 == lines.count || line[1].line != line->line) {
            print_line(work->flow, *line, out);
        } else {
            line[1].states |= line->states;
            line[1].faults |= line->faults;
        }
    }
    vector_free(&lines);
}
