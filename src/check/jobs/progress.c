#include "check/jobs/progress.h"

#include "base/clock.h"
#include "check/jobs/stats.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

static const double SECONDS_BETWEEN_LINES = 0.25;
/* An estimate from less than this would be noise. */
static const double LEAST_SECONDS = 1, LEAST_SHARE = 0.01;

Progress progress_start(const char *activity) {
    const char *terminal = getenv("TERM");
    bool wanted = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    double now = clock_wall();
    return (Progress){wanted ? activity : NULL, now, now};
}

bool progress_is_due(const Progress *progress) {
    return progress->activity && clock_wall() >= progress->shown + SECONDS_BETWEEN_LINES;
}

void progress_show(Progress *progress, double share, uint32_t done, uint32_t total) {
    progress->shown = clock_wall();
    double spent = progress->shown - progress->started;
    Text line = {0};
    text_format(&line, CLEAR_LINE "%s: %u%%, %u of %u files", progress->activity,
                (unsigned)(share * 100), done, total);
    if (spent >= LEAST_SECONDS && share >= LEAST_SHARE) {
        unsigned left = (unsigned)(spent * (1 - share) / share) + 1;
        text_format(&line, ", about %u:%02u left", left / 60, left % 60);
    }
    fputs(line.bytes, stderr);
    text_free(&line);
}

void progress_finish(const Progress *progress) {
    if (progress->shown > progress->started)
        fputs(CLEAR_LINE, stderr);
}
