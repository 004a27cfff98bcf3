#include "triage/likeness.h"

#include "triage/tracking.h"

#include <string.h>

static const Rule *rule_of(const Comparison *comparison) {
    return rules_get(comparison->survey->code->rules, comparison->claimed.rule);
}

static const Function *host_of(const Comparison *comparison) {
    return survey_body(comparison->survey, comparison->site->host);
}

static bool is_pointed_at(const Site *site, const Mention *event) {
    if (site->events.count || site->meaning->object)
        return site_has_event_at(site, event->location) || site_names(site, event->object);
    return site->meaning->place == PLACE_AT && same_line(event->location, site->place);
}

void likeness_find_subjects(Comparison *comparison) {
    const Mentions *events = &comparison->outcome->events;
    vector_each (event, events)
        if (*event->object && is_pointed_at(comparison->site, event))
            vector_push(&comparison->subjects, *event);
    if (comparison->subjects.count)
        return;
    /* It may then be about all that its function touches, even through calls. */
    const Survey *survey = comparison->survey;
    IndexList functions = survey_closure(&survey->callees, comparison->site->function);
    vector_each (event, events) {
        bool is_within = comparison->entry == comparison->site->function;
        vector_each (function, &functions)
            is_within |= function_holds(survey_body(survey, *function), event->location);
        if (*event->object && is_within)
            vector_push(&comparison->subjects, *event);
    }
    vector_free(&functions);
}

/* "lock" of "&queue->lock". NULL if the name does not end in a member. */
static const char *last_member(const char *name) {
    const char *last = NULL;
    for (const char *at = strpbrk(name, ".>"); at; at = strpbrk(at + 1, ".>"))
        last = at + 1;
    return last && !strpbrk(last, "[]()") ? last : NULL;
}

/* Each function has its own names for an object, but all use the same one for a member. */
static bool are_distinct(const Mention *a, const Mention *b) {
    if (a->function == b->function)
        return a->object != b->object;
    const char *ours = last_member(a->object), *theirs = last_member(b->object);
    return ours && theirs && strcmp(ours, theirs) != 0;
}

static bool is_subject(const Comparison *comparison, const char *object) {
    vector_each (subject, &comparison->subjects)
        if (subject->object == object)
            return true;
    return false;
}

/* Then the object is known by where it is made. In a header, that place would be told as its call.
 */
static bool is_made_in_source(const Comparison *comparison) {
    return comparison->site->creation.file == host_of(comparison)->unit;
}

bool likeness_may_concern(const Comparison *comparison, const Mention *mention) {
    if (is_made_in_source(comparison) && mention->origin.line)
        return same_line(mention->origin, comparison->site->creation);
    bool is_known = false;
    vector_each (event, &comparison->outcome->events)
        is_known |= *event->object && event->object == mention->object;
    vector_each (subject, &comparison->subjects)
        if (!are_distinct(subject, mention))
            return true;
    return !is_known;
}

static bool finding_may_concern(const Comparison *comparison, const Finding *finding) {
    Mention mention = {.object = finding->object, .function = finding->function};
    vector_each (step, &finding->trace)
        if (step->kind == STEP_EVENT && !mention.origin.line)
            mention.origin = step->location;
    return likeness_may_concern(comparison, &mention);
}

/* What a witness's path has to do with the site. */
typedef struct {
    bool at_place;       /* the error is on the place's line, or in a call made there */
    bool in_call;        /* the latter */
    bool leaves_there;   /* after its last event the object passes a return at the place */
    bool meets_events;   /* it has an event on a line where the report has one */
    bool has_event_here; /* it has an event in the site's function */
    /* The error, or else the innermost call that leads to it, within the site's function. */
    Location here;
} Course;

static Course follow(const Comparison *comparison, const Finding *finding) {
    const Site *site = comparison->site;
    Course course = {0};
    VECTOR(Location) frames = {0};
    vector_each (step, &finding->trace) {
        if (step->kind == STEP_CALL) {
            vector_push(&frames, step->location);
        } else if (step->kind == STEP_RETURN) {
            frames.count -= frames.count > 0;
            course.leaves_there |= same_line(step->location, site->place);
        } else if (step->kind == STEP_EVENT) {
            course.leaves_there = false;
            course.has_event_here |= site_holds(comparison->survey, site, step->location);
            course.meets_events |= site_has_event_at(site, step->location);
            vector_each (call, &frames)
                course.meets_events |= site_has_event_at(site, *call);
        }
    }
    vector_push(&frames, finding->location);
    vector_each (frame, &frames) {
        course.at_place |= same_line(*frame, site->place);
        course.in_call |= same_line(*frame, site->place) && frame != vector_last(&frames);
        if (site_holds(comparison->survey, site, *frame))
            course.here = *frame;
    }
    vector_free(&frames);
    return course;
}

static bool are_on_one_path(const Comparison *comparison, Location error) {
    const Function *host = host_of(comparison);
    Location place = comparison->site->place;
    return function_leads(host, place, error) || function_leads(host, error, place);
}

static bool is_same_object(const Comparison *comparison, const Finding *finding, Course course) {
    const Site *site = comparison->site;
    if (course.meets_events)
        return true;
    /* One variable may hold several allocations in turn, whereas a lock stays the same lock. */
    if (site->events.count)
        return site->meaning->place != PLACE_NEAR && is_subject(comparison, finding->object);
    if (!site->meaning->object || site_names(site, finding->object))
        return true;
    /* The report may use another name for it, unless that name is taken. */
    return site->meaning->place == PLACE_AT && finding_may_concern(comparison, finding);
}

static bool is_same_place(const Comparison *comparison, const Finding *finding, Course course) {
    switch (comparison->site->meaning->place) {
    case PLACE_AT:
        return course.at_place;
    case PLACE_RETURN:
        return course.at_place || course.leaves_there;
    case PLACE_NEAR:
        if (course.here.line)
            return are_on_one_path(comparison, course.here);
        return course.meets_events && course.leaves_there;
    case PLACE_FUNCTION:
        break;
    }
    return site_holds(comparison->survey, comparison->site, finding->location) ||
           (course.here.line && course.has_event_here);
}

/* After such an error nothing more could have happened to the object. */
static bool is_final(const Rule *rule, const char *error) {
    return tracking_is_caused_by(rule, error, EVENT_RETURN) ||
           tracking_is_caused_by(rule, error, EVENT_LOST);
}

static bool is_claimed(const Comparison *comparison, const char *error) {
    return !comparison->claimed.error || comparison->claimed.error == error;
}

/* To some tools, passing or returning a dead object is a use of it. They are right if harm follows.
 */
static bool is_harmful_use(const Comparison *comparison, const Finding *finding, Course course) {
    const Rule *rule = rule_of(comparison);
    return comparison->site->meaning->place == PLACE_AT && course.meets_events &&
           (course.in_call || course.leaves_there) &&
           tracking_is_caused_by(rule, comparison->claimed.error, EVENT_DEREF) &&
           !is_final(rule, finding->error);
}

/* Of an error on what may be the report's object, but not known to be the report's error. */
static Likeness rule_out(const Comparison *comparison, const char *error, Location location,
                         bool is_only_there) {
    const Site *site = comparison->site;
    PlaceKind place = site->meaning->place;
    bool ends = is_final(rule_of(comparison), error);
    if (ends && !is_claimed(comparison, error))
        return LIKENESS_OTHER;
    if (place == PLACE_FUNCTION || !function_holds(host_of(comparison), location) ||
        same_line(location, site->place))
        return LIKENESS_MAYBE;
    if (ends)
        return is_only_there && !are_on_one_path(comparison, location) ? LIKENESS_OTHER
                                                                       : LIKENESS_MAYBE;
    /* A function that is not the entry may run again. */
    bool may_precede = comparison->entry != site->host ||
                       function_leads(host_of(comparison), location, site->place);
    return may_precede ? LIKENESS_MAYBE : LIKENESS_OTHER;
}

Likeness likeness_of_finding(const Comparison *comparison, const Finding *finding) {
    Course course = follow(comparison, finding);
    if (is_claimed(comparison, finding->error) && is_same_object(comparison, finding, course) &&
        is_same_place(comparison, finding, course))
        return LIKENESS_SAME;
    if (is_harmful_use(comparison, finding, course))
        return LIKENESS_SAME;
    if (!course.meets_events && !finding_may_concern(comparison, finding))
        return LIKENESS_OTHER;
    return rule_out(comparison, finding->error, finding->location, comparison->is_unsliced);
}

Likeness likeness_of_suspect(const Comparison *comparison, const Mention *suspect) {
    bool is_there = is_claimed(comparison, suspect->what) &&
                    same_line(suspect->location, comparison->site->place);
    if (!is_there && !likeness_may_concern(comparison, suspect))
        return LIKENESS_OTHER;
    return rule_out(comparison, suspect->what, suspect->location, false);
}
