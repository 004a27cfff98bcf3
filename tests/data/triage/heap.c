/* Memory, streams, null and zero, with defects and with shapes that only look like defects. */
#include <stdio.h>
#include <stdlib.h>

int leak(int size) {
    char *buffer = malloc(16);
    if (!buffer)
        return -1;
    if (size > 16)
        return -2;
    free(buffer);
    return 0;
}

void free_twice(int failed) {
    char *buffer = malloc(16);
    if (failed)
        free(buffer);
    free(buffer);
}

int use_freed(void) {
    int *cell = calloc(1, sizeof *cell);
    if (!cell)
        return 0;
    free(cell);
    return *cell;
}

void free_once(unsigned flags) {
    char *buffer = malloc(16);
    if (flags % 2 == 1)
        free(buffer);
    if ((flags & 1) == 0)
        free(buffer);
}

int first_byte(const char *path) {
    FILE *stream = fopen(path, "r");
    if (!stream)
        return -1;
    return fgetc(stream);
}

int tested_null(const int *cell, int *misses) {
    if (!cell)
        ++*misses;
    return *cell;
}

int never_null(int *cell, unsigned index) {
    int spare = 0, *chosen = NULL;
    if (index % 2 == 0)
        chosen = &spare;
    if ((index & 1) == 0)
        *cell = *chosen;
    return spare;
}

int average(int total, int count) {
    if (count == 0)
        total = 0;
    return total / count;
}

int never_zero(int total, unsigned index) {
    int step = 0;
    if (index % 2 == 0)
        step = 2;
    if ((index & 1) == 0)
        return total / step;
    return total;
}

int unset(int ready) {
    int value;
    if (ready)
        value = 1;
    return value;
}
