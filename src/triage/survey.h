/* What triage looks up in one program without running it: functions by place, callers, lines. */
#pragma once

#include "base/bitset.h"
#include "instrument/instrument.h"
#include "ir/graph.h"
#include "triage/paths.h"

typedef struct {
    const Instrumented *code;
    Arena arena;
    Graph callees, callers; /* by direct calls, between functions that have a body */
    KnownFiles files;       /* those with a function */
    StringList spellings;   /* of each, as in locations */
} Survey;

void survey_init(Survey *survey, const Instrumented *code);
void survey_free(Survey *survey);

static inline const Function *survey_body(const Survey *survey, SymbolId function) {
    return ir_symbol(survey->code->program, function)->function;
}

/* A tool's `location` with the file spelled as in the program; the file is NULL if none fits. */
Location survey_resolve(const Survey *survey, const char *directory, Location location);

/* The function whose text holds `place`, or NO_ID. */
SymbolId survey_function_at(const Survey *survey, Location place);
/* The function with a body that has this name, which is interned, or NO_ID. */
SymbolId survey_function_named(const Survey *survey, const char *name);

/* The functions that `graph` leads to from `function`, itself first and the nearest next. The
 * caller frees the list. */
IndexList survey_closure(const Graph *graph, SymbolId function);

/* Whether callers that we do not follow may run it. Those of a function in a header are in other
 * files, and one that the rules describe is never entered. */
bool survey_is_entry(const Survey *survey, SymbolId function, RuleId rule);

/* Adds to `entries` those not yet there from which `function` is judged: itself if it can be called
 * from outside, else its callers up to such functions. With `all_callers` the search goes on past
 * them. */
void survey_entries(const Survey *survey, SymbolId function, RuleId rule, bool all_callers,
                    IndexList *entries);

static inline bool same_line(Location a, Location b) {
    return a.line == b.line && a.file == b.file;
}

static inline bool function_holds(const Function *function, Location place) {
    return place.file == function->location.file && place.line >= function->location.line &&
           place.line <= function->end_line;
}

typedef bool InstrTest(const Function *function, const Instr *instr);

/* An access through a pointer, as opposed to one of a variable. */
bool instr_dereferences(const Function *function, const Instr *instr);

/* How many instructions on the line pass `test`; all do if it is NULL. */
uint32_t function_count_at(const Function *function, Location place, InstrTest *test);

/* Whether control can go from one line to the other, conditions aside. It can if either has no
 * instruction. */
bool function_leads(const Function *function, Location from, Location to);
/* Whether it can go from that instruction to one on the line. */
bool function_leads_from(const Function *function, ValueId from, Location to);
