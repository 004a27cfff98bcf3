/* Instrumentation: FIRE instructions where a rule's patterns match.
 *
 * FIRE's operands are the key, a one-bit condition and, optionally, the CALL: if that is given and
 * nothing looks at its result, here or in the callers that it is returned to, the condition is
 * taken to hold. A pattern without `x` has the address of a synthetic variable as its key.
 * INSTR_CREATES marks a key that the call made (its result, or what it stored), and marks that
 * CALL too. What a call stores through an argument is a synthetic volatile ASM with INSTR_CREATES,
 * then a STORE: before the call if other rules enter it, else after. Fires that need nothing from
 * the call come before it, and creations come last.
 *
 * A CALL's immediate is the RuleMask of the rules that it is an event of. Under those rules it is
 * not entered, and does only what its library description says, if it has one. The address of a
 * function that patterns match is replaced by that of a synthetic, imported function which calls
 * it. The built-in events have no FIRE: they are the executor's.
 *
 * What a description ties to an object lies before its start. A LOAD or a STORE of that has the
 * immediate ACCESS_TIE: it is no dereference, and reads 0 where nothing was tied. */
#pragma once

#include "instrument/surroundings.h"
#include "instrument/usage.h"
#include "ir/ir.h"

enum { FIRE_KEY, FIRE_CONDITION, FIRE_CALL };
enum { ACCESS_TIE = 1 };

/* What a function's code is. */
typedef enum {
    CODE_REAL,
    CODE_SUMMARY,
    CODE_PARTIAL_SUMMARY, /* it may leave out some of what the function does, so proves nothing */
} CodeKind;

typedef struct {
    const LibraryFunction *library; /* or NULL */
    RuleMask event_of;              /* the rules with a pattern for this function */
    /* The rules with a FIRE that it may reach: by calls that are entered, and through the function
     * addresses that it mentions, directly or in the initial values of constants (for `main`: of
     * any variable). */
    RuleMask reaches;
    bool starts_thread; /* synthetic: what it calls is the first function of a new thread */
    bool synchronises;  /* it takes or releases a lock, under any rule, selected or not */
    bool is_setup;      /* see CallbackPlace */
    CodeKind kind;
    bool has_body;   /* somewhere in the project, even if this program lacks it */
    bool is_open;    /* its own check is neither a proof nor a handover */
    bool is_cut_off; /* its code is a refusal, and a vague pointer is taken not to lead to it */
} SymbolFacts;

/* The way from a program that was put together for one check back to the project. */
typedef struct {
    void *owner;
    /* The real code of a function with `has_body`, or NULL. It may add symbols to the program. */
    const Function *(*body)(void *owner, SymbolId function);
    /* The whole unit that defines a static variable, whose id there replaces `*variable`. */
    const Program *(*home)(void *owner, SymbolId *variable);
    Usage (*usage)(void *owner, UsageKey key);
} Origins;

typedef struct {
    Program *program; /* not owned */
    const RuleSet *rules;
    SymbolFacts *symbols;   /* by SymbolId */
    const Origins *origins; /* NULL if the program is all there is */
} Instrumented;

/* Rewrites `program` in place for the `selected` rules. Fills `boundary` unless it is NULL. */
Instrumented *instrument_program(Program *program, const RuleSet *rules, RuleMask selected,
                                 const Surroundings *surroundings, Boundary *boundary);
void instrumented_free(Instrumented *instrumented);

static inline RuleId fire_rule(const Instr *fire) {
    return (RuleId)(fire->immediate >> 16);
}

static inline EventId fire_event(const Instr *fire) {
    return (EventId)fire->immediate;
}

static inline bool instr_is_tie(const Instr *instr) {
    return (instr->op == OP_LOAD || instr->op == OP_STORE) && instr->immediate == ACCESS_TIE &&
           instr->flags & INSTR_SYNTHETIC;
}

/* The body that `call` enters under `rule` when it goes to `callee`, or NULL. */
static inline const Function *instrumented_body(const Instrumented *instrumented, RuleId rule,
                                                const Instr *call, SymbolId callee) {
    if (call->immediate & rule_bit(rule) || instrumented->symbols[callee].library)
        return NULL;
    return ir_symbol(instrumented->program, callee)->function;
}

static inline bool instr_is_event(const Instr *instr, RuleId rule) {
    return instr->op == OP_FIRE && fire_rule(instr) == rule;
}

/* The CALL whose ignored result makes the fire's condition hold, or NO_ID. */
static inline ValueId fire_call(const Function *function, const Instr *fire) {
    bool has_call = fire->operand_count > FIRE_CALL && !(fire->flags & INSTR_SUMMARY);
    return has_call ? ir_operand(function, fire, FIRE_CALL) : NO_ID;
}
