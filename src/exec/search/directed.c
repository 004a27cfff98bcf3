#include "exec/search/directed.h"

#include "exec/memory/path.h"
#include "exec/search/exact.h"
#include "exec/state/queue.h"
#include "exec/step/step.h"

void directed_search(const Run *undirected, const Alarm *suspect, uint64_t work) {
    Run run = {.engine = undirected->engine,
               .mode = SEARCH_EXACT,
               .slice = undirected->slice,
               .strict = undirected->strict,
               .has_results = undirected->has_results,
               .work_limit = engine_work(undirected->engine) + work,
               .dives_until = engine_work(undirected->engine) + (work / 2),
               .on_alarm = undirected->on_alarm,
               .listener = undirected->listener,
               .exits = undirected->exits};
    State *start = step_start(&run);
    vector_each (hint, &suspect->hints)
        if (!start->infeasible)
            path_assume(&run, start, hint->term, hint->range);
    queue_add(&run, start);
    exact_search(&run);
    exact_finish(&run);
    map_free(&run.plans);
}
