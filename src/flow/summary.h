/* What flow's parts share: the summaries of functions under one rule, and the function in work.
 *
 * A summary holds in every context. It assumes two keys or two addresses distinct only where no
 * caller and no comparison of pointers could make them equal. */
#pragma once

#include "base/bitset.h"
#include "flow/paths.h"
#include "flow/touches.h"
#include "flow/transfer.h"

enum { MAX_KEYS = 64, MEMBER_FILTER_WORDS = 32 };

typedef uint64_t KeySet;

typedef struct {
    PathId path;
    MemberId member; /* that it points at, or 0 */
} Name;

typedef struct {
    Name name;
    ExprId expr; /* for the dump; 0 if only callees spell it */
    Transfer transfer;
} Key;

typedef struct {
    PathId address; /* 0: anywhere but in a private variable */
    uint32_t size;
    MemberId member;
} Write;

/* What a function and its callees may write outside their own locals. */
typedef struct {
    VECTOR(Write) list;
    uint64_t members[MEMBER_FILTER_WORDS]; /* a Bloom filter, for those left out of the list */
    bool everything;
} Writes;

typedef struct {
    const char *gave_up; /* why nothing else here holds, or NULL */
    bool recursive;      /* it or a callee is */
    VECTOR(Key) keys;
    Writes writes;
    Name result; /* its loads are yet to be checked against the caller's writes */
} Summary;

typedef struct {
    const Instrumented *code;
    RuleId rule;
    Arena arena;
    Paths paths;
    StateTable table;
    Summary **summaries; /* by SymbolId; NULL until made */
    BitSet exposed;      /* the variables that some pointer without their name may reach */
} RuleFlow;

typedef enum { ON_TRUE, ON_FALSE, ALWAYS, PERHAPS } StepWhen; /* the first two are successors */

typedef struct {
    ValueId at;
    uint32_t key;
    StepWhen when;
    const Transfer *transfer;
    KeySet resting; /* the other keys that may be the same object: they must be at rest */
} Step;

typedef struct {
    RuleFlow *flow;
    SymbolId symbol;
    const Function *function;
    Summary *summary;
    Arena arena;
    Name *names[2]; /* by NameKind and ValueId */
    Writes writes;  /* with every write of its own in the list */
    Map stable;     /* by PathId of a load: 1 if not, 2 if so */
    VECTOR(Step) steps;
    uint32_t *first_step; /* by BlockId, and the end of the last */
} Work;

/* The callee whose body a call enters, or NO_ID. */
static inline SymbolId work_callee(const Work *work, const Instr *call) {
    SymbolId callee = ir_callee(work->function, call);
    const RuleFlow *flow = work->flow;
    bool entered = callee != NO_ID && instrumented_body(flow->code, flow->rule, call, callee);
    return entered ? callee : NO_ID;
}
