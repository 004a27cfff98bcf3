/* `assay slice`: the source of one program's entries, showing what their slices keep. */
#pragma once

#include "instrument/task.h"

typedef struct {
    const Task *tasks; /* of one program */
    uint32_t task_count;
    bool colour; /* dim the dropped lines; else mark them */
} SliceRequest;

/* For each task, adds to `out` the functions that the entry can reach in its own file, and the
 * share of instructions removed. Fails if that source file cannot be read. */
bool slice_command_render(const SliceRequest *request, Text *out, Error *error);
