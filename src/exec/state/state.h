/* A symbolic state: where a path is, and all that is known there.
 *
 * It is a few flat, sorted arrays of terms. What is dead is dropped as the path goes (collect.h),
 * so they stay short, and a fork copies them. */
#pragma once

#include "exec/state/plan.h"
#include "rule/state_map.h"
#include "smt/facts.h"

typedef uint32_t ContextId; /* a chain of calls */
typedef uint32_t SiteId;    /* an instruction in a context; 0: none */

/* A value of the running function. Ids past its instructions are source variables that hold a
 * reference to something that can be lost. */
typedef struct {
    ValueId value;
    TermId term;
} Register;

typedef struct {
    const Plan *plan;
    ContextId context;
    BlockId block;
    ValueId at;               /* the next instruction; in a caller, the call */
    ValueId return_statement; /* the `return` that the path is leaving by, or 0 */
    uint32_t first_register;
    bool dropped;   /* replay: the slice does not have this call, or has its summary */
    bool summary;   /* the function is one */
    uint32_t guide; /* replay: one more than its index in Run.guides, or 0 */
} Frame;

/* base + index + offset. The base names the object, and is 0 for an absolute address. */
typedef struct {
    TermId base, index;
    int64_t offset;
} Address;

/* Up to eight bytes whose value is known. All cells hold at once, even if they may overlap. */
typedef struct {
    Address at;
    TermId value;
    MemberId member;
    SiteId store; /* that wrote it, or 0 */
    uint8_t size;
    bool written; /* it may differ from what lies beneath */
    bool pointer;
    bool sealed;    /* see INSTR_SEALED */
    bool shaken;    /* see stale.h */
    bool unlinked;  /* likewise: shaken by a store */
    bool unsettled; /* likewise: unseen code may have changed it, but probably has not */
} Cell;

/* What lies beneath the cells in a range of an object: a byte, repeated, or the unknown contents
 * of an epoch. A later span covers an earlier one. */
typedef struct {
    TermId base, source;
    int64_t offset, end;
    MemberId member; /* if not 0, only accesses that may be to this member see it */
} Span;

typedef enum {
    MARK_ESCAPED = 1 << 0,          /* code that is out of sight may be able to reach it */
    MARK_SURELY_ESCAPED = 1 << 3,   /* on all the paths that were merged into this state */
    MARK_BLURRED = 1 << 1,          /* a vague pointer may point into it (see address.h) */
    MARK_CONTENTS_BLURRED = 1 << 2, /* so it may into what this object first pointed to */
    MARK_MERGED = 1 << 4,           /* exact: the path made a pointer from memory equal to it */
    MARK_HIDES_PARKED = 1 << 5,     /* merging: it may stand for a parked object (parking.h) */
    MARK_LENT = 1 << 6,             /* exact: the latest REACH stands for it */
    MARK_CONTENTS_LENT = 1 << 7,    /* likewise for what it first pointed to */
    MARK_STORED = 1 << 8, /* recording: this input may have been stored outside the locals */
    MARK_GIVEN = 1 << 9,  /* only unseen code may have taken it over (gifts.h) */
} MarkFlag;

typedef struct {
    TermId base;
    uint32_t flags;
} Mark;

/* One instance of the rule's machine. */
typedef struct {
    TermId key;
    MachineState start, now;
    SiteId origin; /* of its first event */
    SiteId left;   /* where it last left its start */
    SiteId last;   /* of its last event */
    MemberId member;
    uint32_t serial; /* tells its steps in a trace from other machines' */
    bool maybe;      /* some of the paths merged into this state do not have it */
    bool broken;     /* it has had its error, and is silent */
    bool forgotten;  /* no event can reach it any more; it stands for all like it */
    bool unsure;     /* see stale.h */
    bool mistaken;   /* it may be one with another; see plausible_release */
    bool on_trust;   /* exact: a summary has moved it, or may have */
    bool given;     /* unseen code has had its object, and is taken to have borrowed it (gifts.h) */
    bool is_owned;  /* the project shows that the member which held it was its owner (adoption.h) */
    bool optional;  /* as `maybe`, and not just those on which its key is null */
    uint8_t parked; /* references from shared memory (parking.h); dropping all restores: */
    MachineState before_escape;
    StateMap map; /* recording: what its events would have done in another start */
} Machine;

typedef VECTOR(Machine) Machines;

/* The latest answer that the entry gave through a pointer parameter. */
typedef enum { TOLD_NOTHING, TOLD_NO, TOLD_YES, TOLD_OBJECT, TOLD_MIXED } Told;

/* A Bloom filter. */
enum { MEMBER_SET_WORDS = 4 };
typedef struct {
    uint64_t words[MEMBER_SET_WORDS];
} MemberSet;

/* The member 0 stands for all. */
void member_set_add(MemberSet *set, MemberId member);
bool member_set_has(const MemberSet *set, MemberId member);

typedef struct TraceNode TraceNode;

typedef struct {
    VECTOR(Frame) frames;
    VECTOR(Register) registers; /* by frame, then by value */
    VECTOR(Cell) cells;         /* by base, index, offset */
    VECTOR(Span) spans;         /* by base, then by age */
    VECTOR(Mark) marks;         /* by base */
    Machines machines;
    Facts facts;
    TermId integer_epoch; /* of the unread integers in shared memory; 0 at first */
    TermId blur_epoch;    /* of the unread contents of blurred objects; 0 at first */
    bool all_blurred;     /* every object that other code can reach by itself counts as blurred */
    MemberSet relinked;   /* the pointer members whose unread contents `blur_epoch` names */
    Told told;
    /* It has read a change from outside, and has yet to take a way that only this opens: the
     * instruction of the entry that it began at, plus one (outside.h). */
    ValueId trial;
    /* The rest describes the path, and not where it has led. */
    bool at_join;   /* it has just entered a block where paths meet */
    bool came_back; /* by a backward edge */
    bool infeasible;
    bool progressed;           /* it has run something since the last join */
    uint32_t collected_weight; /* its weight when the dead were last dropped */
    uint32_t rounds;           /* the backward edges that it took */
    uint32_t detours;   /* replay: the loop exits that it passed up, and the ways off its witness */
    TermId unchecked;   /* the solver has yet to be asked about its fact; see path_resume */
    bool lets_go;       /* the instruction under way overwrote a reference */
    SiteId doubt;       /* where it first relied on an approximation */
    uint32_t clock[3];  /* see unknown_fresh */
    uint32_t summaries; /* how many calls of the slice have gone to one */
    uint64_t priority;
    const TraceNode *trace;
} State;

State *state_new(void);
State *state_copy(const State *state);
void state_free(State *state);

/* About what a copy or a comparison costs, in steps. */
uint32_t state_weight(const State *state);

static inline Frame *state_frame(const State *state) {
    return vector_last(&state->frames);
}

static inline const Instr *state_instr(const State *state) {
    return ir_instr(state_frame(state)->plan->function, state_frame(state)->at);
}

/* Of the innermost frame. 0 if it has no such register; setting 0 removes one. */
TermId state_register(const State *state, ValueId value);
void state_set_register(State *state, ValueId value, TermId term);
/* Drops the innermost frame's values that nothing from the instruction `at` on needs. */
void state_drop_registers(State *state, ValueId at);

uint32_t state_marks(const State *state, TermId base);
/* True if any of the flags is new. */
bool state_mark(State *state, TermId base, uint32_t flags);
/* The base 0 stands for all. */
void state_unmark(State *state, TermId base, uint32_t flags);

static inline bool machine_rests(const Machine *machine) {
    MachineState initial = {0};
    return machine_same(machine->start, initial) && machine_same(machine->now, initial) &&
           !machine->broken && !machine->parked;
}

/* Whether the object is parked on all the paths that the state stands for. */
bool state_has_parked(const State *state, TermId object);

/* Equal for states at one place that behave alike from there on. */
uint64_t state_hash(const State *state);
