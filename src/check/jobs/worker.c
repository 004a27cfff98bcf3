/* The parent sends a Job. The worker answers with the reply's length in 64 bits, then its bytes. */
#include "check/jobs/worker.h"

#include "base/file.h"
#include "base/intern.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_STATUS_FILE = 1 << 20, MAX_GENERATIONS = 4 };

static bool send_all(int socket, const void *data, size_t length) {
    for (const char *bytes = data; length;) {
        ssize_t sent = send(socket, bytes, length, MSG_NOSIGNAL);
        if (sent < 0 && errno == EINTR)
            continue;
        if (sent < 0)
            return false;
        bytes += sent;
        length -= (size_t)sent;
    }
    return true;
}

static void end_own_group(int signal_number) {
    (void)signal_number;
    kill(0, SIGKILL);
}

static void tie_to(pid_t parent) {
    if (setpgid(0, 0) != 0)
        _exit(EXIT_FAILURE);
    signal(SIGTTOU, SIG_IGN); /* The new group is in the background, yet may write errors. */
    signal(SIGHUP, end_own_group);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    prctl(PR_SET_PDEATHSIG, SIGHUP);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
}

static _Noreturn void serve(int socket, const PoolClient *client) {
    Job job;
    while (recv(socket, &job, sizeof job, MSG_WAITALL) == sizeof job) {
        Text reply = {0};
        client->work(client->context, job, &reply);
        fflush(stdout);
        uint64_t length = reply.length;
        bool sent =
            send_all(socket, &length, sizeof length) && send_all(socket, reply.bytes, reply.length);
        text_free(&reply);
        if (!sent)
            break;
    }
#ifdef __SANITIZE_ADDRESS__
    exit(EXIT_SUCCESS); /* This looks for leaks. */
#else
    _exit(EXIT_SUCCESS); /* This skips LLVM's slow destructors. */
#endif
}

bool worker_start(Worker *worker, const PoolClient *client, const Worker *others, uint32_t count) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    fflush(NULL);
    pid_t parent = getpid(), child = fork();
    if (child == 0) {
        tie_to(parent);
        close(ends[0]);
        for (uint32_t i = 0; i < count; i++)
            if (others[i].process)
                close(others[i].socket);
        serve(ends[1], client);
    }
    int cause = errno;
    close(ends[1]);
    if (child < 0) {
        close(ends[0]);
        errno = cause;
        return false;
    }
    setpgid(child, child); /* Both sides do it, as either may run first. */
    *worker = (Worker){.process = child, .socket = ends[0]};
    return true;
}

bool worker_send(Worker *worker, Job job) {
    text_free(&worker->reply);
    return send_all(worker->socket, &job, sizeof job);
}

WorkerNews worker_receive(Worker *worker) {
    char block[1 << 16];
    ssize_t got = recv(worker->socket, block, sizeof block, MSG_DONTWAIT);
    if (got < 0 && (errno == EINTR || errno == EAGAIN))
        return WORKER_BUSY;
    if (got <= 0)
        return WORKER_GONE;
    Text *reply = &worker->reply;
    text_add_bytes(reply, block, (size_t)got);
    uint64_t length = 0;
    if (reply->length < sizeof length)
        return WORKER_BUSY;
    memcpy(&length, reply->bytes, sizeof length);
    if (reply->length - sizeof length < length)
        return WORKER_BUSY;
    memmove(reply->bytes, reply->bytes + sizeof length, length + 1);
    reply->length = length;
    return WORKER_REPLIED;
}

/* The numbers in a file of /proc. The caller frees the text. */
static Text read_status(const char *path) {
    Text text = {0};
    Error gone;
    file_read(path, MAX_STATUS_FILE, &text, &gone);
    text_add(&text, "");
    return text;
}

static uint64_t private_pages(long process, uint32_t generations) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/statm", process);
    Text sizes = read_status(path);
    char *at = strchrnul(sizes.bytes, ' ');
    uint64_t resident = strtoull(at, &at, 10), of_files = strtoull(at, &at, 10);
    uint64_t pages = resident > of_files ? resident - of_files : 0;
    text_free(&sizes);
    snprintf(path, sizeof path, "/proc/%ld/task/%ld/children", process, process);
    Text children = read_status(path);
    at = children.bytes;
    for (long child; generations && (child = strtol(at, &at, 10)) > 0;)
        pages += private_pages(child, generations - 1);
    text_free(&children);
    return pages;
}

uint32_t worker_memory(const Worker *worker) {
    uint64_t pages = private_pages(worker->process, MAX_GENERATIONS);
    return (uint32_t)(pages * (uint64_t)sysconf(_SC_PAGESIZE) >> 20);
}

static int reap(Worker *worker) {
    close(worker->socket);
    int status = 0;
    while (waitpid(worker->process, &status, 0) < 0 && errno == EINTR) {
    }
    text_free(&worker->reply);
    *worker = (Worker){0};
    return status;
}

void worker_retire(Worker *worker) {
    kill(worker->process, SIGCONT); /* A stopped one would never see the end of its input. */
    reap(worker);
}

const char *worker_kill(Worker *worker) {
    kill(-worker->process, SIGKILL);
    int status = reap(worker);
    if (!WIFSIGNALED(status))
        return intern_format("exited with status %d", WEXITSTATUS(status));
    int cause = WTERMSIG(status);
    bool from_outside = cause == SIGKILL || cause == SIGTERM || cause == SIGINT;
    return from_outside ? "was killed" : intern_format("crashed (%s)", strsignal(cause));
}
