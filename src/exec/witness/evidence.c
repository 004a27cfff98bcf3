#include "exec/witness/evidence.h"

#include "base/intern.h"
#include "exec/machine/machines.h"
#include "exec/machine/placement.h"
#include "exec/machine/stale.h"
#include "exec/search/replay.h"
#include "exec/state/trace.h"
#include "exec/step/contract.h"
#include "exec/witness/witness.h"

enum { MOST_TRIES = 4, MOST_POSSIBLE_TRIES = 2, MOST_FINDINGS = 16, MOST_SUSPECTS = 64 };
enum { STRAYS_IN_A_BUDGET = 16 };

void evidence_free(Evidence *evidence) {
    vector_each (confirmed, &evidence->confirmed)
        finding_free(&confirmed->finding);
    vector_free(&evidence->confirmed);
    vector_each (possible, &evidence->possible)
        finding_free(&possible->finding);
    vector_free(&evidence->possible);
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

/* Whether the call, or one that it runs in and that has ended since, on other paths releases or
 * keeps such an object. */
static bool may_take_back(const Engine *engine, const Alarm *alarm, ContextId context) {
    ContextId running =
        engine_common_context(engine, context, engine_context_of(engine, alarm->site));
    for (; context != running; context = engine_context_at(engine, context)->parent)
        if (map_get(&engine->takes_back,
                    map_pair(engine_context_at(engine, context)->function, alarm->machine.member)))
            return true;
    return false;
}

/* Whether a summary has moved the machine, or on other paths would have. Such a one is suspected.
 */
static bool rests_on_summary(Engine *engine, const Alarm *alarm) {
    bool rests = alarm->machine.on_trust || alarm->is_of_setup ||
                 is_summary(engine, engine_context_of(engine, alarm->site));
    trace_each (node, alarm->transition ? alarm->trace : NULL) {
        ContextId context = engine_context_of(engine, node->site);
        uint64_t role =
            map_pair(engine_context_at(engine, context)->function, alarm->machine.member);
        bool is_own = trace_moves(node, &alarm->machine);
        if (is_own && node->site == alarm->machine.origin && !alarm->machine.on_trust)
            break;
        if (is_summary(engine, context) &&
            (is_own || (node->kind == TRACE_RETURN &&
                        (may_take_back(engine, alarm, context) ||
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

/* Why a witness is not known to be a real path, though no replay has refuted it; or NULL. */
static const char *gap_after(Engine *engine, const Alarm *heard, const Confirmed *confirmed,
                             ReplayResult replay) {
    if (engine->uses[EVENT_RETURN] && heard->transition &&
        evidence_is_from_open_callee(engine, heard))
        return "a callee whose own check is open";
    /* Only a whole path shows what may have taken an object that is released first. */
    if (replay == REPLAY_UNFINISHED && heard->machine.start.state &&
        heard->site == heard->machine.origin)
        return "calls before it that were not followed";
    /* What the slice leaves out may have unlinked an object that the path has not got by name. */
    TermId base = heard->transition ? machines_base(engine, &heard->machine) : 0;
    if (replay == REPLAY_UNFINISHED && base && engine->uses[EVENT_DEREF] && !ends_life(heard) &&
        !address_is_created(engine, base) && !unknown_is(engine, base, TAG_PARAMETER))
        return "writes that were not followed leaving a pointer as it is";
    bool is_misused = base && !ends_life(heard) && address_is_created(engine, base) &&
                      is_summary(engine, engine_context_of(engine, heard->machine.origin));
    return (confirmed->rests_on_summary || is_misused) && replay != REPLAY_CONFIRMED
               ? "a way through a callee that was not found"
               : NULL;
}

/* The loss of an object that a summary has made, and that real code has never had in hand. Mostly
 * the summary has only failed to say where the object stays. */
static bool is_stray(const Engine *engine, const Alarm *alarm) {
    if (!alarm->transition || alarm->transition->event != EVENT_LOST)
        return false;
    ContextId maker = engine_context_of(engine, alarm->machine.origin);
    trace_each (node, is_summary(engine, maker) ? alarm->trace : NULL)
        if (node->term == alarm->machine.key &&
            (node->kind == TRACE_RETURN ||
             (node->kind == TRACE_BIND &&
              !is_summary(engine, engine_context_of(engine, node->site)))))
            return false;
    return is_summary(engine, maker) && alarm->machine.on_trust;
}

/* No replay gets more than half of what is left, so that one hard path does not starve the rest.
 * Most that get through are short, so one that promises little gets little. */
static ReplayResult replay_within(uint64_t *budget, const Run *run, Alarm *alarm) {
    if (!run->slice && !run->engine->outcome.summarised.count)
        return REPLAY_CONFIRMED;
    uint64_t before = engine_work(run->engine);
    uint64_t share = *budget / (is_stray(run->engine, alarm) ? STRAYS_IN_A_BUDGET : 2);
    ReplayResult result = replay_witness(run, share, alarm);
    uint64_t spent = engine_work(run->engine) - before;
    *budget -= spent < share ? spent : share;
    return result;
}

static void add_unproven(Evidence *evidence, const Alarm *alarm, const char *guess) {
    if (!evidence->unproven.count)
        evidence->guess = guess;
    add_suspect(evidence->engine, &evidence->unproven, alarm);
}

/* Apart from the tries for a finding, so that a path which needs no guess still gets its own. */
static uint64_t *possible_tries(Evidence *evidence, const Alarm *alarm) {
    return map_at(&evidence->tries, ~identity_of(evidence->engine, alarm));
}

static void add_possible(Evidence *evidence, const Alarm *heard, Confirmed possible,
                         const char *guess) {
    bool replayed = possible.finding.replayed;
    if (*possible_tries(evidence, heard) > MOST_POSSIBLE_TRIES ||
        !witness_describe(evidence->engine, &possible.alarm, &possible.finding)) {
        finding_free(&possible.finding);
        return;
    }
    *possible_tries(evidence, heard) = MOST_POSSIBLE_TRIES + 1;
    possible.finding.rests_on = intern(guess);
    possible.finding.replayed = replayed;
    vector_push(&evidence->possible, possible);
}

/* A possible error has a real path too. */
static void follow_guess(Evidence *evidence, const Run *run, const Alarm *heard,
                         const char *guess) {
    add_unproven(evidence, heard, guess);
    uint64_t *tries = possible_tries(evidence, heard);
    if (!guess || *tries >= MOST_POSSIBLE_TRIES || evidence->possible.count >= MOST_FINDINGS)
        return;
    ++*tries;
    if (evidence->engine->print)
        evidence->engine->print(intern_format("    the next replay rests on %s\n", guess));
    Confirmed possible = {.alarm = *heard,
                          .rests_on_summary = rests_on_summary(evidence->engine, heard)};
    ReplayResult replay = replay_within(&evidence->possible_work, run, &possible.alarm);
    possible.finding.replayed = replay == REPLAY_CONFIRMED;
    if (replay == REPLAY_STALE ||
        (replay != REPLAY_REFUTED && !gap_after(evidence->engine, heard, &possible, replay)))
        add_possible(evidence, heard, possible, guess);
}

static void confirm(Evidence *evidence, const Run *run, const Alarm *heard) {
    Engine *engine = evidence->engine;
    uint64_t identity = identity_of(engine, heard);
    if ((*map_at(&evidence->tries, identity))++ >= MOST_TRIES)
        return;
    Confirmed confirmed = {.alarm = *heard, .rests_on_summary = rests_on_summary(engine, heard)};
    ReplayResult replay = replay_within(&evidence->replay_work, run, &confirmed.alarm);
    evidence->refuted |= replay == REPLAY_REFUTED;
    const char *gap = replay == REPLAY_STALE ? NULL : gap_after(engine, heard, &confirmed, replay);
    /* What a whole path to this error has shown counts for more than one that was not followed. */
    bool is_outweighed =
        replay == REPLAY_UNFINISHED && *possible_tries(evidence, heard) > MOST_POSSIBLE_TRIES;
    if (gap || is_outweighed || replay == REPLAY_REFUTED) {
        add_unproven(evidence, heard, gap);
        return;
    }
    const char *guess =
        replay == REPLAY_STALE ? stale_reason : evidence->rank(engine, &confirmed.alarm, true);
    if (guess) {
        /* Other paths to this error read the same reference, if perhaps by another name. */
        if (replay == REPLAY_STALE)
            map_put(&evidence->tries, identity, MOST_TRIES);
        add_unproven(evidence, &confirmed.alarm, guess);
        confirmed.finding.replayed = replay == REPLAY_CONFIRMED;
        add_possible(evidence, heard, confirmed, guess);
    } else if (witness_describe(engine, &confirmed.alarm, &confirmed.finding)) {
        map_put(&evidence->tries, identity, MOST_TRIES);
        confirmed.finding.replayed = replay == REPLAY_CONFIRMED;
        vector_push(&evidence->confirmed, confirmed);
    } else {
        finding_free(&confirmed.finding);
        add_unproven(evidence, heard, NULL);
    }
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
    const char *guess = alarm->doubt ? engine_reason_of_doubt(run->engine, alarm->doubt) : NULL;
    bool is_settled = map_get(&evidence->tries, identity_of(run->engine, alarm)) >= MOST_TRIES;
    if (!alarm->doubt && !is_settled)
        guess = evidence->rank(run->engine, alarm, false);
    if (alarm->doubt || guess)
        follow_guess(evidence, run, alarm, guess);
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

static void drop_contested(Confirmeds *list) {
    for (uint32_t i = list->count; i-- > 0;) {
        if (!list->items[i].alarm.contested)
            continue;
        finding_free(&list->items[i].finding);
        vector_remove(list, i);
    }
}

void evidence_excuse_contested(Evidence *evidence) {
    drop_contested(&evidence->confirmed);
    drop_contested(&evidence->possible);
    for (uint32_t i = evidence->suspects.count; i-- > 0;)
        if (evidence->suspects.items[i].contested)
            vector_remove(&evidence->suspects, i);
}
