#include "base/process.h"

#include "base/clock.h"
#include "base/confine.h"
#include "base/intern.h"
#include "base/path.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Stream i is the child's descriptor i + 1. The last one carries the errno of a failed start. */
enum { STREAM_OUTPUT, STREAM_ERRORS, STREAM_SIDE, STREAM_FAILURE, STREAM_COUNT };
enum { FIRST_FREE_DESCRIPTOR = STREAM_COUNT + 1, EXIT_NOT_STARTED = 127 };

typedef enum { ENDING_CLOSED, ENDING_LATE, ENDING_TOO_MUCH } Ending;

static void set_limits(const ProcessRequest *request) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < request->stack_size) {
        limit.rlim_cur =
            request->stack_size < limit.rlim_max ? request->stack_size : limit.rlim_max;
        setrlimit(RLIMIT_STACK, &limit);
    }
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

/* A file in memory, not a pipe, so that nobody has to feed it. */
static bool connect_input(const Text *input) {
    int file = memfd_create("input", 0);
    size_t length = input ? input->length : 0;
    return file >= 0 && (!length || pwrite(file, input->bytes, length, 0) == (ssize_t)length) &&
           dup2(file, STDIN_FILENO) == STDIN_FILENO;
}

static void connect_streams(int *ends) {
    /* The pipes may sit on the numbers that they are about to take from each other. */
    for (int i = 0; i < STREAM_COUNT; i++)
        ends[i] = fcntl(ends[i], F_DUPFD_CLOEXEC, FIRST_FREE_DESCRIPTOR);
    for (int i = 0; i < STREAM_FAILURE; i++)
        dup2(ends[i], i + 1);
}

/* The absolute folders of a search path such as PATH. */
static StringList absolute_folders(const char *search) {
    StringList folders = {0};
    for (const char *at = search; *at;) {
        size_t length = strcspn(at, ":");
        if (*at == '/')
            vector_push(&folders, intern_bytes(at, length));
        at += length + (at[length] == ':');
    }
    return folders;
}

static void drop_relative_folders(const char *variable) {
    const char *search = getenv(variable);
    StringList folders = absolute_folders(search ? search : "");
    Text kept = {0};
    vector_each (folder, &folders)
        text_format(&kept, "%s%s", kept.length ? ":" : "", *folder);
    if (kept.length)
        setenv(variable, kept.bytes, 1);
    else
        unsetenv(variable); /* An empty one stands for the current folder. */
    text_free(&kept);
    vector_free(&folders);
}

static void set_environment(const char *const *changes) {
    drop_relative_folders("PATH");
    drop_relative_folders("LD_LIBRARY_PATH");
    for (; changes && *changes; changes++) {
        const char *equals = strchr(*changes, '=');
        if (equals)
            setenv(intern_bytes(*changes, (size_t)(equals - *changes)), equals + 1, 1);
        else
            unsetenv(*changes);
    }
}

static _Noreturn void become_child(const ProcessRequest *request, int *ends, pid_t parent) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_NOT_STARTED);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGPIPE, SIG_DFL);
    set_limits(request);
    connect_streams(ends);
    if (connect_input(request->input) && (!request->directory || chdir(request->directory) == 0)) {
        if (request->call)
            _exit(request->call(request->context));
        set_environment(request->environment);
        if (request->confined)
            confine_to_program(request->arguments->items[0]);
        StringList words = {0};
        vector_assign(&words, request->arguments);
        vector_push(&words, NULL);
        execv(words.items[0], (char *const *)words.items);
    }
    int cause = errno;
    _exit(write(ends[STREAM_FAILURE], &cause, sizeof cause) < 0 ? EXIT_FAILURE : EXIT_NOT_STARTED);
}

/* Reads until the child has closed every stream. */
static Ending collect(const ProcessRequest *request, const int *ends, Text *const *texts) {
    struct pollfd streams[STREAM_COUNT];
    for (int i = 0; i < STREAM_COUNT; i++)
        streams[i] = (struct pollfd){.fd = ends[i], .events = POLLIN};
    double deadline = clock_wall() + request->seconds;
    for (int open_count = STREAM_COUNT; open_count;) {
        double milliseconds = (deadline - clock_wall()) * 1000;
        int ready = poll(streams, STREAM_COUNT, milliseconds > 0 ? (int)milliseconds : 0);
        if (ready == 0)
            return ENDING_LATE;
        for (int i = 0; ready > 0 && i < STREAM_COUNT; i++) {
            if (!streams[i].revents)
                continue;
            char block[1 << 16];
            ssize_t got = read(streams[i].fd, block, sizeof block);
            if (got > 0) {
                text_add_bytes(texts[i], block, (size_t)got);
            } else if (got == 0 || errno != EINTR) {
                streams[i].fd = -1;
                open_count--;
            }
            if (texts[i]->length > request->output_limit)
                return ENDING_TOO_MUCH;
        }
    }
    return ENDING_CLOSED;
}

static bool supervise(const ProcessRequest *request, pid_t child, const int *ends,
                      ProcessResult *result, Error *error) {
    Text failure = {0};
    Text *texts[STREAM_COUNT] = {&result->output, &result->errors, &result->side, &failure};
    Ending ending = collect(request, ends, texts);
    if (ending != ENDING_CLOSED)
        kill(child, SIGKILL);
    int status = 0, cause = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (failure.length == sizeof cause)
        memcpy(&cause, failure.bytes, sizeof cause);
    text_free(&failure);
    const char *name = path_name(request->arguments->items[0]);
    Location none = {0};
    if (cause)
        return error_at(error, none, "cannot run %s in '%s': %s", name,
                        request->directory ? request->directory : ".", strerror(cause));
    if (ending == ENDING_LATE)
        return error_at(error, none, "%s did not finish within %u s", name, request->seconds);
    if (ending == ENDING_TOO_MUCH)
        return error_at(error, none, "%s wrote more than the limit of %zu MiB", name,
                        request->output_limit >> 20);
    if (WIFSIGNALED(status))
        return error_at(error, none, "%s crashed: %s", name, strsignal(WTERMSIG(status)));
    result->status = WEXITSTATUS(status);
    return true;
}

bool process_run(const ProcessRequest *request, ProcessResult *result, Error *error) {
    int reading[STREAM_COUNT], writing[STREAM_COUNT], count = 0;
    for (int ends[2]; count < STREAM_COUNT && pipe2(ends, O_CLOEXEC) == 0; count++) {
        reading[count] = ends[0];
        writing[count] = ends[1];
    }
    pid_t parent = getpid(), child = count == STREAM_COUNT ? fork() : -1;
    if (child == 0)
        become_child(request, writing, parent);
    int cause = errno;
    for (int i = 0; i < count; i++)
        close(writing[i]);
    bool exited = child > 0 ? supervise(request, child, reading, result, error)
                            : error_at(error, (Location){0}, "cannot start %s: %s",
                                       path_name(request->arguments->items[0]), strerror(cause));
    for (int i = 0; i < count; i++)
        close(reading[i]);
    return exited;
}

void process_result_free(ProcessResult *result) {
    text_free(&result->output);
    text_free(&result->errors);
    text_free(&result->side);
}

static const char *executable(const char *path) {
    bool found = path_is_file(path) && access(path, X_OK) == 0;
    return found ? path_absolute(path_current(), path) : NULL;
}

const char *process_find(const char *name) {
    if (strchr(name, '/'))
        return executable(name);
    const char *found = NULL, *search = getenv("PATH");
    StringList folders = absolute_folders(search ? search : "/usr/bin:/bin");
    for (uint32_t i = 0; !found && i < folders.count; i++)
        found = executable(intern_format("%s/%s", folders.items[i], name));
    vector_free(&folders);
    return found;
}
