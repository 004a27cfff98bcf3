/* What the searches of one check have shown so far. */
#pragma once

#include "exec/state/engine.h"
#include "exec/state/ranking.h"

typedef VECTOR(Alarm) Alarms;

typedef struct {
    Alarm alarm;
    Finding finding;
    bool rests_on_summary;
} Confirmed;
typedef VECTOR(Confirmed) Confirmeds;

typedef struct {
    Engine *engine;
    Ranking *rank;
    uint64_t replay_work, possible_work; /* for the replays of findings, and of possible ones */
    bool stops_at_first;                 /* only a proof is of use */

    Alarms heard;    /* in the merging search under way */
    Alarms unproven; /* in the exact search: approximate, or refuted by their replay */
    Map tries;       /* how many witnesses of each error were replayed */
    Confirmeds confirmed;
    Confirmeds possible; /* those of the unproven that only need a guess */
    const char *guess;   /* of the first unproven one, if it has one */

    /* From the best search that covered all paths, if there was one. */
    bool covered;
    const char *method;
    Alarms suspects;
    bool suspects_are_exact; /* else a confirmed one may stand for other places too */
    Machines handovers;
    SiteId failure; /* of a summary, so that the search has not covered all after all */

    /* What stopped the others. */
    const char *gap;
    SiteId gap_site, budget_site;
    bool refuted;
} Evidence;

void evidence_free(Evidence *evidence);

/* A Run's `on_alarm`, whose listener is the Evidence. */
void evidence_hear(Run *run, const Alarm *alarm);

/* Takes in a search that has stopped. True if no further search could tell more. */
bool evidence_weigh(Evidence *evidence, const Run *run);

/* Whether a confirmed error has been found for this suspect. */
bool evidence_confirms(const Evidence *evidence, const Alarm *suspect);

/* Whether a suspect that needed no guess about aliases has no path yet, real or doubtful. */
bool evidence_awaits_more(const Evidence *evidence);

/* Adds to the outcome's `suspected` the summaries that have a hand in an unconfirmed suspect. */
void evidence_suspect_summaries(Evidence *evidence);
/* Contested errors are handovers if callers rely on them. */
bool evidence_is_contested(const Evidence *evidence);
void evidence_excuse_contested(Evidence *evidence);

/* Whether the task has no focus, or that has a hand in the alarm. */
bool evidence_is_in_focus(const Engine *engine, const Alarm *alarm);

/* Whether the machine was last moved by a summary that is partial, or may hold its function's
 * error. */
bool evidence_is_from_open_callee(const Engine *engine, const Alarm *alarm);
