/* Child processes. They are never started through a shell, and they die with their parent. */
#pragma once

#include "base/diagnostic.h"
#include "base/vector.h"

/* The names by which the child can open its input, and a third stream to write to. */
#define PROCESS_INPUT_PATH "/dev/fd/0"
#define PROCESS_SIDE_PATH "/dev/fd/3"

typedef struct {
    /* The first is the path of the program. */
    const StringList *arguments;
    /* If set, the child is a copy of this process that exits with `call(context)`, and
     * `arguments` only names it in messages. */
    int (*call)(void *context);
    void *context;
    const Text *input;     /* NULL: none */
    const char *directory; /* NULL: the current one */
    /* Up to a NULL: "NAME=value" sets a variable for the child, and "NAME" unsets it. */
    const char *const *environment;
    bool confined;       /* as confine.h says, if the kernel can */
    uint32_t seconds;    /* it is killed after this long */
    size_t output_limit; /* or when a stream grows past this many bytes */
    size_t stack_size;   /* wanted for the child, as far as the system allows; 0: as ours */
} ProcessRequest;

typedef struct {
    int status;
    Text output, errors, side;
} ProcessResult;

/* True if the child ran and exited by itself, with any status. `result` starts zeroed, and is to be
 * freed either way. The error has no location. */
bool process_run(const ProcessRequest *request, ProcessResult *result, Error *error);
void process_result_free(ProcessResult *result);

/* The absolute, interned path of the program that a shell would run for `name`, or NULL. The
 * current folder may hold anyone's files, so relative entries of PATH do not count; nor does a
 * child get them, or those of LD_LIBRARY_PATH. */
const char *process_find(const char *name);
