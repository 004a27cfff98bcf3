#include "exec/witness/verdict.h"

#include "base/intern.h"
#include "exec/machine/placement.h"
#include "exec/memory/outside.h"
#include "exec/state/trace.h"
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

static const char *describe_gift(Engine *engine) {
    if (engine->gifts.kept.origin)
        return describe_handover(engine, &engine->gifts.kept);
    SiteId call = engine_outer_site(engine, engine->gifts.unreturned);
    SymbolId callee = ir_callee(engine_function(engine, engine_context_of(engine, call)),
                                engine_instr(engine, call));
    return intern_format("leaves an object to %s, at %s, which may keep it",
                         callee == NO_ID
                             ? "a call through a pointer"
                             : intern_format("'%s'", ir_symbol(engine->program, callee)->spelling),
                         where(engine, call));
}

/* A proof says nothing of an event that no path gets to. */
static const char *describe_unreached(Engine *engine) {
    const Function *function = engine_function(engine, 0);
    for (ValueId value = function->leaf_count; engine->rule && value < function->instrs.count;
         value++) {
        const Instr *fire = ir_instr(function, value);
        if (instr_is_event(fire, engine->task->rule) && fire->location.line &&
            !task_ignores(engine->task, function, fire, fire->member) &&
            !map_get(&engine->mentioned, map_pair(REACHED_MENTION, engine_site(engine, 0, value))))
            return intern_format("no path reaches the '%s' at %s",
                                 engine->rule->events.items[fire_event(fire)].name,
                                 where(engine, engine_site(engine, 0, value)));
    }
    return NULL;
}

static void list_steady(Engine *engine, Outcome *outcome) {
    IndexList reads = outside_steady_reads(engine);
    vector_each (read, &reads) {
        SiteId placed = placement_in_source(engine, *read);
        const char *name = placement_spell(engine, placed, engine_instr(engine, placed)->expr, 0);
        if (!name)
            name = intern_format("what %s reads", where(engine, placed));
        if (!strings_contain(&outcome->steady, name))
            vector_push(&outcome->steady, name);
    }
    vector_free(&reads);
}

/* Later paths may have taught more about which function is to blame. */
static void list_findings(Engine *engine, const Confirmeds *all, Findings *findings) {
    vector_each (confirmed, all) {
        Finding finding;
        if (!witness_describe(engine, &confirmed->alarm, &finding))
            finding = finding_copy(&confirmed->finding);
        finding.replayed = confirmed->finding.replayed;
        finding.rests_on = confirmed->finding.rests_on;
        finding.needs_inputs = inputs_decide(engine, &confirmed->alarm);
        trace_each (node, confirmed->alarm.trace)
            finding.needs_change |= node->kind == TRACE_CHANGED;
        finding.is_provisional = engine->uses[EVENT_RETURN] && confirmed->rests_on_summary;
        vector_push(findings, finding);
    }
}

static void explain_suspect(Evidence *evidence, const Alarm *suspect, Outcome *outcome) {
    Engine *engine = evidence->engine;
    const char *error = witness_error_name(engine, suspect->transition);
    const char *place = where(engine, suspect->site);
    if (evidence->possible.count) {
        const Finding *possible = &evidence->possible.items[0].finding;
        outcome->reason =
            intern_format("%s at %s:%u in '%s' is possible, but rests on %s", possible->error,
                          possible->location.file, possible->location.line, possible->function,
                          possible->rests_on);
        outcome->advice = intern("--possible");
    } else if (evidence->refuted) {
        outcome->reason = intern_format(
            "the slice has a path to %s at %s, but the whole program does not get there that way",
            error, place);
        outcome->advice = intern("--no-slice");
    } else if (evidence->guess) {
        outcome->reason = intern_format("%s at %s depends on %s", error, place, evidence->guess);
    } else if (evidence->unproven.count && evidence->unproven.items[0].doubt) {
        outcome->reason =
            intern_format("%s at %s depends on a value that is not modelled exactly, at %s", error,
                          place, where(engine, evidence->unproven.items[0].doubt));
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
            (!engine->task->place.line || suspect->has_no_taker))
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
    return evidence->handovers.count || engine->gifts.unreturned || engine->gifts.kept.origin
               ? VERDICT_HANDOVER
               : VERDICT_PROVED;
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
        outcome->reason = evidence->handovers.count
                              ? describe_handover(engine, &evidence->handovers.items[0])
                              : describe_gift(engine);
    if (outcome->verdict == VERDICT_PROVED)
        outcome->reason = describe_unreached(engine);
    outcome->has_siblings = (engine->gifts.unreturned && engine->gifts.some_released) ||
                            engine->gifts.shared_released ||
                            (engine->code->symbols[engine->task->entry].is_setup &&
                             (engine->disposals.count || engine->gifts.kept.origin));
    list_findings(engine, &evidence->confirmed, &outcome->findings);
    if (!verdict_is_clean(outcome->verdict))
        list_findings(engine, &evidence->possible, &outcome->possible);
    list_steady(engine, outcome);
    list_mentions(evidence, outcome);
    outcome->paths = engine->paths;
    outcome->steps = engine_work(engine);
    outcome->solver_calls = engine->solver.z3_calls;
}

/* Two searches may meet one error. */
static void add_new(Findings *to, Findings *from) {
    vector_each (finding, from) {
        bool is_known = false;
        vector_each (known, to)
            is_known |= known->error == finding->error && known->object == finding->object &&
                        known->location.line == finding->location.line;
        finding->is_settled = true;
        if (is_known)
            finding_free(finding);
        else
            vector_push(to, *finding);
    }
    vector_free(from);
}

void verdict_add(Evidence *evidence, Outcome *outcome) {
    Engine *engine = evidence->engine;
    Findings findings = {0}, possible = {0};
    outcome->steps += engine_work(engine);
    list_findings(engine, &evidence->confirmed, &findings);
    list_findings(engine, &evidence->possible, &possible);
    add_new(&outcome->findings, &findings);
    add_new(&outcome->possible, &possible);
    vector_each (alarm, &evidence->unproven)
        vector_push(&outcome->suspects,
                    witness_mention(engine, alarm->site, alarm->machine.origin,
                                    witness_error_name(engine, alarm->transition)));
    if (evidence->confirmed.count) {
        outcome->reason = outcome->verdict == VERDICT_BUG ? outcome->reason : NULL;
        outcome->advice = NULL;
        outcome->verdict = VERDICT_BUG;
        outcome->method = intern("exact search");
    } else if (evidence->unproven.count && verdict_is_clean(outcome->verdict)) {
        outcome->verdict = VERDICT_UNDECIDED;
        explain_suspect(evidence, evidence->unproven.items, outcome);
    }
}
