/* Declarations with the names and argument lists of FreeRTOS's on a Cortex-M. */
#include <stddef.h>
#include <stdint.h>

typedef struct Queue *Handle;

#define FOREVER UINT32_MAX

void *pvPortMalloc(size_t size);
void vPortFree(void *memory);
Handle xQueueGenericCreate(unsigned long length, unsigned long size, uint8_t type);
Handle xQueueCreateMutex(uint8_t type);
long xQueueGenericSend(Handle queue, const void *item, uint32_t ticks, long position);
long xQueueGenericSendFromISR(Handle queue, const void *item, long *woken, long position);
long xQueueReceive(Handle queue, void *item, uint32_t ticks);
long xQueueSemaphoreTake(Handle queue, uint32_t ticks);
long xQueueTakeMutexRecursive(Handle queue, uint32_t ticks), xQueueGiveMutexRecursive(Handle queue);
void vPortEnterCritical(void), vPortExitCritical(void), vTaskSuspendAll(void), vTaskDelete(void *task);
long xTaskResumeAll(void);

static inline uint32_t ulPortRaiseBASEPRI(void) {
    uint32_t before;
    __asm volatile("mrs %0, basepri" : "=r"(before));
    return before;
}

static inline void vPortSetBASEPRI(uint32_t mask) {
    __asm volatile("msr basepri, %0" ::"r"(mask));
}

#define TAKE(semaphore, ticks) xQueueSemaphoreTake(semaphore, ticks)
#define GIVE(semaphore) xQueueGenericSend(semaphore, NULL, 0, 0)
#define SEND(queue, item, ticks) xQueueGenericSend(queue, item, ticks, 0)

extern Handle bus, ready, nesting, mail, log_lock, log_done;
int work(void);
