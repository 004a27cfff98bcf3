#include "exec/state/outcome.h"

#include "base/intern.h"

void finding_free(Finding *finding) {
    vector_free(&finding->inputs);
    vector_free(&finding->trace);
    vector_free(&finding->sliced_lines);
}

Finding finding_copy(const Finding *finding) {
    Finding copy = *finding;
    copy.inputs = (__typeof__(copy.inputs)){0};
    copy.trace = (__typeof__(copy.trace)){0};
    copy.sliced_lines = (IndexList){0};
    vector_assign(&copy.inputs, &finding->inputs);
    vector_assign(&copy.trace, &finding->trace);
    vector_assign(&copy.sliced_lines, &finding->sliced_lines);
    return copy;
}

static void add_new(StringList *to, const StringList *names) {
    vector_each (name, names)
        if (!strings_contain(to, *name))
            vector_push(to, *name);
}

void outcome_assume_all(Outcome *outcome, const Outcome *other) {
    add_new(&outcome->assumed, &other->assumed);
    add_new(&outcome->steady, &other->steady);
}

void outcome_free(Outcome *outcome) {
    vector_free(&outcome->suspected);
    vector_free(&outcome->summarised);
    vector_each (finding, &outcome->findings)
        finding_free(finding);
    vector_free(&outcome->findings);
    vector_each (finding, &outcome->possible)
        finding_free(finding);
    vector_free(&outcome->possible);
    vector_free(&outcome->suspects);
    vector_free(&outcome->handovers);
    vector_free(&outcome->events);
    vector_free(&outcome->assumed);
    vector_free(&outcome->steady);
}

const char *verdict_name(Verdict verdict) {
    static const char *const names[] = {"proved", "handover", "bug", "undecided"};
    return names[verdict];
}
