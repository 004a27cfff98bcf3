/* What a search notes, on whichever path it happens, in order to make a summary of its entry.
 *
 * Such a search keeps all that it learns about the entry's *inputs*: the parameters, the variables,
 * and what a few loads from those gave before anything was written. What it does to the other
 * objects of its caller is noted as done to all that some inputs, the *roots*, lead to. Every
 * function here does nothing in other searches. */
#pragma once

#include "exec/memory/memory.h"
#include "ir/summary.h"

typedef enum {
    SORT_INPUT,
    SORT_VAGUE,   /* anything that the roots lead to, or an object of the next two sorts */
    SORT_OWN,     /* a local, or an object that the path has made */
    SORT_FOREIGN, /* from code that is out of sight, so none of the caller's */
} Sort;

/* Events that leave a machine at rest as it is. */
typedef struct {
    TermId key; /* 0: a vague one */
    uint32_t width;
    MemberId member;
    bool pointer;
    EventId event;
    StateMap map;
    SiteId site;
} Contact;

struct Record {
    bool is_recursive;

    bool watches_objects; /* the summary is for rules that listen to deref, escape or lost */
    BitSet results;       /* the entry's values that it may return as they are */
    bool has_cases;       /* some path has done what a caller may want to tell by the result */
    IndexList roots, holding_roots; /* of the latter only the contents count */
    bool all_roots;
    IndexList members;            /* that were written through vague pointers */
    IndexList used, used_holders; /* dereferenced; and all that these lead to */
    IndexList callbacks;
    IndexList
        vague_calls;   /* the members that vague callees were read from; 0 for any other place */
    IndexList holders; /* the inputs in which pointers were stored */
    VECTOR(Contact) contacts;
    IndexList other_addresses, other_objects; /* pairs that were taken to differ */
    bool other_keys;
    bool uses_vague, gives_vague, holds_vaguely;
    bool calls_unseen, yields, waits, jumps, ends_thread;
    bool stows_objects; /* new ones, where the summary does not follow them */
    const char *gap;    /* why the summary is not the whole truth, or NULL */
    Map listed, depths;
};

void record_free(Record *record);

/* Whether the term is made of inputs and constants alone. */
bool record_is_input(Engine *engine, TermId term);
/* Of an object or a handle. */
Sort record_sort(Engine *engine, TermId base);
/* Takes in the objects that the state's vague pointers stand for. */
void record_roots(Engine *engine, const State *state);

void record_use(Engine *engine, const State *state, TermId base);
void record_use_behind(Engine *engine, const State *state, TermId base);
void record_read(Engine *engine, const State *state, Place from, uint32_t size);
/* A size of 0 is any. */
void record_write(Engine *engine, const State *state, Place to, uint32_t size, bool pointer);
void record_member(Engine *engine, MemberId member);
/* The state is about to lose the cell. */
void record_forgetting(Engine *engine, const Cell *cell);
/* `value` is stored in the object `base`, which outlives the entry. */
void record_holder(Engine *engine, State *state, TermId base, TermId value);
/* The object or handle goes to code that is out of sight, or with `stored` into memory. */
void record_departure(Engine *engine, State *state, TermId base, bool stored);
void record_callback(Engine *engine, const State *state, TermId pointer, MemberId member);
void record_contact(Engine *engine, const State *state, Contact contact);
/* What the path does is right only if the two keys differ, or with `objects` their objects. */
void record_apart(Engine *engine, TermId a, TermId b, bool objects);

/* States that differ in this become different cases, so they do not merge. */
uint64_t record_signature(Engine *engine, const State *state, uint64_t of_machines);

#define record_flag(engine, flag)                                                                  \
    ((engine)->record ? (void)((engine)->record->flag = true) : (void)0)
