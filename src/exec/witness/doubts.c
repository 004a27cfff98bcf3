#include "exec/witness/doubts.h"

#include "exec/machine/pairs.h"
#include "exec/witness/answers.h"
#include "exec/witness/guesses.h"
#include "exec/witness/unseen.h"

typedef struct {
    bool (*applies)(Engine *engine, const Alarm *alarm);
    const char *reason;
} Doubt;

static const char two_answers[] = "one question getting two answers";
static const char not_giving[] = "unseen code not giving the object back";
static const char not_taking[] = "unseen code not taking the object in between";

/* The same statement releases twice what the caller was taken to hold. */
static bool repeats_release(Engine *engine, const Alarm *alarm) {
    (void)engine;
    return alarm->transition->event >= EVENT_FIRST_DECLARED && alarm->machine.start.state &&
           alarm->machine.last == alarm->site && !alarm->contested;
}

static bool is_mistaken(Engine *engine, const Alarm *alarm) {
    (void)engine;
    return alarm->machine.mistaken;
}

static const Doubt of_slice[] = {
    {is_mistaken, "two objects that may be one"},
    {guesses_idle_wrapper, pairs_correlated},
    {guesses_silent_refusal, "a callee dropping the object without a word"},
    {guesses_second_initialisation, "a guarded initialisation running twice"},

    {answers_of_a_guard_differ, two_answers},
    {answers_of_assembly_differ, two_answers},
    {repeats_release, not_taking},
    {pairs_skipped_taking, pairs_correlated},
    {guesses_go_too_deep, "states of data in several callees that may not occur together"},
    {pairs_span_two_loops, "two loops not visiting the same objects"},
    {pairs_skipped_loop, "a loop not running at all"},
    {guesses_last_reference, "a reference being the last"},
    {guesses_two_names_are_one, "a callee finding two objects to be one"},
    {guesses_unlisted_value, "a value being none of those that it is compared with"},
    {unseen_result_is_null, "an unknown function returning null where nothing expects that"},
    {guesses_null_sum, "a computed address being null"},
    {NULL, NULL}};

static const Doubt of_whole_path[] = {
    {unseen_may_give_back, not_giving},
    {unseen_may_drop_outer_hold, not_giving},
    {unseen_may_set_result, "unseen code not changing a member of what it is given"},
    {unseen_may_take, not_taking},
    {unseen_may_change_hold, "unseen code not changing how the object is held"},
    {NULL, NULL}};

static SiteId first_doubt(Engine *engine, const Alarm *alarm, const Doubt *doubts) {
    for (; alarm->transition && !engine->task->literal && doubts->applies; doubts++)
        if (doubts->applies(engine, alarm))
            return engine_doubt(engine, alarm->site, doubts->reason);
    return 0;
}

SiteId doubts_about(Engine *engine, const Alarm *alarm) {
    if (answers_of_a_function_differ(engine, alarm))
        return engine_doubt(engine, alarm->site, two_answers);
    return first_doubt(engine, alarm, of_slice);
}

SiteId doubts_about_whole_path(Engine *engine, const Alarm *alarm) {
    return first_doubt(engine, alarm, of_whole_path);
}
