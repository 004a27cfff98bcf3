#include "exec/state/queue.h"

enum { AGE_BITS = 32 };

static int order(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

/* A state that came back to a loop's head waits for the rest of the body, inner loops first. */
static uint64_t rank_of(const State *state, uint32_t depth) {
    const Frame *frame = &state->frames.items[depth];
    const LoopOrder *loops = &frame->plan->order;
    uint32_t position = loops->position[frame->block];
    if (state->came_back && depth + 1 == state->frames.count)
        return map_pair(loops->loop_end[frame->block], UINT32_MAX - position);
    return map_pair(position, frame->at);
}

static int compare(const Run *run, const State *a, const State *b) {
    if (run->mode != SEARCH_MERGING)
        return order(a->priority, b->priority);
    for (uint32_t i = 0; i < a->frames.count && i < b->frames.count; i++) {
        int result = order(a->frames.items[i].context, b->frames.items[i].context);
        result = result ? result : order(rank_of(a, i), rank_of(b, i));
        if (result)
            return result;
    }
    int result = order(a->frames.count, b->frames.count);
    return result ? result : order(!a->at_join, !b->at_join);
}

void queue_add(Run *run, State *state) {
    state->priority = map_pair((uint32_t)(state->priority >> AGE_BITS), ~(uint32_t)++run->queued);
    vector_push(&run->pending, state);
    State **heap = run->pending.items;
    uint32_t at = run->pending.count - 1;
    for (; at && compare(run, state, heap[(at - 1) / 2]) < 0; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = state;
}

State *queue_take(Run *run) {
    if (!run->pending.count)
        return NULL;
    State **heap = run->pending.items;
    State *first = heap[0], *last = vector_pop(&run->pending);
    uint32_t at = 0;
    for (uint32_t child = 1; child < run->pending.count; child = (at * 2) + 1) {
        child += child + 1 < run->pending.count && compare(run, heap[child + 1], heap[child]) < 0;
        if (compare(run, heap[child], last) >= 0)
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return first;
}

int queue_compare_first(const Run *run, const State *state) {
    return run->pending.count ? compare(run, state, run->pending.items[0]) : -1;
}
