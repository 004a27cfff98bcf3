#include "exec/witness/evidence.h"

#include "exec/machine/placement.h"
#include "exec/machine/stale.h"
#include "exec/search/replay.h"
#include "exec/state/trace.h"
#include "exec/step/contract.h"
#include "exec/witness/doubts.h"
#include "exec/witness/witness.h"

enum { MOST_TRIES = 4, MOST_FINDINGS = 16, MOST_SUSPECTS = 64 };

void evidence_free(Evidence *evidence) {
    vector_each (confirmed, &evidence->confirmed)
        finding_free(&confirmed->finding);
    vector_free(&evidence->confirmed);
    vector_free(&evidence->heard);
    vector_free(&evidence->unproven);
    vector_free(&evidence->suspects);
    vector_free(&evidence->handovers);
    map_free(&evidence->tries);
}

static bool ends_life(const Alarm *alarm) {
    return alarm->transition &&
           (alarm->transition->event == EVENT_RETURN || alarm->transition->event == EVENT_LOST);
}

/* Merged paths do not say by which `return` they leave, so there the object stands for the place.
 */
static bool is_same_suspect(const Engine *engine, const Alarm *a, const Alarm *b) {
    if (!a->transition || !b->transition)
        return true;
    if (a->transition->error != b->transition->error)
        return false;
    return ends_life(a) ? engine_outer_site(engine, a->machine.left) ==
                              engine_outer_site(engine, b->machine.left)
                        : a->site == b->site;
}

static void add_suspect(const Engine *engine, Alarms *alarms, const Alarm *alarm) {
    vector_each (known, alarms) {
        if (is_same_suspect(engine, known, alarm)) {
            known->contested &= alarm->contested;
            known->guessed &= alarm->guessed;
            return;
        }
    }
    vector_push(alarms, *alarm);
}

bool evidence_confirms(const Evidence *evidence, const Alarm *suspect) {
    vector_each (confirmed, &evidence->confirmed)
        if (is_same_suspect(evidence->engine, &confirmed->alarm, suspect))
            return true;
    return false;
}

static bool all_confirmed(const Evidence *evidence) {
    vector_each (suspect, &evidence->suspects)
        if (!evidence_confirms(evidence, suspect))
            return false;
    return evidence->covered;
}

static bool is_in_finished_callee(const Engine *engine, SiteId earlier, SiteId now) {
    ContextId context = engine_site_at(engine, earlier).context;
    return engine_common_context(engine, context, engine_site_at(engine, now).context) != context;
}

/* Tells apart the errors that may be reported at different places. */
static uint64_t identity_of(Engine *engine, const Alarm *alarm) {
    uint64_t error = alarm->transition ? alarm->transition->error : 0;
    SiteId site = placement_of_alarm(engine, alarm);
    /* A callee that leaves an object in the wrong state is one defect, wherever that shows. */
    if (alarm->transition && !ends_life(alarm) && !engine->task->place.line &&
        engine->uses[EVENT_RETURN] &&
        is_in_finished_callee(engine, placement_in_source(engine, alarm->machine.last), site))
        site = placement_in_source(engine, alarm->machine.last);
    Site at = engine_site_at(engine, site);
    uint64_t place = map_pair(engine_context_at(engine, at.context)->function, at.value);
    /* Two objects may fail at one place. A task with a place wants to hear of each. */
    if (alarm->transition && engine->task->place.line)
        place = hash_mix(place, alarm->machine.left);
    place = hash_mix(place, map_pointer(placement_local_name(engine, alarm, site)));
    return hash_mix(place, (error * 2) + alarm->contested);
}

static bool is_summary(const Engine *engine, ContextId context) {
    return engine_context_at(engine, context)->summarised;
}

/* Whether a summary has moved the machine, or on other paths would have. Such a one is suspected.
 */
static bool rests_on_summary(Engine *engine, const Alarm *alarm) {
    bool rests = alarm->machine.on_trust;
    trace_each (node, alarm->transition ? alarm->trace : NULL) {
        ContextId context = engine_context_of(engine, node->site);
        uint64_t role =
            map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
        bool is_own = trace_moves(node, &alarm->machine);
        if (is_own && node->site == alarm->machine.origin && !alarm->machine.on_trust)
            break;
        if (is_summary(engine, context) &&
            (is_own || (node->kind == TRACE_RETURN &&
                        (map_get(&engine->takes_back, role) ||
                         (engine->uses[EVENT_RETURN] && map_get(&engine->gives, role)))))) {
            engine_suspect_summary(engine, context);
            rests = true;
        }
    }
    return rests;
}

bool evidence_is_from_open_callee(const Engine *engine, const Alarm *alarm) {
    const Context *context =
        engine_context_at(engine, engine_context_of(engine, alarm->machine.last));
    SymbolFacts facts = engine->code->symbols[context->function];
    return facts.kind == CODE_PARTIAL_SUMMARY || (facts.kind == CODE_SUMMARY && facts.is_open);
}

/* The doubt about a witness after its replay, or 0. */
static SiteId doubt_after(Engine *engine, const Alarm *heard, const Confirmed *confirmed,
                          ReplayResult replay) {
    const Alarm *replayed = &confirmed->alarm;
    if (replay == REPLAY_STALE)
        return engine_doubt(engine, heard->site, stale_reason);
    if (engine->uses[EVENT_RETURN] && heard->transition &&
        evidence_is_from_open_callee(engine, heard))
        return engine_doubt(engine, heard->machine.last, "a callee whose own check is open");
    SiteId doubt = 0;
    if (confirmed->rests_on_summary)
        doubt =
            replay == REPLAY_CONFIRMED
                ? doubts_about(engine, replayed)
                : engine_doubt(engine, heard->site, "a way through a callee that was not found");
    return doubt ? doubt : doubts_about_whole_path(engine, replayed);
}

/* No replay gets more than half of what is left, so that one hard path does not starve the rest. */
static ReplayResult replay_within_budget(Evidence *evidence, const Run *run, Alarm *alarm) {
    uint64_t before = engine_work(run->engine), share = evidence->replay_work / 2;
    ReplayResult result = replay_witness(run, share, alarm);
    uint64_t spent = engine_work(run->engine) - before;
    evidence->replay_work -= spent < share ? spent : share;
    return result;
}

static void confirm(Evidence *evidence, const Run *run, const Alarm *heard) {
    uint64_t *tries = map_at(&evidence->tries, identity_of(evidence->engine, heard));
    if (*tries >= MOST_TRIES)
        return;
    ++*tries;
    Confirmed confirmed = {.alarm = *heard,
                           .rests_on_summary = rests_on_summary(evidence->engine, heard)};
    bool is_whole = !run->slice && !evidence->engine->outcome.summarised.count;
    ReplayResult replay =
        is_whole ? REPLAY_CONFIRMED : replay_within_budget(evidence, run, &confirmed.alarm);
    evidence->refuted |= replay == REPLAY_REFUTED;
    SiteId doubt = doubt_after(evidence->engine, heard, &confirmed, replay);
    /* Other paths to this error read the same reference, if perhaps by another name. */
    *tries = replay == REPLAY_STALE ? MOST_TRIES : *tries;
    if (doubt) {
        confirmed.alarm.doubt = doubt;
        add_suspect(evidence->engine, &evidence->unproven, &confirmed.alarm);
        return;
    }
    if (replay == REPLAY_REFUTED ||
        !witness_describe(evidence->engine, &confirmed.alarm, &confirmed.finding)) {
        finding_free(&confirmed.finding);
        add_suspect(evidence->engine, &evidence->unproven, heard);
        return;
    }
    *tries = MOST_TRIES;
    confirmed.finding.replayed = replay == REPLAY_CONFIRMED;
    vector_push(&evidence->confirmed, confirmed);
}

static bool runs_within(const Engine *engine, SiteId site, const Function *function) {
    ContextId context = site ? engine_context_of(engine, site) : NO_ID;
    while (context != NO_ID && engine_function(engine, context) != function)
        context = engine_context_at(engine, context)->parent;
    return context != NO_ID;
}

bool evidence_is_in_focus(const Engine *engine, const Alarm *alarm) {
    const Function *focus = engine->task->focus;
    return !focus || runs_within(engine, alarm->site, focus) ||
           runs_within(engine, alarm->machine.left, focus) ||
           runs_within(engine, alarm->machine.last, focus);
}

void evidence_hear(Run *run, const Alarm *alarm) {
    Evidence *evidence = run->listener;
    if (!evidence_is_in_focus(run->engine, alarm))
        return;
    if (run->mode == SEARCH_MERGING) {
        add_suspect(evidence->engine, &evidence->heard, alarm);
        run->stopped |= evidence->stops_at_first || evidence->heard.count > MOST_SUSPECTS;
        return;
    }
    uint64_t before = engine_work(run->engine);
    Alarm weighed = *alarm;
    if (!weighed.doubt)
        weighed.doubt = doubts_about(run->engine, alarm);
    if (weighed.doubt)
        add_suspect(evidence->engine, &evidence->unproven, &weighed);
    else
        confirm(evidence, run, alarm);
    run->work_limit += engine_work(run->engine) - before;
    run->stopped |= evidence->confirmed.count >= (run->engine->rule ? MOST_FINDINGS : 1);
}

bool evidence_weigh(Evidence *evidence, const Run *run) {
    bool exact = run->mode == SEARCH_EXACT;
    const Alarms *suspects = exact ? &evidence->unproven : &evidence->heard;
    if (run->gap && (!evidence->gap || exact)) {
        evidence->gap = run->gap;
        evidence->gap_site = run->gap_site;
    }
    if (run->out_of_budget)
        evidence->budget_site = run->budget_site;
    bool is_no_worse =
        exact ? !run->failure : !evidence->covered || suspects->count <= evidence->suspects.count;
    if (!run->gap && !run->out_of_budget && !run->stopped && !run->selective && is_no_worse) {
        evidence->failure = run->failure;
        evidence->covered = true;
        evidence->method = exact ? "exact search" : "merging search";
        evidence->suspects_are_exact = exact;
        vector_assign(&evidence->suspects, suspects);
        vector_assign(&evidence->handovers, contract_handovers(run->exits));
    }
    evidence->heard.count = 0;
    bool exhausted = exact && !run->out_of_budget &&
                     (run->stopped || !(run->gap || run->selective || run->failure));
    bool wants_all = run->engine->task->place.line && run->engine->rule && evidence->suspects.count;
    return exhausted || run->engine->out_of_time ||
           (all_confirmed(evidence) && !wants_all && !evidence->failure);
}

bool evidence_awaits_more(const Evidence *evidence) {
    vector_each (suspect, &evidence->suspects) {
        bool reached = suspect->guessed || evidence_confirms(evidence, suspect);
        vector_each (unproven, &evidence->unproven)
            reached |= is_same_suspect(evidence->engine, unproven, suspect);
        if (!reached)
            return true;
    }
    return false;
}

void evidence_suspect_summaries(Evidence *evidence) {
    Engine *engine = evidence->engine;
    engine->outcome.has_doubts = evidence->unproven.count;
    engine->outcome.has_suspects |= evidence->confirmed.count || evidence->unproven.count;
    vector_each (suspect, &evidence->suspects) {
        const Machine *machine = &suspect->machine;
        engine->outcome.has_suspects |= !suspect->guessed;
        if (evidence_confirms(evidence, suspect) || !suspect->transition)
            continue;
        bool is_new = engine_instr(engine, machine->last)->flags & INSTR_CREATES;
        if (!is_new || evidence_is_from_open_callee(engine, suspect)) {
            engine_suspect_summary(engine, engine_context_of(engine, suspect->site));
            engine_suspect_summary(engine, engine_context_of(engine, machine->last));
        }
        for (ContextId context = 0; context < engine->contexts.count; context++)
            if (map_get(&engine->takes_back,
                        map_pair(engine_context_at(engine, context)->function, machine->member)))
                engine_suspect_summary(engine, context);
    }
}

bool evidence_is_contested(const Evidence *evidence) {
    bool contested = false;
    vector_each (confirmed, &evidence->confirmed)
        contested |= confirmed->alarm.contested;
    vector_each (suspect, &evidence->suspects)
        contested |= suspect->contested;
    return contested;
}

void evidence_excuse_contested(Evidence *evidence) {
    for (uint32_t i = evidence->confirmed.count; i-- > 0;) {
        if (!evidence->confirmed.items[i].alarm.contested)
            continue;
        finding_free(&evidence->confirmed.items[i].finding);
        vector_remove(&evidence->confirmed, i);
    }
    for (uint32_t i = evidence->suspects.count; i-- > 0;)
        if (evidence->suspects.items[i].contested)
            vector_remove(&evidence->suspects, i);
}
