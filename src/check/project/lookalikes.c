#include "check/project/lookalikes.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "check/project/teach.h"

#include <string.h>

typedef struct {
    Lesson lesson;
    DefinitionId body;  /* NO_ID without one */
    bool is_unfollowed; /* its rule ran, and sees nothing in it */
    bool is_likely;
    UncheckedRow row;
} Candidate;

struct Lookalikes {
    const Codebase *codebase;
    VECTOR(Candidate) candidates;
    Map by_function; /* the index + 1 */
};

static DefinitionId body_of(const Lookalikes *all, UnitId unit, const char *name, bool local) {
    return catalog_resolve(&all->codebase->catalog, unit, name, local);
}

static uint64_t key_of(const char *name, DefinitionId body) {
    return hash_mix(map_pointer(name), body);
}

static Candidate *candidate_for(const Lookalikes *all, UnitId unit, const NotableCall *call) {
    uint64_t number =
        map_get(&all->by_function, key_of(call->name, body_of(all, unit, call->name, call->local)));
    return number && !call->through_pointer ? &all->candidates.items[number - 1] : NULL;
}

static bool is_allocation(NameRole role) {
    return role == NAME_ALLOCATES || role == NAME_FREES;
}

static Candidate new_candidate(const Lookalikes *all, const NameWords *words, RuleMask selected,
                               const NotableCall *call, DefinitionId body) {
    Candidate candidate = {.lesson = {.call = *call, .reading = name_words_read(words, call->name)},
                           .body = body};
    NameReading *reading = &candidate.lesson.reading;
    if (call->declared_allocator && reading->role != NAME_ALLOCATES)
        *reading = (NameReading){.role = NAME_ALLOCATES, .is_unowned = reading->is_unowned};
    RuleId rule = 0;
    candidate.is_unfollowed =
        rules_find(all->codebase->rules, is_allocation(reading->role) ? "memory" : "lock", &rule) &&
        selected & rule_bit(rule) && !call->name[strcspn(call->name, ".$")] &&
        (body == NO_ID || !(codebase_node(all->codebase, body)->reaches & rule_bit(rule)));
    return candidate;
}

static void add_evidence(NotableCall *sum, const NotableCall *call) {
    sum->declared_allocator |= call->declared_allocator;
    sum->fails_with_number |= call->fails_with_number;
    sum->success = sum->success ? sum->success : call->success;
    sum->arguments = call->arguments < sum->arguments ? call->arguments : sum->arguments;
    if (!sum->released_by) {
        sum->released_by = call->released_by;
        sum->released_as = call->released_as;
    }
}

static void collect(Lookalikes *all, RuleMask selected) {
    NameWords words = name_words_load();
    vector_each (entry, &all->codebase->catalog.entries) {
        vector_each (call, &entry->definition->notable) {
            if (call->through_pointer)
                continue;
            DefinitionId body = body_of(all, entry->unit, call->name, call->local);
            uint64_t *number = map_at(&all->by_function, key_of(call->name, body));
            if (!*number) {
                Candidate candidate = new_candidate(all, &words, selected, call, body);
                vector_push(&all->candidates, candidate);
                *number = all->candidates.count;
            }
            add_evidence(&all->candidates.items[*number - 1].lesson.call, call);
        }
    }
    name_words_free(&words);
}

static uint32_t pointer_count(const Lesson *lesson) {
    return (uint32_t)__builtin_popcount(lesson->call.pointers);
}

/* A release with no more pointers than the allocator has would end the pool, not the object. */
static bool frees_for(const Lesson *allocator, Lesson *release) {
    if (release->reading.role != NAME_FREES || !release->call.pointers)
        return false;
    bool is_namesake = release->reading.stem == allocator->reading.stem;
    bool is_plain = release->reading.strength != NAME_VAGUE;
    bool is_given = release->call.name == allocator->call.released_by;
    release->key = is_given ? allocator->call.released_as
                            : 31 - (uint32_t)__builtin_clz(release->call.pointers);
    if (allocator->reading.strength == NAME_VAGUE && !allocator->call.declared_allocator)
        return release->call.arguments == 1 && (is_namesake || (is_given && is_plain));
    if (is_given)
        return is_plain || is_namesake;
    uint32_t pools =
        pointer_count(allocator) - (allocator->reading.resizes && allocator->call.pointers);
    return is_namesake && is_plain &&
           (allocator->reading.strength == NAME_TELLING || pointer_count(release) > pools);
}

static bool unlocks_for(const Lesson *lock, const Lesson *release, bool nests) {
    return release->reading.role == NAME_UNLOCKS && release->reading.stem == lock->reading.stem &&
           release->reading.nests == nests &&
           (lock->call.arguments ? release->call.arguments > 0 : !release->call.pointers);
}

static Lessons find_releases(const Lookalikes *all, const Lesson *taker, bool nests) {
    Lessons releases = {0};
    vector_each (other, &all->candidates) {
        if (!other->is_unfollowed)
            continue;
        Lesson release = other->lesson;
        if (taker->reading.role == NAME_LOCKS ? unlocks_for(taker, &release, nests)
                                              : frees_for(taker, &release))
            vector_push(&releases, release);
    }
    return releases;
}

static void judge_allocator(const Lookalikes *all, Candidate *candidate) {
    const Lesson *lesson = &candidate->lesson;
    const NotableCall *call = &lesson->call;
    bool is_unseen = candidate->body == NO_ID;
    if (call->result != RESULT_POINTER || lesson->reading.is_unowned ||
        (!is_unseen && lesson->reading.strength == NAME_VAGUE && !call->declared_allocator))
        return;
    Lessons releases = find_releases(all, lesson, false);
    const char *counterpart = releases.count ? releases.items->call.name : NULL;
    if (!counterpart && call->released_by &&
        notable_is_known(all->codebase->rules, call->released_by))
        counterpart = call->released_by;
    const char *reason = NULL;
    if (counterpart)
        reason =
            intern_format("it returns a pointer, and '%s' looks like its release", counterpart);
    else if (is_unseen && call->declared_allocator)
        reason = intern("an attribute says that it allocates");
    else if (is_unseen && lesson->reading.strength == NAME_TELLING)
        reason = intern("it returns a pointer, and is named like an allocator");
    candidate->is_likely = reason != NULL;
    if (reason)
        candidate->row = (UncheckedRow){.kind = UNCHECKED_ALLOCATOR,
                                        .reason = reason,
                                        .lines = teach_allocator(lesson, &releases)};
    vector_free(&releases);
}

/* A body that neither waits nor is named for a lock more likely sets a flag or guards a register.
 */
static bool may_be_lock(const Lookalikes *all, const Candidate *candidate) {
    if (candidate->body == NO_ID)
        return true;
    const Definition *body = codebase_definition(all->codebase, candidate->body);
    return body->has_loop || (candidate->lesson.reading.names_lock &&
                              (body->references.count || body->calls_through.count));
}

/* The first name among the locks that have the same releases. */
static const char *title_of(const Lookalikes *all, const Lesson *lock) {
    const char *title = lock->call.name;
    vector_each (other, &all->candidates)
        if (other->lesson.reading.role == NAME_LOCKS && !other->lesson.call.arguments &&
            other->lesson.reading.stem == lock->reading.stem &&
            strcmp(other->lesson.call.name, title) < 0)
            title = other->lesson.call.name;
    return title;
}

static void judge_lock(const Lookalikes *all, Candidate *candidate) {
    const Lesson *lesson = &candidate->lesson;
    if (lesson->call.result == RESULT_POINTER || !may_be_lock(all, candidate))
        return;
    Lessons releases = find_releases(all, lesson, lesson->reading.nests);
    if (!releases.count && lesson->reading.nests)
        releases = find_releases(all, lesson, false);
    const char *reason = NULL;
    if (releases.count)
        reason = intern_format("it is named like a lock, and '%s' like its release",
                               releases.items->call.name);
    else if (candidate->body == NO_ID && lesson->reading.strength == NAME_TELLING)
        reason = intern("it is named like a lock");
    candidate->is_likely = reason != NULL;
    if (reason)
        candidate->row =
            (UncheckedRow){.kind = UNCHECKED_LOCK,
                           .reason = reason,
                           .lines = teach_lock(lesson, &releases, title_of(all, lesson))};
    vector_free(&releases);
}

/* Once the inner function is taught, the rule follows this one through its body. */
static bool wraps_another(const Lookalikes *all, const Candidate *candidate) {
    const Codebase *codebase = all->codebase;
    IndexList pending = {0};
    Map seen = {0};
    bool wraps = false;
    vector_push(&pending, candidate->body);
    while (pending.count && !wraps) {
        DefinitionId id = vector_pop(&pending);
        if (!map_add(&seen, id))
            continue;
        vector_each (call, &codebase_definition(codebase, id)->notable) {
            const Candidate *inner =
                candidate_for(all, catalog_unit_of(&codebase->catalog, id), call);
            wraps |= inner && inner != candidate && inner->is_likely &&
                     inner->row.kind == candidate->row.kind;
        }
        graph_each (needed, &codebase->callees.needs, id)
            vector_push(&pending, *needed);
    }
    vector_free(&pending);
    map_free(&seen);
    return wraps;
}

Lookalikes *lookalikes_new(const Codebase *codebase, RuleMask selected) {
    Lookalikes *all = alloc_zeroed(1, sizeof *all);
    all->codebase = codebase;
    collect(all, selected);
    vector_each (candidate, &all->candidates) {
        NameRole role = candidate->is_unfollowed ? candidate->lesson.reading.role : NAME_OTHER;
        if (role == NAME_ALLOCATES)
            judge_allocator(all, candidate);
        else if (role == NAME_LOCKS)
            judge_lock(all, candidate);
    }
    vector_each (candidate, &all->candidates)
        if (candidate->is_likely && candidate->body != NO_ID && wraps_another(all, candidate))
            candidate->is_likely = false;
    return all;
}

void lookalikes_free(Lookalikes *lookalikes) {
    vector_free(&lookalikes->candidates);
    map_free(&lookalikes->by_function);
    free(lookalikes);
}

bool lookalikes_describe(const Lookalikes *lookalikes, UnitId unit, const NotableCall *call,
                         UncheckedRow *row) {
    const Candidate *candidate = candidate_for(lookalikes, unit, call);
    if (!candidate || !candidate->is_likely)
        return false;
    *row = candidate->row;
    row->name = call->name;
    row->location = call->location;
    return true;
}
