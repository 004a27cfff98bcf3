#include "instrument/survey.h"

#include "instrument/match.h"

typedef struct {
    const RuleSet *rules;
    Map seen;
    IndexList *sightings;
} Sighter;

static void sight(Sighter *sighter, const Pattern *pattern, SightingType type) {
    uint32_t sighting = sighting_of((PatternId)(pattern - rules_pattern(sighter->rules, 0)), type);
    if (!pattern->built_in && map_add(&sighter->seen, sighting))
        vector_push(sighter->sightings, sighting);
}

static void sight_name(Sighter *sighter, const Matcher *matcher, SymbolId id, SightingType type) {
    for (const Pattern *pattern = matcher->callees[id].patterns; pattern;
         pattern = rules_previous_pattern(matcher->rules, pattern))
        sight(sighter, pattern, type);
}

static void sight_symbol(Sighter *sighter, const Matcher *matcher, SymbolId id,
                         PatternList *found) {
    const Symbol *symbol = ir_symbol(matcher->program, id);
    sight_name(sighter, matcher, id, symbol->address_taken ? SIGHTED_MATCH : SIGHTED_NAME);
    if (!symbol->function)
        return;
    vector_each (instr, &symbol->function->instrs) {
        if (instr->op != OP_CALL)
            continue;
        SymbolId callee = ir_callee(symbol->function, instr);
        if (callee != NO_ID)
            sight_name(sighter, matcher, callee, SIGHTED_CALL);
        matcher_for_call(matcher, symbol->function, instr, UINT64_MAX, found);
        vector_each (pattern, found)
            sight(sighter, *pattern, SIGHTED_MATCH);
    }
}

void survey_sightings(const Program *program, const RuleSet *rules, IndexList *sightings) {
    if (rules_pattern(rules, rules_pattern_count(rules) - 1)->built_in)
        return;
    Matcher matcher = matcher_new(program, rules, &(Surroundings){0});
    Sighter sighter = {rules, .sightings = sightings};
    PatternList found = {0};
    for (SymbolId id = 0; id < matcher.count; id++)
        sight_symbol(&sighter, &matcher, id, &found);
    vector_free(&found);
    map_free(&sighter.seen);
    matcher_free(&matcher);
}
