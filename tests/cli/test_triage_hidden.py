"""`assay triage` on real errors that a summary, another name or a like path could hide."""
from test_triage import HEAP, LOCKS, TriageTest

MESSAGES = ("report\tsmatch\t*\tleaks somewhere\tmemory/leak\tfunction\n"
            "report\tsmatch\t*\tstays taken\tlock/held-at-return\torigin\n")


class Hidden(TriageTest):
    def setUp(self):
        super().setUp()
        self.write("own.tsv", MESSAGES)
        self.own = ["--messages", "own.tsv"]

    def test_the_inner_calls_of_a_recursion_are_not_dismissed(self):
        self.expect(HEAP + """
            int table[4];
            static int reach(int n) {
                if (n > 5 && n < 3)
                    return table[8]; // DEAD
                if (n)
                    return reach(n - 1);
                return table[9]; // DEEP
            }
            static int pong(int n, int *p);
            static int ping(int n, int *p) {
                return n ? pong(n, 0) : *p; // NULL
            }
            static int pong(int n, int *p) { return ping(n - 1, p); }
            static int share(int n, int by) {
                return n ? share(0, 0) : 8 / by; // ZERO
            }
            static void drop(int n) {
                if (n) {
                    drop(0);
                    return;
                }
                char *text = malloc(1);
                free(text);
                free(text); // TWICE
            }
            int a(void) { return reach(1); }
            int b(void) { return ping(1, table); }
            int c(void) { return share(1, 2); }
            void d(void) { drop(1); }""",
            ("a.c:@DEAD:1: error: out of bounds [bounds]", "false", "unreachable"),
            ("a.c:@DEEP:1: error: out of bounds [bounds]", "undecided", "recursion"),
            ("a.c:@NULL:1: error: Null pointer dereference: p [nullPointer]", "undecided",
             "recursion"),
            ("a.c:@ZERO:1: error: Division by zero. [zerodiv]", "undecided", "recursion"),
            ("a.c:@TWICE:1: error: Memory pointed to by 'text' is freed twice. [doubleFree]",
             "undecided", "recursion"))

    def test_main_may_call_itself_with_other_globals(self):
        self.expect("""
            int table[4], again;
            int main(void) {
                if (again)
                    return table[9]; // AGAIN
                again = 1;
                return main();
            }""",
            ("a.c:@AGAIN:1: error: out of bounds [bounds]", "undecided", ""))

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

    def expect_leak_within(self, callee, source, *files):
        self.expect(HEAP + source + f"""
            void loses(void) {{
                char *text = 0; // LOSES
                {callee}(&text, 2);
                free(text);
            }}""",
            ("a.c:@LOSES loses() warn: leaks somewhere", "undecided", "within the call"),
            flags=[*files, *self.own])

    def test_a_leak_of_a_callee_in_the_same_file(self):
        self.expect_leak_within("twice", """
            void fill(char **slot, int n) {
                *slot = malloc(1);
                if (n)
                    *slot = malloc(2);
            }
            static void twice(char **slot, int n) {
                if (n > 1) {
                    twice(slot, n - 1);
                    return;
                }
                fill(slot, n);
            }""")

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
        self.expect_leak_within("fill", "void fill(char **, int);", "b.c")

    def test_a_leak_by_way_of_a_table(self):
        self.expect(HEAP + """
            static int take(char **slot) {
                if (!(*slot = calloc(1, 8)))
                    abort();
                return 0;
            }
            static int drop(char **slot) { free(*slot); return 0; }
            static int skip(char **slot) { return 0; }
            static const struct { int (*begin)(char **), (*end)(char **); }
                table[] = {{skip, skip}, {take, drop}};
            void loses(long n) {
                int which = n >> 40 & 7; // LOSES
                char *text = 0;
                table[which & 1].begin(&text);
                table[which & 1].begin(&text);
                table[which & 1].end(&text);
            }""",
            ("a.c:@LOSES loses() warn: leaks somewhere", "undecided", "neither confirmed"),
            flags=self.own)

    def test_a_suspect_on_the_line_of_the_report(self):
        self.expect(HEAP + """
            #include <string.h>
            static char *make(char *made) { return made = malloc(8); }
            static void drop(char *old) {
                free(old); // TWICE
            }
            void run(unsigned n) {
                unsigned count = n % 5;
                union { long bits; char *text; } slot = {0};
                char *none = 0;
                for (int i = 0; i != (int)((count * 5 & 7) % 3); i++) {
                    slot.text = make(0);
                    for (int j = 0; j != (int)((count + 2) % 5); j++)
                        memcpy(&slot.text, &none, sizeof none);
                    drop(slot.text);
                    drop(slot.text);
                }
            }""",
            ("a.c:@TWICE:1: error: Memory is freed twice. [doubleFree]", "undecided", ""))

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
