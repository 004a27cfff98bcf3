/* The executor's insides: what lasts for one check, and what lasts for one search of it. */
#pragma once

#include "exec/state/outcome.h"
#include "exec/state/state.h"
#include "flow/slots.h"
#include "smt/solver.h"

typedef struct {
    ContextId parent; /* NO_ID at the root */
    SymbolId function;
    const Function *code; /* the program's, or in a replay the real one */
    ValueId call;         /* in the parent */
    SiteId summarised; /* the outermost call on the way that the program has a summary for, or 0 */
    uint32_t depth;
    uint32_t recursion; /* how many of the calls are to a function that is already running */
} Context;

typedef struct {
    ContextId context;
    ValueId value;
} Site;

/* What a variable that stands for several values is known to be. */
typedef struct {
    SiteId owner;     /* the join that made it, or 0 */
    RangeId failures; /* those of the values that are surely null or negative */
    bool vague;       /* as a pointer it may lead into any blurred object */
    bool created;     /* each value is an object that the path made */
    TermId variable;  /* a local or a global that one of the values points into, or 0 */
} Generalised;

/* What does not depend on the task, kept for all checks of one program. */
typedef struct {
    Arena arena;
    Map whole_plans; /* by Function */
    Map result_uses; /* by Function */
    Map only_taken;  /* by variable and event: 2 if all that name it take it, else 1 */
    Slots slots;
} ExecCache;

/* The high half of a key of Engine.mentioned; 0 for the site of a fire. */
enum {
    ESCAPE_MENTION = 1,
    FUNCTION_MENTION,
    ENTERED_MENTION,
    DOUBTED_MENTION,
    REACHED_MENTION,
    REPEATED_MENTION
};

typedef struct {
    SiteId load, store; /* the second is 0 if no store is known to have given the value */
} Read;

/* See outside.h. Blocks and values are the entry's. */
typedef struct {
    Map opened;     /* by block, successor and trial: the ways that a change may lead down */
    Map last_tests; /* by the load or call that starts a trial: the position of its last test + 1 */
    Map changing;   /* by that and a member: what a trial finds changed */
    VECTOR(Read) reads; /* for a test, of what the path knew already */
    Map listed;         /* those, and what has been made of each */
} Outside;

/* See gifts.h. */
typedef struct {
    Map calls;            /* by object: the site that gave it away */
    SiteId unreturned;    /* one after which the path let go of its object */
    Machine kept;         /* on an object of the caller's, and not released at a return; or zero */
    bool some_released;   /* after unseen code had it */
    bool shared_released; /* after it was in the caller's memory, or with no `escape` to stop it */
} Gifts;

typedef struct Record Record;

typedef struct Engine {
    const Task *task;
    const Instrumented *code;
    const Program *program;
    const Rule *rule; /* NULL if no machine runs */
    bool uses[EVENT_FIRST_DECLARED];
    EventId null_event; /* see instrument/nulls.h; 0 if the rule has none */
    bool compares;      /* see witness/siblings.h: nothing is given away for good */
    bool all_vague;     /* any pointer may be any other, as an outline requires */
    bool start_matters; /* a machine at rest behaves otherwise than none at all */
    ExecCache *cache;
    Record *record; /* NULL unless the search makes a summary */
    MappedStates mapped;
    Arena arena;
    Logic logic;
    Terms *terms;
    Ranges *ranges;
    Solver solver;
    uint64_t steps, paths;
    double deadline; /* by clock_wall; 0: none */
    uint32_t clock_checks;
    bool out_of_time;
    void (*print)(const char *text); /* as in ExecOptions */

    VECTOR(Context) contexts;
    VECTOR(Site) sites;
    Map context_ids, site_ids;
    VECTOR(Generalised) generalised;
    SiteId joining; /* the join under way */
    uint32_t serial;
    VECTOR(Address) addresses; /* the memo of address_of */
    Map address_ids;
    IndexList stamps; /* by term, for collect.c */
    uint32_t stamp;

    Map first_read; /* from a variable for initial memory to the site that read it */
    Map releases, gives, takes_back,
        relied_on;    /* what functions do with objects; see placement.h */
    Map jump_targets; /* the sites of the setjmp calls that ran */
    Map doubts;       /* from a site to its place in `reasons`, plus one */
    StringList reasons;
    Outside outside;
    Gifts gifts;
    Map names; /* of the objects that the source does not name, by key */

    Map stored_members;   /* those, and the variables, whose address a path has put into memory */
    bool read_tables;     /* a constant's pointers were read inexactly */
    Map tested;           /* the terms that were compared with zero */
    bool zero_evidence;   /* the code makes or tests for a zero that the place may use */
    SiteId unknown_input; /* the place uses a value that is merely unknown */
    IndexList fires, escapes; /* the sites where paths fired an event, or gave an object away */
    IndexList
        disposals;    /* pairs of sites: where an object was made, and where a path was rid of it */
    Map mentioned;    /* what those lists and `outcome` have already */
    TermId somewhere; /* the key of machines that only a vague pointer could lead to */
    Outcome outcome;
} Engine;

typedef enum {
    SEARCH_MERGING, /* over-approximates, and so can only prove */
    SEARCH_EXACT,   /* follows real paths */
    SEARCH_REPLAY,  /* follows one witness through the whole program */
} SearchMode;

typedef struct Exits Exits;

typedef struct Run Run;

/* Where another path takes an object and gives it back. */
typedef struct {
    SiteId taking, release;
} Sibling;

/* An error that a path has reached. */
typedef struct Alarm {
    const Transition *transition; /* NULL for the goals that have no rule */
    SiteId site;
    Machine machine;
    const TraceNode *trace;
    SiteId doubt;
    const TraceNode *assumed; /* the witness that a replayed path started from */
    Sibling sibling;          /* of an exit that is an error only beside another; else zero */
    Facts hints;       /* merging: what the state knew of the inputs; in the engine's arena */
    bool guessed;      /* two vague keys were taken to be one */
    bool returns_null; /* at the entry's return */
    bool contested;    /* callers that rely on this behaviour would excuse it */
    bool has_no_taker; /* it is a handover, but nothing in the project could undo it */
    bool is_forgotten; /* a failing exit keeps what another exit releases after the same taking */
    bool is_of_setup; /* it is an error only because the entry is a setup; see witness/siblings.h */
} Alarm;

/* What a witness has assumed of a call to a summary. */
typedef struct {
    SiteId call;
    RangeId result; /* RANGE_EMPTY: nothing */
} Guide;

/* The ways that branches have gone, each once for all contexts of its function. */
typedef struct {
    SiteId branch;
    uint32_t successor;
} Way;

/* An exact path that was dropped where another had come to the same state. */
typedef struct {
    const TraceNode *dropped, *kept;
} Twins;

typedef struct {
    VECTOR(Way) all;
    Map known; /* the ways; of an exact search, also the steps of the paths that ended */
    VECTOR(Twins) twins;
} Ways;

struct Run {
    Engine *engine;
    SearchMode mode;
    const Slice *slice;
    uint32_t variants; /* merging: how many states with like machines stay apart at a join */
    bool thorough;     /* merging: ask the solver at branches */
    bool explores; /* merging: nothing is to be proved, so a path that is given up stops no other */
    bool trusts_shapes;   /* merging: see shapes.h */
    uint32_t most_rounds; /* exact: of all loops on one path together; 0 for any number */
    Ways ways;            /* with one of those two */
    bool strict;
    bool has_results; /* the slice has what the entry returns */
    uint64_t work_limit;
    uint64_t dives_until; /* exact: up to this much work, the newest state always goes first */
    void (*on_alarm)(Run *run, const Alarm *alarm);
    void *listener;

    VECTOR(State *) pending; /* a heap */
    uint64_t queued;
    Map plans;  /* by SymbolId */
    Map visits; /* what the search remembers of each join */
    Map taken;  /* the entry's ways, by block and successor, and with NO_ID its blocks */
    Exits *exits;
    /* If set, it gets each state at a RETURN of the entry, in place of `exits`. */
    void (*on_exit)(Run *run, State *state, TermId result, SiteId site);
    VECTOR(Guide) guides; /* replay: in the order of the witness */
    Facts given;          /* replay: those of the witness, also on values that are yet to be made */
    Map witnessed;        /* replay: the ways that the witness took, by branch and successor */
    bool stopped;
    const char *gap; /* why some path was not followed to its end; NULL if all were */
    SiteId gap_site;
    bool out_of_budget;
    SiteId budget_site;
    SiteId failure; /* the first call whose summary failed (ir/summary.h) */
    bool selective; /* exact: it has taken only the likely behaviour of some summary */
};

void exec_cache_free(ExecCache *cache);

void engine_init(Engine *engine, ExecCache *cache, const Task *task);
void engine_free(Engine *engine);

static inline bool engine_watches_objects(const Engine *engine) {
    return engine->uses[EVENT_DEREF] || engine->uses[EVENT_ESCAPE] || engine->uses[EVENT_LOST];
}

static inline uint64_t engine_work(const Engine *engine) {
    return engine->steps + engine->solver.work;
}

ContextId engine_context(Engine *engine, ContextId parent, ValueId call, SymbolId function,
                         const Function *code);
uint32_t engine_activations(const Engine *engine, ContextId context, SymbolId function);
SiteId engine_site(Engine *engine, ContextId context, ValueId value);
SiteId engine_here(Engine *engine, const State *state);

static inline const Context *engine_context_at(const Engine *engine, ContextId context) {
    return &engine->contexts.items[context];
}

static inline Site engine_site_at(const Engine *engine, SiteId site) {
    return engine->sites.items[site];
}

/* The call that a context runs in; without a context for the entry's. */
static inline Site engine_call_of(const Engine *engine, ContextId context) {
    return (Site){engine_context_at(engine, context)->parent,
                  engine_context_at(engine, context)->call};
}

static inline ContextId engine_context_of(const Engine *engine, SiteId site) {
    return engine_site_at(engine, site).context;
}

const Function *engine_function(const Engine *engine, ContextId context);
const Instr *engine_instr(const Engine *engine, SiteId site);
/* The call that stands for `site` where a summary takes the place of a body, or else `site`. */
SiteId engine_outer_site(const Engine *engine, SiteId site);
/* If the context runs a summary, notes that its real body might settle the check. */
void engine_suspect_summary(Engine *engine, ContextId context);
/* The longest chain of calls that both start with. */
ContextId engine_common_context(const Engine *engine, ContextId a, ContextId b);
/* The instruction of `context` that is `site`, or the call that leads to it; else NO_ID. */
ValueId engine_lift(const Engine *engine, SiteId site, ContextId context);
ResultUse engine_result_use(Engine *engine, const Function *function, ValueId value);

const Slots *engine_slots(const Engine *engine);

const Plan *engine_whole_plan(Engine *engine, ContextId context);
const Plan *run_plan(Run *run, ContextId context);
/* Notes that the path of `state` is not followed any further, so that nothing can be proved. */
void run_give_up(Run *run, const State *state, const char *reason);
/* The summary under way cannot say what its function does on this path. */
void run_fail_summary(Run *run, const State *state);
/* Notes that the path relies on an approximation. */
void run_doubt(Run *run, State *state);
/* Says what guess the path makes at `site`, where that is not just an approximate value. It
 * completes "the error rests on ...". Returns the site. */
SiteId engine_doubt(Engine *engine, SiteId site, const char *reason);
/* NULL for an approximate value. */
const char *engine_reason_of_doubt(const Engine *engine, SiteId site);
/* Whether the slice has the instruction under way; only a replay runs others. */
bool run_in_slice(const Run *run, const State *state);
