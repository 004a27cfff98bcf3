/* Proving a large function once, for all the entries that lead to it.
 *
 * A function is *neutral* under a rule if it reaches no error and leaves every machine at rest,
 * whatever its arguments are and whichever pointers are equal. Which functions are tried, and with
 * what budget, depends on the program alone. */
#pragma once

#include "exec/state/outcome.h"
#include "instrument/task.h"

typedef struct Lemmas Lemmas;

/* Whether a strict task is proved with any pointer taken to be any other. Fills `outcome`. */
typedef bool LemmaProver(void *asker, const Task *task, Outcome *outcome);

Lemmas *lemmas_new(const Instrumented *code, LemmaProver *prove, void *asker);
void lemmas_free(Lemmas *lemmas);

/* Tries the functions that the task reaches, its entry too, and sets its `neutral`. */
void lemmas_prepare(Lemmas *lemmas, Task *task);

/* The outcome that showed the function to be neutral, or NULL. */
const Outcome *lemmas_proof(const Lemmas *lemmas, RuleId rule, SymbolId function);

/* Adds to what the outcome assumes all that the proofs which it used do. */
void lemmas_complete(const Lemmas *lemmas, RuleId rule, Outcome *outcome);
