"""`assay slice`, and what flow and the slicer keep, drop and prove."""
import re
import unittest

from support import AssayTest

PRELUDE = """\
typedef struct { long word; } mutex;
void mutex_lock(mutex *), mutex_unlock(mutex *);
int mutex_trylock(mutex *), work(void);
struct link { struct link *next, *prev; };
struct dev { int ready, count; mutex m, other; struct dev *parent; struct link queue; };
"""

# The shape of Figure 2 in Slaby, Strejcek and Trtik's paper. A comment is the set after its line.
FILL = """\
char *fill(char *to, const char *from, int count, mutex *guard) {
    int todo = 0;               // {unlocked}
    if (from && to) {           // {unlocked}
        todo = count;           // {unlocked}
        mutex_lock(guard);      // {locked}
    }
    int i = 0;                  // {unlocked, locked}
    while (i < todo) {          // {unlocked, locked}
        to[i] = from[i];        // {unlocked, locked}
        i++;                    // {unlocked, locked}
    }
    if (todo > 0) {             // {unlocked, locked}
        mutex_unlock(guard);    // {unlocked, double-unlock}
    }
    return to;                  // {unlocked, held-at-return}
}
"""


class Flow(AssayTest):
    def dump(self, source, *flags):
        self.write("a.c", PRELUDE + source)
        done = self.assay("check", "--rule", "lock", "--dump", "flow", *flags, "a.c")
        return done.stdout + done.stderr

    def test_state_sets_by_line_include_the_false_double_unlock(self):
        output = self.dump(FILL, "--strict")
        sets = dict(re.findall(r"^ +(\d+): (\{.*\})$", output, re.M))
        for number, line in enumerate((PRELUDE + FILL).splitlines(), 1):
            if "//" in line:
                self.assertEqual(sets.get(str(number)), line.split("// ")[1], line)
        self.assertIn("[lock/held-at-return]", output)
        self.assertNotIn("[lock/double-unlock]", output)

    def test_plain_locking_is_proved_without_execution(self):
        source = """
            static mutex big;
            static mutex *lock_of(struct dev *d) { return &d->m; }
            static void take(struct dev *d) { mutex_lock(lock_of(d)); }
            void wrapped(struct dev *d) { take(d); d->count++; mutex_unlock(&d->m); }
            void chained(struct dev *d) {
                mutex_lock(&d->parent->m); d->count = work(); mutex_unlock(&d->parent->m);
            }
            void nested(struct dev *a, struct dev *b) {
                mutex_lock(&big); mutex_lock(&a->m); mutex_lock(&b->other);
                mutex_unlock(&b->other); mutex_unlock(&a->m); mutex_unlock(&big);
            }
            void walked(struct dev *d) {
                for (; d; d = d->parent) { mutex_lock(&d->m); work(); mutex_unlock(&d->m); }
            }
            int tried(struct dev *d) {
                if (!mutex_trylock(&d->m)) return 0;
                mutex_unlock(&d->m);
                return 1;
            }
        """
        # The one that is left is `take`, which hands its lock over.
        self.assertEqual(sorted(re.findall(r"^(?:not )?proved", self.dump(source), re.M)),
                         ["not proved"] + ["proved"] * 5)
        by_flow = {check["entry"] for check in self.json("check", "a.c")["checks"]
                   if check["method"] == "flow"}
        self.assertEqual(by_flow, {"wrapped", "chained", "nested", "walked", "tried"})


class Slice(AssayTest):
    def assert_drops_marked_lines(self, source, *flags):
        self.write("a.c", PRELUDE + source)
        output = self.assay("slice", *(flags or ("--rule", "lock")), "a.c", status=0).stdout
        marked = [line for line in source.splitlines() if line.endswith("// dropped")]
        self.assertEqual(re.findall(r"^- +\d+ \| (.*)", output, re.M), marked, output)
        return output

    def test_loop_is_dropped_and_the_share_is_given(self):
        self.write("a.c", PRELUDE + FILL)
        output = self.assay("slice", "--rule", "lock", "a.c", status=0).stdout
        self.assertEqual(re.findall(r"^- +(\d+)", output, re.M), ["13", "14", "15"])
        self.assertNotIn("\033", output)
        away, whole, share = re.search(r"^a.c:6: 'fill' under lock: (\d+) of (\d+) instructions "
                                       r"sliced away \((.*)%\)$", output, re.M).groups()
        self.assertEqual(share, f"{100 * int(away) / int(whole):.1f}")

    def test_other_members_later_writes_and_other_callers_are_dropped(self):
        self.assert_drops_marked_lines("""
            static void put(int *to, int value) { *to = value; }
            void step(struct dev *d, int n) {
                put(&d->ready, n);
                put(&d->count, work()); // dropped
                if (d->queue.next == &d->queue) // dropped
                    work(); // dropped
                if (d->ready)
                    mutex_lock(&d->m);
                d->ready = 0; // dropped
            }
        """)

    def test_memory_rule_needs_only_what_follows_a_free(self):
        self.assert_drops_marked_lines("""
            void free(void *);
            void drop(struct dev *d, struct dev *other) {
                d->count = 0; // dropped
                free(d);
                other->ready = 0; // dropped
                d->ready = 0;
            }
        """, "--rule", "memory")

    def test_entry_selects_and_source_stays_text(self):
        self.write("a.c", PRELUDE + FILL + "void take(mutex *m) { mutex_lock(m); /* \033[2J */ }\n")
        output = self.assay("slice", "--rule", "lock", "--entry", "take", "a.c", status=0).stdout
        self.assertIn("void take(", output)
        self.assertNotIn("fill", output)
        self.assertNotIn("\033", output)


if __name__ == "__main__":
    unittest.main()
