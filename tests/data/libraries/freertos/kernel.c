/* Stands for the kernel's own source. Its callers must not be judged by these bodies. */
#include "rtos.h"

struct Queue {
    unsigned long count, length;
};

static char heap[256];
static size_t used;

void *pvPortMalloc(size_t size) {
    used += size;
    return used <= sizeof heap ? heap + used - size : NULL;
}

void vPortFree(void *memory) {}

long xQueueGenericReset(Handle queue, long is_new) {
    queue->count = 0;
    return 1;
}

long xQueueGenericSend(Handle queue, const void *item, uint32_t ticks, long position) {
    vPortEnterCritical();
    if (queue->count == queue->length)
        return 0;
    queue->count++;
    vPortExitCritical();
    return 1;
}
