#include "exec/witness/rounds.h"

#include "base/intern.h"

/* Forgets the loop at `index` and all that were begun inside or after it. */
static void leave_loops(Rounds *rounds, uint32_t index) {
    while (rounds->loops.count > index)
        map_free(&vector_pop(&rounds->loops).told);
}

static uint64_t digest_from(const TraceSteps *steps, uint32_t first) {
    uint64_t digest = 0;
    for (uint32_t i = first; i < steps->count; i++) {
        const TraceStep *step = &steps->items[i];
        digest = hash_mix(hash_mix(digest, map_pointer(step->message)),
                          map_pair(step->location.line, step->location.column));
    }
    return digest;
}

/* Leaves out the round under way, and gives the note that stands for it and those just before. */
static const char *fold(Rounds *rounds, Loop *loop) {
    rounds->steps.count = loop->first_step - (loop->first_folded ? 1 : 0);
    if (loop->first_folded)
        return intern_format("rounds %u to %u of the loop go like earlier ones", loop->first_folded,
                             loop->round);
    loop->first_folded = loop->round;
    return intern_format("round %u of the loop goes like an earlier one", loop->round);
}

static void end_round(Rounds *rounds, Loop *loop, Location location) {
    TraceStep note = {.location = location, .kind = STEP_BRANCH};
    if (rounds->steps.count == loop->first_step) {
        loop->first_folded = 0;
    } else if (map_add(&loop->told, digest_from(&rounds->steps, loop->first_step)) ||
               rounds->settled > loop->first_step) {
        note.message = intern_format("round %u of the loop ends", loop->round);
        loop->first_folded = 0;
    } else {
        note.message = fold(rounds, loop);
    }
    if (note.message)
        vector_push(&rounds->steps, note);
    loop->round++;
    loop->first_step = rounds->steps.count;
}

void rounds_reach_head(Rounds *rounds, SiteId head, Location location, bool again) {
    uint32_t index = 0;
    while (index < rounds->loops.count && rounds->loops.items[index].head != head)
        index++;
    /* A goto may enter a loop in its middle, and so come round to a head that it has not seen. */
    if (again && index < rounds->loops.count) {
        leave_loops(rounds, index + 1);
        end_round(rounds, &rounds->loops.items[index], location);
        return;
    }
    leave_loops(rounds, index);
    vector_push(&rounds->loops,
                ((Loop){.head = head, .round = again ? 2 : 1, .first_step = rounds->steps.count}));
}

void rounds_skip(Rounds *rounds, SiteId head, Location location, uint32_t count) {
    Loop *loop = rounds->loops.count ? vector_last(&rounds->loops) : NULL;
    if (!loop || loop->head != head)
        return;
    loop->first_folded = loop->first_folded ? loop->first_folded : loop->round;
    if (loop->first_folded == loop->round) {
        vector_push(&rounds->steps, (TraceStep){0});
        loop->first_step++;
    }
    loop->round += count - 1;
    TraceStep note = {location, fold(rounds, loop), .kind = STEP_BRANCH};
    vector_push(&rounds->steps, note);
    loop->round++;
    loop->first_step = rounds->steps.count;
}

void rounds_free(Rounds *rounds) {
    leave_loops(rounds, 0);
    vector_free(&rounds->loops);
    vector_free(&rounds->steps);
}
