#include "base/alloc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void *checked(void *block) {
    if (!block) {
        fputs("assay: error: out of memory\n", stderr);
        _exit(EXIT_OUT_OF_MEMORY);
    }
    return block;
}

void *alloc_zeroed(size_t count, size_t size) {
    return checked(calloc(count ? count : 1, size ? size : 1));
}

void *alloc_resize(void *block, size_t count, size_t size) {
    return checked(reallocarray(block, count ? count : 1, size ? size : 1));
}

char *alloc_string(const char *text) {
    return checked(strdup(text));
}
