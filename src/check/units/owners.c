#include "check/units/owners.h"

enum { FORWARD = USAGE_MADE | USAGE_FOREIGN | USAGE_NULL, DEEPEST_CHOICE = 4 };

typedef struct {
    Usages *usages;
    const Instrumented *code;
    const Symbol *symbol;
    const Function *function;
    Map filled; /* the members that the function puts a pointer in */
    Map given;  /* the values that it frees */
    Map homes;  /* by a value that is put into members: the key of the last */
    Map linked;
} Scan;

static void add_flags(Scan *scan, UsageKey key, uint32_t flags) {
    usages_add(scan->usages, (Usage){key, flags, .kept = 0});
}

static void add_link(Scan *scan, UsageLink link) {
    if (map_add(&scan->linked, hash_mix(map_pair(link.from, link.to), link.flags)))
        vector_push(&scan->usages->links, link);
}

static const Instr *operand_of(const Scan *scan, const Instr *instr, uint32_t index) {
    return ir_instr(scan->function, ir_operand(scan->function, instr, index));
}

static uint32_t first_choice(const Instr *instr, uint32_t depth) {
    bool chooses = (instr->op == OP_PHI || instr->op == OP_SELECT) && depth < DEEPEST_CHOICE;
    return chooses ? instr->op == OP_SELECT : NO_ID;
}

/* Whether the call makes what a rule with owners would miss if it were lost. */
static bool must_be_freed(const Scan *scan, const Instr *call) {
    for (const Instr *fire = call + 1; op_kind(fire->op) != OP_KIND_EXIT && fire->op != OP_CALL;
         fire++) {
        const Rule *rule = fire->op == OP_FIRE && fire->flags & INSTR_CREATES
                               ? rules_get(scan->code->rules, fire_rule(fire))
                               : NULL;
        if (rule && machine_event_named(rule, EVENT_NAME_OWNED) &&
            machine_transition(
                rule,
                machine_follow((MachineState){0},
                               machine_transition(rule, (MachineState){0}, fire_event(fire))),
                EVENT_LOST))
            return true;
    }
    return false;
}

static void trace_source(Scan *scan, const Instr *value, UsageKey to, uint32_t depth) {
    SymbolId callee = value->op == OP_CALL ? ir_callee(scan->function, value) : NO_ID;
    if (first_choice(value, depth) != NO_ID)
        for (uint32_t i = first_choice(value, depth); i < value->operand_count; i++)
            trace_source(scan, operand_of(scan, value, i), to, depth + 1);
    else if (value->op == OP_CALL && value->flags & INSTR_CREATES)
        add_flags(scan, to, must_be_freed(scan, value) ? USAGE_MADE : USAGE_FOREIGN);
    else if (callee != NO_ID)
        add_link(scan, (UsageLink){usage_key_of_function(ir_symbol(scan->code->program, callee), 0),
                                   to, FORWARD});
    else if (value->op == OP_CONSTANT)
        add_flags(scan, to, USAGE_NULL);
    else
        add_flags(scan, to,
                  value->op == OP_PARAMETER && !(value->flags & INSTR_POINTER) ? USAGE_NULL
                                                                               : USAGE_FOREIGN);
}

static void add_use(Scan *scan, UsageLink use) {
    if (use.from)
        add_link(scan, use);
    else
        add_flags(scan, use.to, use.flags);
}

/* `use` has the flags that hold of the value, or the parameter that it goes to, and in `to` the
 * member that it is stored in. */
static void trace_use(Scan *scan, const Instr *value, UsageLink use, uint32_t depth) {
    for (uint32_t i = first_choice(value, depth); i < value->operand_count; i++)
        trace_use(scan, operand_of(scan, value, i), use, depth + 1);
    if (value->op == OP_OFFSET) {
        use.flags &= USAGE_HANDED_ON;
        trace_use(scan, operand_of(scan, value, 0), use, depth);
        return;
    }
    UsageKey home = (UsageKey)map_get(&scan->homes, map_pointer(value));
    if (home && home != use.to && use.flags & USAGE_HANDED_ON)
        add_use(scan, (UsageLink){use.from, home, USAGE_HANDED_ON});
    use.to = 0;
    if (value->op == OP_PARAMETER) {
        use.to = usage_key_of_function(scan->symbol, (uint32_t)value->immediate + 1);
        use.flags &= ~(uint32_t)USAGE_FREED_ALONE;
    } else if (value->op == OP_LOAD && value->member) {
        const Instr *address = operand_of(scan, value, 0);
        use.to = usage_key_of_member(value->member);
        if (map_get(&scan->filled, value->member))
            use.flags &= USAGE_HANDED_ON;
        if (address->op == OP_OFFSET &&
            map_get(&scan->given, ir_operand(scan->function, address, 0)))
            use.flags &= ~(uint32_t)USAGE_FREED_ALONE;
    }
    if (use.to && use.flags)
        add_use(scan, use);
}

static void scan_store(Scan *scan, const Instr *store) {
    const Instr *value = operand_of(scan, store, 1), *address = operand_of(scan, store, 0);
    UsageKey key = usage_key_of_member(store->member);
    trace_use(scan, value, (UsageLink){.to = key, .flags = USAGE_HANDED_ON}, 0);
    if (key && map_get(&scan->homes, map_pointer(value)) &&
        map_get(&scan->homes, map_pointer(value)) != key)
        add_flags(scan, key, USAGE_HANDED_ON);
    if (!key)
        return;
    trace_source(scan, value, key, 0);
    const Expr *target = &scan->function->exprs.items[store->expr];
    if (address->op != OP_OFFSET || !address->record || target->kind != EXPR_MEMBER ||
        value->op == OP_CONSTANT || operand_of(scan, address, 1)->op != OP_CONSTANT)
        return;
    usages_add(
        scan->usages,
        (Usage){.key = key,
                .flags = operand_of(scan, address, 0)->flags & INSTR_CREATES ? USAGE_FROM_BIRTH : 0,
                .record = usage_key_of_member(address->record),
                .member = store->member,
                .name = target->text,
                .offset = (uint32_t)operand_of(scan, address, 1)->immediate});
}

static void scan_call(Scan *scan, const Instr *call) {
    SymbolId callee = ir_callee(scan->function, call);
    const Symbol *symbol = callee == NO_ID ? NULL : ir_symbol(scan->code->program, callee);
    const LibraryFunction *library = symbol ? scan->code->symbols[callee].library : NULL;
    for (uint32_t i = 1; i < call->operand_count; i++) {
        const Instr *argument = operand_of(scan, call, i);
        bool is_read = library ? !argument_in(library->keeps, i - 1)
                               : symbol && !symbol->function && i <= 32 &&
                                     symbol->const_pointers >> (i - 1) & 1;
        if (!(argument->flags & INSTR_POINTER) || is_read)
            continue;
        UsageLink use = {.flags = USAGE_HANDED_ON};
        if (symbol && !library)
            use = (UsageLink){usage_key_of_function(symbol, i), 0,
                              USAGE_FREED | USAGE_FREED_ALONE | USAGE_HANDED_ON};
        trace_use(scan, argument, use, 0);
    }
}

static bool frees(const Scan *scan, const Instr *instr) {
    return instr->op == OP_FIRE &&
           machine_ends_life(rules_get(scan->code->rules, fire_rule(instr)), fire_event(instr));
}

static void survey(Scan *scan) {
    vector_each (instr, &scan->function->instrs) {
        if (instr->op == OP_STORE && operand_of(scan, instr, 1)->op != OP_CONSTANT)
            map_add(&scan->filled, instr->member);
        if (instr->op == OP_STORE && instr->member && operand_of(scan, instr, 1)->op != OP_CONSTANT)
            map_put(&scan->homes, map_pointer(operand_of(scan, instr, 1)),
                    usage_key_of_member(instr->member));
        if (frees(scan, instr))
            map_add(&scan->given, ir_operand(scan->function, instr, FIRE_KEY));
    }
}

static void scan_function(Scan *scan) {
    for (uint32_t i = 0; i <= scan->function->parameter_count; i++)
        if (!i || ir_instr(scan->function, i - 1)->flags & INSTR_POINTER)
            add_flags(scan, usage_key_of_function(scan->symbol, i), USAGE_SEEN);
    survey(scan);
    vector_each (instr, &scan->function->instrs) {
        bool takes_pointer = instr->operand_count &&
                             operand_of(scan, instr, instr->op == OP_STORE)->flags & INSTR_POINTER;
        if (instr->op == OP_CALL) {
            scan_call(scan, instr);
        } else if (instr->op == OP_STORE && takes_pointer) {
            scan_store(scan, instr);
        } else if (frees(scan, instr)) {
            trace_use(scan, operand_of(scan, instr, FIRE_KEY),
                      (UsageLink){.flags = USAGE_FREED | USAGE_FREED_ALONE}, 0);
        } else if (instr->op == OP_RETURN && takes_pointer) {
            trace_source(scan, operand_of(scan, instr, 0), usage_key_of_function(scan->symbol, 0),
                         0);
            trace_use(scan, operand_of(scan, instr, 0), (UsageLink){.flags = USAGE_HANDED_ON}, 0);
        }
    }
}

void owners_collect(Usages *usages, const Instrumented *code) {
    Scan scan = {.usages = usages, .code = code};
    vector_each (symbol, &code->program->symbols) {
        scan.symbol = symbol;
        scan.function = symbol->function;
        map_clear(&scan.filled);
        map_clear(&scan.given);
        map_clear(&scan.homes);
        if (scan.function)
            scan_function(&scan);
    }
    map_free(&scan.filled);
    map_free(&scan.given);
    map_free(&scan.homes);
    map_free(&scan.linked);
}

/* Of a function without a body, anything may be so. */
static uint32_t flags_through(const Usages *usages, const UsageLink *link) {
    uint32_t flags = usages_get(usages, link->from).flags;
    if (!(flags & USAGE_SEEN))
        flags = USAGE_FOREIGN | USAGE_HANDED_ON;
    return (flags | (flags & USAGE_FREED ? USAGE_FREED_ALONE : 0)) & link->flags;
}

void owners_settle(Usages *usages) {
    for (bool changed = true; changed;) {
        changed = false;
        vector_each (link, &usages->links) {
            uint32_t flags = flags_through(usages, link) & ~usages_get(usages, link->to).flags;
            if (flags)
                usages_add(usages, (Usage){link->to, flags, .kept = 0});
            changed |= flags != 0;
        }
    }
    vector_free(&usages->links);
    for (uint32_t i = 0, count = usages->all.count; i < count; i++) {
        Usage member = usages->all.items[i];
        if (!usage_owns(member))
            continue;
        usages_add(usages, (Usage){.key = member.record});
        Usage *record = &usages->all.items[map_get(&usages->by_key, member.record) - 1];
        usages->all.items[i].next = record->next;
        record->next = member.key;
    }
}
