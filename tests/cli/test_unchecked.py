"""What a run says that it did not cover, and the rule lines that it offers."""
import json

from reporting import HELD, ReportTest, check, finding

BOARD = """\
#include <stddef.h>
struct pool; struct item; struct gate;
void *pvBoardMalloc(size_t), vBoardFree(void *);
void *pool_alloc(struct pool *, size_t), *pool_realloc(struct pool *, void *, size_t);
void pool_free(struct pool *, void *), pool_destroy(struct pool *);
struct item *item_new(const char *);
void item_delete(struct item *);
void *grab(size_t) __attribute__((malloc));
void gate_lock(struct gate *), gate_unlock(struct gate *);
int gate_trylock(struct gate *), osMutexAcquire(int, int), osMutexRelease(int);
void enter_critical(void), exit_critical(void);
"""
# Each function is wrong if WRONG is 1, and right if it is 0.
USES = {
    "heap": "char *p = pvBoardMalloc(4); if (!p || (WRONG && n)) return; vBoardFree(p);",
    "pooled": "char *p = pool_alloc(s, 4), *q; if (!p) return; q = pool_realloc(s, p, 8);"
              "pool_free(s, q || WRONG ? q : p); pool_destroy(s);",
    "made": 'struct item *i = item_new(""); item_delete(i); if (WRONG) item_delete(i);',
    "declared": "static void *kept; if (WRONG) grab(1); else kept = grab(1);",
    "locked": "gate_lock(g); if (WRONG && n) return; gate_unlock(g);",
    "tried": "if (!gate_trylock(g)) return; gate_unlock(g); if (WRONG) gate_unlock(g);",
    "handle": "if (osMutexAcquire(n, 9) != 0) return; osMutexRelease(n);"
              "if (WRONG) osMutexRelease(n);",
    "nested": "enter_critical(); enter_critical(); exit_critical(); if (WRONG && n) return;"
              "exit_critical();",
}
PROGRAM = BOARD + "".join(f"void {name}(struct pool *s, struct gate *g, int n) {{ {body} }}\n"
                          for name, body in USES.items())


def names(result, *kinds):
    return [row["name"] for row in result["unchecked"] if row["kind"] in kinds]


class Likely(ReportTest):
    def test_the_lines_teach_what_is_listed(self):
        self.write("a.c", PROGRAM)
        result = self.json("check", "a.c", "--", "-DWRONG=0", status=0)
        self.assertEqual(names(result, "allocator"),
                         ["grab", "item_new", "pool_alloc", "pool_realloc", "pvBoardMalloc"])
        self.assertEqual(names(result, "lock"),
                         ["enter_critical", "gate_lock", "gate_trylock", "osMutexAcquire"])
        self.write("board.sm", "".join(row["rule_lines"] for row in result["unchecked"]))
        taught = ("--rules", "board.sm", "a.c", "--")
        right = self.json("check", "--require-proof", *taught, "-DWRONG=0", status=0)
        self.assertEqual((right["unchecked"], {row["entry"] for row in right["checks"]}),
                         ([], set(USES)))
        wrong = self.json("check", *taught, "-DWRONG=1", status=1)
        self.assertEqual({found["function"] for found in wrong["findings"]}, set(USES))

    def test_a_name_alone_is_not_enough(self):
        self.write("a.c", """
            #include <pthread.h>
            #include <stdlib.h>
            void *list_new(void), *arena_alloc(void *, int), arena_free(void *, void *);
            void *slab_alloc(void *), slab_free(void *);
            int id_alloc(void), file_lock(int), is_locked(void *), clock_get(void), block_put(int);
            void *box_alloc(void) { return malloc(1); }
            void box_free(void *p) { free(p); }
            void my_lock(void *m) { pthread_mutex_lock(m); }
            void my_unlock(void *m) { pthread_mutex_unlock(m); }
            void flash_lock(int *r) { *r = 1; }
            void flash_unlock(int *r) { *r = 0; }
            void f(void *p) {
                list_new(); arena_free(p, arena_alloc(p, 1)); slab_alloc(p); slab_free(p);
                file_lock(id_alloc() + is_locked(p)); block_put(clock_get());
                box_free(box_alloc()); my_lock(p); my_unlock(p); flash_unlock(p); flash_lock(p);
            }""")
        self.assertEqual(self.json("check", "a.c")["unchecked"], [])

    def test_a_body_that_shows_nothing_counts_and_its_wrapper_does_not(self):
        self.write("heap.c", "static char heap[64]; static int used;\n"
                             "void *heap_alloc(int n) { return heap + (used += n); }\n"
                             "void heap_free(void *p) { used = (char *)p - heap; }\n")
        self.write("a.c", "void *heap_alloc(int), heap_free(void *);\n"
                          "void *node_alloc(void) { return heap_alloc(8); }\n"
                          "void node_free(void *p) { heap_free(p); }\n"
                          "void f(void) { heap_free(heap_alloc(1)); node_free(node_alloc()); }\n")
        [row] = self.json("check", "a.c", "heap.c")["unchecked"]
        self.assertEqual((row["name"], row["file"], row["line"], row["function"]),
                         ("heap_alloc", "a.c", 2, "node_alloc"))

    def test_the_summary_require_proof_and_explain(self):
        self.write("a.c", BOARD + "void f(void *g) { gate_lock(g); gate_unlock(g); }\n"
                                  "void other(void) {}\n")
        self.assertIn("assay: not covered: 1 likely lock (gate_lock)\nassay: --explain gate_lock",
                      self.assay("check", "a.c", status=0).stderr)
        lines = "    event acquire:\n        gate_lock(x)\n"
        self.assertIn(lines, self.assay("check", "--explain", "gate_lock", "a.c", status=0).stdout)
        refusal = self.assay("check", "--require-proof", "a.c", status=1).stderr
        self.assertIn("a.c:12:19: error: 'gate_lock' is likely a lock", refusal)
        self.assertIn(lines, refusal)
        self.write("known.sm", refusal.split("as in: ")[1].split("\n")[0])
        for flags in (("--rules", "known.sm"), ("--rule", "memory"), ("--entry", "other")):
            self.assay("check", "--require-proof", *flags, "a.c", status=0)


class Others(ReportTest):
    def test_calls_without_a_target_and_cxx_files(self):
        self.write("a.c", "struct ops { void (*open)(void), (*known)(void); };\n"
                          "static void named(void) {}\n"
                          "struct ops mine = {.known = named};\n"
                          "static void apply(void (*given)(void)) { given(); }\n"
                          "void f(struct ops *o) { o->open(); o->known(); apply(named); }\n")
        self.write("b.c", "void g(void (*callback)(void)) { callback(); }\n")
        self.write_database("a.c", "b.c", "c.cpp", "vendor/d.cc", "e.S")
        command = ("check", "--exclude", "vendor", "--format", "json")
        done = self.assay(*command, "--require-proof", status=0)
        whole = json.loads(done.stdout)
        self.assertEqual(names(whole, "indirect-call", "c++"), ["o->open", "callback", "c.cpp"])
        self.assertIn("not covered: 2 calls through pointers without a target, 1 C++ file\n",
                      done.stderr)
        for shard in (1, 2):
            self.assay(*command, "--shard", f"{shard}/2", "-o", f"{shard}.json")
        self.assertEqual(self.json("merge", "1.json", "2.json"), whole)

    def test_proofs_that_meet_unseen_code_are_counted_and_explained(self):
        self.write("a.c", HELD.replace("return -1", "trace(n)").replace(
            "int f(", "void log_it(int);\nvoid trace(int n) { log_it(n); }\nint f(")
            + "void g(void) { pthread_mutex_lock(&m); pthread_mutex_unlock(&m); }\n")
        done = self.assay("check", "--explain", "f", "--explain", "trace", "a.c", status=0)
        self.assertIn("2 proved (1 assumes something of unseen code)", done.stderr)
        self.assertEqual(done.stdout.count("no body:  log_it\n"), 2)

    def test_one_reason_for_having_no_check(self):
        self.write("a.h", "#include <pthread.h>\nstatic inline void small(pthread_mutex_t *l) "
                          "{ pthread_mutex_lock(l); pthread_mutex_unlock(l); }\n")
        self.write("a.c", '#include "a.h"\n' + HELD + "void plain(void) {}\n"
                          "void user(void) { small(&m); }\n")
        self.write("b.c", "void elsewhere(void) {}\n")
        self.write_database("a.c", "b.c")
        reasons = {"small": "it is a header's", "plain": "it reaches no event of the rules",
                   "elsewhere": "its file is not among", "user": "--entry names other"}
        shown = self.assay("check", "-p", ".", "a.c", "--entry", "f",
                           *(f"--explain={name}" for name in reasons)).stdout
        for name, reason in reasons.items():
            self.assertIn(f"'{name}' has no check of its own: {reason}", shown)

    def test_checks_are_not_counted_as_if_they_were_findings(self):
        checks = [check(verdict="bug"), check(entry="g", verdict="bug")]
        self.assertRegex(self.render(findings=[finding()], checks=checks).stderr,
                         "^assay: 1 finding; .* 2 reach a finding, ")
