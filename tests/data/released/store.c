/* Callees for client.c. Only `store_find` has a defect. */
#include "store.h"

#include <stdlib.h>
#include <string.h>

struct record *record_new(const char *name) {
    struct record *record = calloc(1, sizeof *record);
    if (record)
        record->name = strdup(name);
    return record;
}

void record_free(struct record *record) {
    free(record->name);
    free(record);
}

int store_enter(struct store *store) {
    pthread_mutex_lock(&store->lock);
    if (store->closed) {
        pthread_mutex_unlock(&store->lock);
        return -1;
    }
    return 0;
}

void store_leave(struct store *store) {
    pthread_mutex_unlock(&store->lock);
}

static int search(struct store *store, const char *name) {
    pthread_mutex_lock(&store->lock);
    for (struct record *record = store->first; record; record = record->next)
        if (!record->name)
            return -1;
        else if (strcmp(record->name, name) == 0)
            break;
    pthread_mutex_unlock(&store->lock);
    return 0;
}

int store_find(struct store *store, const char *name) {
    return search(store, name);
}
