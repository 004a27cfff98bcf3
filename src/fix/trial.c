#include "fix/trial.h"

#include "base/alloc.h"
#include "base/path.h"
#include "front/commands.h"

static void free_file(EditedFile *file) {
    tokens_free(&file->tokens);
    vector_free(&file->units);
    vector_free(&file->accepted);
    vector_free(&file->applied);
    free(file);
}

/* NULL unless it is the C source of a checked unit. */
static EditedFile *open_file(const Project *project, const char *spelling) {
    EditedFile *file = alloc_zeroed(1, sizeof *file);
    *file = (EditedFile){.spelling = spelling, .path = spelling ? path_real(spelling) : NULL};
    for (UnitId unit = 0; unit < project_unit_count(project); unit++) {
        const CompileCommand *command = project_command(project, unit);
        if (project_role(project, unit) == ROLE_CHECKED && project_outline(project, unit) &&
            command_spelling(command) == spelling && !command_is_ir(command->path))
            vector_push(&file->units, unit);
    }
    if (file->units.count && file->path && tokens_read(&file->tokens, file->path))
        return file;
    free_file(file);
    return NULL;
}

static const Definition *function_at(const Outline *outline, Location place) {
    vector_each (definition, &outline->definitions)
        if (definition->is_function && definition->location.file == place.file &&
            definition->location.line <= place.line &&
            place.line <= definition->location.line + definition->more_lines)
            return definition;
    return NULL;
}

/* Takes `findings`, which share a place in the last file. */
static void add_site(Trials *trials, Project *project, const NameWords *words,
                     FindingGroup findings) {
    const EditedFile *file = *vector_last(&trials->files);
    UnitId unit = file->units.items[0];
    const Definition *function =
        function_at(project_outline(project, unit), findings.items[0]->location);
    Site site = {.file = trials->files.count - 1, .findings = findings};
    Body body = {0};
    if (function && body_parse(&body, &file->tokens, function->location.line)) {
        site.function = function->spelling;
        site.first_line = function->location.line;
        site.last_line = site.first_line + function->more_lines;
        site.narrow = propose(&(Scene){project_codebase(project), unit, function, words, &body},
                              &site.findings, &site.proposals);
    }
    body_free(&body);
    if (site.proposals.count)
        vector_push(&trials->sites, site);
    else
        vector_free(&site.findings);
}

static bool is_same_place(Location a, Location b) {
    return a.file == b.file && a.line == b.line && a.column == b.column;
}

Trials trials_plan(Project *project, const Findings *findings) {
    Trials trials = {0};
    NameWords words = name_words_load();
    EditedFile *file = NULL;
    for (uint32_t first = 0, end = 0; first < findings->count; first = end) {
        Location place = findings->items[first].location;
        if (!first || findings->items[first - 1].location.file != place.file) {
            file = open_file(project, place.file);
            if (file)
                vector_push(&trials.files, file);
        }
        FindingGroup group = {0};
        do
            vector_push(&group, &findings->items[end++]);
        while (end < findings->count && is_same_place(findings->items[end].location, place));
        if (file)
            add_site(&trials, project, &words, group);
        else
            vector_free(&group);
    }
    name_words_free(&words);
    return trials;
}

void trials_free(Trials *trials) {
    vector_each (file, &trials->files)
        free_file(*file);
    vector_each (site, &trials->sites) {
        vector_free(&site->findings);
        vector_free(&site->proposals);
    }
    vector_free(&trials->files);
    vector_free(&trials->sites);
}
