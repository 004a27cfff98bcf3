#include "check/units/usages.h"

void usages_free(Usages *usages) {
    vector_free(&usages->all);
    vector_free(&usages->links);
    map_free(&usages->by_key);
}

void usages_add(Usages *usages, Usage usage) {
    uint64_t *number = map_at(&usages->by_key, usage.key);
    if (!*number) {
        vector_push(&usages->all, (Usage){0});
        *number = usages->all.count;
    }
    usage_merge(&usages->all.items[*number - 1], usage);
}

void usages_add_all(Usages *usages, const Usages *others) {
    vector_each (usage, &others->all)
        usages_add(usages, *usage);
    vector_each (link, &others->links)
        vector_push(&usages->links, *link);
}

Usage usages_get(const Usages *usages, UsageKey key) {
    uint64_t number = map_get(&usages->by_key, key);
    return number ? usages->all.items[number - 1] : (Usage){0};
}

static void add_constant(Usages *usages, UsageKey key, uint64_t bits, uint32_t width) {
    int64_t value =
        width < 64 && bits >> (width - 1) ? (int64_t)(bits | UINT64_MAX << width) : (int64_t)bits;
    usages_add(usages, (Usage){key, USAGE_CONSTANTS, value, value, .kept = 0});
}

static void add_store(Usages *usages, const Program *program, const Function *function,
                      const Instr *store) {
    const Instr *value = ir_instr(function, ir_operand(function, store, 1));
    UsageKey key = usage_key_of(program, function, store);
    if (value->op == OP_CONSTANT && !(value->flags & INSTR_POINTER) && value->width <= 64)
        add_constant(usages, key, value->immediate, value->width);
    else
        usages_add(usages, (Usage){key, .flags = USAGE_ANY_VALUE});
}

static void add_addresses(Usages *usages, const Program *program, const Function *function,
                          const Instr *user) {
    bool accesses = user->op == OP_LOAD || user->op == OP_STORE;
    for (uint32_t i = accesses; i < user->operand_count; i++) {
        const Instr *used = ir_instr(function, ir_operand(function, user, i));
        const Symbol *named =
            used->op == OP_ADDRESS ? ir_symbol(program, (SymbolId)used->immediate) : NULL;
        if (named && !named->is_function && !named->constant)
            usages_add(usages, (Usage){usage_key_of_variable(named), .flags = USAGE_ANY_VALUE});
        else if (used->op == OP_OFFSET && used->member && user->op != OP_OFFSET)
            usages_add(usages,
                       (Usage){usage_key_of_member(used->member), .flags = USAGE_ANY_VALUE});
    }
}

static void add_initial_value(Usages *usages, const Program *program, const Symbol *variable) {
    UsageKey key = usage_key_of_variable(variable);
    if (!variable->size || variable->size > sizeof(uint64_t) || variable->relocations.count) {
        usages_add(usages, (Usage){key, .flags = USAGE_ANY_VALUE});
        return;
    }
    uint64_t bits = 0;
    for (uint64_t i = 0; i < variable->bytes.count && i < variable->size; i++)
        bits |= (uint64_t)variable->bytes.items[i]
                << 8 * (program->big_endian ? variable->size - 1 - i : i);
    add_constant(usages, key, bits, (uint32_t)variable->size * 8);
}

static bool releases(const Instrumented *code, const Instr *fire) {
    return machine_implied_start(rules_get(code->rules, fire_rule(fire)), fire_event(fire)).state;
}

/* Whether a way leads from the event to the function's end without one that undoes it; from a
 * release, back to the function's start. */
static bool is_unpaired(const Instrumented *code, const Function *function, ValueId event) {
    const Instr *fire = ir_instr(function, event);
    UsageKey key = usage_key_of(code->program, function, fire);
    bool backwards = releases(code, fire), unpaired = false;
    IndexList pending = {0};
    Map seen = {0};
    vector_push(&pending, event);
    while (pending.count && !unpaired) {
        ValueId at = vector_pop(&pending);
        BlockId id = ir_block_of(function, at);
        const Block *block = ir_block(function, id);
        bool is_paired = false;
        for (; !is_paired && at >= block->first && at < block->end;
             at = backwards ? at - 1 : at + 1) {
            const Instr *other = ir_instr(function, at);
            is_paired = instr_is_event(other, fire_rule(fire)) &&
                        releases(code, other) != backwards &&
                        usage_key_of(code->program, function, other) == key;
        }
        unpaired =
            !is_paired && (backwards ? !id : ir_instr(function, block->end - 1)->op == OP_RETURN);
        for (uint32_t i = 0;
             !is_paired && i < (backwards ? block->predecessor_count : block->successor_count);
             i++) {
            BlockId next =
                backwards ? ir_predecessor(function, id, i) : ir_successor(function, id, i);
            if (map_add(&seen, next))
                vector_push(&pending, backwards ? ir_block(function, next)->end - 1
                                                : ir_block(function, next)->first);
        }
    }
    vector_free(&pending);
    map_free(&seen);
    return unpaired;
}

static void add_event(Usages *usages, const Instrumented *code, SymbolId owner, ValueId event) {
    const Function *function = ir_symbol(code->program, owner)->function;
    const Instr *fire = ir_instr(function, event);
    RuleMask rule = rule_bit(fire_rule(fire));
    const Rule *machine = rules_get(code->rules, fire_rule(fire));
    bool moves = machine_follow((MachineState){0},
                                machine_transition(machine, (MachineState){0}, fire_event(fire)))
                     .state;
    if (code->symbols[owner].event_of & rule || !machine_uses(machine, EVENT_RETURN) ||
        !(moves || releases(code, fire)) || !is_unpaired(code, function, event))
        return;
    Usage usage = {.key = usage_key_of(code->program, function, fire)};
    *(releases(code, fire) ? &usage.released : &usage.kept) = rule;
    usages_add(usages, usage);
}

void usages_collect(Usages *usages, const Instrumented *code) {
    const Program *program = code->program;
    for (SymbolId id = 0; id < program->symbols.count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        const Function *function = symbol->function;
        if (!symbol->is_function && symbol->defined && !symbol->constant)
            add_initial_value(usages, program, symbol);
        for (ValueId value = 0; function && value < function->instrs.count; value++) {
            const Instr *instr = ir_instr(function, value);
            add_addresses(usages, program, function, instr);
            if (instr->op == OP_STORE)
                add_store(usages, program, function, instr);
            else if (instr->op == OP_FIRE)
                add_event(usages, code, id, value);
        }
    }
}

static void put_usage(WireWriter *writer, const Usage *usage) {
    uint64_t fields[] = {
        usage->key,      usage->flags,  (uint64_t)usage->least, (uint64_t)usage->most, usage->kept,
        usage->released, usage->record, usage->offset,          usage->member};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        wire_put(writer, fields[i]);
    wire_put_string(writer, usage->name);
}

static void put_link(WireWriter *writer, const UsageLink *link) {
    wire_put(writer, link->from);
    wire_put(writer, link->to);
    wire_put(writer, link->flags);
}

static void get_link(WireReader *reader, UsageLink *link) {
    link->from = wire_get_index(reader);
    link->to = wire_get_index(reader);
    link->flags = wire_get_index(reader);
}

void usages_put(WireWriter *writer, const Usages *usages) {
    wire_put_list(writer, &usages->all, put_usage);
    wire_put_list(writer, &usages->links, put_link);
}

void usages_read(WireReader *reader, Usages *usages) {
    for (uint32_t count = wire_get_count(reader); count; count--) {
        Usage usage = {.key = wire_get_index(reader)};
        usage.flags = wire_get_index(reader);
        usage.least = (int64_t)wire_get(reader);
        usage.most = (int64_t)wire_get(reader);
        usage.kept = wire_get(reader);
        usage.released = wire_get(reader);
        usage.record = wire_get_index(reader);
        usage.offset = wire_get_index(reader);
        usage.member = wire_get_index(reader);
        usage.name = wire_get_string(reader);
        vector_push(&usages->all, usage);
    }
    wire_get_list(reader, &usages->links, get_link);
}

uint64_t usage_digest(Usage usage) {
    uint64_t values = hash_mix(hash_mix(usage.flags, (uint64_t)usage.least), (uint64_t)usage.most);
    uint64_t place = hash_mix(hash_string(usage.name), map_pair(usage.offset, usage.next));
    return hash_mix(hash_mix(values + place, usage.kept), usage.released);
}
