"""Summaries in words, as --explain gives them."""
from support import DATA, AssayTest

PRELUDE = """\
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
struct box { char *data; int count; pthread_mutex_t lock; struct box *next; };
char *last;
pthread_mutex_t big;
void sink(void *);
"""


class Words(AssayTest):
    def assert_told(self, table, *flags, prelude=PRELUDE):
        """Each key defines a function `f`, and its value is the summary."""
        names = [f"f{index}" for index in range(len(table))]
        self.write("a.c", prelude + "\n".join(source.replace("f(", f"{name}(", 1)
                                              for name, source in zip(names, table)))
        result = self.json("check", *flags, *(f"--explain={name}" for name in names), "a.c")
        told = {row["entry"]: row["summary"] for row in result["checks"]}
        self.maxDiff = None
        self.assertEqual({source: told.get(name) for name, source in zip(names, table)}, table)

    def test_results(self):
        self.assert_told({
            "char *f(int n) { return malloc(n); }": "returns a new object or NULL",
            "char *f(void) { char *p = malloc(1); if (!p) abort(); return p; }":
                "returns a new object",
            "int f(const char *path) { return open(path, O_RDONLY); }":
                "returns a new handle or -1",
            "char *f(char *p, char *q) { free(q); return p; }": "returns 'p'; frees 'q'",
            "void f(char *p) { free(p); exit(1); }": "never returns",
        })

    def test_without_a_whole_summary_only_what_the_text_may_keep_is_passed_on(self):
        spares = "abcde"
        self.assert_told({
            "void f(char **to, char *name, %s) { %s; free(last); puts(name); }" % (
                ", ".join(f"char *{spare}" for spare in spares),
                "; ".join(f"if (rand()) to[{at}] = {spare}" for at, spare in enumerate(spares))):
            "returns nothing; " + "".join(f"passes '{spare}' on; " for spare in spares) +
            "may pass 'name' on; may pass 'to' on"})

    def test_a_missing_object_is_no_exception(self):
        self.assert_told({
            "void f(char *p) { free(p); }": "returns nothing; frees 'p'",
            "void f(int fd) { close(fd); }": "returns nothing; closes 'fd'",
            "void f(struct box *b) { if (b) { free(b->data); free(b); } }":
                "returns nothing; frees 'b'; frees 'b->data'",
        })

    def test_conditions(self):
        self.assert_told({
            "int f(char **out) { *out = malloc(4); return *out ? 0 : -12; }":
                "returns 0 or -12; stores a new object in '*out' when it returns 0",
            "int f(struct box *b, char *old) { if (b->count) return -1; free(old); return 0; }":
                "returns 0 or -1; frees 'old' only when it returns 0",
            "void f(char *p, int owned) { if (owned) free(p); }":
                "returns nothing; frees 'p' only if 'owned' is not 0",
            "int f(struct box *b, char *p) { if (b->count) free(p); return 0; }":
                "returns 0; may free 'p'",
        })

    def test_where_objects_go(self):
        self.assert_told({
            "void f(struct box *b, char *p) { free(b->data); b->data = p; }":
                "returns nothing; frees 'b->data'; keeps 'p' in a member of 'b'",
            "void f(void) { last = malloc(1); }":
                "returns nothing; may store a new object in 'last'",
            "void f(char *p, char *q) { sink(p); free(q); }":
                "returns nothing; frees 'q'; passes 'p' on",
        })

    def test_events_are_told_by_their_net_effect(self):
        self.assert_told({
            "void f(void) { pthread_mutex_unlock(&big); }": "returns nothing; releases 'big'",
            "int f(struct box *b) { return pthread_mutex_trylock(&b->lock) ? -1 : 0; }":
                "returns 0 or -1; acquires 'b->lock' when it returns 0",
            "void f(pthread_rwlock_t *l) { pthread_rwlock_rdlock(l); }":
                "returns nothing; leaves 'l' shared",
            "void f(void) { pthread_mutex_lock(&big); pthread_mutex_unlock(&big); }":
                "returns nothing; may have 'big' locked for a while",
            "void f(void) { pthread_mutex_unlock(&big); sink(0); pthread_mutex_lock(&big); }":
                "returns nothing; expects 'big' to be locked, and leaves it so",
        })

    def test_the_events_of_a_users_rule_are_its_verbs(self):
        self.write("job.sm", 'rule job "A job ends once"\n'
                   + "".join(f"event {name}:\n    job_{name}(x)\n"
                             for name in ("finish", "destroy", "bury"))
                   + "state live:\n    finish, destroy, bury -> ended\n"
                     'state ended:\n    finish, destroy, bury -> error twice "{x} ends twice"\n')
        self.assert_told({
            "void f(int *j) { job_finish(j); }": "returns nothing; finishes 'j'",
            "void f(int *j) { job_destroy(j); }": "returns nothing; destroys 'j'",
            "void f(int *j) { job_bury(j); }": "returns nothing; buries 'j'",
        }, "--rules=job.sm", "--rule=job",
            prelude="void job_finish(int *), job_destroy(int *), job_bury(int *);\n")

    def test_the_text_has_the_summary_of_the_named_function_alone(self):
        command = ("check", "--explain", "store_enter", "released/store.c")
        words = "returns 0 or -1; acquires 'store->lock' when it returns 0"
        for _ in ("cold", "warm"):
            self.assertIn(f"\n    summary:  {words}", self.assay(*command, cwd=DATA).stdout)
        self.assertEqual([row["entry"] for row in self.json(*command, cwd=DATA)["checks"]
                          if "summary" in row], ["store_enter"])
