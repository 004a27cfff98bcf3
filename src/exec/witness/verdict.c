#include "exec/witness/verdict.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/witness/inputs.h"
#include "exec/witness/witness.h"

static const char *where(Engine *engine, SiteId site) {
    Mention place = witness_mention(engine, site, 0, NULL);
    return intern_format("%s:%u in '%s'", place.location.file ? place.location.file : "?",
                         place.location.line, place.function);
}

static const char *state_name(const Engine *engine, MachineState state) {
    return engine->rule->states.items[state.state].name;
}

static const char *describe_handover(Engine *engine, const Machine *machine) {
    const char *object = placement_object(engine, machine->key, machine->origin, NULL, 0);
    if (!machine->start.state)
        return intern_format("may return with '%s' %s", object, state_name(engine, machine->now));
    return intern_format("expects '%s' %s, and may return with it %s", object,
                         state_name(engine, machine->start), state_name(engine, machine->now));
}

static void explain_suspect(Evidence *evidence, const Alarm *suspect, Outcome *outcome) {
    Engine *engine = evidence->engine;
    const char *error = witness_error_name(engine, suspect->transition);
    const char *place = where(engine, suspect->site);
    if (evidence->refuted) {
        outcome->reason = intern_format(
            "the slice has a path to %s at %s, but the whole program does not get there that way",
            error, place);
        outcome->advice = intern("--no-slice");
    } else if (evidence->unproven.count && evidence->unproven.items[0].doubt) {
        outcome->reason =
            intern_format("%s at %s depends on %s, at %s", error, place,
                          engine_reason_of_doubt(engine, evidence->unproven.items[0].doubt),
                          where(engine, evidence->unproven.items[0].doubt));
    } else {
        outcome->reason = intern_format(
            "%s at %s could not be ruled out, and no path to it was found within the budget", error,
            place);
        outcome->advice = intern("--effort 10");
    }
}

static void explain_doubt(Evidence *evidence, Outcome *outcome) {
    Engine *engine = evidence->engine;
    if (engine->out_of_time) {
        outcome->reason = intern("the time limit was reached");
        outcome->advice = intern("--timeout with more seconds");
        outcome->timed_out = true;
    } else if (evidence->unproven.count || (evidence->covered && evidence->suspects.count)) {
        explain_suspect(evidence,
                        evidence->unproven.count ? &evidence->unproven.items[0]
                                                 : &evidence->suspects.items[0],
                        outcome);
    } else if (evidence->failure) {
        ContextId callee = engine_context_of(engine, evidence->failure);
        outcome->reason =
            intern_format("the summary of '%s' does not cover its call at %s",
                          engine_function(engine, callee)->name, where(engine, evidence->failure));
        outcome->advice = intern("--effort 10");
    } else if (evidence->covered) {
        outcome->reason = intern_format("the value used at %s is an input that nothing tests",
                                        where(engine, engine->unknown_input));
    } else if (evidence->gap) {
        outcome->reason =
            intern_format("%s, at %s", evidence->gap, where(engine, evidence->gap_site));
    } else if (evidence->budget_site) {
        outcome->reason =
            intern_format("the budget ran out at %s", where(engine, evidence->budget_site));
        outcome->advice = intern("--effort 10");
    } else {
        outcome->reason = intern("too many possible errors to follow");
    }
}

static void list_mentions(Evidence *evidence, Outcome *outcome) {
    Engine *engine = evidence->engine;
    vector_each (suspect, &evidence->suspects) {
        if (evidence_confirms(evidence, suspect) && evidence->suspects_are_exact &&
            !engine->task->place.line)
            continue;
        Mention mention = witness_mention(engine, suspect->site, suspect->machine.origin,
                                          witness_error_name(engine, suspect->transition));
        vector_push(&outcome->suspects, mention);
    }
    vector_each (machine, &evidence->handovers) {
        Mention mention = witness_mention(engine, machine->origin, machine->origin,
                                          state_name(engine, machine->now));
        vector_push(&outcome->handovers, mention);
        outcome->passes_on |= evidence_is_in_focus(engine, &(Alarm){.machine = *machine});
    }
    if (!engine->task->place.line)
        return;
    vector_each (site, &engine->fires) {
        EventId event = fire_event(engine_instr(engine, *site));
        Mention mention =
            witness_mention(engine, *site, *site, engine->rule->events.items[event].name);
        vector_push(&outcome->events, mention);
    }
    vector_each (site, &engine->escapes) {
        Mention mention = witness_mention(engine, *site, 0, intern("escape"));
        vector_push(&outcome->events, mention);
    }
}

static Verdict verdict_of(const Evidence *evidence) {
    const Engine *engine = evidence->engine;
    if (evidence->confirmed.count)
        return VERDICT_BUG;
    if (!evidence->covered || evidence->failure || evidence->suspects.count ||
        (engine->unknown_input && !engine->zero_evidence))
        return VERDICT_UNDECIDED;
    return evidence->handovers.count ? VERDICT_HANDOVER : VERDICT_PROVED;
}

static bool is_complete(const Evidence *evidence) {
    vector_each (suspect, &evidence->suspects)
        if (!evidence_confirms(evidence, suspect))
            return false;
    return evidence->covered && !evidence->failure;
}

static bool are_due_to_callees(const Evidence *evidence) {
    vector_each (suspect, &evidence->suspects)
        if (!suspect->transition || !evidence_is_from_open_callee(evidence->engine, suspect))
            return false;
    return true;
}

void verdict_conclude(Evidence *evidence) {
    Engine *engine = evidence->engine;
    Outcome *outcome = &engine->outcome;
    outcome->verdict = verdict_of(evidence);
    outcome->covered = evidence->covered && !evidence->failure;
    outcome->only_summaries_fail = evidence->covered &&
                                   (evidence->failure || evidence->suspects.count) &&
                                   are_due_to_callees(evidence);
    outcome->method = intern(evidence->method && outcome->verdict != VERDICT_BUG ? evidence->method
                                                                                 : "exact search");
    if (outcome->verdict == VERDICT_UNDECIDED)
        explain_doubt(evidence, outcome);
    if (outcome->verdict == VERDICT_BUG && engine->task->goal == GOAL_RULE &&
        !is_complete(evidence))
        outcome->reason =
            intern("the search stopped early, so there may be more errors than those found");
    if (outcome->verdict == VERDICT_HANDOVER)
        outcome->reason = describe_handover(engine, &evidence->handovers.items[0]);
    vector_each (confirmed, &evidence->confirmed) {
        /* Later paths may have taught more about which function is to blame. */
        Finding finding;
        if (!witness_describe(engine, &confirmed->alarm, &finding))
            finding = finding_copy(&confirmed->finding);
        finding.replayed = confirmed->finding.replayed;
        finding.needs_inputs = inputs_decide(engine, &confirmed->alarm);
        finding.is_provisional = engine->uses[EVENT_RETURN] && confirmed->rests_on_summary;
        vector_push(&outcome->findings, finding);
    }
    list_mentions(evidence, outcome);
    outcome->paths = engine->paths;
    outcome->steps = engine_work(engine);
    outcome->solver_calls = engine->solver.z3_calls;
}
