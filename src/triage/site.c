#include "triage/site.h"

#include "base/intern.h"
#include "base/source.h"

#include <string.h>

static const char *why_no_function(Location place) {
    Source source = {0};
    source_read(&source, place.file);
    uint32_t lines = source_line_count(&source);
    source_free(&source);
    if (lines && place.line > lines)
        return intern_format("the report is stale: %s has only %u lines", place.file, lines);
    return intern_format("line %u is in no function: the report is stale, or about a declaration "
                         "or code that this configuration leaves out",
                         place.line);
}

static bool calls(const Survey *survey, SymbolId caller, SymbolId callee) {
    IndexList callees = survey_closure(&survey->callees, caller);
    bool found = false;
    vector_each (each, &callees)
        found |= *each == callee;
    vector_free(&callees);
    return found;
}

static const char *find_named_function(const Survey *survey, Site *site) {
    const char *name = site->meaning->function;
    site->function = survey_function_named(survey, name);
    if (site->function == NO_ID)
        return intern_format("there is no function '%s' here: the report is stale, or about code "
                             "that this configuration leaves out",
                             name);
    const Function *named = survey_body(survey, site->function);
    bool is_whole = site->meaning->place == PLACE_FUNCTION;
    bool elsewhere = site->place.file != named->location.file;
    /* A tool may point into what it has inlined, or at the type on the line before the name. */
    if (site->host != NO_ID && (is_whole || elsewhere) && calls(survey, site->function, site->host))
        return NULL;
    bool at_head = site->host == NO_ID && site->place.line + 1 == named->location.line;
    if (!function_holds(named, site->place) && !(is_whole && (elsewhere || at_head)))
        return intern_format("the report is stale: line %u is not in '%s'", site->place.line, name);
    site->host = site->function;
    return NULL;
}

static const char *find_function(const Survey *survey, const Claim *claim, Site *site) {
    site->function = site->host = survey_function_at(survey, site->place);
    if (site->meaning->function && (site->place.file || site->meaning->place == PLACE_FUNCTION))
        return find_named_function(survey, site);
    if (!site->place.file)
        return intern_format("no function of %s is compiled: the report is stale, or about a "
                             "declaration or code that this configuration leaves out",
                             claim->location.file);
    return site->function == NO_ID ? why_no_function(site->place) : NULL;
}

static bool is_creation(const Function *function, const Instr *instr) {
    (void)function;
    return instr->op == OP_FIRE && instr->flags & INSTR_CREATES;
}

static void add_event(const Survey *survey, Site *site, Location location) {
    SymbolId holder = survey_function_at(survey, location);
    if (!site->events.count && holder != NO_ID &&
        function_count_at(survey_body(survey, holder), location, is_creation))
        site->creation = location;
    vector_push(&site->events, location);
}

static void read_trace(const Survey *survey, const MessageTable *table, const Claim *claim,
                       Site *site) {
    vector_each (step, &claim->trace) {
        bool is_event = messages_is_event(table, step->message);
        if (site->start != NO_ID && !is_event)
            continue;
        Location location = survey_resolve(survey, claim->directory, step->location);
        if (site->start == NO_ID)
            site->start = survey_function_at(survey, location);
        /* Some tools give the error itself as the last step. */
        bool is_error = step == vector_last(&claim->trace) && same_line(location, site->place) &&
                        site->meaning->place == PLACE_AT;
        if (is_event && !is_error)
            add_event(survey, site, location);
    }
}

const char *site_locate(const Survey *survey, const MessageTable *table, const Claim *claim,
                        const Meaning *meaning, Site *site) {
    *site = (Site){.meaning = meaning, .start = NO_ID};
    site->place = survey_resolve(survey, claim->directory, claim->location);
    site->place.line = meaning->line;
    const char *misfit = find_function(survey, claim, site);
    if (misfit)
        return misfit;
    read_trace(survey, table, claim, site);
    if (meaning->origin.line && meaning->origin.file == claim->location.file)
        add_event(survey, site, (Location){site->place.file, meaning->origin.line, 0});
    else if (meaning->origin.line)
        add_event(survey, site, survey_resolve(survey, claim->directory, meaning->origin));
    if (site->start == NO_ID)
        site->start = site->function;
    return NULL;
}

void site_free(Site *site) {
    vector_free(&site->events);
}

bool site_holds(const Survey *survey, const Site *site, Location location) {
    return function_holds(survey_body(survey, site->function), location) ||
           function_holds(survey_body(survey, site->host), location);
}

bool site_has_event_at(const Site *site, Location location) {
    vector_each (event, &site->events)
        if (same_line(*event, location))
            return true;
    return false;
}

bool site_names(const Site *site, const char *ours) {
    static const char notation[] = "&() ";
    const char *theirs = site->meaning->object;
    if (!theirs || !ours)
        return false;
    if (strchr(theirs, ':'))
        theirs = strchr(theirs, ':') + 1;
    for (;; theirs++, ours++) {
        theirs += strspn(theirs, notation);
        ours += strspn(ours, notation);
        if (*theirs != *ours || !*theirs)
            return *theirs == *ours;
    }
}
