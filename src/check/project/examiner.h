/* A worker's side of the second phase: it lists the checks of a unit, and runs them one by one. */
#pragma once

#include "check/checker/entries.h"
#include "check/project/run.h"
#include "check/results/ledger.h"

/* Zeroed but for its first two fields, it is ready. */
typedef struct {
    Project *project;
    const RunOptions *options;
    /* What is kept from one check of a unit to the next. */
    UnitId unit;
    const Instrumented *code;
    Entries entries;
    Checker *checker;
} Examiner;

/* Adds a line for each check. Any process lists them in the same order. */
bool examiner_list(Examiner *examiner, UnitId unit, Ledger *ledger, Error *error);

/* Adds the row and the findings of the check on line `index`. `lasting` says whether another run
 * would give the same, as it need not if the clock cut this one short. */
bool examiner_check(Examiner *examiner, UnitId unit, uint32_t index, Results *results,
                    bool *lasting, Error *error);
