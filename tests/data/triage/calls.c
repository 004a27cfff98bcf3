/* Null and freed pointers as arguments, and shapes that only look like that. */
#include <stdlib.h>
#include <string.h>

void need(const char *text) __attribute__((nonnull));

size_t measure_null(int ready) {
    const char *text = NULL;
    if (ready)
        text = "ready";
    return strlen(text);
}

size_t measure_chosen(unsigned index) {
    const char *text = NULL;
    if (index % 2 == 0)
        text = "even";
    if ((index & 1) == 0)
        return strlen(text);
    return 0;
}

char *copy_unchecked(const char *from, size_t size) {
    char *copy = malloc(size);
    memcpy(copy, from, size);
    return copy;
}

void pass_unchecked(void) {
    char *text = calloc(1, 1);
    need(text);
    free(text);
}

void pass_null(void) {
    need(NULL);
}

size_t measure_nothing(void) {
    return strlen(NULL);
}

int read_null(void) {
    const int *cell = NULL;
    return abs(*cell);
}

void pass_member(const char **texts) {
    if (!texts)
        return;
    need(*texts);
}

size_t measure_freed(char *text) {
    free(text);
    return strlen(text);
}

size_t measure_kept(char *text, unsigned flags) {
    if (flags % 2 == 1)
        free(text);
    if ((flags & 1) == 0)
        return strlen(text);
    return 0;
}

static void ignore(const char *text) {
    (void)text;
}
void pass_freed(char *text) {
    free(text);
    ignore(text);
}
