/* Growable arrays on the heap. A zeroed vector is empty and ready.
 *
 * The macros take a pointer to the vector and evaluate it more than once. Growing moves the items,
 * so a pushed value must neither read nor grow the same vector. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define VECTOR(Type)                                                                               \
    struct {                                                                                       \
        Type *items;                                                                               \
        uint32_t count, capacity;                                                                  \
    }

typedef VECTOR(uint32_t) IndexList;
typedef VECTOR(const char *) StringList;

/* Compares pointers, so the strings must be interned. */
bool strings_contain(const StringList *strings, const char *string);

/* For qsort and bsearch on indices. */
int indices_compare(const void *left, const void *right);
void indices_sort(IndexList *indices);
bool indices_contain(const IndexList *indices, uint32_t index);

void *vector_grow(void *items, uint32_t *capacity, size_t wanted, size_t size);
void vector_shift(void *items, uint32_t from, uint32_t to, uint32_t count, size_t size);
void vector_fill(void *items, const void *from, uint32_t count, size_t size);

#define VECTOR_ITEM_SIZE(v) sizeof(__typeof__(*(v)->items))
#define vector_reserve(v, wanted)                                                                  \
    ((size_t)(wanted) > (v)->capacity                                                              \
         ? (void)((v)->items = (__typeof__((v)->items))vector_grow(                                \
                      (void *)(v)->items, &(v)->capacity, (wanted), VECTOR_ITEM_SIZE(v)))          \
         : (void)0)
#define vector_push(v, ...)                                                                        \
    (vector_reserve(v, (size_t)(v)->count + 1), (v)->items[(v)->count] = (__VA_ARGS__),            \
     (void)(v)->count++)
#define vector_pop(v) ((v)->items[--(v)->count])
#define vector_last(v) (&(v)->items[(v)->count - 1])
#define vector_insert(v, at, ...)                                                                  \
    (vector_reserve(v, (size_t)(v)->count + 1),                                                    \
     vector_shift((void *)(v)->items, (at), (at) + 1, (v)->count++, VECTOR_ITEM_SIZE(v)),          \
     (void)((v)->items[at] = (__VA_ARGS__)))
#define vector_remove(v, at)                                                                       \
    vector_shift((void *)(v)->items, (at) + 1, (at), (v)->count--, VECTOR_ITEM_SIZE(v))
/* Makes `v` a copy of `from`, reusing its storage. */
#define vector_assign(v, from)                                                                     \
    (vector_reserve(v, (from)->count), (v)->count = (from)->count,                                 \
     vector_fill((void *)(v)->items, (const void *)(from)->items, (v)->count,                      \
                 VECTOR_ITEM_SIZE(v)))
/* The same for a `v` that has no storage of its own, as after an assignment of structs. */
#define vector_detach(v, from) ((v)->items = NULL, (v)->capacity = 0, vector_assign(v, from))

#define vector_free(v) (free((void *)(v)->items), (v)->items = NULL, (v)->count = (v)->capacity = 0)

/* Declares `item` as a pointer to each element in turn. The body must not grow the vector. */
#define vector_each(item, v)                                                                       \
    for (__typeof__ (&*(v)->items)(item) = (v)->items; (item) && (item) < (v)->items + (v)->count; \
         (item)++)
