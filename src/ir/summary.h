/* The instructions that only summaries have.
 *
 * A summary is a function without loops or calls that does to its caller all that the real one may
 * do. It first reads its inputs, then does what may happen on any path, and then chooses one of a
 * few cases. Where it cannot say what the real function does in the caller's situation it *fails*,
 * and the caller has to enter the real body instead. All numbers below are CONSTANT operands.
 *
 *   ANY [r] bounds     An unknown value; with r, any pointer that the REACH r stands for. Bounds
 *                      are pairs, low and high, of which there may be none.
 *   ASSUME a bounds    The path ends unless a lies within one pair.
 *   REACH roots        Stands for any pointer into what the roots lead to. Of those after the first
 *                      imm, only the contents count. With INSTR_VOLATILE, all shared memory does.
 *   HAVOC r members    These members of what r stands for may have changed. 0 is any member, and
 *                      ANY_LINK a pointer that is written through its address.
 *   CLOBBER a n [b]    n bytes at a (0: all from there on) become the byte b, or else unknown.
 *   USE pointers       The first imm may be dereferenced, and all that the others lead to.
 *   GIVE values        Code that is out of sight runs, and gets these.
 *   STOW holders values
 *                      The values, and new objects if there are none, may be stored somewhere in
 *                      the first imm operands.
 *   APART pairs        It fails if the first imm pairs are one address, or the others one object.
 *                      It has INSTR_POINTER if some of them are keys.
 *   DIVERT [a]         Control may go elsewhere: see Diversion.
 *
 * With INSTR_SUMMARY, a LOAD or a STORE is no use of its pointer, which may be null, and a FIRE
 * stands for any number of events. */
#pragma once

#include "ir/ir.h"

/* In the place of a member: some variable, element or member that is a pointer and is written
 * through its address. */
#define ANY_LINK UINT32_MAX

/* The immediates of those instructions. */

enum { CLOBBER_INDEXED = 1 << 0 /* anywhere in that member */, CLOBBER_PERHAPS = 1 << 1 };
enum { GIVE_SURELY, GIVE_PERHAPS, GIVE_CONTENTS /* it keeps at most what they hold */ };
typedef enum {
    DIVERT_CALL,  /* to the function a, read from any `member`, which is taken to have no body */
    DIVERT_WAIT,  /* to other threads */
    DIVERT_YIELD, /* likewise, or to unseen code, but memory seldom changes: flow/exposure.h */
    DIVERT_JUMP,  /* to a context that a caller saved */
    DIVERT_END,   /* out of the thread, which no summary describes */
    DIVERT_COUNT,
} Diversion;

/* Such a FIRE has the key, a condition that holds, the StateMap of its events, and these flags. Its
 * own event is the first of them. */
enum { FIRE_MAP = 2, FIRE_MANNER };
typedef enum {
    FIRE_BALANCED = 1 << 0, /* they may or may not happen, and leave a machine at rest as it is */
    FIRE_PERHAPS = 1 << 1,  /* they may or may not happen */
    FIRE_VAGUE = 1 << 2,    /* the key is made from a REACH */
} FireManner;

static inline uint64_t ir_constant_operand(const Function *function, const Instr *instr,
                                           uint32_t index) {
    return ir_instr(function, ir_operand(function, instr, index))->immediate;
}

/* Such a STOW stands for the events that made those objects, so it counts wherever a FIRE does. */
static inline bool ir_stows_new_objects(const Instr *instr) {
    return instr->op == OP_STOW && instr->immediate == instr->operand_count;
}

static inline bool ir_any_is_vague(const Instr *any) {
    return any->operand_count % 2;
}
