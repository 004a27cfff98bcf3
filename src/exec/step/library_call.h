/* One call of a described function, as the parts of described.h's work see it.
 *
 * Arguments are numbered from 1, as the call's operands are. */
#pragma once

#include "exec/machine/access.h"
#include "exec/memory/values.h"

typedef struct {
    Run *run;
    State *state;
    const Instr *instr;
    SymbolId callee;
    const LibraryFunction *library;
    bool allocates, zeroed; /* on this path */
} LibraryCall;

/* 0 if the call has no such argument. */
static inline TermId library_argument(const LibraryCall *call, uint32_t number) {
    bool present = number && number < call->instr->operand_count;
    TermId term = present ? values_operand(call->run, call->state, number) : 0;
    return term && term_width(call->run->engine->terms, term) <= 64 ? term : 0;
}

static inline bool library_is_pointer(const LibraryCall *call, uint32_t number) {
    const Function *function = state_frame(call->state)->plan->function;
    return number && number < call->instr->operand_count &&
           ir_instr(function, ir_operand(function, call->instr, number))->flags & INSTR_POINTER;
}

/* May split the path, the first time that it is asked for. */
static inline Place library_place(const LibraryCall *call, uint32_t number) {
    return access_place(call->run, call->state, number);
}

/* library_memory.c. The first does all the splitting; the second is false if the path ends. */
void library_locate_arguments(const LibraryCall *call);
bool library_use_memory(const LibraryCall *call, TermId epoch);
/* The dereference of a pointer that may be null. */
void library_look_at(const LibraryCall *call, TermId pointer);

/* library_text.c */
void library_print_strings(const LibraryCall *call);
void library_note_duplicate(const LibraryCall *call, TermId object);
/* Whether the compared strings are equal: RANGE_ONE, RANGE_ZERO, or RANGE_BOTH if it is not known.
 * `certain` is cleared if one is a copy, which code outside the slice may have changed. */
RangeId library_compare_texts(const LibraryCall *call, bool *certain);

/* library_result.c. The first sets `allocates` and `zeroed`, and may split the path. */
void library_choose_allocation(LibraryCall *call);
TermId library_result(const LibraryCall *call);
