/* A message goes to two mailboxes, each under a lock of its own.
 *
 * `deliver` takes the lock when it has a mailbox and a text, and releases it when it copied
 * something. An empty message does the first and not the second.
 *
 * A checker that ignores conditions also reports the unlock, as if it could run without the lock.
 * It cannot: `pending` is positive only where the lock was taken. */
#include <pthread.h>

char *inbox, *archive;
pthread_mutex_t inbox_lock = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t archive_lock = PTHREAD_MUTEX_INITIALIZER;

static int deliver(char *mailbox, pthread_mutex_t *lock, const char *text, int length) {
    int pending = 0;
    if (mailbox && text) {
        pthread_mutex_lock(lock);
        pending = length;
    }
    for (int i = 0; i < pending; i++)
        mailbox[i] = text[i];
    if (pending > 0)
        pthread_mutex_unlock(lock);
    return pending;
}

void post(const char *text, int length) {
    deliver(inbox, &inbox_lock, text, length);
    deliver(archive, &archive_lock, text, length);
}
