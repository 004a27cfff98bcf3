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

/* The line of the last call through a hook. */
extern int runtime_hook_line;

int runtime_choose(void);
/* Assay sees no bound on these two. The runs stop a few rounds after the last that a program can
 * tell from the others. */
int runtime_more(int rounds);
int runtime_amount(void);
void runtime_lock(RuntimeMutex *mutex, int line);
int runtime_trylock(RuntimeMutex *mutex, int line);
void runtime_unlock(RuntimeMutex *mutex, int line);
void *runtime_allocate(size_t size, int line);
void *runtime_allocate_zeroed(size_t size, int line);
void *runtime_reallocate(void *old, size_t size, int line);
void runtime_free(void *pointer, int line);
void *runtime_use(void *pointer, int line);
/* A use after which, if the object was freed, anything may happen. */
void *runtime_link(void *pointer, int line);
/* Likewise for an element. An index outside the array rejects the program. */
void *runtime_slot(void *array, long index, size_t size, int line);
/* A counted object, which its last put frees. */
void *runtime_create(int line);
/* NULL, or a reference to an object that someone else keeps alive. */
void *runtime_find(int line);
void *runtime_get(void *pointer, int line);
void runtime_put(void *pointer, int line);
void runtime_keep(const void *root, size_t size);
_Noreturn void runtime_abort(void);

/* A second thread has a turn here, and at each lock. What it wrote is chosen when a flag is next
 * read, so that only reads add to the number of runs. */
void runtime_turn(void);

typedef enum {
    RUNTIME_CLEAR,   /* the program writes 0 */
    RUNTIME_SHARED,  /* it reads a flag that each turn may change */
    RUNTIME_STEADY,  /* one that only a fickle run changes, once */
    RUNTIME_AWAITED, /* one that the next turn raises */
} RuntimeAccess;

int runtime_access(volatile int *flag, RuntimeAccess access);

#ifdef NATIVE
/* What a hook points to where the program gives it the address of a library function. */
static int pthread_mutex_lock(RuntimeMutex *mutex) {
    runtime_lock(mutex, runtime_hook_line);
    return 0;
}

static int pthread_mutex_unlock(RuntimeMutex *mutex) {
    runtime_unlock(mutex, runtime_hook_line);
    return 0;
}

static void *malloc(size_t size) {
    return runtime_allocate(size, runtime_hook_line);
}

static void free(void *pointer) {
    runtime_free(pointer, runtime_hook_line);
}

/* Lines are numbered through all files: LINES_BEFORE is defined anew for each. */
#define HERE (LINES_BEFORE + __LINE__)
#define HOOK(pointer) (runtime_hook_line = HERE, pointer)
#define pthread_mutex_t RuntimeMutex
#define pthread_mutex_lock(mutex) runtime_lock(mutex, HERE)
#define pthread_mutex_trylock(mutex) runtime_trylock(mutex, HERE)
#define pthread_mutex_unlock(mutex) runtime_unlock(mutex, HERE)
#define decide() runtime_choose()
#define malloc(size) runtime_allocate(size, HERE)
#define calloc(count, size) runtime_allocate_zeroed((count) * (size), HERE)
#define realloc(old, size) runtime_reallocate(old, size, HERE)
#define free(pointer) runtime_free(pointer, HERE)
#define g_key_file_new() runtime_create(HERE)
#define g_key_file_ref(pointer) runtime_get(pointer, HERE)
#define g_key_file_unref(pointer) runtime_put(pointer, HERE)
#define of_find_node_by_phandle(handle) runtime_find(HERE)
#define of_node_get(pointer) ((pointer) ? runtime_get(pointer, HERE) : NULL)
#define of_node_put(pointer) ((pointer) ? runtime_put(pointer, HERE) : (void)0)
#define MORE(rounds) runtime_more(rounds)
#define AMOUNT() runtime_amount()
#define abort() runtime_abort()
#define snooze() runtime_turn()
#define UNSEEN() runtime_turn()
#define CLEAR(flag) runtime_access(&(flag), RUNTIME_CLEAR)
#define SHARED(flag) runtime_access(&(flag), RUNTIME_SHARED)
#define STEADY(flag) runtime_access(&(flag), RUNTIME_STEADY)
#define AWAITED(flag) runtime_access(&(flag), RUNTIME_AWAITED)
#define memcpy __builtin_memcpy
#define memset __builtin_memset
#define USE(pointer) ((__typeof__(pointer))runtime_use(pointer, HERE))
#define LINK(pointer) ((__typeof__(pointer))runtime_link(pointer, HERE))
#define SLOT(array, index) (*(__typeof__(array))runtime_slot(array, index, sizeof *(array), HERE))
#endif
