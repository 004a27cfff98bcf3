/* Heap allocation that never returns NULL: without memory the process exits. */
#pragma once

#include <stddef.h>

enum { EXIT_OUT_OF_MEMORY = 2 };

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

void *alloc_zeroed(size_t count, size_t size);
void *alloc_resize(void *block, size_t count, size_t size);
char *alloc_string(const char *text);
