/* Answers that outlive a move of their functions to other lines.
 *
 * A definition's digest counts lines from its own first one, so an edit leaves the digests below it
 * as they were. An answer therefore notes where each definition that it read began. */
#pragma once

#include "check/project/answer.h"

void relocate_note_lines(const Codebase *codebase, JobAnswer *answer);

/* Brings the row's place, and each FILE:LINE in its words, up to date. False if that would not make
 * it what a new job would answer, as when it has findings. */
bool relocate_answer(const Codebase *codebase, Order order, JobAnswer *answer);
