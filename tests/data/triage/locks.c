/* Kernel-style locking, with defects and with shapes that only look like defects. */
#ifdef __CHECKER__
#define __acquires(x) __attribute__((context(x, 0, 1)))
#define __releases(x) __attribute__((context(x, 1, 0)))
#else
#define __acquires(x)
#define __releases(x)
#endif

typedef struct {
    int word;
} spinlock_t;

void spin_lock(spinlock_t *lock) __acquires(lock);
void spin_unlock(spinlock_t *lock) __releases(lock);
void gate_enter(void *gate) __acquires(gate);
void gate_leave(void *gate) __releases(gate);

struct queue {
    spinlock_t lock, stats_lock;
    int length, closed, reads;
};

int push(struct queue *queue) {
    spin_lock(&queue->lock);
    if (queue->closed) {
        return -1;
    }
    queue->length++;
    spin_unlock(&queue->lock);
    return 0;
}

int length(struct queue *queue, int shared) {
    int result;
    if (shared)
        spin_lock(&queue->lock);
    result = queue->length;
    if (shared)
        spin_unlock(&queue->lock);
    return result;
}

void close_queue(struct queue *queue) {
    spin_lock(&queue->lock);
    queue->closed = 1;
    spin_lock(&queue->lock);
}

void freeze(struct queue *queue) {
    spin_lock(&queue->lock);
}

static void finish(struct queue *into) {
    into->length = 0;
    spin_unlock(&into->lock);
}

int drain(struct queue *queue) {
    spin_lock(&queue->lock);
    if (queue->closed) {
        finish(queue);
        return 1;
    }
    spin_unlock(&queue->lock);
    return 0;
}

int pass(struct queue *queue, void *gate) {
    gate_enter(gate);
    if (queue->closed)
        return -1;
    gate_leave(gate);
    return 0;
}

int pop(struct queue *queue) {
    spin_lock(&queue->lock);
    if (queue->length == 0) {
        spin_unlock(&queue->lock);
    }
    queue->length--;
    spin_unlock(&queue->lock);
    return 0;
}
