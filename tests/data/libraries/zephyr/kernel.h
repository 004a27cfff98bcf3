/* Declarations with the names and argument lists of Zephyr's. */
#include <stddef.h>
#include <stdint.h>

typedef struct { int64_t ticks; } Timeout;
typedef struct { int key; } Key;
struct lock { int owner; };

#define FOREVER ((Timeout){-1})
#define AT_ONCE ((Timeout){0})

void *k_malloc(size_t size), *k_heap_alloc(void *heap, size_t size, Timeout timeout);
void k_free(void *memory), k_heap_free(void *heap, void *memory), k_mem_slab_free(void *slab, void *block);
int k_mem_slab_alloc(void *slab, void **block, Timeout timeout), k_work_submit(void *work);
int system_call(void *object, const void *data, Timeout timeout), work(void);
void z_reschedule(struct lock *lock, Key key), k_cpu_idle(void);

static inline int k_mutex_lock(struct lock *mutex, Timeout timeout) { return system_call(mutex, NULL, timeout); }
static inline int k_mutex_unlock(struct lock *mutex) { return system_call(mutex, NULL, AT_ONCE); }
static inline int k_msgq_put(void *queue, const void *item, Timeout timeout) { return system_call(queue, item, timeout); }
static inline unsigned arch_irq_lock(void) { return (unsigned)work(); }
static inline void arch_irq_unlock(unsigned key) { work(); }
static inline Key k_spin_lock(struct lock *lock) { return (Key){(int)arch_irq_lock()}; }
static inline void k_spin_unlock(struct lock *lock, Key key) { arch_irq_unlock((unsigned)key.key); }
