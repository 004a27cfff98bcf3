/* The calls that a described function makes to one that it is given.
 *
 * An edit cannot add blocks, so each is a call of a synthetic function with this outline:
 *
 *     if (enabled) {
 *         if (chosen)
 *             do callback(...); while (again);
 *         afterwards;
 *     }
 *
 * A new thread may run to its end at once, or not at all, and then its arguments are given to
 * unseen code. The first is only one of many schedules, so an error after it is undecided. Under a
 * rule about what is held at a return, threads have machines of their own, and it is not entered.
 */
#pragma once

#include "instrument/additions.h"
#include "instrument/edit.h"
#include "rule/lowered.h"

typedef struct {
    Edit *edit; /* whose place is after the call */
    SymbolId caller;
    ValueId call;
    const char *name; /* of the described function */
} CallbackSite;

void callback_lower(Additions *additions, const CallbackSite *site, const Callback *callback);

/* The code for the start of the program, and for its end. */
void callback_clear_exit_handlers(const Additions *additions, Edit *edit);
void callback_run_exit_handlers(Additions *additions, Edit *edit);

/* For a unit without `main`, and for one with it. `boundary` may be NULL. */
void callback_export_exit_handlers(Additions *additions, Boundary *boundary);
void callback_import_exit_handlers(Additions *additions, const Surroundings *surroundings);
