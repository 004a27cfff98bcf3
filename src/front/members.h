/* Which member of which struct an address points at, going by LLVM's types.
 *
 * Clang leaves out the steps that add nothing to an address: into a union, and for a constant
 * address into a first member. They are put back here, so that one member always has one id. */
#pragma once

#include "front/unit.h"

typedef struct {
    LLVMTypeRef type; /* of what lies at the address, or NULL if unknown */
    MemberId member;
    bool in_union;
} Place;

typedef struct {
    Unit *unit;
    Map known; /* value to index + 1 */
    VECTOR(Place) places;
} Members;

void members_free(Members *members);

/* Anonymous structs of one size share their ids, which only makes more members look alike. */
MemberId members_id(const Unit *unit, LLVMTypeRef record, uint64_t index);

Place members_place(Members *members, LLVMValueRef address);

/* Says that `address` points at a union, which LLVM's types do not show for a loaded pointer. */
void members_mark_union(Members *members, LLVMValueRef address);

/* The member that a load or store of `type` at `address` stays inside, or 0. */
MemberId members_accessed(Members *members, LLVMValueRef address, LLVMTypeRef type);

/* The member that lies `steps` first members or elements further in, or 0. */
MemberId members_first(Members *members, LLVMValueRef address, uint32_t steps);
