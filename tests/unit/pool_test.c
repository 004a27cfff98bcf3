#include "base/alloc.h"
#include "check/jobs/pool.h"
#include "testing.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { JOBS = 12, BAD_JOB = 5, LARGE_REPLY = 3 << 20, FLOOD_BYTES = 1 << 30 };

typedef struct {
    Pool *pool;
    void (*misbehave)(void);
    long processes[JOBS];
    const char *failures[JOBS];
    size_t lengths[JOBS];
    uint32_t answers;
} Trial;

static void work(void *context, Job job, Text *reply) {
    const Trial *trial = context;
    if (trial->misbehave && job.item == BAD_JOB)
        trial->misbehave();
    text_format(reply, "%-*ld", job.item == 1 ? LARGE_REPLY : 1, (long)getpid());
}

static void work_slowly(void *context, Job job, Text *reply) {
    usleep(40000);
    work(context, job, reply);
}

/* The first job adds the others. */
static void done(void *context, Job job, const Text *reply, const char *failure) {
    Trial *trial = context;
    assert_true((reply == NULL) != (failure == NULL));
    trial->answers++;
    trial->failures[job.item] = failure;
    trial->processes[job.item] = reply ? strtol(text_string(reply), NULL, 10) : 0;
    trial->lengths[job.item] = reply ? reply->length : 0;
    for (uint32_t item = 1; job.item == 0 && item < JOBS; item++)
        pool_add(trial->pool, (Job){job.group, item}, 0);
}

static void run(Trial *trial, PoolLimits limits, void (*how)(void *, Job, Text *)) {
    trial->pool = pool_new(limits, (PoolClient){trial, how, done, NULL});
    pool_add(trial->pool, (Job){7, 0}, 1);
    pool_run(trial->pool);
    pool_free(trial->pool);
    assert_int_equal(trial->answers, JOBS);
    for (uint32_t item = 0; item < JOBS; item++)
        if (trial->processes[item])
            assert_int_equal(kill((pid_t)trial->processes[item], 0), -1);
}

static void expect_one_failure(void (*misbehave)(void), PoolLimits limits, const char *reason) {
    Trial trial = {.misbehave = misbehave};
    run(&trial, limits, work);
    for (uint32_t item = 0; item < JOBS; item++)
        assert_true((trial.failures[item] != NULL) == (item == BAD_JOB));
    assert_true(trial.failures[BAD_JOB] && strstr(trial.failures[BAD_JOB], reason));
}

static void crash(void) {
    signal(SIGABRT, SIG_DFL);
    abort();
}

static void get_killed(void) {
    raise(SIGKILL);
}

static void leave(void) {
    _exit(3);
}

static void hang(void) {
    raise(SIGSTOP);
}

static void flood(void) {
    volatile char *block = alloc_resize(NULL, FLOOD_BYTES, 1);
    for (size_t at = 0; at < FLOOD_BYTES; at += 4096)
        block[at] = 1;
    pause();
}

static void one_worker_serves_a_group(void **state) {
    (void)state;
    Trial trial = {0};
    run(&trial, (PoolLimits){.workers = 1}, work);
    assert_int_equal(trial.lengths[1], LARGE_REPLY);
    assert_int_not_equal(trial.processes[0], getpid());
    assert_int_equal(trial.processes[0], trial.processes[JOBS - 1]);
}

static void idle_workers_join_a_long_group(void **state) {
    (void)state;
    Trial trial = {0};
    run(&trial, (PoolLimits){.workers = 3}, work_slowly);
    uint32_t helped = 0;
    for (uint32_t item = 0; item < JOBS; item++)
        helped += trial.processes[item] != trial.processes[0];
    assert_true(helped > 0);
}

static void a_lost_worker_costs_one_job(void **state) {
    (void)state;
    expect_one_failure(crash, (PoolLimits){.workers = 1}, "crashed (Aborted)");
    expect_one_failure(get_killed, (PoolLimits){.workers = 2}, "was killed");
    expect_one_failure(leave, (PoolLimits){.workers = 1}, "exited with status 3");
}

static void limits_cost_one_job(void **state) {
    (void)state;
    expect_one_failure(hang, (PoolLimits){.workers = 1, .seconds = 2}, "no answer in 2 s");
    expect_one_failure(flood, (PoolLimits){.workers = 1, .memory_limit = 200}, "limit of 200 MiB");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_worker_serves_a_group),
        cmocka_unit_test(idle_workers_join_a_long_group),
        cmocka_unit_test(a_lost_worker_costs_one_job),
        cmocka_unit_test(limits_cost_one_job),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
