#include "rank/rank.h"

#include "exec/machine/nulls.h"
#include "rank/aliases.h"
#include "rank/answers.h"
#include "rank/callees.h"
#include "rank/conditions.h"
#include "rank/nulls.h"
#include "rank/start.h"
#include "rank/unseen.h"

const char *rank_guess(Engine *engine, const Alarm *alarm, bool is_whole) {
    if (answers_of_a_function_differ(engine, alarm))
        return answers_differ;
    if (alarm->has_no_taker)
        return alarm->machine.start.state
                   ? "no function out of sight taking it first: none in sight does"
                   : "no function out of sight releasing it: none in sight does";
    if (!alarm->transition || engine->task->literal)
        return NULL;
    const char *(*const principles[])(Engine *, const Alarm *) = {
        callees_guess, answers_guess, conditions_guess, aliases_guess, start_guess};
    const char *guess = NULL;
    for (size_t i = 0; !guess && i < COUNT_OF(principles); i++)
        guess = principles[i](engine, alarm);
    if (guess || !is_whole)
        return guess;
    return nulls_raised(engine, alarm) ? nulls_guess(engine, alarm) : unseen_guess(engine, alarm);
}
