#include "triage/triage.h"

#include "base/intern.h"
#include "base/path.h"
#include "check/project/run.h"
#include "check/units/context.h"
#include "triage/finder.h"

typedef struct {
    const Claim *claim;
    Meaning meaning;
    UnitId unit; /* NO_ID if it is settled without one */
    Upstream upstream;
} Case;

typedef struct {
    Project *project;
    const JudgeOptions *options;
    VECTOR(Case) cases; /* one for each row of the results */
    Results *results;
    Judge *judge;       /* in a worker */
    const Case *loaded; /* the case that it was made for */
} Triage;

RuleMask triage_rules(const MessageTable *table, const ClaimList *claims) {
    RuleMask rules = 0;
    vector_each (claim, claims) {
        Meaning meaning = messages_interpret(table, claim);
        for (uint32_t i = 0; i < meaning.error_count; i++)
            rules |= rule_bit(meaning.errors[i].rule);
    }
    return rules;
}

static void restrict_rules(Meaning *meaning, RuleMask allowed) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < meaning->error_count; i++)
        if (allowed & rule_bit(meaning->errors[i].rule))
            meaning->errors[kept++] = meaning->errors[i];
    meaning->error_count = kept;
    if (meaning->goal == GOAL_RULE && !kept)
        meaning->goal = GOAL_REACH;
}

static void open_case(Triage *triage, UnitFinder *finder, const Claim *claim, RuleMask allowed) {
    Case opened = {.claim = claim,
                   .meaning = messages_interpret(triage->options->table, claim),
                   .unit = NO_ID};
    restrict_rules(&opened.meaning, allowed);
    ReportRow row = {
        .location = claim->location,
        .tool = opened.meaning.tool,
        .message = claim->message,
        .verdict = REPORT_UNDECIDED,
    };
    row.reason = finder_choose(finder, claim, &opened.unit, &row.location);
    if (!row.reason && project_role(triage->project, opened.unit) != ROLE_CHECKED)
        row.reason = "its file is left out by the command line";
    if (!row.reason && !opened.meaning.line)
        row.reason = "the report names no line";
    if (!row.reason && opened.meaning.about_text)
        row.reason = "no rule covers this kind of report, which is about the code's text";
    if (row.reason) {
        row.reason = intern(row.reason);
        opened.unit = NO_ID;
    }
    vector_push(&triage->cases, opened);
    vector_push(&triage->results->reports, row);
}

static bool seems_to_define_entry(const Triage *triage, UnitId unit) {
    StringList names = {0};
    if (triage->options->entries->count && project_role(triage->project, unit) == ROLE_CHECKED)
        context_defined_names(project_command(triage->project, unit)->path, &names);
    bool defines = false;
    vector_each (entry, triage->options->entries)
        defines |= strings_contain(&names, *entry);
    vector_free(&names);
    return defines;
}

static void compile_units(Triage *triage) {
    Map needed = {0};
    vector_each (each, &triage->cases)
        map_add(&needed, each->unit);
    Project *project = triage->project;
    for (UnitId unit = 0; unit < project_unit_count(project); unit++)
        if (project_role(project, unit) != ROLE_STUB)
            project_set_role(project, unit,
                             map_get(&needed, unit) || seems_to_define_entry(triage, unit)
                                 ? ROLE_CHECKED
                                 : ROLE_CONTEXT);
    map_free(&needed);
    project_compile(project);
    for (UnitId unit = 0; unit < project_unit_count(project); unit++) {
        const Error *failure = project_failure(project, unit);
        const char *file = intern(path_below(path_current(), project_command(project, unit)->path));
        if (failure)
            vector_push(&triage->results->skipped,
                        (SkippedFile){failure->location, failure->message});
        else if (project_role(project, unit) == ROLE_CHECKED)
            vector_push(&triage->results->files, file);
    }
}

/* Gives the functions that are upstream of any case. The caller frees the list. */
static IndexList find_upstream(Triage *triage) {
    Project *project = triage->project;
    IndexList functions = {0};
    UpstreamSearch search;
    upstream_search_init(&search, project, triage->options->table, triage->options->entries);
    vector_each (each, &triage->cases) {
        if (each->unit != NO_ID && !project_failure(project, each->unit))
            each->upstream = upstream_find(&search, project_original(project, each->unit),
                                           each->claim, &each->meaning);
        vector_each (function, &each->upstream.functions)
            vector_push(&functions, *function);
    }
    upstream_search_free(&search);
    return functions;
}

static bool share_a_judge(const Case *a, const Case *b) {
    bool same = a->unit == b->unit && a->upstream.is_partial == b->upstream.is_partial &&
                a->upstream.units.count == b->upstream.units.count;
    vector_each (unit, &a->upstream.units)
        same &= indices_contain(&b->upstream.units, *unit);
    return same;
}

static Ruling decide(Triage *triage, const Case *open) {
    if (!triage->judge || !share_a_judge(triage->loaded, open)) {
        judge_free(triage->judge);
        triage->judge = NULL;
        Error error = {0};
        UnitId unit = project_original(triage->project, open->unit);
        triage->judge = judge_new(project_codebase(triage->project), unit, &open->upstream,
                                  triage->options, &error);
        if (!triage->judge)
            return (Ruling){REPORT_UNDECIDED, error.message, NULL};
        triage->loaded = open;
    }
    return judge_claim(triage->judge, open->claim, &open->meaning);
}

/* The reply is a Results with the claim's row, and its witness. */
static void work(void *context, Job job, Text *reply) {
    Triage *triage = context;
    Ruling ruling = decide(triage, &triage->cases.items[job.item]);
    Results results = {.is_triage = true};
    ReportRow row = triage->results->reports.items[job.item];
    row.verdict = ruling.verdict;
    row.reason = ruling.reason;
    if (ruling.witness) {
        vector_push(&results.findings, finding_copy(ruling.witness));
        results_put_in_order(&results);
        row.fingerprint = results.findings.items[0].fingerprint;
    }
    vector_push(&results.reports, row);
    results_to_json(&results, reply);
    results_free(&results);
}

static void done(void *context, Job job, const Text *reply, const char *failure) {
    Triage *triage = context;
    ReportRow *row = &triage->results->reports.items[job.item];
    Results results = {0};
    Error error = {0};
    if (reply && results_from_json("a worker's reply", text_string(reply), &results, &error)) {
        *row = vector_pop(&results.reports);
        results_absorb(triage->results, &results);
    } else {
        row->reason = failure ? failure : error.message;
    }
    results_free(&results);
}

static void decide_cases(Triage *triage) {
    enum { CHECKS_FOR_A_CLAIM = 8 };
    Pool *pool = pool_new(project_limits(triage->project, CHECKS_FOR_A_CLAIM),
                          (PoolClient){triage, work, done, "deciding"});
    for (uint32_t i = 0; i < triage->cases.count; i++) {
        UnitId unit = triage->cases.items[i].unit;
        const Error *failure = unit == NO_ID ? NULL : project_failure(triage->project, unit);
        if (failure)
            triage->results->reports.items[i].reason =
                intern_format("the file fails to compile: %s", failure->message);
        else if (unit != NO_ID)
            pool_add(pool, (Job){unit, i}, 1);
    }
    pool_run(pool);
    pool_free(pool);
}

void triage_run(Project *project, const ClaimList *claims, RuleMask allowed,
                const JudgeOptions *options, Results *results) {
    Triage triage = {.project = project, .options = options, .results = results};
    results->is_triage = true;
    UnitFinder finder;
    finder_init(&finder, project);
    vector_each (claim, claims)
        open_case(&triage, &finder, claim, allowed);
    finder_free(&finder);
    compile_units(&triage);
    RunOptions summaries = {.check = options->check};
    summaries.check.dump = NULL;
    IndexList upstream = find_upstream(&triage);
    if (run_summaries(project, &summaries, &upstream, results))
        decide_cases(&triage);
    vector_free(&upstream);
    vector_each (each, &triage.cases)
        upstream_free(&each->upstream);
    vector_free(&triage.cases);
}
