#include "summary/coarse.h"

#include "flow/touches.h"
#include "rule/state_map.h"
#include "summary/borrowing.h"
#include "summary/sketch.h"
#include "summary/summary.h"

/* The events on the keys that are one member, or one place in a variable. */
typedef struct {
    Instr fire;
    SymbolId variable; /* NO_ID: any key with that member and width */
    Instr key;
    StateMap map;
} Kind;

typedef struct {
    const Task *task;
    MappedStates states;
    IndexList members;
    Map listed;
    VECTOR(Kind) kinds;
    bool diverts[DIVERT_COUNT];
} Footprint;

static void add_member(Footprint *footprint, MemberId member) {
    if (map_add(&footprint->listed, member))
        vector_push(&footprint->members, member);
}

static void add_fire(Footprint *footprint, const Function *function, const Instr *fire) {
    const Instr *key = ir_instr(function, ir_operand(function, fire, FIRE_KEY));
    Kind kind = {.fire = {.immediate = fire->immediate, .member = fire->member},
                 .variable = key->op == OP_ADDRESS ? (SymbolId)key->immediate : NO_ID,
                 .key = {.op = OP_ANY, .flags = key->flags & INSTR_POINTER, .width = key->width},
                 .map = state_map_of_balanced(&footprint->states, fire_event(fire))};
    if (fire->flags & INSTR_SUMMARY &&
        ir_constant_operand(function, fire, FIRE_MANNER) & FIRE_BALANCED)
        kind.map = ir_constant_operand(function, fire, FIRE_MAP);
    vector_each (known, &footprint->kinds) {
        if (known->variable == kind.variable && known->fire.member == kind.fire.member &&
            known->key.width == key->width) {
            known->map = state_map_meet(known->map, kind.map);
            return;
        }
    }
    vector_push(&footprint->kinds, kind);
}

static bool is_local(const Function *function, ValueId address) {
    const Instr *instr = ir_instr(function, address);
    while (instr->op == OP_OFFSET)
        instr = ir_instr(function, ir_operand(function, instr, 0));
    return instr->op == OP_ALLOCA;
}

static void add_function(Footprint *footprint, const Function *function) {
    const Instrumented *code = footprint->task->code;
    Touches touches = {0};
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        const LibraryFunction *library = callee == NO_ID ? NULL : code->symbols[callee].library;
        footprint->diverts[DIVERT_CALL] |= instr->op == OP_CALL && callee == NO_ID;
        footprint->diverts[DIVERT_WAIT] |= library && library->waits;
        footprint->diverts[DIVERT_JUMP] |= library && library->long_jump;
        footprint->diverts[DIVERT_END] |= library && library->ends_thread;
        if (instr->op == OP_DIVERT)
            footprint->diverts[instr->immediate] = true;
        if (instr_is_event(instr, footprint->task->rule))
            add_fire(footprint, function, instr);
        for (uint32_t i = 1; instr->op == OP_HAVOC && i < instr->operand_count; i++)
            add_member(footprint, (MemberId)ir_constant_operand(function, instr, i));
        touches_find(function, value, library, &touches);
        vector_each (touch, &touches)
            if (touch_writes(touch) && !is_local(function, touch->address))
                add_member(footprint, touch->member);
    }
    vector_free(&touches);
}

static int compare_kinds(const void *left, const void *right) {
    return indices_compare(&((const Kind *)left)->fire.member, &((const Kind *)right)->fire.member);
}

static IndexList pointer_parameters(const Function *function) {
    IndexList pointers = {0};
    for (ValueId i = 0; i < function->parameter_count; i++)
        if (ir_instr(function, i)->flags & INSTR_POINTER)
            vector_push(&pointers, i);
    return pointers;
}

static void give_arguments(Sketch *sketch, const Function *real, uint64_t how) {
    IndexList given = pointer_parameters(real);
    sketch_add_list(sketch, PART_EFFECTS, (Instr){.op = OP_GIVE, .immediate = how}, &given);
}

/* The result is any, and with `reach` perhaps a pointer to what that stands for. */
static Function *finish(Sketch *sketch, const Function *real, ValueId reach) {
    Instr result = sketch_result_type(real);
    result.op = OP_ANY;
    bool is_vague = reach != NO_ID && result.flags & INSTR_POINTER;
    vector_push(&sketch->results,
                result.width ? sketch_add(sketch, PART_EFFECTS, result, &reach, is_vague) : NO_ID);
    return sketch_finish(sketch);
}

static void write_events(Footprint *footprint, Sketch *sketch, ValueId reach) {
    if (footprint->kinds.count)
        qsort(footprint->kinds.items, footprint->kinds.count, sizeof(Kind), compare_kinds);
    vector_each (kind, &footprint->kinds) {
        bool is_vague = kind->variable == NO_ID;
        if (!kind->map)
            continue;
        ValueId key = is_vague ? sketch_add(sketch, PART_EFFECTS, kind->key, &reach, 1)
                               : sketch_address(sketch, kind->variable);
        sketch_fire(sketch, PART_EFFECTS, kind->fire, key, kind->map,
                    FIRE_BALANCED | (is_vague ? FIRE_VAGUE : 0));
    }
}

Function *coarse_summary(const Task *task) {
    const Program *program = task->code->program;
    Footprint footprint = {.task = task,
                           .states = state_map_states(rules_get(task->code->rules, task->rule))};
    vector_each (symbol, &program->symbols)
        if (symbol->function)
            add_function(&footprint, symbol->function);
    add_member(&footprint, 0);
    add_member(&footprint, ANY_LINK);

    const Function *real = ir_symbol(program, task->entry)->function;
    Sketch sketch = sketch_start(real, program->pointer_width);
    IndexList operands = pointer_parameters(real);
    uint32_t count = operands.count;
    for (uint32_t i = 0; i < count; i++) {
        ValueId pointer = operands.items[i];
        vector_push(&operands, pointer);
    }
    sketch_add_list(&sketch, PART_CHECKS, (Instr){.op = OP_USE, .immediate = count}, &operands);
    operands = pointer_parameters(real);
    Instr all = {.op = OP_REACH,
                 .flags = INSTR_POINTER | INSTR_VOLATILE,
                 .width = program->pointer_width,
                 .immediate = count};
    ValueId reach = sketch_add_list(&sketch, PART_REACH, all, &operands);
    write_events(&footprint, &sketch, reach);
    for (uint32_t diversion = 0; diversion < DIVERT_COUNT; diversion++)
        if (footprint.diverts[diversion])
            sketch_add(&sketch, PART_EFFECTS, (Instr){.op = OP_DIVERT, .immediate = diversion},
                       &reach, diversion == DIVERT_CALL);
    indices_sort(&footprint.members);
    vector_push(&operands, reach);
    vector_each (member, &footprint.members)
        vector_push(&operands, sketch_constant(&sketch, 32, *member));
    sketch_add_list(&sketch, PART_EFFECTS, (Instr){.op = OP_HAVOC}, &operands);
    vector_free(&footprint.members);
    vector_free(&footprint.kinds);
    map_free(&footprint.listed);
    give_arguments(&sketch, real, GIVE_PERHAPS);
    return finish(&sketch, real, reach);
}

Function *summary_of_unseen(const Function *real, uint32_t pointer_width) {
    Sketch sketch = sketch_start(real, pointer_width);
    give_arguments(&sketch, real, GIVE_SURELY);
    return finish(&sketch, real, NO_ID);
}

Function *coarse_partial_summary(const Task *task) {
    const Function *real = ir_symbol(task->code->program, task->entry)->function;
    Sketch sketch = sketch_start(real, task->code->program->pointer_width);
    bool can_lose = machine_uses(rules_get(task->code->rules, task->rule), EVENT_LOST);
    IndexList pointers = pointer_parameters(real), kept = {0}, borrowed = {0};
    vector_each (pointer, &pointers) {
        IndexList *list = can_lose && borrowing_is_all(task, *pointer) ? &borrowed : &kept;
        vector_push(list, *pointer);
    }
    vector_free(&pointers);
    if (borrowed.count)
        sketch_add_list(&sketch, PART_EFFECTS, (Instr){.op = OP_GIVE, .immediate = GIVE_CONTENTS},
                        &borrowed);
    sketch_add_list(&sketch, PART_EFFECTS, (Instr){.op = OP_GIVE, .immediate = GIVE_SURELY}, &kept);
    return finish(&sketch, real, NO_ID);
}

Function *summary_of_nothing(const Function *real, uint32_t pointer_width) {
    Sketch sketch = sketch_start(real, pointer_width);
    return finish(&sketch, real, NO_ID);
}

Function *summary_of_refusal(const char *name, const char *reason, uint32_t pointer_width) {
    Sketch sketch = sketch_start(&(Function){.name = name}, pointer_width);
    Instr refusal = {.op = OP_UNSUPPORTED, .expr = sketch_name(&sketch, reason)};
    sketch_add(&sketch, PART_EFFECTS, refusal, NULL, 0);
    return sketch_finish(&sketch);
}
