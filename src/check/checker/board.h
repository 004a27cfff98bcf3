/* The summaries that a run has made so far, where its workers can read them.
 *
 * Only the main process posts. A job reads only what was posted before it started and stays so
 * until it has ended, so what it finds does not depend on the order of the jobs. */
#pragma once

#include "check/units/callees.h"

typedef enum {
    FORM_NONE,    /* nothing is posted */
    FORM_BODY,    /* the function is its own summary */
    FORM_ASSUMED, /* in a recursion, and so far taken to do nothing */
    FORM_SUMMARY,
    FORM_PARTIAL, /* see CODE_PARTIAL_SUMMARY; without bytes, as for a function without a body */
} Form;

typedef struct {
    Form form;
    bool has_findings;
    bool is_open;     /* its own check is neither a proof nor a handover */
    bool is_troubled; /* it is open, or a callee is */
    bool is_shaky;    /* its summary, or one that went into that, is partial */
    uint32_t length;
    uint64_t offset, digest; /* of the summary's bytes */
} Posting;

typedef struct Board Board;

/* Make it before the workers. NULL, with errno set, if the system will not have it. */
Board *board_new(const Callees *callees, const RuleSet *rules, RuleMask selected);
void board_free(Board *board);

/* The rule under which the function is summarised for callers under `rule`. That is `rule` if it
 * reaches an event of it; all others that agree in watching objects share one summary. */
RuleId board_rule(const Board *board, DefinitionId function, RuleId rule);

const Posting *board_get(const Board *board, DefinitionId function, RuleId rule);
/* The summary's bytes are kept if `summary` is NULL. */
void board_post(Board *board, DefinitionId function, RuleId rule, Posting posting,
                const Text *summary);
/* Replaces the contents of `bytes`. */
bool board_read(const Board *board, const Posting *posting, Text *bytes);
