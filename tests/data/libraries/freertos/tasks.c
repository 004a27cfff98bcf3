/* Each planted bug is marked with its error; all else is correct. */
#include "rtos.h"

struct message {
    int kind;
    char *text;
};

int mutex_kept(void) {
    if (!TAKE(bus, 10))
        return -1;
    if (work())
        return -2; // lock/held-at-return
    GIVE(bus);
    return 0;
}

void mutex_kept_for_a_round(void *data) {
    for (;;) {
        TAKE(bus, FOREVER); // lock/double-lock
        if (work())
            continue;
        GIVE(bus);
    }
}

int section_left_open(void) {
    vPortEnterCritical();
    if (work())
        return -1; // lock/held-at-return
    vPortExitCritical();
    return 0;
}

void handler_leaves_the_mask(void) {
    uint32_t saved = ulPortRaiseBASEPRI();
    if (work())
        return; // lock/held-at-return
    vPortSetBASEPRI(saved);
}

int lost_if_the_queue_is_full(void) {
    char *text = pvPortMalloc(16);
    if (!text)
        return -1;
    if (SEND(mail, &text, 0) != 1)
        return -2; // memory/leak
    return 0;
}

int read_after_freeing(void) {
    struct message *message;
    if (!xQueueReceive(mail, &message, FOREVER))
        return -1;
    vPortFree(message->text);
    vPortFree(message);
    return message->kind; // memory/use-after-free
}

void producer(void *data) {
    for (;;) {
        struct message message = {1, pvPortMalloc(16)};
        if (SEND(mail, &message, 10) != 1)
            vPortFree(message.text);
        char *text = pvPortMalloc(16);
        if (SEND(mail, &text, FOREVER) != 1)
            work();
    }
}

void handler_posts(void) {
    long woken = 0;
    char *text = pvPortMalloc(16);
    uint32_t outer = ulPortRaiseBASEPRI(), inner = ulPortRaiseBASEPRI();
    xQueueGenericSendFromISR(mail, &text, &woken, 0);
    vPortSetBASEPRI(inner);
    vPortSetBASEPRI(outer);
}

void mask_is_set_outright(void) {
    ulPortRaiseBASEPRI();
    vPortSetBASEPRI(0);
    vPortSetBASEPRI(0);
}

void signal_is_no_lock(void *data) {
    for (;;) {
        TAKE(ready, FOREVER);
        TAKE(bus, FOREVER);
        xQueueTakeMutexRecursive(nesting, FOREVER);
        xQueueTakeMutexRecursive(nesting, FOREVER);
        vTaskSuspendAll();
        xTaskResumeAll();
        xQueueGiveMutexRecursive(nesting);
        xQueueGiveMutexRecursive(nesting);
        GIVE(bus);
    }
}

static void wait_for(Handle semaphore) {
    TAKE(semaphore, FOREVER);
}

void wrapper_is_given_both(void *data) {
    for (;;) {
        wait_for(log_done);
        wait_for(log_lock);
        GIVE(log_lock);
    }
}

void task_ends_itself(void *data) {
    char *text = pvPortMalloc(16);
    if (work()) {
        vPortFree(text);
        vTaskDelete(NULL);
    }
    vPortFree(text);
}
