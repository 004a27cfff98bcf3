/* Each planted bug is marked with its error; all else is correct. */
#include "kernel.h"

struct lock mutex, spin;
extern char queue[], slab[], heap[];

int mutex_kept(void) {
    if (k_mutex_lock(&mutex, AT_ONCE) != 0)
        return -1;
    if (work())
        return -2; // lock/held-at-return
    k_mutex_unlock(&mutex);
    return 0;
}

void spinlock_taken_twice(void) {
    k_spin_lock(&spin);
    k_spin_unlock(&spin, k_spin_lock(&spin)); // lock/double-lock
}

int interrupts_left_off(void) {
    unsigned key = arch_irq_lock();
    if (work())
        return -1; // lock/held-at-return
    arch_irq_unlock(key);
    return 0;
}

int lost_if_the_queue_is_full(void) {
    void *block;
    if (k_mem_slab_alloc(slab, &block, AT_ONCE) != 0)
        return -1;
    return k_msgq_put(queue, &block, AT_ONCE); // memory/leak
}

void freed_twice(void) {
    void *memory = k_heap_alloc(heap, 8, FOREVER);
    k_heap_free(heap, memory);
    k_heap_free(heap, memory); // memory/double-free
}

void mutexes_nest(void) {
    k_mutex_lock(&mutex, FOREVER);
    k_mutex_lock(&mutex, FOREVER);
    k_mutex_unlock(&mutex);
    k_mutex_unlock(&mutex);
}

void scheduler_releases_the_lock(void) {
    Key key = k_spin_lock(&spin);
    if (work())
        z_reschedule(&spin, key);
    else
        k_spin_unlock(&spin, key);
}

void idling_enables_interrupts(void) {
    unsigned key = arch_irq_lock();
    if (work())
        k_cpu_idle();
    else
        arch_irq_unlock(key);
}

void handed_on(void) {
    void *block = NULL;
    struct job { int size; struct lock work; } *job = k_malloc(sizeof *job);
    if (job)
        k_work_submit(&job->work);
    if (k_mem_slab_alloc(slab, &block, FOREVER) == 0 && k_msgq_put(queue, &block, AT_ONCE) != 0)
        k_mem_slab_free(slab, &block);
}
