/* Getting orders answered: from the cache if it can, else by workers. */
#pragma once

#include "check/project/ledger.h"
#include "check/project/run.h"

typedef struct Dispatch Dispatch;

/* Runs in the main process, in no fixed order, and may give more orders. It owns the answer. */
typedef void AnswerTaker(void *taker, Order order, JobAnswer *answer);

Dispatch *dispatch_new(Project *project, const RunOptions *options);
void dispatch_free(Dispatch *dispatch);

/* What the job reads must stay as it is until the answer is taken. */
void dispatch_order(Dispatch *dispatch, Order order);
/* Returns when every order has been answered. */
void dispatch_run(Dispatch *dispatch, AnswerTaker *take, void *taker);
