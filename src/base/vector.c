#include "base/vector.h"

#include "base/alloc.h"

#include <assert.h>
#include <string.h>

void *vector_grow(void *items, uint32_t *capacity, size_t wanted, size_t size) {
    assert(wanted <= UINT32_MAX);
    size_t room = (size_t)*capacity * 2 + 4;
    if (room < wanted || room > UINT32_MAX)
        room = wanted;
    *capacity = (uint32_t)room;
    return alloc_resize(items, room, size);
}

void vector_shift(void *items, uint32_t from, uint32_t to, uint32_t count, size_t size) {
    memmove((char *)items + (to * size), (char *)items + (from * size), (count - from) * size);
}

void vector_fill(void *items, const void *from, uint32_t count, size_t size) {
    if (count)
        memcpy(items, from, count * size);
}

bool strings_contain(const StringList *strings, const char *string) {
    vector_each (item, strings)
        if (*item == string)
            return true;
    return false;
}

int indices_compare(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

void indices_sort(IndexList *indices) {
    if (indices->count)
        qsort(indices->items, indices->count, sizeof *indices->items, indices_compare);
}

bool indices_contain(const IndexList *indices, uint32_t index) {
    vector_each (item, indices)
        if (*item == index)
            return true;
    return false;
}
