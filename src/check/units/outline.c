#include "check/units/outline.h"

#include "base/alloc.h"
#include "check/units/code_digest.h"
#include "check/units/owners.h"
#include "check/units/slots.h"
#include "flow/replacing.h"
#include "instrument/survey.h"

#include <assert.h>

#define TOO_HEAVY UINT32_MAX

typedef struct {
    const Instrumented *code;
    const Program *program;
    const StringList *wanted;
    uint32_t *weights; /* by SymbolId: 0 until it is known; TOO_HEAVY if it has a definition */
    uint64_t *digests; /* by SymbolId: 0 until it is known */
    CodeHasher hasher;
    Map references;       /* of the definition at hand: by SymbolId, the index + 1 */
    RuleMask with_owners; /* the rules under which an object of the caller can be lost */
    NotableFinder finder;
} Outliner;

static bool has_loop(const Function *function) {
    for (BlockId block = 0; block < function->blocks.count; block++)
        for (uint32_t i = 0; i < ir_block(function, block)->successor_count; i++)
            if (ir_successor(function, block, i) <= block)
                return true;
    return function->returns_twice;
}

static uint32_t size_of(const Function *function) {
    uint32_t size = 0;
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++)
        size +=
            ir_instr(function, value)->op != OP_BIND && ir_instr(function, value)->op != OP_JUMP;
    return size;
}

static bool is_in_header(const Function *function) {
    return function->location.file != function->unit || !function->location.line;
}

/* The weight of a function that counts as a part of its callers, or else TOO_HEAVY. */
static uint32_t weight_of(Outliner *outliner, SymbolId id) {
    const Symbol *symbol = ir_symbol(outliner->program, id);
    const Function *function = symbol->function;
    if (outliner->weights[id])
        return outliner->weights[id];
    outliner->weights[id] = TOO_HEAVY;
    if (!function || !outline_is_local(symbol) || symbol->address_taken ||
        !is_in_header(function) || has_loop(function) ||
        strings_contain(outliner->wanted, function->name))
        return TOO_HEAVY;
    uint32_t weight = size_of(function);
    outliner->weights[id] = TOO_HEAVY - 1; /* so that a recursion is too heavy */
    for (ValueId value = 0; value < function->instrs.count && weight <= SMALL_FUNCTION; value++) {
        const Instr *instr = ir_instr(function, value);
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        if (callee == NO_ID || outliner->code->symbols[callee].library ||
            !ir_symbol(outliner->program, callee)->function)
            continue;
        uint32_t below = weight_of(outliner, callee);
        weight += below == TOO_HEAVY       ? CALL_WEIGHT
                  : below > SMALL_FUNCTION ? SMALL_FUNCTION
                                           : below;
    }
    return outliner->weights[id] = weight <= SMALL_FUNCTION ? weight : TOO_HEAVY;
}

static bool is_part(Outliner *outliner, SymbolId id) {
    return outline_is_literal(ir_symbol(outliner->program, id)) ||
           weight_of(outliner, id) != TOO_HEAVY;
}

static bool is_part_for(void *outliner, SymbolId id) {
    return is_part(outliner, id);
}

static uint64_t digest_of_symbol(Outliner *outliner, SymbolId id);

static uint64_t digest_of_use(void *owner, SymbolId id) {
    Outliner *outliner = owner;
    const Symbol *symbol = ir_symbol(outliner->program, id);
    if (is_part(outliner, id))
        return digest_of_symbol(outliner, id);
    uint32_t flags =
        (outliner->code->symbols[id].library ? 4U : 0) + (symbol->constant * 2U) + symbol->weak;
    return hash_mix(code_digest_string(&outliner->hasher, symbol->name) +
                        outliner->code->symbols[id].event_of,
                    ((symbol->size + symbol->const_pointers) * 8) + flags);
}

static uint64_t digest_of_symbol(Outliner *outliner, SymbolId id) {
    const Symbol *symbol = ir_symbol(outliner->program, id);
    if (outliner->digests[id])
        return outliner->digests[id];
    uint64_t digest = symbol->function
                          ? code_digest(&outliner->hasher, symbol->function, !is_part(outliner, id))
                          : (symbol->size * 2) + symbol->constant;
    vector_each (byte, &symbol->bytes)
        digest = hash_mix(digest, *byte);
    vector_each (relocation, &symbol->relocations)
        digest = hash_mix(hash_mix(digest, digest_of_use(outliner, relocation->target)),
                          relocation->offset + ((uint64_t)relocation->addend << 24));
    return outliner->digests[id] = digest | 1;
}

static void add_reference(Outliner *outliner, Definition *definition, SymbolId id, bool called) {
    const Symbol *symbol = ir_symbol(outliner->program, id);
    bool described = outliner->code->symbols[id].library;
    if (is_part(outliner, id) || (described && outline_is_local(symbol)))
        return;
    uint64_t *number = map_at(&outliner->references, id);
    if (!*number) {
        vector_push(&definition->references,
                    (Reference){symbol->name, outline_is_local(symbol), described, 0});
        *number = definition->references.count;
    }
    assert(definition->references.items);
    definition->references.items[*number - 1].calls += called;
}

static void add_code(Outliner *outliner, Definition *definition, const Function *function) {
    definition->size += size_of(function);
    vector_each (instr, &function->instrs) {
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        SlotId slot = instr->op == OP_CALL && callee == NO_ID
                          ? slot_called(outliner->program, function, instr)
                          : 0;
        if (slot)
            vector_push(&definition->calls_through, slot);
        if (instr->op == OP_FIRE)
            definition->fires |= rule_bit(fire_rule(instr));
        if (instr->op == OP_ADDRESS)
            add_reference(outliner, definition, (SymbolId)instr->immediate, false);
        if (callee != NO_ID && is_part(outliner, callee) &&
            !outliner->code->symbols[callee].library)
            add_code(outliner, definition, ir_symbol(outliner->program, callee)->function);
        else if (callee != NO_ID)
            add_reference(outliner, definition, callee, true);
    }
}

static Definition define(Outliner *outliner, SymbolId id) {
    const Symbol *symbol = ir_symbol(outliner->program, id);
    const Function *function = symbol->function;
    Definition definition = {.name = symbol->name,
                             .spelling = function ? function->name : symbol->spelling,
                             .is_function = symbol->is_function,
                             .local = outline_is_local(symbol),
                             .weak = symbol->weak,
                             .constant = symbol->constant,
                             .is_entry = !symbol->internal || symbol->address_taken,
                             .borrowed = symbol->imported || (function && !function->unit),
                             .digest = digest_of_symbol(outliner, id) +
                                       outliner->code->symbols[id].is_setup};
    map_clear(&outliner->references);
    vector_each (relocation, &symbol->relocations)
        add_reference(outliner, &definition, relocation->target, false);
    if (function) {
        definition.location = function->location;
        if (function->end_line > function->location.line)
            definition.more_lines = function->end_line - function->location.line;
        definition.in_header = is_in_header(function);
        definition.has_loop = has_loop(function);
        add_code(outliner, &definition, function);
        definition.fires |= replacing_unlinks(function) ? outliner->with_owners : 0;
        notable_find(&outliner->finder, function, definition.is_entry, &definition.notable);
    }
    return definition;
}

Outline outline_compute(Program *program, const RuleSet *rules, RuleMask selected,
                        const StringList *wanted, const Surroundings *surroundings) {
    Outline outline = {.pointer_width = program->pointer_width};
    survey_sightings(program, rules, &outline.sightings);
    uint32_t source_symbols = program->symbols.count; /* Instrumentation adds its own. */
    Instrumented *code =
        instrument_program(program, rules, selected, surroundings, &outline.boundary);
    uint32_t count = program->symbols.count;
    Outliner outliner = {code,
                         program,
                         wanted,
                         alloc_zeroed(count + 1, sizeof(uint32_t)),
                         alloc_zeroed(count + 1, sizeof(uint64_t)),
                         {code, &outliner, digest_of_use, {0}},
                         {0},
                         rules_declaring(rules, EVENT_NAME_OWNED) & selected,
                         {code, name_words_load(), &outliner, is_part_for}};
    bool infers = rules_declaring(rules, EVENT_NAME_BEGIN) & selected;
    RuleMask seen = rules_using(rules, EVENT_LOST) & selected;
    for (SymbolId id = 0; id < count; id++) {
        const Symbol *symbol = ir_symbol(program, id);
        bool is_defined =
            symbol->is_function ? symbol->function != NULL : symbol->defined && id < source_symbols;
        if (!is_defined || is_part(&outliner, id))
            continue;
        Definition definition = define(&outliner, id);
        vector_push(&outline.definitions, definition);
        outline.size += definition.size;
        if (symbol->function && !definition.in_header && infers)
            unwindings_find(code, &outliner.finder.words, seen, symbol->function,
                            &outline.unwindings);
    }
    slots_find_assignments(program, &outline);
    usages_collect(&outline.usages, code);
    owners_collect(&outline.usages, code);
    free(outliner.weights);
    free(outliner.digests);
    map_free(&outliner.hasher.strings);
    map_free(&outliner.references);
    name_words_free(&outliner.finder.words);
    instrumented_free(code);
    return outline;
}
