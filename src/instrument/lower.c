#include "instrument/lower.h"

#include "base/intern.h"
#include "instrument/callback.h"
#include "instrument/tie.h"
#include "rule/format.h"

typedef struct {
    Additions *additions;
    const Matcher *matcher;
    SymbolId symbol;
    Edit edit;
    ValueId call;
    Map results; /* a call, to one more than the value that its users get instead */
} Lowering;

static Instr instr_at(const Lowering *lowering, ValueId value) {
    return *ir_instr(lowering->edit.function, value);
}

/* With 0, the result. */
static ValueId argument(const Lowering *lowering, ArgumentNumber number) {
    const Function *function = lowering->edit.function;
    return number ? ir_operand(function, ir_instr(function, lowering->call), number)
                  : lowering->call;
}

static uint32_t pointer_width(const Lowering *lowering) {
    return lowering->additions->program->pointer_width;
}

static ValueId is_nonzero(Lowering *lowering, ValueId value) {
    Edit *edit = &lowering->edit;
    return edit_binary(edit, OP_NE, 1, value,
                       edit_constant(edit, instr_at(lowering, value).width, 0));
}

static ValueId choose(Lowering *lowering, ValueId condition, ValueId then, ValueId otherwise) {
    Instr type = instr_at(lowering, then);
    Instr select = {.op = OP_SELECT, .flags = type.flags & INSTR_POINTER, .width = type.width};
    return edit_add(&lowering->edit, select, (ValueId[]){condition, then, otherwise}, 3);
}

static void store(Lowering *lowering, ValueId address, ValueId value) {
    edit_add(&lowering->edit, (Instr){.op = OP_STORE}, (ValueId[]){address, value}, 2);
}

/* Whether the text alone shows that the pointer is not null. */
static bool is_address(const Lowering *lowering, ValueId value) {
    Op op = instr_at(lowering, value).op;
    return op == OP_ALLOCA || op == OP_ADDRESS || op == OP_OFFSET;
}

static ValueId source_of(Lowering *lowering, const PointerSource *sources, uint32_t count) {
    if (!count)
        return edit_constant(&lowering->edit, pointer_width(lowering), 0);
    ValueId first = argument(lowering, sources->argument);
    if (sources->loaded) {
        Instr load = {.op = OP_LOAD, .flags = INSTR_POINTER, .width = pointer_width(lowering)};
        first = edit_add(&lowering->edit, load, &first, 1);
    }
    if (count == 1 || is_address(lowering, first))
        return first;
    ValueId rest = source_of(lowering, sources + 1, count - 1);
    if (instr_at(lowering, first).op == OP_CONSTANT)
        return rest;
    return choose(lowering, is_nonzero(lowering, first), first, rest);
}

/* Nothing lies inside a null pointer. `found` is only asked for if the pointer may be null. */
static ValueId derive(Lowering *lowering, const DerivedPointer *pointer, ValueId source,
                      ValueId found) {
    Edit *edit = &lowering->edit;
    uint32_t width = pointer_width(lowering);
    ValueId value = source;
    if (pointer->interior) {
        ValueId offset = edit_unknown(edit, width / 2, false);
        offset = edit_add(edit, (Instr){.op = OP_ZEXT, .width = width}, &offset, 1);
        value = edit_binary(edit, OP_OFFSET, width, source, offset);
    }
    if (!pointer->nullable)
        return value;
    if (!is_address(lowering, source))
        found = edit_binary(edit, OP_AND, 1, found, is_nonzero(lowering, source));
    return choose(lowering, found, value, edit_constant(edit, width, 0));
}

/* What would go through a null pointer that may be left out goes to a local of its own. */
static void store_pointer(Lowering *lowering, const PointerStore *stored, ValueId source,
                          bool optional) {
    Edit *edit = &lowering->edit;
    ValueId address = argument(lowering, stored->through);
    if (optional && instr_at(lowering, address).op == OP_CONSTANT)
        return;
    if (optional && !is_address(lowering, address)) {
        uint32_t width = pointer_width(lowering);
        Instr local = {
            .op = OP_ALLOCA, .flags = INSTR_POINTER, .width = width, .immediate = width / 8};
        ValueId unused = edit_add(edit, local, NULL, 0);
        address = choose(lowering, is_nonzero(lowering, address), address, unused);
    }
    ValueId found = stored->value.nullable ? edit_unknown(edit, 1, false) : NO_ID;
    store(lowering, address, derive(lowering, &stored->value, source, found));
}

static void lower_pointers(Lowering *lowering, const Description *description) {
    const LoweredEffects *effects = description->lowered;
    const DerivedPointer *result = &effects->result;
    bool has_result =
        result->source_count && instr_at(lowering, lowering->call).width == pointer_width(lowering);
    ValueId returned =
        has_result ? source_of(lowering, result->sources, result->source_count) : NO_ID;
    ValueId sources[MAX_STORES] = {0};
    for (uint32_t i = 0; i < effects->store_count; i++)
        sources[i] = source_of(lowering, effects->stores[i].value.sources,
                               effects->stores[i].value.source_count);
    lowering->edit.before = lowering->call + 1;
    for (uint32_t i = 0; i < effects->store_count; i++)
        store_pointer(lowering, &effects->stores[i], sources[i],
                      argument_in(description->function.optional, effects->stores[i].through - 1U));
    if (has_result)
        map_put(&lowering->results, lowering->call,
                derive(lowering, result, returned, is_nonzero(lowering, lowering->call)) + 1ULL);
}

/* Another unit may read the variable, so it is declared if this one does not name it. */
static void set_variable(Lowering *lowering, const SetVariable *variable) {
    Program *program = lowering->additions->program;
    uint32_t width = (uint32_t)extent_unit(variable->extent, program->pointer_width) * 8;
    SymbolId id = 0;
    while (id < program->symbols.count && ir_symbol(program, id)->name != variable->name)
        id++;
    if (id == program->symbols.count)
        additions_symbol(lowering->additions, (Symbol){.name = variable->name, .size = width / 8});
    if (!ir_symbol(program, id)->is_function && !ir_symbol(program, id)->internal)
        store(lowering, edit_address(&lowering->edit, program->pointer_width, id),
              edit_unknown(&lowering->edit, width, variable->extent.in_pointers));
}

/* A result that is to be tied gives way to what is tied already. */
static void tie(Lowering *lowering, const LoweredEffects *effects) {
    ValueId object = argument(lowering, effects->tied_to);
    ValueId value = argument(lowering, effects->tied_value);
    uint32_t width = instr_at(lowering, value).width;
    if (instr_at(lowering, object).width != pointer_width(lowering) || !width || width > 64 ||
        width % 8)
        return;
    if (value == lowering->call) {
        ValueId earlier = tie_load(&lowering->edit, object, width);
        value = choose(lowering, is_nonzero(lowering, earlier), earlier, value);
        map_put(&lowering->results, lowering->call, value + 1ULL);
    }
    tie_store(&lowering->edit, object, value);
}

static void store_counts(Lowering *lowering, const LibraryFunction *library) {
    const Program *program = lowering->additions->program;
    Instr text = instr_at(lowering, argument(lowering, library->format));
    const Symbol *symbol =
        text.op == OP_ADDRESS ? ir_symbol(program, (SymbolId)text.immediate) : NULL;
    if (!symbol || !symbol->constant)
        return;
    Format format = format_parse(symbol->bytes.items, symbol->bytes.count, program->pointer_width);
    uint32_t extras = instr_at(lowering, lowering->call).operand_count - library->format - 1;
    for (uint32_t i = 0; i < MAX_CONVERSIONS && i < extras; i++) {
        ValueId address = argument(lowering, (ArgumentNumber)(library->format + 1 + i));
        if (format.arguments[i].type == CONVERT_COUNT &&
            instr_at(lowering, address).width == program->pointer_width)
            store(lowering, address,
                  edit_unknown(&lowering->edit, format.arguments[i].width, false));
    }
}

static void lower_call(Lowering *lowering, const Description *description) {
    const LoweredEffects *effects = description->lowered;
    lowering->edit.location = instr_at(lowering, lowering->call).location;
    lowering->edit.before = lowering->call;
    if (effects)
        lower_pointers(lowering, description);
    lowering->edit.before = lowering->call + 1;
    if (description->function.format && !description->function.format_list)
        store_counts(lowering, &description->function);
    if (!effects)
        return;
    for (uint32_t i = 0; i < effects->variable_count; i++)
        set_variable(lowering, &effects->variables[i]);
    if (effects->ties)
        tie(lowering, effects);
    CallbackSite site = {&lowering->edit, lowering->symbol, lowering->call,
                         description->function.name};
    for (uint32_t i = 0; i < effects->callback_count; i++)
        callback_lower(lowering->additions, &site, &effects->callbacks[i]);
}

/* The code that was added for a call goes on using that call's own result. */
static void replace_results(Lowering *lowering, ValueId first, ValueId end) {
    Function *function = lowering->edit.function;
    for (ValueId user = first; lowering->results.count && user < end; user++) {
        const Instr *instr = ir_instr(function, user);
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            ValueId *operand = &function->operands.items[instr->first_operand + i];
            uint64_t replacement = map_get(&lowering->results, *operand);
            bool is_own =
                user >= lowering->edit.old_count &&
                lowering->edit.places.items[user - lowering->edit.old_count] == *operand + 1 &&
                user < replacement;
            if (replacement && !is_own)
                *operand = (ValueId)(replacement - 1);
        }
    }
}

static const Description *description_of(const Matcher *matcher, const Function *function,
                                         ValueId value) {
    const Instr *call = ir_instr(function, value);
    SymbolId callee = call->op == OP_CALL ? ir_callee(function, call) : NO_ID;
    return callee < matcher->count ? matcher->callees[callee].description : NULL;
}

static void lower_function(Additions *additions, const Matcher *matcher, SymbolId symbol) {
    Function *function = ir_symbol(additions->program, symbol)->function;
    Lowering lowering = {additions, matcher, symbol, .edit = edit_start(function)};
    for (lowering.call = function->leaf_count; lowering.call < lowering.edit.old_count;
         lowering.call++) {
        const Description *description = description_of(matcher, function, lowering.call);
        if (description)
            lower_call(&lowering, description);
    }
    replace_results(&lowering, function->leaf_count, function->instrs.count);
    edit_finish(&lowering.edit);
    map_free(&lowering.results);
}

/* Only `main` is known to start with no handler registered. */
static void run_exit_handlers(Additions *additions, const Matcher *matcher, SymbolId main) {
    Function *function = ir_symbol(additions->program, main)->function;
    Edit edit = edit_start(function);
    edit.before = function->leaf_count;
    callback_clear_exit_handlers(additions, &edit);
    for (ValueId value = function->leaf_count; value < edit.old_count; value++) {
        const Description *description = description_of(matcher, function, value);
        if (ir_instr(function, value)->op != OP_RETURN &&
            !(description && description->lowered && description->lowered->runs_exit_handlers))
            continue;
        edit.before = value;
        edit.location = ir_instr(function, value)->location;
        callback_run_exit_handlers(additions, &edit);
    }
    edit_finish(&edit);
}

Additions lower_descriptions(Program *program, const Matcher *matcher,
                             const Surroundings *surroundings, Boundary *boundary) {
    Additions additions = {.program = program, .rules = matcher->rules};
    const char *main_name = intern("main");
    SymbolId main = NO_ID;
    for (SymbolId id = 0, count = program->symbols.count; id < count; id++) {
        if (!ir_symbol(program, id)->function)
            continue;
        main = ir_symbol(program, id)->name == main_name ? id : main;
        lower_function(&additions, matcher, id);
    }
    if (main == NO_ID)
        callback_export_exit_handlers(&additions, boundary);
    else
        callback_import_exit_handlers(&additions, surroundings);
    if (main != NO_ID && additions.exit_handlers.count)
        run_exit_handlers(&additions, matcher, main);
    return additions;
}
