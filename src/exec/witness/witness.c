#include "exec/witness/witness.h"

#include "base/intern.h"
#include "exec/machine/nulls.h"
#include "exec/machine/placement.h"
#include "exec/witness/holders.h"
#include "exec/witness/inputs.h"
#include "exec/witness/narration.h"

#include <string.h>

static const char *function_name(const Engine *engine, SiteId site) {
    return engine_function(engine, engine_context_of(engine, site))->name;
}

static const char *fill_in(const char *message, const char *name, const char *function) {
    Text text = {0};
    while (*message) {
        bool object = strncmp(message, "{x}", 3) == 0;
        if (object || strncmp(message, "{function}", 10) == 0) {
            text_format(&text, "'%s'", object ? name : function);
            message += object ? 3 : 10;
        } else {
            text_add_bytes(&text, message++, 1);
        }
    }
    return intern_text(&text);
}

const char *witness_error_name(const Engine *engine, const Transition *transition) {
    static const char *const names[] = {
        [GOAL_REACH] = "reached", [GOAL_NULL] = "null-dereference", [GOAL_DIVISION] = "by-zero"};
    return transition ? engine->rule->errors.items[transition->error]
                      : intern(names[engine->task->goal]);
}

static void describe_goal(Engine *engine, Finding *finding) {
    static const char *const rules[] = {
        [GOAL_REACH] = "place", [GOAL_NULL] = "pointer", [GOAL_DIVISION] = "division"};
    static const char *const messages[] = {[GOAL_REACH] = "this line can be reached",
                                           [GOAL_NULL] = "a null pointer is dereferenced",
                                           [GOAL_DIVISION] = "the divisor is zero"};
    finding->rule = intern(rules[engine->task->goal]);
    finding->message = intern(messages[engine->task->goal]);
    finding->object = intern("");
}

bool witness_describe(Engine *engine, const Alarm *alarm, Finding *finding) {
    SiteId placed = placement_of_alarm(engine, alarm);
    const Transition *cause = nulls_failed_allocation(engine, alarm);
    const Transition *error = cause ? cause : alarm->transition;
    *finding = (Finding){.error = witness_error_name(engine, error),
                         .location = narration_location(engine, placed),
                         .function = function_name(engine, placed),
                         .entry = engine_function(engine, 0)->name,
                         .entry_location = engine_function(engine, 0)->location};
    if (!inputs_describe(engine, alarm, placed, finding))
        return false;
    Holder holder = holders_of_lost(engine, alarm, placed);
    if (error) {
        bool at_fire = engine_instr(engine, alarm->site)->op == OP_FIRE;
        finding->rule = engine->rule->name;
        finding->object = placement_object(engine, alarm->machine.key,
                                           at_fire ? alarm->site : alarm->machine.origin,
                                           alarm->trace, engine_context_of(engine, placed));
        finding->local_name = placement_local_name(engine, alarm, placed);
        finding->message = fill_in(error->message, holder.place ? holder.place : finding->object,
                                   finding->function);
    } else {
        describe_goal(engine, finding);
    }
    narration_tell(engine, alarm, placed, &holder, finding);
    return true;
}

Mention witness_mention(Engine *engine, SiteId site, SiteId fire, const char *what) {
    SiteId placed = placement_in_source(engine, site);
    Mention mention = {.object = intern(""),
                       .what = what,
                       .function = function_name(engine, placed),
                       .location = narration_location(engine, placed)};
    if (fire) {
        mention.object = placement_object(engine, 0, fire, NULL, engine_context_of(engine, placed));
        mention.origin = narration_location(engine, fire);
    }
    return mention;
}
