/* One line of a build log: the forms in which the tools print a report or a note. */
#pragma once

#include "triage/claim.h"

typedef enum { LOG_LINE_OTHER, LOG_LINE_REPORT, LOG_LINE_NOTE } LogLineKind;

/* Copies `length` bytes into `line`, less colours, links, time stamps and trailing blanks. */
void log_line_clean(const char *bytes, size_t length, Text *line);

/* Fills the zeroed `claim` from a clean line, unless that is LOG_LINE_OTHER. */
LogLineKind log_line_parse(const char *line, Claim *claim);

/* Infer puts a report's message on the next line. This says whether `claim` looks like the line
 * before that, and log_line_complete_infer then adds the message. */
bool log_line_is_infer(const Claim *claim);
void log_line_complete_infer(const char *line, Claim *claim);
