#include "check/jobs/pool.h"

#include "base/clock.h"
#include "base/intern.h"
#include "check/jobs/progress.h"
#include "check/jobs/stats.h"
#include "check/jobs/worker.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum {
    TICK_MILLISECONDS = 50,
    /* A worker that has grown by this many MiB is replaced between groups. */
    WORN_MEMORY = 256,
};

/* A group this young will probably end before a second worker has loaded it. */
static const double SECONDS_BEFORE_JOINING = 0.1;

typedef struct {
    uint32_t id;
    IndexList items;
    uint32_t given, done; /* how many of the items */
    uint64_t weight;
    double started;
    bool is_queued;
} Group;

/* What one worker is doing. */
typedef struct {
    bool busy;
    Job job;
    uint32_t group;     /* the index + 1 of its latest job's */
    double heard;       /* when it was given the job, or last sent something */
    uint32_t memory;    /* when last measured */
    uint32_t inherited; /* of that, what it started with */
} Duty;

struct Pool {
    PoolLimits limits;
    PoolClient client;
    VECTOR(Group) groups;
    Map group_by_id; /* index + 1 */
    IndexList queue; /* from `head` on: the groups that were given jobs, as indices + 1 */
    uint32_t head;
    uint32_t waiting, running;
    Worker *workers;
    Duty *duties;
    struct pollfd *polled;
    double inspected;
};

static uint32_t core_count(void) {
    cpu_set_t allowed;
    long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (uint32_t)count : 1;
}

Pool *pool_new(PoolLimits limits, PoolClient client) {
    Pool *pool = alloc_zeroed(1, sizeof *pool);
    if (!limits.workers)
        limits.workers = core_count();
    *pool = (Pool){.limits = limits,
                   .client = client,
                   .workers = alloc_zeroed(limits.workers, sizeof(Worker)),
                   .duties = alloc_zeroed(limits.workers, sizeof(Duty)),
                   .polled = alloc_zeroed(limits.workers, sizeof(struct pollfd))};
    return pool;
}

void pool_free(Pool *pool) {
    vector_each (group, &pool->groups)
        vector_free(&group->items);
    vector_free(&pool->groups);
    map_free(&pool->group_by_id);
    vector_free(&pool->queue);
    free(pool->workers);
    free(pool->duties);
    free(pool->polled);
    free(pool);
}

void pool_add(Pool *pool, Job job, uint64_t weight) {
    uint64_t *number = map_at(&pool->group_by_id, job.group);
    if (!*number) {
        vector_push(&pool->groups, (Group){.id = job.group});
        *number = pool->groups.count;
    }
    Group *group = &pool->groups.items[*number - 1];
    vector_push(&group->items, job.item);
    group->weight += weight;
    if (!group->is_queued)
        vector_push(&pool->queue, (uint32_t)*number);
    group->is_queued = true;
    pool->waiting++;
}

static uint32_t jobs_left(const Group *group) {
    return group->items.count - group->given;
}

/* The first group that has jobs and no worker, as below. One that has a worker needs no place in
 * the queue, as that worker stays until no job is left. */
static uint32_t first_unserved(Pool *pool) {
    for (; pool->head < pool->queue.count; pool->head++) {
        Group *group = &pool->groups.items[pool->queue.items[pool->head] - 1];
        if (jobs_left(group) && group->given == group->done)
            return pool->queue.items[pool->head];
        group->is_queued = false;
    }
    pool->head = pool->queue.count = 0;
    return 0;
}

/* The index + 1 of the group that an idle worker should serve, or 0. */
static uint32_t choose_group(Pool *pool, const Duty *duty) {
    if (duty->group && jobs_left(&pool->groups.items[duty->group - 1]))
        return duty->group;
    uint32_t best = first_unserved(pool), most = 0;
    if (best)
        return best;
    double old_enough = clock_wall() - SECONDS_BEFORE_JOINING;
    for (uint32_t i = 0; i < pool->limits.workers; i++) {
        uint32_t number = pool->duties[i].group;
        const Group *group = number ? &pool->groups.items[number - 1] : NULL;
        if (group && jobs_left(group) > most &&
            (group->given == group->done || group->started < old_enough)) {
            best = number;
            most = jobs_left(group);
        }
    }
    return best;
}

static Job next_job(const Pool *pool, uint32_t number) {
    const Group *group = &pool->groups.items[number - 1];
    return (Job){group->id, group->items.items[group->given]};
}

static void begin_job(Pool *pool, Duty *duty, uint32_t number) {
    const Group *before = &pool->groups.items[number - 1];
    bool stays = duty->group == number || before->given > before->done;
    *duty =
        (Duty){true, next_job(pool, number), number, clock_wall(), duty->memory, duty->inherited};
    Group *group = &pool->groups.items[number - 1];
    if (!stays)
        group->started = duty->heard;
    group->given++;
    pool->waiting--;
    pool->running++;
}

static void end_job(Pool *pool, Duty *duty, const Text *reply, const char *failure) {
    duty->busy = false;
    pool->groups.items[duty->group - 1].done++;
    pool->running--;
    pool->client.done(pool->client.context, duty->job, reply,
                      failure ? intern_format("the worker %s", failure) : NULL);
}

static void give_work(Pool *pool, uint32_t index) {
    Worker *worker = &pool->workers[index];
    Duty *duty = &pool->duties[index];
    uint32_t number = choose_group(pool, duty);
    if (!number)
        return;
    if (worker->process && number != duty->group && duty->memory >= duty->inherited + WORN_MEMORY)
        worker_retire(worker);
    if (worker->process && !worker_send(worker, next_job(pool, number)))
        worker_kill(worker);
    if (worker->process) {
        begin_job(pool, duty, number);
    } else if (worker_start(worker, &pool->client, pool->workers, pool->limits.workers)) {
        duty->memory = duty->inherited = worker_memory(worker);
        worker_send(worker, next_job(pool, number));
        begin_job(pool, duty, number);
    } else if (!pool->running) { /* Otherwise fewer workers will do. */
        const char *failure = intern_format("could not be started: %s", strerror(errno));
        begin_job(pool, duty, number);
        end_job(pool, duty, NULL, failure);
    }
}

static void hear_from(Pool *pool, uint32_t index) {
    Worker *worker = &pool->workers[index];
    Duty *duty = &pool->duties[index];
    duty->heard = clock_wall();
    WorkerNews news = worker_receive(worker);
    if (news == WORKER_REPLIED) {
        end_job(pool, duty, &worker->reply, NULL);
    } else if (news == WORKER_GONE) {
        const char *failure = worker_kill(worker);
        if (duty->busy)
            end_job(pool, duty, NULL, failure);
    }
}

/* Waits for at most a tick. */
static void listen_to_workers(Pool *pool) {
    uint32_t count = 0; /* poll refuses more than the process may open. */
    for (uint32_t i = 0; i < pool->limits.workers; i++) {
        const Worker *worker = &pool->workers[i];
        pool->polled[i] = (struct pollfd){worker->process ? worker->socket : -1, POLLIN, 0};
        count = worker->process ? i + 1 : count;
    }
    if (poll(pool->polled, count, pool->running ? TICK_MILLISECONDS : 1) > 0)
        for (uint32_t i = 0; i < count; i++)
            if (pool->polled[i].revents)
                hear_from(pool, i);
}

static void enforce_limits(Pool *pool) {
    double now = clock_wall();
    if ((now - pool->inspected) * 1000 < (double)TICK_MILLISECONDS)
        return;
    pool->inspected = now;
    PoolLimits limits = pool->limits;
    for (uint32_t i = 0; i < limits.workers; i++) {
        Duty *duty = &pool->duties[i];
        if (!duty->busy)
            continue;
        duty->memory = worker_memory(&pool->workers[i]);
        const char *failure = NULL;
        if (limits.memory_limit && duty->memory >= limits.memory_limit)
            failure = intern_format("passed the memory limit of %u MiB (see --memory-limit)",
                                    limits.memory_limit);
        else if (limits.seconds && now - duty->heard > limits.seconds)
            failure = intern_format("gave no answer in %u s (see --timeout)", limits.seconds);
        if (failure) {
            worker_kill(&pool->workers[i]);
            end_job(pool, duty, NULL, failure);
        }
    }
}

static void show_progress(const Pool *pool, Progress *progress) {
    double done = 0, total = 0;
    uint32_t finished = 0;
    vector_each (group, &pool->groups) {
        double weight = (double)group->weight + 1;
        total += weight;
        done += weight * group->done / group->items.count;
        finished += group->done == group->items.count;
    }
    progress_show(progress, total > 0 ? done / total : 0, finished, pool->groups.count);
}

void pool_run(Pool *pool) {
    signal(SIGCHLD, SIG_DFL); /* If it were inherited as ignored, no status could be read. */
    Progress progress = progress_start(pool->client.activity);
    while (pool->waiting || pool->running) {
        for (uint32_t i = 0; i < pool->limits.workers && pool->waiting; i++)
            if (!pool->duties[i].busy)
                give_work(pool, i);
        listen_to_workers(pool);
        enforce_limits(pool);
        if (progress_is_due(&progress))
            show_progress(pool, &progress);
    }
    for (uint32_t i = 0; i < pool->limits.workers; i++)
        if (pool->workers[i].process)
            worker_retire(&pool->workers[i]);
    progress_finish(&progress);
}
