#include "check/project/dispatch.h"

#include "base/alloc.h"
#include "base/intern.h"

#include <assert.h>

struct Dispatch {
    Project *project;
    Codebase *codebase;
    Checker checker; /* only used in workers */
    Ledgers *ledgers;
    Pool *pool;
    VECTOR(Order) orders; /* from `next` on, neither recalled nor given to the pool yet */
    uint32_t next;
    AnswerTaker *take;
    void *taker;
};

/* A job's group is the unit, so that a worker stays with what it has loaded. */
static Job job_of(const Catalog *catalog, Order order) {
    UnitId unit = catalog_unit_of(catalog, order.function);
    uint32_t place = order.function - catalog->units.items[unit].first;
    assert(place < UINT32_MAX / MAX_RULES / ORDER_KINDS);
    return (Job){unit, (((place * MAX_RULES) + order.rule) * ORDER_KINDS) + order.kind};
}

static Order order_of(const Catalog *catalog, Job job) {
    uint32_t rest = job.item / ORDER_KINDS;
    return (Order){catalog->units.items[job.group].first + (rest / MAX_RULES), rest % MAX_RULES,
                   (OrderKind)(job.item % ORDER_KINDS)};
}

static void work(void *context, Job job, Text *reply) {
    Dispatch *dispatch = context;
    const Catalog *catalog = &dispatch->codebase->catalog;
    *dispatch->checker.stats = (Stats){0};
    JobAnswer answer = answer_order(&dispatch->checker, order_of(catalog, job));
    Text encoded = {0};
    answer_encode(catalog, &answer, &encoded);
    WireWriter writer = {.out = reply};
    wire_put_text(&writer, &encoded);
    stats_put(&writer, dispatch->checker.stats);
    wire_finish_writing(&writer);
    text_free(&encoded);
    answer_free(&answer);
}

static bool is_check(Order order, const JobAnswer *answer) {
    return answer->has_verdict && order.kind != ORDER_CALLERS;
}

/* Takes the answers that the cache has, which may lead to more orders, and queues the others. */
static void drain(Dispatch *dispatch) {
    while (dispatch->next < dispatch->orders.count) {
        Order order = dispatch->orders.items[dispatch->next++];
        JobAnswer answer;
        if (ledgers_recall(dispatch->ledgers, order, &answer)) {
            project_stats(dispatch->project)->counts[COUNT_CHECKS_CACHED] +=
                is_check(order, &answer);
            dispatch->take(dispatch->taker, order, &answer);
        } else {
            pool_add(dispatch->pool, job_of(&dispatch->codebase->catalog, order),
                     codebase_node(dispatch->codebase, order.function)->weight);
        }
    }
    dispatch->orders.count = dispatch->next = 0;
}

static void done(void *context, Job job, const Text *reply, const char *failure) {
    Dispatch *dispatch = context;
    const Catalog *catalog = &dispatch->codebase->catalog;
    Order order = order_of(catalog, job);
    JobAnswer answer = {0};
    Text encoded = {0};
    if (reply) {
        WireReader reader = wire_reader(reply);
        wire_get_text(&reader, &encoded);
        stats_get(&reader, project_stats(dispatch->project));
        if (!wire_finish_reading(&reader) || !answer_decode(catalog, &encoded, &answer))
            failure = intern("the worker's answer was damaged");
    }
    if (failure) {
        answer_free(&answer);
        answer = answer_failure(dispatch->codebase, order, failure);
    }
    ledgers_note(dispatch->ledgers, order, &answer, &encoded);
    text_free(&encoded);
    project_stats(dispatch->project)->counts[COUNT_CHECKS_RUN] += is_check(order, &answer);
    dispatch->take(dispatch->taker, order, &answer);
    drain(dispatch);
}

Dispatch *dispatch_new(Project *project, const RunOptions *options) {
    Dispatch *dispatch = alloc_zeroed(1, sizeof *dispatch);
    Codebase *codebase = project_codebase(project);
    bool dumping = options->check.dump != NULL;
    *dispatch = (Dispatch){.project = project,
                           .codebase = codebase,
                           .checker = {.codebase = codebase,
                                       .options = options->check,
                                       .strict = options->strict,
                                       .stats = project_stats(project)},
                           .ledgers = ledgers_new(codebase,
                                                  dumping ? NULL : project_options(project)->cache,
                                                  run_options_digest(project, options))};
    PoolLimits limits = project_limits(project, 1);
    if (dumping) /* A pager may hold the worker up for any time. */
        limits = (PoolLimits){.workers = 1, .memory_limit = limits.memory_limit};
    dispatch->pool =
        pool_new(limits, (PoolClient){dispatch, work, done, dumping ? NULL : "checking"});
    return dispatch;
}

void dispatch_free(Dispatch *dispatch) {
    pool_free(dispatch->pool);
    ledgers_free(dispatch->ledgers);
    vector_free(&dispatch->orders);
    free(dispatch);
}

void dispatch_order(Dispatch *dispatch, Order order) {
    vector_push(&dispatch->orders, order);
}

void dispatch_run(Dispatch *dispatch, AnswerTaker *take, void *taker) {
    dispatch->take = take;
    dispatch->taker = taker;
    drain(dispatch);
    pool_run(dispatch->pool);
}
