#include <pthread.h>

struct record {
    struct record *next;
    char *name;
};

struct store {
    pthread_mutex_t lock;
    struct record *first;
    int closed;
};

struct transaction;
struct transaction *db_begin(void);
void db_commit(struct transaction *);

struct record *record_new(const char *name);
void record_free(struct record *record);
int store_enter(struct store *store);
void store_leave(struct store *store);
