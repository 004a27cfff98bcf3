"""`assay triage` on real errors that a summary, another name or a like path could hide."""
from test_triage import HEAP, LOCKS, TriageTest

MESSAGES = ("report\tsmatch\t*\tleaks somewhere\tmemory/leak\tfunction\n"
            "report\tsmatch\t*\tstays taken\tlock/held-at-return\torigin\n")


class Hidden(TriageTest):
    def setUp(self):
        super().setUp()
        self.write("own.tsv", MESSAGES)
        self.own = ["--messages", "own.tsv"]

    def test_a_call_back_from_another_file(self):
        self.write("b.c", "int ping(int); int pong(int n) { return ping(n - 1); }")
        self.expect("""
            int table[4], pong(int);
            int ping(int n) {
                if (n)
                    return pong(n);
                return table[9]; // DEEP
            }
            int start(void) { return ping(2); }""",
            ("a.c:@DEEP:1: error: out of bounds [bounds]", "undecided", "not followed"),
            flags=["b.c", "--entry", "start"])

    def test_a_leak_of_a_callee_in_another_file(self):
        self.write("b.c", HEAP + """
            void fill(char **slot, int n) {
                if (n) {
                    fill(slot, n - 1);
                    return;
                }
                *slot = malloc(1);
                *slot = malloc(2);
            }""")
        self.expect(HEAP + """
            void fill(char **, int);
            void loses(void) {
                char *text = 0; // LOSES
                fill(&text, 2);
                free(text);
            }""",
            ("a.c:@LOSES loses() warn: leaks somewhere", "undecided", "within the call"),
            flags=["b.c", *self.own])

    def test_a_leak_by_way_of_a_table(self):
        self.expect(HEAP + """
            static void take(char **slot) { *slot = malloc(1); }
            static void skip(char **slot) {}
            static void (*const begin[])(char **) = {skip, take};
            void loses(int n) {
                char *text = 0; // LOSES
                begin[n & 1](&text);
                begin[n & 1](&text);
                free(text);
            }""",
            ("a.c:@LOSES loses() warn: leaks somewhere", "undecided", "different bug"),
            flags=self.own)

    def test_each_taking_of_one_lock(self):
        self.expect(LOCKS + """
            int f(int n) {
                lock_t *which = &a;
                mutex_lock(which); // FIRST
                for (int i = 0; i < n; i++) {
                    mutex_unlock(which);
                    if (i == 3)
                        return 0;
                    mutex_lock(&a); // AGAIN
                }
                return 0;
            }""",
            ("a.c:@FIRST f() warn: stays taken", "real", "still held"),
            ("a.c:@AGAIN f() warn: stays taken", "real", "still held"),
            flags=self.own)
