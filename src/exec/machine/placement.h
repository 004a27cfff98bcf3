/* Where in the source an error is reported, and what its object is called there. */
#pragma once

#include "exec/state/engine.h"
#include "ir/spell.h"

enum { PLACEMENT_SCOPES = 16 };

/* A machine has come back to its start at `site`. This teaches which functions take and give back
 * an object themselves, and which hand it to their caller. */
void placement_note_return(Engine *engine, const Machine *machine, SiteId site);

/* At `site`, the machine's object is disposed of, or one is given back that may be the same. */
void placement_note_disposal(Engine *engine, const Machine *machine, SiteId site);

/* Whether some caller was seen to give back what `function` took, or to take what it gave back. */
bool placement_is_relied_on(const Engine *engine, SymbolId function);

/* What happens in a header's function is placed at its call in a source file. */
SiteId placement_in_source(Engine *engine, SiteId site);

/* An error at the entry's return is placed at the `return` of the innermost function that gives
 * the object back on some other path, and whose callers do not expect to get it. */
SiteId placement_of_alarm(Engine *engine, const Alarm *alarm);

/* The first scope spells what is at `site` in the terms of the function at `seen_from`. */
void placement_scopes(Engine *engine, SiteId site, ContextId seen_from,
                      SpellScope scopes[PLACEMENT_SCOPES]);

/* The expression of the instruction at `site`, in the terms of the function at `seen_from`. */
const char *placement_spell(Engine *engine, SiteId site, ExprId expr, ContextId seen_from);

/* The name of a machine's object, as the function at `seen_from` knows it. */
const char *placement_object(Engine *engine, TermId key, SiteId fire, const TraceNode *trace,
                             ContextId seen_from);

/* For an object that is lost or still held at `placed`: its name in that function, whoever calls
 * it. NULL for other errors, and if the object was not taken during that call. */
const char *placement_local_name(Engine *engine, const Alarm *alarm, SiteId placed);

/* Whether the site sets a variable with a reserved name, as macros give to their own. */
bool placement_binds_temporary(Engine *engine, SiteId bind);

/* Whether some path was rid of an object from the machine's origin within the call `context`, or
 * within the summary that stands for it. */
bool placement_may_dispose(const Engine *engine, const Machine *machine, ContextId context);
