/* Clocks, in seconds. */
#pragma once

/* Since some fixed moment. */
double clock_wall(void);

/* The CPU time of this process and of the children that it has waited for. */
double clock_cpu(void);
