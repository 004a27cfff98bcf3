#include "cli/since.h"

#include "base/intern.h"
#include "base/path.h"
#include "check/project/variant.h"
#include "cli/past.h"
#include "report/baseline.h"
#include "report/ignore.h"

static void rename_file(const Mirror *mirror, const char **file) {
    if (*file && mirror_original(mirror, *file) != path_absolute(path_current(), *file))
        *file = path_below(path_current(), mirror_original(mirror, *file));
}

/* The sources are still at hand here, for the fingerprints and the comments. */
static void make_baseline(const Project *project, const Mirror *mirror, Results *old) {
    IgnoreRemarks remarks = {0};
    results_put_in_order(old);
    ignore_apply(old, project_options(project)->rules, 0, &remarks);
    vector_free(&remarks);
    vector_each (file, &old->files)
        rename_file(mirror, file);
    vector_each (finding, &old->findings)
        rename_file(mirror, &finding->location.file);
    vector_each (finding, &old->possible)
        rename_file(mirror, &finding->location.file);
}

static void note_failures(const Revision *revision, const Mirror *mirror, const Results *old) {
    vector_each (skipped, &old->skipped) {
        const char *file = skipped->location.file;
        rename_file(mirror, &file);
        if (file != skipped->location.file)
            diagnostic_print((Location){.file = file}, "note",
                             intern_format("its findings all count as new: at %s, with today's "
                                           "flags, it %s",
                                           revision->name, skipped->reason));
    }
}

bool since_apply(Project *project, const RunOptions *options, const Revision *revision,
                 Results *results, uint32_t *older, Error *error) {
    if (!results->findings.count && !results->possible.count)
        return true;
    Mirror *mirror = mirror_new(error);
    IndexList units = {0};
    Results old = {0};
    bool ran = mirror && past_restore(project, revision, mirror, &units, error) &&
               variant_run(project, options, mirror, &units, &old, error);
    if (ran) {
        make_baseline(project, mirror, &old);
        note_failures(revision, mirror, &old);
        *older = baseline_apply(&old, results);
    }
    results_free(&old);
    vector_free(&units);
    mirror_free(mirror);
    return ran;
}
