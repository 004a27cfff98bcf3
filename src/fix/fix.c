#include "fix/fix.h"

#include "base/intern.h"
#include "base/path.h"
#include "check/project/variant.h"
#include "fix/trial.h"

enum { MOST_ROUNDS = 12 };

typedef struct {
    Project *project;
    const RunOptions *options;
    const Map *known;
    Trials trials;
    Mirror *mirror;
    uint32_t batch;    /* the most edits on trial at once */
    bool is_confirmed; /* the last run had just the accepted edits, and all of them */
} Fixer;

/* Without the column, which an edit may move. `path` is absolute. */
static uint64_t key_at(const Finding *finding, const char *path, uint32_t line) {
    uint64_t error = hash_mix(map_pointer(finding->rule), map_pointer(finding->error));
    return hash_mix(hash_mix(error, map_pointer(finding->local_name)),
                    hash_mix(map_pointer(path), line));
}

static const char *absolute(const char *file) {
    return file ? path_absolute(path_current(), file) : NULL;
}

static uint64_t key_of(const Finding *finding) {
    return key_at(finding, absolute(finding->location.file), finding->location.line);
}

Map fix_known_errors(const Results *results) {
    Map known = {0};
    vector_each (finding, &results->findings)
        map_add(&known, key_of(finding));
    vector_each (finding, &results->possible)
        map_add(&known, key_of(finding));
    return known;
}

static EditedFile *file_of(const Fixer *fixer, const Site *site) {
    return fixer->trials.files.items[site->file];
}

static bool overlaps_any(const Fixes *fixes, const Fix *fix) {
    vector_each (other, fixes)
        if (edit_overlap(other, fix))
            return true;
    return false;
}

static void insert_sorted(Fixes *fixes, Fix fix) {
    uint32_t at = 0;
    while (at < fixes->count && fixes->items[at].line < fix.line)
        at++;
    vector_insert(fixes, at, fix);
}

static void reject(Site *site) {
    vector_remove(&site->proposals, 0);
    site->narrow -= site->narrow > 0;
}

/* Puts edits on trial, and counts them. The sites of one function lie together. */
static uint32_t choose(Fixer *fixer) {
    vector_each (file, &fixer->trials.files)
        (*file)->applied.count = 0;
    const Site *last = NULL;
    uint32_t count = 0;
    vector_each (site, &fixer->trials.sites) {
        EditedFile *file = file_of(fixer, site);
        while (site->proposals.count && overlaps_any(&file->accepted, site->proposals.items))
            reject(site);
        site->is_blamed = false;
        site->is_on_trial =
            site->proposals.count && count < fixer->batch &&
            !(last && last->file == site->file && last->last_line >= site->first_line);
        if (!site->is_on_trial)
            continue;
        if (!file->applied.count)
            vector_assign(&file->applied, &file->accepted);
        insert_sorted(&file->applied, site->proposals.items[0]);
        last = site;
        count++;
    }
    return count;
}

static bool run_edited(Fixer *fixer, Results *results, Error *error) {
    RunOptions options = *fixer->options;
    options.changed = (IndexList){0};
    bool fine = true;
    vector_each (file, &fixer->trials.files) {
        if (!(*file)->applied.count)
            continue;
        Text text = {0};
        edit_apply(&(*file)->tokens, &(*file)->applied, &text);
        fine = fine && mirror_put(fixer->mirror, (*file)->path, &text, error);
        text_free(&text);
        vector_each (unit, &(*file)->units)
            vector_push(&options.changed, *unit);
    }
    fine = fine &&
           variant_run(fixer->project, &options, fixer->mirror, &options.changed, results, error);
    vector_free(&options.changed);
    return fine;
}

/* A place of the edited run as it is in the user's files, with an absolute path. */
static Location unedited(const Fixer *fixer, Location place) {
    place.file = place.file ? mirror_original(fixer->mirror, place.file) : NULL;
    vector_each (file, &fixer->trials.files)
        if ((*file)->applied.count && absolute((*file)->spelling) == place.file)
            place.line = edit_line_before(&(*file)->applied, place.line);
    return place;
}

/* False if the place lies in no function with an edit on trial. */
static bool blame(Fixer *fixer, Location edited) {
    Location place = unedited(fixer, edited);
    vector_each (site, &fixer->trials.sites) {
        if (site->is_on_trial && site->first_line <= place.line && place.line <= site->last_line &&
            absolute(file_of(fixer, site)->spelling) == place.file) {
            site->is_blamed = true;
            return true;
        }
    }
    return false;
}

/* Adds the errors to `present`. False if one is new, and no edit can be blamed for it. */
static bool weigh_errors(Fixer *fixer, const Findings *findings, Map *present) {
    bool is_explained = true;
    vector_each (finding, findings) {
        Location place = unedited(fixer, finding->location);
        uint64_t key = key_at(finding, place.file, place.line);
        map_add(present, key);
        if (map_get(fixer->known, key))
            continue;
        bool is_blamed = blame(fixer, finding->location) || blame(fixer, finding->entry_location);
        for (uint32_t i = finding->trace.count; !is_blamed && i-- > 0;)
            is_blamed = blame(fixer, finding->trace.items[i].location);
        is_explained &= is_blamed;
    }
    return is_explained;
}

/* A check that failed shows nothing. After an edit of one path, nor does one that stopped early: it
 * may only not have come to the others. */
static bool is_telling(const CheckRow *row, const Site *site) {
    bool is_finished = row->verdict == VERDICT_UNDECIDED
                           ? row->blocked_by.count > 0
                           : row->verdict != VERDICT_BUG || !row->reason;
    return is_finished || (!site->narrow && row->paths);
}

static bool was_checked(const Fixer *fixer, const Results *results, const Site *site,
                        const Finding *finding) {
    vector_each (row, &results->checks) {
        bool is_own = row->entry == site->function;
        if ((is_own || row->entry == finding->entry) && row->rule == finding->rule &&
            is_telling(row, site) &&
            unedited(fixer, row->location).file ==
                absolute(is_own ? finding->location.file : finding->entry_location.file))
            return true;
    }
    return false;
}

static bool is_mended(const Fixer *fixer, const Results *results, const Site *site,
                      const Map *present) {
    vector_each (finding, &site->findings)
        if (map_get(present, key_of(*finding)) || !was_checked(fixer, results, site, *finding))
            return false;
    return true;
}

/* The edit may have mended other places of its function too. */
static void accept(Fixer *fixer, Site *site, const Results *results, const Map *present) {
    Fix fix = site->proposals.items[0];
    insert_sorted(&file_of(fixer, site)->accepted, fix);
    vector_each (other, &fixer->trials.sites) {
        if (other->file == site->file && other->function == site->function && !other->fix.line &&
            is_mended(fixer, results, other, present)) {
            other->fix = fix;
            other->proposals.count = 0;
        }
    }
}

/* Clang names only the first error of a file, so the file's other edits are tried again. */
static bool weigh_failures(Fixer *fixer, const Results *results) {
    bool is_explained = true;
    vector_each (skipped, &results->skipped) {
        const char *path = unedited(fixer, skipped->location).file;
        if (path == absolute(skipped->location.file))
            continue; /* It was not edited. */
        is_explained &= blame(fixer, skipped->location);
        vector_each (site, &fixer->trials.sites)
            if (is_explained && !site->is_blamed &&
                absolute(file_of(fixer, site)->spelling) == path)
                site->is_on_trial = false;
    }
    return is_explained;
}

static bool weigh(Fixer *fixer, const Results *results, Map *present) {
    bool is_explained = weigh_errors(fixer, &results->findings, present);
    is_explained &= weigh_errors(fixer, &results->possible, present);
    return weigh_failures(fixer, results) && is_explained;
}

/* Trouble that cannot be traced to an edit has the edits tried in smaller batches. */
static void judge(Fixer *fixer, const Results *results, uint32_t count) {
    Map present = {0};
    bool is_explained = weigh(fixer, results, &present);
    if (!is_explained)
        fixer->batch = count > 1 ? count / 2 : UINT32_MAX;
    vector_each (site, &fixer->trials.sites) {
        if (!site->is_on_trial || (!is_explained && count > 1 && !site->is_blamed))
            continue;
        if (is_explained && !site->is_blamed && is_mended(fixer, results, site, &present))
            accept(fixer, site, results, &present);
        else
            reject(site);
    }
    fixer->is_confirmed = true;
    vector_each (file, &fixer->trials.files)
        fixer->is_confirmed &= (*file)->applied.count == (*file)->accepted.count;
    map_free(&present);
}

/* Puts all that was accepted on trial again, and counts the sites. */
static uint32_t choose_accepted(Fixer *fixer) {
    vector_each (file, &fixer->trials.files)
        (*file)->applied.count = 0;
    uint32_t count = 0;
    vector_each (site, &fixer->trials.sites) {
        site->is_blamed = false;
        site->is_on_trial = site->fix.line;
        count += site->is_on_trial;
        if (site->is_on_trial && !overlaps_any(&file_of(fixer, site)->applied, &site->fix))
            insert_sorted(&file_of(fixer, site)->applied, site->fix);
    }
    return count;
}

/* Withdraws the edits that fail, or half of all if none can be blamed. False if none goes. */
static bool withdraw(Fixer *fixer, const Results *results, uint32_t count) {
    Map present = {0};
    uint32_t kept = weigh(fixer, results, &present) ? count : count / 2;
    bool has_withdrawn = false;
    vector_each (site, &fixer->trials.sites) {
        bool fails = site->is_on_trial && !is_mended(fixer, results, site, &present);
        if (site->fix.line && kept && !site->is_blamed && !fails) {
            kept--;
        } else if (site->fix.line) {
            site->fix = (Fix){0};
            has_withdrawn = true;
        }
    }
    map_free(&present);
    return has_withdrawn;
}

/* An edit was accepted beside others that were not, and without those of other files. */
static void confirm(Fixer *fixer, Error *error) {
    for (uint32_t count = 0; !fixer->is_confirmed && (count = choose_accepted(fixer));) {
        Results results = {0};
        if (run_edited(fixer, &results, error))
            fixer->is_confirmed = !withdraw(fixer, &results, count);
        else
            vector_each (site, &fixer->trials.sites)
                site->fix = (Fix){0};
        results_free(&results);
    }
}

/* False if the rounds ran out. */
static bool try_all(Fixer *fixer, Error *error) {
    uint32_t effort = fixer->options->check.effort ? fixer->options->check.effort : 1;
    fixer->mirror = mirror_new(error);
    uint32_t count = fixer->mirror ? choose(fixer) : 0;
    for (uint32_t round = 0; count && !error->message && round < MOST_ROUNDS * effort; round++) {
        Results results = {0};
        if (run_edited(fixer, &results, error))
            judge(fixer, &results, count);
        results_free(&results);
        count = choose(fixer);
    }
    confirm(fixer, error);
    mirror_free(fixer->mirror);
    return !count;
}

static Digest key_of_trials(const Fixer *fixer) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    wire_put_string(&writer, intern("fixes"));
    digest_put(&writer, run_digest(fixer->project, fixer->options));
    vector_each (site, &fixer->trials.sites) {
        wire_put_location(&writer, site->findings.items[0]->location);
        wire_put(&writer, site->findings.count);
    }
    vector_each (file, &fixer->trials.files)
        digest_put(&writer,
                   digest_of(text_string(&(*file)->tokens.bytes), (*file)->tokens.bytes.length));
    return digest_finish(&writer);
}

static void remember(const Fixer *fixer, Digest key) {
    Text bytes = {0};
    WireWriter writer = {.out = &bytes};
    vector_each (site, &fixer->trials.sites) {
        wire_put(&writer, site->fix.line);
        wire_put_string(&writer, site->fix.message);
        wire_put_string(&writer, site->fix.removed);
        wire_put_string(&writer, site->fix.added);
    }
    wire_finish_writing(&writer);
    cache_put(project_options(fixer->project)->cache, key, &bytes);
    text_free(&bytes);
}

static bool recall(Fixer *fixer, Digest key) {
    Text bytes = {0};
    bool found = cache_get(project_options(fixer->project)->cache, key, &bytes);
    WireReader reader = wire_reader(&bytes);
    for (uint32_t i = 0; found && i < fixer->trials.sites.count; i++) {
        Fix *fix = &fixer->trials.sites.items[i].fix;
        fix->line = wire_get_index(&reader);
        fix->message = wire_get_string(&reader);
        fix->removed = wire_get_string(&reader);
        fix->added = wire_get_string(&reader);
    }
    wire_finish_reading(&reader);
    text_free(&bytes);
    return found;
}

bool fix_findings(Project *project, const RunOptions *options, const Map *known, Findings *findings,
                  Error *error) {
    Fixer fixer = {.project = project,
                   .options = options,
                   .known = known,
                   .trials = trials_plan(project, findings),
                   .batch = UINT32_MAX};
    *error = (Error){0};
    Digest key = key_of_trials(&fixer);
    if (fixer.trials.sites.count && !recall(&fixer, key)) {
        if (!try_all(&fixer, error) && !error->message)
            error_at(error, (Location){0},
                     "the limit of rounds was reached; --effort 10 goes further");
        if (!error->message)
            remember(&fixer, key);
    }
    vector_each (site, &fixer.trials.sites)
        vector_each (finding, &site->findings)
            findings->items[*finding - findings->items].fix = site->fix;
    trials_free(&fixer.trials);
    return !error->message;
}
