"""Small C sources for the tests of projects, and ways to look at results."""
import re

LOCKS = """
typedef struct { long word; } pthread_mutex_t;
int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_unlock(pthread_mutex_t *);
struct device { int count; pthread_mutex_t lock; };
void device_lock(struct device *);
void device_unlock(struct device *);
"""

MEMORY = """
void *malloc(unsigned long);
void free(void *);
void abort(void) __attribute__((noreturn));
"""

WRAPPERS = LOCKS + """
void device_lock(struct device *d) { pthread_mutex_lock(&d->lock); }
void device_unlock(struct device *d) { pthread_mutex_unlock(&d->lock); }
"""

HARMLESS_WRAPPERS = LOCKS + """
void device_lock(struct device *d) { d->count++; }
void device_unlock(struct device *d) { d->count--; }
"""


def through_wrappers(name):
    """A double lock that only shows if the wrappers' bodies are known."""
    return LOCKS + f"void {name}(struct device *d) {{ device_lock(d); device_lock(d); }}\n"


def double_lock(name):
    return LOCKS + f"""void {name}(struct device *d) {{
    pthread_mutex_lock(&d->lock);
    pthread_mutex_lock(&d->lock);
}}
"""


def balanced(name):
    return LOCKS + f"""void {name}(struct device *d) {{
    pthread_mutex_lock(&d->lock);
    pthread_mutex_unlock(&d->lock);
}}
"""


def errors(result):
    """Each finding as "ENTRY: ERROR"."""
    return sorted(f"{found['entry']}: {found['error']}" for found in result["findings"])


def verdicts(result):
    return {check["entry"]: check["verdict"] for check in result["checks"]}


def count(done, name):
    """One of the counts that --stats printed."""
    return int(re.search(rf"^{name} +(\d+)$", done.stderr, re.M).group(1))
