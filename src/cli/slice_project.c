/* `assay slice` over a project: workers render the units, and the pages are joined in order. */
#include "check/project/run.h"
#include "cli/commands.h"
#include "cli/setup.h"
#include "cli/slice_command.h"
#include "front/commands.h"

/* How much longer than one check the slices of a unit may take. */
enum { CHECKS_PER_UNIT = 10 };

typedef struct {
    Text text;
    Error error;
} Page;

typedef struct {
    Project *project;
    const Options *options;
    bool colour;
    Page *pages; /* by UnitId */
} Slicing;

static bool is_shown(const Slicing *slicing, const Checker *checker, const View *view,
                     SymbolId id) {
    DefinitionId own = view->symbols.items[id].definition;
    if (own == NO_ID || view->symbols.items[id].unit != view->request.unit)
        return false;
    const Definition *definition = codebase_definition(checker->codebase, own);
    if (slicing->options->entries.count)
        return outline_is_wanted(definition, &slicing->options->entries);
    return definition->is_function && !definition->borrowed &&
           (definition->is_entry || !codebase_has_callers(checker->codebase, own));
}

static void render(const Slicing *slicing, const Checker *checker, const View *view, Page *page) {
    VECTOR(Task) tasks = {0};
    for (SymbolId id = 0; id < view->symbols.count; id++) {
        RuleMask rules =
            is_shown(slicing, checker, view, id)
                ? project_options(slicing->project)->selected & view->code.symbols[id].reaches
                : 0;
        for (RuleId rule = 0; rule < MAX_RULES; rule++) {
            if (!(rules & rule_bit(rule)))
                continue;
            Question question = checker_question(checker, view->symbols.items[id].definition, rule);
            vector_push(&tasks, checker_task(&question, &view->code, id));
        }
    }
    if (tasks.count)
        slice_command_render(&(SliceRequest){tasks.items, tasks.count, slicing->colour},
                             &page->text, &page->error);
    vector_free(&tasks);
}

static void render_in_worker(void *context, Job job, Text *reply) {
    Slicing *slicing = context;
    Page page = {0};
    Checker checker = {.codebase = project_codebase(slicing->project),
                       .strict = slicing->options->strict,
                       .stats = project_stats(slicing->project)};
    View *view = checker_view(&checker, &(ViewRequest){.unit = job.group, .program_start = true});
    page.error = view->error;
    if (!page.error.message)
        render(slicing, &checker, view, &page);
    view_free(view);
    reads_free(&checker.reads);
    loader_trim(&checker.codebase->loader);
    WireWriter writer = {.out = reply};
    wire_put_text(&writer, &page.text);
    wire_put_location(&writer, page.error.location);
    wire_put_string(&writer, page.error.message);
    wire_finish_writing(&writer);
    text_free(&page.text);
}

static void take_page(void *context, Job job, const Text *reply, const char *failure) {
    Slicing *slicing = context;
    Page *page = &slicing->pages[job.group];
    if (!reply) {
        Location file = {.file = command_spelling(project_command(slicing->project, job.group))};
        error_at(&page->error, file, "could not be sliced: %s", failure);
        return;
    }
    WireReader reader = wire_reader(reply);
    wire_get_text(&reader, &page->text);
    page->error.location = wire_get_location(&reader);
    page->error.message = wire_get_string(&reader);
    wire_finish_reading(&reader);
}

static void render_pages(Slicing *slicing) {
    Project *project = slicing->project;
    Pool *pool = pool_new(project_limits(project, CHECKS_PER_UNIT),
                          (PoolClient){slicing, render_in_worker, take_page, "slicing"});
    for (UnitId unit = 0; unit < project_unit_count(project); unit++) {
        const Error *failure = project_failure(project, unit);
        if (failure && project_role(project, unit) != ROLE_CONTEXT)
            slicing->pages[unit].error = *failure;
        if (run_concerns(project, unit, &slicing->options->entries))
            pool_add(pool, (Job){.group = unit}, project_outline(project, unit)->size);
    }
    pool_run(pool);
    pool_free(pool);
}

/* False if something could not be shown. */
static bool show_slices(Project *project, const Options *options) {
    project_compile(project);
    Slicing slicing = {project, options, output_wants_colour(options->output.path),
                       alloc_zeroed(project_unit_count(project), sizeof(Page))};
    render_pages(&slicing);
    bool fine = setup_check_entries(project, &options->entries, false);
    Text all = {0};
    for (UnitId unit = 0; unit < project_unit_count(project); unit++) {
        Page *page = &slicing.pages[unit];
        text_format(&all, "%s%s", all.length && page->text.length ? "\n" : "",
                    text_string(&page->text));
        text_free(&page->text);
        if (page->error.message) {
            setup_fail(&page->error);
            fine = false;
        }
    }
    if (fine && !all.length)
        diagnostic_print((Location){0}, "note",
                         "nothing to slice: no entry reaches an event of the rules");
    fine &= output_write(options->output.path, &all);
    text_free(&all);
    free(slicing.pages);
    return fine;
}

static ExitStatus slice(const Options *options, const RuleSet *rules, RuleMask selected) {
    Error error = {0};
    Results inputs = {0};
    FrontOptions front = {.wanted = options->entries};
    Project *project = setup_project(options, rules, selected, &front, &inputs, &error);
    vector_each (file, &inputs.skipped)
        diagnostic_print(file->location, "error", file->reason);
    if (!project)
        setup_fail(&error);
    bool fine = project && show_slices(project, options) && !inputs.skipped.count;
    project_free(project);
    results_free(&inputs);
    return fine ? STATUS_CLEAN : STATUS_TROUBLE;
}

ExitStatus slice_project_command(const Options *options) {
    return setup_run(options, slice);
}
