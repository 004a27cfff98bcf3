#include "check/jobs/stats.h"

#include "base/clock.h"

#include <inttypes.h>
#include <sys/resource.h>

static const double MICROSECONDS = 1e6;

double stats_charge(Stats *stats, Stage stage, double since) {
    double now = clock_cpu();
    stats->seconds[stage] += now - since;
    return now;
}

void stats_put(WireWriter *writer, const Stats *stats) {
    for (Stage stage = 0; stage < STAGE_KINDS; stage++) {
        double seconds = stats->seconds[stage];
        wire_put(writer, seconds > 0 ? (uint64_t)(seconds * MICROSECONDS) : 0);
    }
    for (Count count = 0; count < COUNT_KINDS; count++)
        wire_put(writer, stats->counts[count]);
}

void stats_get(WireReader *reader, Stats *stats) {
    for (Stage stage = 0; stage < STAGE_KINDS; stage++)
        stats->seconds[stage] += (double)wire_get(reader) / MICROSECONDS;
    for (Count count = 0; count < COUNT_KINDS; count++)
        stats->counts[count] += wire_get(reader);
}

static long peak_mebibytes(int who) {
    struct rusage usage;
    getrusage(who, &usage);
    return usage.ru_maxrss >> 10;
}

void stats_format(const Stats *stats, double started, Text *out) {
#define X(id, name) name,
    static const char *const stages[] = {STATS_STAGES(X)}, *const counts[] = {STATS_COUNTS(X)};
#undef X
    double total = clock_cpu(), other = total;
    for (Stage stage = 0; stage < STAGE_KINDS; stage++) {
        text_format(out, "%-26s %12.2f s\n", stages[stage], stats->seconds[stage]);
        other -= stats->seconds[stage];
    }
    text_format(out, "%-26s %12.2f s\n", "other", other > 0 ? other : 0);
    text_format(out, "%-26s %12.2f s\n", "CPU time", total);
    text_format(out, "%-26s %12.2f s\n", "wall time", clock_wall() - started);
    text_format(out, "%-26s %12ld MiB\n", "main process", peak_mebibytes(RUSAGE_SELF));
    text_format(out, "%-26s %12ld MiB\n", "largest child process", peak_mebibytes(RUSAGE_CHILDREN));
    for (Count count = 0; count < COUNT_KINDS; count++)
        text_format(out, "%-26s %12" PRIu64 "\n", counts[count], stats->counts[count]);
}
