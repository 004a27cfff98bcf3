#include "triage/survey.h"

#include "base/path.h"

static void add_calls(const Program *program, SymbolId caller, GraphEdges *edges) {
    const Function *function = ir_symbol(program, caller)->function;
    vector_each (instr, &function->instrs) {
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        if (callee != NO_ID && ir_symbol(program, callee)->function)
            vector_push(edges, (GraphEdge){caller, callee});
    }
}

void survey_init(Survey *survey, const Instrumented *code) {
    *survey = (Survey){.code = code};
    GraphEdges edges = {0};
    Map seen = {0};
    for (SymbolId symbol = 0; symbol < code->program->symbols.count; symbol++) {
        const Function *function = survey_body(survey, symbol);
        if (!function)
            continue;
        add_calls(code->program, symbol, &edges);
        const char *file = function->location.file;
        if (file && map_add(&seen, map_pointer(file))) {
            paths_add(&survey->files, path_absolute(path_current(), file), path_current());
            vector_push(&survey->spellings, file);
        }
    }
    /* The system's headers would make the tree too wide to recognise a moved file in it. */
    survey->files.tree = NULL;
    survey->callees = graph_build(&survey->arena, code->program->symbols.count, &edges);
    survey->callers = graph_reverse(&survey->arena, &survey->callees);
    vector_free(&edges);
    map_free(&seen);
}

void survey_free(Survey *survey) {
    arena_free(&survey->arena);
    vector_free(&survey->files.files);
    vector_free(&survey->spellings);
}

Location survey_resolve(const Survey *survey, const char *directory, Location location) {
    if (location.file) {
        PathMatch match = paths_find(&survey->files, directory, location.file);
        location.file = match.result == PATH_FOUND ? survey->spellings.items[match.file] : NULL;
    }
    return location;
}

SymbolId survey_function_at(const Survey *survey, Location place) {
    /* One macro may define several on a line; the largest is then the one that the user wrote. */
    SymbolId found = NO_ID;
    for (SymbolId symbol = 0; symbol < survey->callees.node_count; symbol++) {
        const Function *function = survey_body(survey, symbol);
        if (function && place.file && function_holds(function, place) &&
            (found == NO_ID || function->instrs.count > survey_body(survey, found)->instrs.count))
            found = symbol;
    }
    return found;
}

SymbolId survey_function_named(const Survey *survey, const char *name) {
    SymbolId found = NO_ID;
    for (SymbolId symbol = 0; symbol < survey->callees.node_count; symbol++) {
        const Symbol *candidate = ir_symbol(survey->code->program, symbol);
        if (candidate->function && candidate->function->name == name &&
            (found == NO_ID || !candidate->imported))
            found = symbol;
    }
    return found;
}

IndexList survey_closure(const Graph *graph, SymbolId function) {
    IndexList found = {0};
    Map seen = {0};
    map_add(&seen, function);
    vector_push(&found, function);
    for (uint32_t next = 0; next < found.count; next++) {
        SymbolId from = found.items[next];
        graph_each (to, graph, from)
            if (map_add(&seen, *to))
                vector_push(&found, *to);
    }
    map_free(&seen);
    return found;
}

bool survey_is_entry(const Survey *survey, SymbolId function, RuleId rule) {
    const Symbol *symbol = ir_symbol(survey->code->program, function);
    const SymbolFacts *facts = &survey->code->symbols[function];
    return !symbol->internal || symbol->address_taken || facts->library ||
           facts->event_of & rule_bit(rule) ||
           symbol->function->location.file != symbol->function->unit ||
           survey->callers.start[function] == survey->callers.start[function + 1];
}

static void add_once(IndexList *entries, SymbolId function) {
    vector_each (entry, entries)
        if (*entry == function)
            return;
    vector_push(entries, function);
}

void survey_entries(const Survey *survey, SymbolId function, RuleId rule, bool all_callers,
                    IndexList *entries) {
    IndexList queue = {0};
    Map seen = {0};
    bool any = false;
    map_add(&seen, function);
    vector_push(&queue, function);
    for (uint32_t next = 0; next < queue.count; next++) {
        SymbolId callee = queue.items[next];
        if (survey_is_entry(survey, callee, rule)) {
            add_once(entries, callee);
            any = true;
            const Function *body = survey_body(survey, callee);
            if (!all_callers && body->location.file == body->unit)
                continue;
        }
        graph_each (caller, &survey->callers, callee)
            if (map_add(&seen, *caller))
                vector_push(&queue, *caller);
    }
    if (!any) /* It is only called by what it calls. */
        add_once(entries, function);
    vector_free(&queue);
    map_free(&seen);
}

bool instr_dereferences(const Function *function, const Instr *instr) {
    if (instr->op == OP_COPY)
        return true;
    if (instr->op != OP_LOAD && instr->op != OP_STORE && instr->op != OP_FILL &&
        instr->op != OP_CALL)
        return false;
    const Instr *address = ir_instr(function, ir_operand(function, instr, 0));
    while (address->op == OP_OFFSET)
        address = ir_instr(function, ir_operand(function, address, 0));
    return address->op != OP_ADDRESS && address->op != OP_ALLOCA;
}

uint32_t function_count_at(const Function *function, Location place, InstrTest *test) {
    uint32_t count = 0;
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        count += same_line(instr->location, place) && (!test || test(function, instr));
    }
    return count;
}

/* The first instruction of the block from `from` on that is on the line, or NO_ID. */
static ValueId find_line(const Function *function, BlockId block, ValueId from, Location place) {
    for (ValueId value = from; value < ir_block(function, block)->end; value++)
        if (same_line(ir_instr(function, value)->location, place))
            return value;
    return NO_ID;
}

static void add_successors(const Function *function, BlockId block, Map *seen, IndexList *pending) {
    for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++)
        if (map_add(seen, ir_successor(function, block, i)))
            vector_push(pending, ir_successor(function, block, i));
}

bool function_leads_from(const Function *function, ValueId from, Location to) {
    BlockId block = ir_block_of(function, from);
    bool leads = find_line(function, block, from, to) != NO_ID;
    IndexList pending = {0};
    Map seen = {0};
    add_successors(function, block, &seen, &pending);
    while (!leads && pending.count) {
        block = vector_pop(&pending);
        leads = find_line(function, block, ir_block(function, block)->first, to) != NO_ID;
        add_successors(function, block, &seen, &pending);
    }
    vector_free(&pending);
    map_free(&seen);
    return leads;
}

bool function_leads(const Function *function, Location from, Location to) {
    bool leads = !function_count_at(function, from, NULL) || !function_count_at(function, to, NULL);
    for (BlockId block = 0; !leads && block < function->blocks.count; block++) {
        ValueId start = find_line(function, block, ir_block(function, block)->first, from);
        leads = start != NO_ID && function_leads_from(function, start, to);
    }
    return leads;
}
