/* Each planted bug is marked with its error; all else is correct. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int statement_dropped(sqlite3 *base) {
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(base, "select 1", -1, &statement, NULL) != SQLITE_OK)
        return -1;
    if (sqlite3_step(statement) != SQLITE_ROW)
        return -1; // memory/leak
    sqlite3_finalize(statement);
    return sqlite3_column_int(statement, 0); // memory/use-after-free
}

sqlite3 *failed_connection_stays_open(const char *path) {
    sqlite3 *base;
    if (sqlite3_open(path, &base) != SQLITE_OK)
        return NULL; // memory/leak
    return base;
}

void message_dropped(sqlite3 *base) {
    char *message = NULL;
    if (sqlite3_exec(base, "vacuum", NULL, NULL, &message) != SQLITE_OK)
        puts(message);
} // memory/leak

static int count_row(void *count, int columns, char **values, char **names) {
    ++*(int *)count;
    return 0;
}

int callback_counts(sqlite3 *base) {
    int count = 0;
    char *query = sqlite3_mprintf("select %d", 1);
    sqlite3_exec(base, query, count_row, &count, NULL);
    if (count == 1)
        return -1; // memory/leak
    sqlite3_free(query);
    return 0;
}

int insert(const char *path, const char *name) {
    sqlite3 *base = NULL;
    sqlite3_stmt *statement = NULL;
    char *message = NULL, *copy = NULL;
    int code = sqlite3_open_v2(path, &base, SQLITE_OPEN_READWRITE, NULL);
    if (code == SQLITE_OK)
        code = sqlite3_exec(base, "begin", NULL, NULL, &message);
    if (code == SQLITE_OK)
        code = sqlite3_prepare_v2(base, "insert into t values (?, ?)", -1, &statement, NULL);
    if (code == SQLITE_OK) {
        copy = strdup(name);
        sqlite3_bind_text(statement, 1, strdup(name), -1, free);
        sqlite3_bind_text(statement, 2, copy, -1, SQLITE_TRANSIENT);
        code = sqlite3_step(statement);
    }
    free(copy);
    sqlite3_free(message);
    sqlite3_finalize(statement);
    sqlite3_close(base);
    return code;
}

void busy_connection_is_still_open(sqlite3 *base) {
    if (sqlite3_close(base) != SQLITE_OK)
        puts(sqlite3_errmsg(base));
}

char *format_frees_its_argument(void) {
    return sqlite3_mprintf("%z, b", sqlite3_mprintf("a"));
}
