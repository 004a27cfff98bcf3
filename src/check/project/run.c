#include "check/project/run.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "check/project/coverage.h"
#include "check/project/schedule.h"
#include "front/commands.h"
#include "ir/print.h"

#include <errno.h>
#include <string.h>

typedef struct {
    Project *project;
    Codebase *codebase;
    const RunOptions *options;
    RuleMask *wanted; /* by DefinitionId */
    IndexList pending;
    Standings standings;
    Dispatch *dispatch;
} Run;

bool run_concerns(const Project *project, UnitId unit, const StringList *entries) {
    const Outline *outline = project_outline(project, unit);
    if (!outline || project_role(project, unit) != ROLE_CHECKED ||
        project_original(project, unit) != unit)
        return false;
    return !entries->count || outline_has_wanted(outline, entries);
}

/* The limits of time and memory are left out: what they cut short is not kept. */
Digest run_options_digest(const Project *project, const RunOptions *options) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    digest_put(&writer, digest_of_build());
    wire_put(&writer, rules_hash(project_options(project)->rules));
    wire_put(&writer, project_options(project)->selected);
    wire_put(&writer, options->strict);
    wire_put(&writer, options->check.no_slice);
    wire_put(&writer, options->check.no_flow);
    wire_put(&writer, options->check.effort);
    return digest_finish(&writer);
}

Digest run_digest(const Project *project, const RunOptions *options) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    digest_put(&writer, project_digest(project));
    digest_put(&writer, run_options_digest(project, options));
    wire_put_strings(&writer, &options->entries);
    return digest_finish(&writer);
}

/* Whether the function's checks are this run's to report. */
static bool is_reported(const Run *run, DefinitionId id) {
    const Definition *definition = codebase_definition(run->codebase, id);
    UnitId unit = catalog_unit_of(&run->codebase->catalog, id);
    return definition->is_function && !definition->borrowed &&
           project_role(run->project, unit) == ROLE_CHECKED &&
           project_in_shard(run->project, unit) &&
           (!run->options->entries.count || outline_is_wanted(definition, &run->options->entries));
}

static void want(Run *run, DefinitionId id, RuleMask rules) {
    if (rules & ~run->wanted[id])
        vector_push(&run->pending, id);
    run->wanted[id] |= rules;
}

/* A verdict may need those of the function's callers, so they are wanted with it. With named
 * entries, only theirs are. */
static void want_callers(Run *run) {
    const Callees *callees = &run->codebase->callees;
    bool only_direct = run->options->entries.count;
    for (uint32_t at = 0, end = run->pending.count; at < (only_direct ? end : run->pending.count);
         at++) {
        DefinitionId id = run->pending.items[at];
        graph_each (caller, &callees->callers, id)
            want(run, *caller, run->wanted[id]);
        graph_each (needed, &callees->needs, id)
            want(run, *needed, run->wanted[id] & callees->nodes[*needed].reaches);
    }
}

static bool start(Run *run, Project *project, const RunOptions *options, Results *results) {
    Codebase *codebase = project_codebase(project);
    *run = (Run){.project = project,
                 .codebase = codebase,
                 .options = options,
                 .standings = {.codebase = codebase}};
    codebase->board =
        board_new(&codebase->callees, codebase->rules, project_options(project)->selected);
    if (!codebase->board) {
        vector_push(
            &results->skipped,
            (SkippedFile){.reason = intern_format("nothing was checked: no memory to share: %s",
                                                  strerror(errno))});
        return false;
    }
    run->wanted = alloc_zeroed(codebase->catalog.entries.count + 1, sizeof(RuleMask));
    run->dispatch = dispatch_new(project, options);
    return true;
}

static void finish(Run *run) {
    dispatch_free(run->dispatch);
    standings_free(&run->standings);
    vector_free(&run->pending);
    free(run->wanted);
}

bool run_summaries(Project *project, const RunOptions *options, const IndexList *more,
                   Results *results) {
    Run run;
    if (!start(&run, project, options, results))
        return false;
    for (DefinitionId id = 0; id < run.codebase->catalog.entries.count; id++)
        if (is_reported(&run, id))
            run.wanted[id] = project_options(project)->selected;
    vector_each (id, more)
        run.wanted[*id] = project_options(project)->selected;
    schedule_run(run.codebase, run.dispatch, run.wanted, &run.standings);
    finish(&run);
    return true;
}

/* The second pass, once every summary is there. ORDER_KINDS if it has nothing to do. */
static OrderKind second_order(const Run *run, const Standing *standing) {
    const Codebase *codebase = run->codebase;
    const Posting *posting = board_get(codebase->board, standing->function, standing->rule);
    bool is_entry = codebase_node(codebase, standing->function)->is_entry;
    if (run->options->entries.count) {
        bool differs = posting->is_troubled || (run->options->strict && !is_entry);
        return is_reported(run, standing->function) && differs ? ORDER_ALONE : ORDER_KINDS;
    }
    bool asks =
        is_entry ? standing->answer.is_contested : !verdict_is_clean(standing->answer.verdict);
    return asks && codebase_has_callers(codebase, standing->function) ? ORDER_CALLERS : ORDER_KINDS;
}

static void take(void *taker, Order order, JobAnswer *answer) {
    standings_take(taker, order, answer);
}

static void run_second_pass(Run *run) {
    vector_each (standing, &run->standings.all) {
        const char *name = codebase_definition(run->codebase, standing->function)->spelling;
        OrderKind kind = standing->answer.has_verdict ? second_order(run, standing) : ORDER_KINDS;
        if (kind != ORDER_KINDS)
            dispatch_order(run->dispatch, (Order){standing->function, standing->rule, kind});
        if (standing->answer.has_verdict && strings_contain(&run->options->explained, name))
            dispatch_order(run->dispatch, (Order){standing->function, standing->rule, ORDER_WORDS});
    }
    dispatch_run(run->dispatch, take, &run->standings);
}

/* A caller from which a static function's error was reached has that bug too. */
static void blame_entries(Results *results) {
    Map blamed = {0};
    vector_each (finding, &results->findings)
        map_add(&blamed, hash_mix(hash_mix(map_pointer(finding->entry), map_pointer(finding->rule)),
                                  map_pointer(finding->entry_location.file)));
    vector_each (row, &results->checks) {
        if (row->verdict == VERDICT_BUG ||
            !map_get(&blamed, hash_mix(hash_mix(map_pointer(row->entry), map_pointer(row->rule)),
                                       map_pointer(row->location.file))))
            continue;
        row->verdict = VERDICT_BUG;
        row->reason = row->advice = NULL;
        row->method = intern("exact search");
        vector_free(&row->blocked_by);
    }
    map_free(&blamed);
}

static void add_unseen(const Run *run, DefinitionId function, const bool *unseen, CheckRow *row) {
    row->calls_unseen = unseen[function] || row->assumed.count;
    if (strings_contain(&run->options->explained, row->entry))
        coverage_name_unseen(run->codebase, function, &row->assumed);
}

/* Each unit has the functions of its headers, so they are listed only if something is wrong. */
static void report(Run *run, Results *results) {
    standings_find_causes(&run->standings);
    bool *unseen = coverage_find_unseen(run->codebase);
    vector_each (standing, &run->standings.all) {
        const Definition *definition = codebase_definition(run->codebase, standing->function);
        bool is_dull = definition->in_header && !definition->is_entry &&
                       !run->options->entries.count && !standing_is_open(standing);
        if (is_reported(run, standing->function) && !is_dull &&
            standings_report(&run->standings, standing, results))
            add_unseen(run, standing->function, unseen, vector_last(&results->checks));
    }
    free(unseen);
    blame_entries(results);
}

static void list_unchecked(const Run *run, Results *results) {
    IndexList starts = {0};
    for (DefinitionId id = 0; id < run->codebase->catalog.entries.count; id++)
        if (is_reported(run, id) &&
            (run->options->entries.count || !codebase_definition(run->codebase, id)->in_header))
            vector_push(&starts, id);
    coverage_list(run->project, &starts, results);
    vector_free(&starts);
}

static void list_units(const Project *project, Results *results) {
    for (UnitId id = 0; id < project_unit_count(project); id++) {
        if (project_role(project, id) == ROLE_CONTEXT || !project_in_shard(project, id))
            continue;
        const Error *failure = project_failure(project, id);
        if (failure)
            vector_push(&results->skipped, (SkippedFile){failure->location, failure->message});
        else if (project_role(project, id) == ROLE_CHECKED)
            vector_push(&results->files, command_spelling(project_command(project, id)));
    }
}

static void dump_units(Project *project, const RunOptions *options) {
    bool instrumented = stages_dump(&options->check, "instrument");
    for (UnitId unit = 0;
         unit < project_unit_count(project) && (instrumented || stages_dump(&options->check, "ir"));
         unit++) {
        Error error = {0};
        Program *program = run_concerns(project, unit, &options->entries)
                               ? project_read(project, unit, &error)
                               : NULL;
        if (!program)
            continue;
        if (instrumented)
            instrumented_free(project_instrument(project, unit, program));
        Text text = {0};
        ir_print_program(&text, program);
        options->check.print(text_string(&text));
        text_free(&text);
        program_free(program);
    }
}

static void want_reported(Run *run) {
    const Catalog *catalog = &run->codebase->catalog;
    const IndexList *changed = &run->options->changed;
    Arena scratch = {0};
    BitSet affected = bitset_new(&scratch, catalog->entries.count);
    Graph users = graph_reverse(&scratch, &run->codebase->callees.needs);
    vector_each (unit, changed)
        for (DefinitionId id = catalog->units.items[*unit].first;
             id < catalog->units.items[*unit].end; id++)
            graph_mark_reachable(&users, id, affected);
    for (DefinitionId id = 0; id < catalog->entries.count; id++)
        if (is_reported(run, id) && (!changed->count || bitset_has(affected, id)))
            want(run, id,
                 codebase_node(run->codebase, id)->reaches &
                     project_options(run->project)->selected);
    arena_free(&scratch);
}

void run_checks(Project *project, const RunOptions *options, Results *results) {
    Run run;
    list_units(project, results);
    dump_units(project, options);
    if (!start(&run, project, options, results))
        return;
    want_reported(&run);
    want_callers(&run);
    schedule_run(run.codebase, run.dispatch, run.wanted, &run.standings);
    run_second_pass(&run);
    report(&run, results);
    pairs_cite(project_pairs(project), run.codebase->rules, &results->findings);
    pairs_cite(project_pairs(project), run.codebase->rules, &results->possible);
    list_unchecked(&run, results);
    finish(&run);
}
