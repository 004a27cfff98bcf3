#include "rtos.h"

Handle bus, ready, nesting, mail, log_lock, log_done;

void setup(void) {
    bus = xQueueCreateMutex(1);
    log_lock = xQueueCreateMutex(1);
    nesting = xQueueCreateMutex(4);
    ready = xQueueGenericCreate(1, 0, 3);
    log_done = xQueueGenericCreate(1, 0, 3);
    mail = xQueueGenericCreate(8, sizeof(void *), 0);
}
