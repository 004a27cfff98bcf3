#include "instrument/callback.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "instrument/condition.h"
#include "instrument/forward.h"
#include "instrument/match.h"

#include <string.h>

enum { INT_WIDTH = 32, MAX_OPERANDS = 40 };
enum { BLOCK_ENABLED, BLOCK_CHOSEN, BLOCK_CALL, BLOCK_AFTERWARDS, BLOCK_RETURN, BLOCK_COUNT };

static const LibraryFunction thread_runs = {
    .name = "thread", .assumes = 1, .doubt = "when a new thread runs"};
static const LibraryFunction keeper = {.name = "keeper", .keeps = 1};
static const LibraryFunction handler_runs = {
    .name = "handler", .assumes = 1, .doubt = "the order in which exit handlers were registered"};

/* A synthetic function under construction. Its first parameter is `enabled`, and the others are
 * the arguments of the described call, by their numbers. */
typedef struct {
    Additions *additions;
    const Callback *callback;
    SymbolId target; /* NO_ID: the callback is not known by name */
    const LibraryFunction *doubt;
    Edit edit;
} Runner;

static void add_block(Function *function, BlockId id, bool repeats) {
    BlockId loop = repeats ? BLOCK_CALL : BLOCK_COUNT;
    /* The successors and the predecessors of each block. BLOCK_COUNT stands for none. */
    const BlockId edges[BLOCK_COUNT][2][2] = {
        {{BLOCK_CHOSEN, BLOCK_RETURN}, {BLOCK_COUNT, BLOCK_COUNT}},
        {{BLOCK_CALL, BLOCK_AFTERWARDS}, {BLOCK_ENABLED, BLOCK_COUNT}},
        {{loop, BLOCK_AFTERWARDS}, {BLOCK_CHOSEN, loop}},
        {{BLOCK_RETURN, BLOCK_COUNT}, {BLOCK_CHOSEN, BLOCK_CALL}},
        {{BLOCK_COUNT, BLOCK_COUNT}, {BLOCK_ENABLED, BLOCK_AFTERWARDS}}};
    uint32_t bounds[3] = {function->edges.count};
    for (uint32_t side = 0; side < 2; side++) {
        for (uint32_t i = 0; i < 2; i++)
            if (edges[id][side][i] != BLOCK_COUNT)
                vector_push(&function->edges, edges[id][side][i]);
        bounds[side + 1] = function->edges.count;
    }
    uint32_t successors = bounds[1] - bounds[0];
    ValueId first = function->instrs.count;
    vector_push(&function->blocks,
                (Block){first, first + 1, bounds[0], successors, bounds[1], bounds[2] - bounds[1]});
    const Op exits[] = {OP_RETURN, OP_JUMP, OP_BRANCH};
    vector_push(&function->instrs, (Instr){.op = (uint8_t)exits[successors],
                                           .flags = INSTR_SYNTHETIC,
                                           .first_operand = function->operands.count,
                                           .operand_count = successors == 2});
    vector_push(&function->operands, 0);
}

/* Every branch tests the first parameter, until it is given another condition. */
static Function *outline(const Edit *caller, const char *name, const ValueId *passed,
                         uint32_t count, bool repeats) {
    Function *function = alloc_zeroed(1, sizeof *function);
    *function = (Function){.name = name, .parameter_count = count, .leaf_count = count};
    vector_push(&function->exprs, (Expr){0});
    for (uint32_t i = 0; i < count; i++) {
        const Instr *type = ir_instr(caller->function, passed[i]);
        vector_push(&function->instrs, (Instr){.op = OP_PARAMETER,
                                               .flags = type->flags & INSTR_POINTER,
                                               .width = type->width,
                                               .immediate = i});
    }
    for (BlockId block = 0; block < BLOCK_COUNT; block++)
        add_block(function, block, repeats);
    return function;
}

static void go_to(Runner *runner, BlockId block) {
    runner->edit.before = ir_block(runner->edit.function, block)->first;
}

static void branch_at_random(Runner *runner) {
    Function *function = runner->edit.function;
    ValueId choice = edit_unknown(&runner->edit, 1, false);
    function->operands.items[ir_instr(function, runner->edit.before)->first_operand] = choice;
}

static ValueId resize(Edit *edit, ValueId value, uint32_t width) {
    uint32_t own = ir_instr(edit->function, value)->width;
    Instr instr = {.op = own < width ? OP_ZEXT : OP_EXTRACT, .width = width};
    return own == width ? value : edit_add(edit, instr, &value, 1);
}

static ValueId any_element(Edit *edit, PassedValue passed, uint32_t width) {
    ValueId index = resize(edit, edit_unknown(edit, width / 2, false), width);
    ValueId inside = edit_binary(edit, OP_ULT, 1, index, resize(edit, passed.count, width));
    ValueId operands[] = {inside, index, edit_constant(edit, width, 0)};
    index = edit_add(edit, (Instr){.op = OP_SELECT, .width = width}, operands, 3);
    ValueId offset = edit_binary(edit, OP_MUL, width, index, resize(edit, passed.size, width));
    return edit_binary(edit, OP_OFFSET, width, passed.argument, offset);
}

static const Function *target_body(const Runner *runner) {
    return runner->target == NO_ID
               ? NULL
               : ir_symbol(runner->additions->program, runner->target)->function;
}

/* Unseen code gets no elements: it would be taken to keep the array. */
static ValueId passed_value(Runner *runner, uint32_t index) {
    const Function *body = target_body(runner);
    uint32_t width = runner->additions->program->pointer_width;
    PassedValue passed = {0};
    if (index < runner->callback->passed_count)
        passed = runner->callback->passed[index];
    if (passed.argument && !passed.count)
        return passed.argument;
    if (passed.argument && body)
        return any_element(&runner->edit, passed, width);
    const Instr *wanted = body && index < body->parameter_count ? ir_instr(body, index) : NULL;
    if (wanted && wanted->width)
        return edit_unknown(&runner->edit, wanted->width, wanted->flags & INSTR_POINTER);
    return edit_unknown(&runner->edit, width, true);
}

static void add_call(Runner *runner, ValueId callee, RuleMask not_entered) {
    const Function *body = target_body(runner);
    uint32_t count = runner->callback->passed_count;
    if (body && body->parameter_count > count)
        count = body->parameter_count;
    IndexList operands = {0};
    vector_push(&operands, callee);
    for (uint32_t i = 0; i < count; i++) {
        ValueId value = passed_value(runner, i);
        vector_push(&operands, value);
    }
    edit_add(&runner->edit, (Instr){.op = OP_CALL, .immediate = not_entered}, operands.items,
             operands.count);
    vector_free(&operands);
}

static ValueId address_of(Runner *runner, SymbolId symbol) {
    return edit_address(&runner->edit, runner->additions->program->pointer_width, symbol);
}

static RuleMask rules_of_one_thread(const RuleSet *rules) {
    RuleMask mask = 0;
    for (RuleId rule = 0; rule < rules_count(rules); rule++)
        if (machine_uses(rules_get(rules, rule), EVENT_RETURN))
            mask |= rule_bit(rule);
    return mask;
}

static void fill(Runner *runner) {
    const Callback *callback = runner->callback;
    Additions *additions = runner->additions;
    bool is_thread = callback->time == CALL_IN_THREAD;
    go_to(runner, BLOCK_CHOSEN);
    if (is_thread || (callback->time == CALL_REPEATEDLY && !callback->conditional))
        branch_at_random(runner);
    go_to(runner, BLOCK_CALL);
    if (runner->doubt) {
        const char *name = intern_format("%s.runs", runner->doubt->name);
        ValueId callee = address_of(runner, additions_declare(additions, name, runner->doubt));
        edit_add(&runner->edit, (Instr){.op = OP_CALL}, (ValueId[]){callee, 0}, 2);
    }
    add_call(runner,
             runner->target == NO_ID ? callback->function : address_of(runner, runner->target),
             is_thread ? rules_of_one_thread(additions->rules) : 0);
    if (callback->time == CALL_REPEATEDLY)
        branch_at_random(runner);
    go_to(runner, BLOCK_AFTERWARDS);
    if (is_thread)
        add_call(runner, address_of(runner, additions_declare(additions, "a new thread", NULL)), 0);
}

/* `operands` has room for the callee, and then the parameters' values. */
static void call_runner(Runner *runner, Edit *caller, const char *name, ValueId *operands,
                        uint32_t count) {
    Additions *additions = runner->additions;
    Function *function =
        outline(caller, name, operands + 1, count - 1, runner->callback->time == CALL_REPEATEDLY);
    runner->edit = edit_start(function);
    fill(runner);
    edit_finish(&runner->edit);
    SymbolId symbol = additions_symbol(additions, (Symbol){.name = intern_format("%s.calls", name),
                                                           .spelling = name,
                                                           .is_function = true,
                                                           .internal = true,
                                                           .defined = true,
                                                           .imported = true,
                                                           .function = function});
    if (runner->callback->time == CALL_IN_THREAD)
        vector_push(&additions->functions, (AddedFunction){symbol, .starts_thread = true});
    operands[0] = edit_address(caller, additions->program->pointer_width, symbol);
    edit_add(caller, (Instr){.op = OP_CALL}, operands, count);
}

static ValueId argument(const CallbackSite *site, ArgumentNumber number) {
    const Function *function = site->edit->function;
    return number ? ir_operand(function, ir_instr(function, site->call), number) : site->call;
}

static bool result_is_used(const CallbackSite *site) {
    const Function *function = site->edit->function;
    for (ValueId user = function->leaf_count; user < site->edit->old_count; user++)
        for (uint32_t i = 0; i < ir_instr(function, user)->operand_count; i++)
            if (ir_operand(function, ir_instr(function, user), i) == site->call)
                return true;
    return false;
}

/* A condition on a result that nothing looks at holds. */
static ValueId condition_of(const CallbackSite *site, const Callback *callback) {
    ValueId tested = argument(site, callback->condition.argument);
    uint32_t width = ir_instr(site->edit->function, tested)->width;
    if (!callback->conditional || !width || width > 64 ||
        (tested == site->call && !result_is_used(site)))
        return edit_constant(site->edit, 1, 1);
    return condition_of_test(site->edit, tested, &callback->condition);
}

static ValueId and_compare(Edit *edit, ValueId condition, Op op, ValueId value) {
    ValueId zero = edit_constant(edit, ir_instr(edit->function, value)->width, 0);
    return edit_binary(edit, OP_AND, 1, condition, edit_binary(edit, op, 1, value, zero));
}

static void store(Edit *edit, ValueId address, ValueId value) {
    edit_add(edit, (Instr){.op = OP_STORE}, (ValueId[]){address, value}, 2);
}

static void register_handler(Additions *additions, const CallbackSite *site, SymbolId handler,
                             ValueId enabled) {
    unsigned long long unit = hash_string(site->edit->function->unit);
    const char *name = intern_format("%s.called.%llx", site->name, unit);
    SymbolId flag = additions_symbol(additions, (Symbol){.name = name, .size = 1});
    vector_push(&additions->exit_handlers, (ExitHandler){handler, flag, site->caller, site->name});
    store(site->edit, edit_address(site->edit, additions->program->pointer_width, flag),
          resize(site->edit, enabled, 8));
}

/* Whether the call's constant arguments leave nothing to call, or nothing to hand on. */
static bool is_idle(const CallbackSite *site, const Callback *callback) {
    const Function *function = site->edit->function;
    const Instr *tested = ir_instr(function, argument(site, callback->condition.argument));
    ArgumentNumber needed = callback->function ? callback->function : callback->passed[0].argument;
    return ir_instr(function, argument(site, needed))->op == OP_CONSTANT ||
           (callback->conditional && tested->op == OP_CONSTANT && tested->width <= 64 &&
            !test_passes(&callback->condition, tested->immediate, tested->width));
}

static SymbolId receiver_of(Additions *additions, const CallbackSite *site,
                            const Callback *callback) {
    if (callback->receiver == RECEIVER_KEEPER)
        return additions_declare(additions, "keeper.keeps", &keeper);
    if (callback->receiver == RECEIVER_UNSEEN)
        return additions_declare(additions, intern_format("the code behind %s", site->name), NULL);
    const Instr *given = ir_instr(site->edit->function, argument(site, callback->function));
    return given->op == OP_ADDRESS ? (SymbolId)given->immediate : NO_ID;
}

void callback_lower(Additions *additions, const CallbackSite *site, const Callback *callback) {
    Edit *edit = site->edit;
    if (is_idle(site, callback))
        return;
    Runner runner = {additions, callback, .target = receiver_of(additions, site, callback),
                     .doubt = callback->time == CALL_IN_THREAD ? &thread_runs : NULL};
    if (callback->time == CALL_AT_EXIT && runner.target == NO_ID)
        return;
    ValueId enabled = condition_of(site, callback);
    if (callback->time == CALL_AT_EXIT) {
        register_handler(additions, site, runner.target, enabled);
        return;
    }
    if (runner.target == NO_ID)
        enabled = and_compare(edit, enabled, OP_NE, argument(site, callback->function));
    if (callback->time == CALL_ONCE) {
        ValueId control = argument(site, callback->control);
        ValueId done = edit_add(edit, (Instr){.op = OP_LOAD, .width = INT_WIDTH}, &control, 1);
        enabled = and_compare(edit, enabled, OP_EQ, done);
        store(edit, control, edit_constant(edit, INT_WIDTH, 1));
    }
    ValueId operands[MAX_OPERANDS] = {NO_ID, enabled};
    uint32_t count = 2;
    for (; count <= ir_instr(edit->function, site->call)->operand_count && count < MAX_OPERANDS;
         count++)
        operands[count] = argument(site, (ArgumentNumber)(count - 1));
    call_runner(&runner, edit, site->name, operands, count);
}

/* The exported handler is named by its flag and this. */
static const char HANDLER_SUFFIX[] = ".handler";

void callback_export_exit_handlers(Additions *additions, Boundary *boundary) {
    vector_each (handler, &additions->exit_handlers) {
        const char *name = intern_format("%s%s", ir_symbol(additions->program, handler->flag)->name,
                                         HANDLER_SUFFIX);
        forward_export(additions->program, handler->handler, name);
        if (boundary)
            vector_push(&boundary->offered.exit_handlers, name);
    }
}

void callback_import_exit_handlers(Additions *additions, const Surroundings *surroundings) {
    vector_each (name, &surroundings->exit_handlers) {
        Symbol flag = {.name = intern_bytes(*name, strlen(*name) - strlen(HANDLER_SUFFIX)),
                       .size = 1};
        SymbolId handler = additions_declare(additions, *name, NULL);
        ExitHandler imported = {handler, additions_symbol(additions, flag), handler,
                                intern_bytes(*name, strcspn(*name, "."))};
        vector_push(&additions->exit_handlers, imported);
    }
}

void callback_clear_exit_handlers(const Additions *additions, Edit *edit) {
    vector_each (handler, &additions->exit_handlers)
        store(edit, edit_address(edit, additions->program->pointer_width, handler->flag),
              edit_constant(edit, 8, 0));
}

/* The last to be registered runs first. Only within one function does the text give that order. */
void callback_run_exit_handlers(Additions *additions, Edit *edit) {
    const Callback callback = {.time = CALL_AT_EXIT};
    Runner runner = {additions, &callback, .doubt = NULL};
    vector_each (handler, &additions->exit_handlers)
        if (handler->registered_in != additions->exit_handlers.items[0].registered_in)
            runner.doubt = &handler_runs;
    for (uint32_t i = additions->exit_handlers.count; i-- > 0;) {
        ExitHandler handler = additions->exit_handlers.items[i];
        ValueId flag = edit_address(edit, additions->program->pointer_width, handler.flag);
        flag = edit_add(edit, (Instr){.op = OP_LOAD, .width = 8}, &flag, 1);
        ValueId operands[] = {NO_ID, edit_binary(edit, OP_NE, 1, flag, edit_constant(edit, 8, 0))};
        runner.target = handler.handler;
        call_runner(&runner, edit, handler.by, operands, COUNT_OF(operands));
    }
}
