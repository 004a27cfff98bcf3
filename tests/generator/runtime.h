/* What a generated program calls when it is compiled to be run.
 *
 * The runtime keeps a machine for each lock and allocation. As in Assay, a run goes on past an
 * error, and that object's machine is silent from then on. */
#pragma once

#include <stddef.h>

typedef struct {
    long opaque;
} RuntimeMutex;

/* Each calls one program's entry, and then runtime_keep on all that outlives it. */
extern void (*const runtime_programs[])(const long *inputs);

int runtime_choose(void);
void runtime_lock(RuntimeMutex *mutex, int line);
int runtime_trylock(RuntimeMutex *mutex);
void runtime_unlock(RuntimeMutex *mutex, int line);
void *runtime_allocate(size_t size);
void *runtime_reallocate(void *old, size_t size, int line);
void runtime_free(void *pointer, int line);
void *runtime_use(void *pointer, int line);
/* A use after which, if the object was freed, anything may happen. */
void *runtime_link(void *pointer, int line);
void runtime_keep(const void *root, size_t size);
_Noreturn void runtime_abort(void);

#ifdef NATIVE
#define pthread_mutex_t RuntimeMutex
#define pthread_mutex_lock(mutex) runtime_lock(mutex, __LINE__)
#define pthread_mutex_trylock(mutex) runtime_trylock(mutex)
#define pthread_mutex_unlock(mutex) runtime_unlock(mutex, __LINE__)
#define decide() runtime_choose()
#define malloc(size) runtime_allocate(size)
#define calloc(count, size) runtime_allocate((count) * (size))
#define realloc(old, size) runtime_reallocate(old, size, __LINE__)
#define free(pointer) runtime_free(pointer, __LINE__)
#define abort() runtime_abort()
#define memcpy __builtin_memcpy
#define memset __builtin_memset
#define USE(pointer) ((struct node *)runtime_use(pointer, __LINE__))
#define LINK(pointer) ((struct node *)runtime_link(pointer, __LINE__))
#endif
