/* A program on GLib. Each planted bug is marked with its error; all else is correct. */
#include <gio/gio.h>
#include <string.h>

int work(void);

/* Memory and strings */

int greet(const char *name) {
    char *line = g_strdup_printf("hello %s", name);
    if (g_str_has_prefix(line, "hello root"))
        return -1; // memory/leak
    g_print("%s\n", line);
    g_free(line);
    return 0;
}

void twice(void) {
    int *numbers = g_new0(int, 4);
    if (work())
        g_free(numbers);
    g_free(numbers); // memory/double-free
}

gsize built(const char *word) {
    GString *text = g_string_new("<");
    g_string_append(text, word);
    g_string_append_c(text, '>');
    g_string_free(text, TRUE);
    return text->len; // memory/use-after-free
}

int fields(const char *line) {
    char **parts = g_strsplit(line, ",", -1);
    if (g_strv_length(parts) < 2)
        return -1; // memory/leak
    g_strfreev(parts);
    return 0;
}

void automatic_and_by_hand(const char *name) {
    g_autofree char *path = g_build_filename("/etc", name, NULL);
    g_free(path);
} // memory/double-free

int automatic(const char *name) {
    g_autofree char *path = g_build_filename("/etc", name, NULL);
    g_autoptr(GString) text = g_string_new(path);
    g_auto(GStrv) parts = g_strsplit(path, "/", 0);
    if (work())
        return -1;
    g_string_append_printf(text, "%s", parts[0]);
    return 0;
}

char *stolen(const char *name) {
    g_autofree char *copy = g_strdup(name);
    return work() ? g_steal_pointer(&copy) : NULL;
}

char *text_of_string(void) {
    GString *text = g_string_new(NULL);
    g_string_append(text, "a");
    return g_string_free(text, FALSE);
}

char *text_from_member(void) {
    GString *text = g_string_new("a");
    char *kept = text->str;
    g_string_free(text, FALSE);
    return kept;
}

void vector_owns_its_strings(void) {
    char **words = g_new0(char *, 3);
    words[0] = g_strdup("a");
    words[1] = g_strdup("b");
    g_strfreev(words);
}

void allocation_does_not_fail(const char *name) {
    char *first = g_strdup("a"), *second = g_strconcat(name, "b", NULL);
    char *third = g_malloc(8);
    if (second && third)
        g_free(first);
    third = g_realloc(third, 16);
    g_clear_pointer(&second, g_free);
    g_free(second);
    g_free(third);
}

void precondition(const char *name) {
    char *copy = g_strdup("a");
    g_return_if_fail(name != NULL);
    g_free(copy);
}

/* Errors */

int error_dropped(const char *path) {
    GError *error = NULL;
    char *text = NULL;
    if (!g_file_get_contents(path, &text, NULL, &error)) {
        g_printerr("%s\n", error->message);
        return -1; // memory/leak
    }
    g_free(text);
    return 0;
}

int error_read_late(const char *path) {
    GError *error = NULL;
    if (g_file_set_contents(path, "a", -1, &error))
        return 0;
    g_error_free(error);
    return error->code; // memory/use-after-free
}

int error_tested_instead(const char *path) {
    GError *error = NULL;
    char *text = NULL;
    g_file_get_contents(path, &text, NULL, &error);
    if (error) {
        g_warning("%s", error->message);
        g_clear_error(&error);
        g_clear_error(&error);
        return -1;
    }
    g_free(text);
    return 0;
}

int error_matched_instead(const char *path) {
    g_autoptr(GError) error = NULL;
    char *text = NULL;
    g_file_get_contents(path, &text, NULL, &error);
    if (g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT))
        return -1;
    g_free(text);
    return 0;
}

gboolean load(const char *path, GError **error) {
    g_autofree char *text = NULL;
    GError *inner = NULL;
    if (!g_file_get_contents(path, &text, NULL, &inner)) {
        g_propagate_error(error, inner);
        return FALSE;
    }
    if (!*text) {
        g_set_error(error, G_FILE_ERROR, 1, "%s is empty", path);
        return FALSE;
    }
    return TRUE;
}

int error_not_wanted(const char *path) {
    char *name = g_strdup("a");
    if (!load(path, NULL))
        return -1; // memory/leak
    g_free(name);
    return 0;
}

static gboolean validate(const char *path, GError **error) {
    if (*path)
        return TRUE;
    g_set_error_literal(error, G_FILE_ERROR, 1, "no name");
    return FALSE;
}

int error_of_a_callee(const char *path) {
    GError *error = NULL;
    if (!validate(path, &error))
        return -1; // memory/leak
    return 0;
}

int error_automatic(const char *path) {
    g_autoptr(GError) error = NULL;
    return load(path, &error) ? 0 : error->code;
}

/* References */

typedef struct {
    GObject parent;
    char *name;
    GFile *file;
} Note;

GType note_type(void);
void show(GObject *object);

int object_dropped(const char *path) {
    GFile *file = g_file_new_for_path(path);
    if (!g_file_query_exists(file, NULL))
        return -1; // reference/leak
    g_object_unref(file);
    return 0;
}

void object_used_late(void) {
    Note *note = g_object_new(note_type(), NULL);
    g_object_unref(note);
    g_print("%s", note->name); // reference/use-after-release
}

void automatic_object_and_by_hand(const char *path) {
    g_autoptr(GFile) file = g_file_new_for_path(path);
    g_object_unref(file);
} // reference/double-release

void extra_reference(void) {
    Note *note = g_object_new(note_type(), NULL);
    g_object_ref(note);
    g_object_unref(note);
} // reference/leak

int guard_kept(GObject *object) {
    g_object_ref(object);
    if (work())
        return -1; // reference/leak
    g_object_unref(object);
    return 0;
}

int table_dropped(char *key) {
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_hash_table_insert(table, g_strdup(key), NULL);
    if (g_hash_table_size(table) > 1)
        return -1; // reference/leak
    g_hash_table_destroy(table);
    return 0;
}

void finaliser_frees_the_members(void) {
    Note *note = g_object_new(note_type(), NULL);
    note->name = g_strdup("a");
    note->file = g_file_new_for_path("a");
    g_object_ref(note);
    g_object_unref(note);
    g_print("%s", note->name);
    g_clear_object(&note);
    g_clear_object(&note);
}

extern int private_offset;

static Note *note_with_private_data(void) {
    Note *note = g_object_new(note_type(), NULL), *private = G_STRUCT_MEMBER_P(note, private_offset);
    private->name = g_strdup("a");
    private->file = g_file_new_for_path("a");
    return note;
}

void finaliser_frees_the_private_data(void) {
    g_object_unref(note_with_private_data());
}

void kept_alive_by_another(void) {
    GObject *object = g_object_new(note_type(), NULL);
    show(object);
    g_object_unref(object);
    g_object_set(object, "name", "a", NULL);
}

int stored_and_then_taken(Note *note, GFile *file) {
    note->file = file;
    g_object_ref(file);
    return work() ? -1 : 0;
}

void replaced(Note *note, GFile *file) {
    g_set_object(&note->file, file);
}

int stream_read(GFile *file) {
    g_autoptr(GError) error = NULL;
    GFileInputStream *stream = g_file_read(file, NULL, &error);
    if (error)
        return -1;
    g_object_unref(stream);
    return 0;
}

GPtrArray *names(void) {
    g_autoptr(GPtrArray) array = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(array, g_strdup("a"));
    return work() ? g_ptr_array_ref(array) : NULL;
}

/* Locks */

static GMutex mutex;
static GRecMutex nesting;
static GRWLock shared;
static GCond changed;
static int ready;

int lock_kept(void) {
    g_mutex_lock(&mutex);
    if (work())
        return -1; // lock/held-at-return
    g_mutex_unlock(&mutex);
    return 0;
}

void reader_for_writer(void) {
    g_rw_lock_writer_lock(&shared);
    g_rw_lock_reader_unlock(&shared); // lock/double-unlock
}

int locks_in_order(void) {
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&mutex);
    while (!ready)
        g_cond_wait(&changed, &mutex);
    if (work())
        return -1;
    g_rec_mutex_lock(&nesting);
    g_rec_mutex_lock(&nesting);
    ready = 0;
    g_rec_mutex_unlock(&nesting);
    g_rec_mutex_unlock(&nesting);
    return 0;
}
