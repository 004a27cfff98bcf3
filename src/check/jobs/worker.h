/* One forked worker, as its parent sees it.
 *
 * It leads a process group, so that ending it ends what it started, and it ends that group itself
 * when the parent dies. The parent therefore needs no signal handler. */
#pragma once

#include "check/jobs/pool.h"

#include <sys/types.h>

/* A zeroed Worker is not running. */
typedef struct {
    pid_t process;
    int socket;
    Text reply; /* so far */
} Worker;

typedef enum { WORKER_BUSY, WORKER_REPLIED, WORKER_GONE } WorkerNews;

/* `others` are the workers whose sockets the new one must not hold. On failure errno says why. */
bool worker_start(Worker *worker, const PoolClient *client, const Worker *others, uint32_t count);

/* False if the worker is gone. */
bool worker_send(Worker *worker, Job job);

/* Reads what has arrived, once poll has said that something has. */
WorkerNews worker_receive(Worker *worker);

/* The private resident memory of the worker and its children, in MiB. */
uint32_t worker_memory(const Worker *worker);

/* Lets an idle worker exit. */
void worker_retire(Worker *worker);

/* Ends the worker at once. If it had ended by itself, the result says how: "crashed (Aborted)". */
const char *worker_kill(Worker *worker);
