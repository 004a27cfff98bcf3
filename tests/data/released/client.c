/* Each function has one defect, and most need store.c to show it. */
#include "store.h"

int add(struct store *store, const char *name) {
    struct record *record = record_new(name);
    if (!record)
        return -1;
    if (store_enter(store))
        return -2;
    record->next = store->first;
    store->first = record;
    store_leave(store);
    return 0;
}

void drop_first(struct store *store) {
    struct record *record = store->first;
    record_free(record);
    store->first = record->next;
}

void leave_twice(struct store *store) {
    if (store_enter(store))
        return;
    store_leave(store);
    store_leave(store);
}

static void finish(struct transaction *transaction, int again) {
    db_commit(transaction);
    if (again)
        db_commit(transaction);
}

void save(int mode) {
    finish(db_begin(), mode == 3);
}
