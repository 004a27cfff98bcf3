"""A finding is told in the words of its source, so that its maintainer can act on it."""
from support import AssayTest

PRELUDE = """\
typedef struct { long opaque; } pthread_mutex_t;
int pthread_mutex_lock(pthread_mutex_t *), pthread_mutex_unlock(pthread_mutex_t *);
void *malloc(unsigned long), free(void *), abort(void);
int strcmp(const char *, const char *), busy(void);
enum mode { READ, WRITE, APPEND };
typedef enum { DONE, AGAIN = -2 } status;
struct book { char *cover; struct book *next; enum mode mode; unsigned flags; _Bool open; };
static void *get(unsigned long size) { void *p = malloc(size); if (!p) abort(); return p; }
struct book *book_new(void) {
    struct book *self = get(sizeof *self);
    while (busy()) self->flags++;
    char *paper = get(8);
    self->cover = paper;
    return self;
}
"""


def notes(found):
    return [step["message"] for step in found["trace"]]


class Messages(AssayTest):
    def findings(self, code, *flags):
        self.write("a.c", PRELUDE + code)
        return self.json("check", "a.c", *flags, status=1)["findings"]

    def test_a_lost_object_is_named_by_what_held_it_last(self):
        found = self.findings("""
            void freed(void) { struct book *mine = book_new(); free(mine); }
            void dropped(void) { struct book *mine = book_new(); }
            void reused(void) {
                struct book *at = get(32), *second = at;
                at = get(32);
                at->next = second, second = 0;
                free(at);
            }
            void taken_out(void) {
                struct book *mine = book_new();
                char *kept = mine->cover;
                free(mine);
            }""")
        self.assertEqual([(one["entry"], one["message"].split("'")[1]) for one in found], [
            ("freed", "mine->cover"), ("dropped", "mine"), ("dropped", "mine->cover"),
            ("reused", "at->next"), ("taken_out", "kept")])
        self.assertEqual(notes(found[0])[-1], "freed here: 'mine', but not 'mine->cover'")
        # These give findings their order, and so their fingerprints.
        self.assertEqual([one["local_name"] for one in found],
                         ["paper", "mine", "paper", "at", "kept"])

    def test_a_variable_of_a_macro_gives_no_name(self):
        found = self.findings("""
            #define counted(call) ({ void *_result = (call); _result; })
            void dropped(void) { struct book *mine = counted(get(32)); }
            void held(void) {
                struct book *mine = counted(get(32));
                mine->cover = counted(get(8));
                free(mine);
            }""")
        self.assertEqual([one["message"].split("'")[1] for one in found], ["mine", "mine->cover"])

    def test_a_branch_says_what_holds(self):
        [found] = self.findings("""
            status step(struct book *);
            void f(struct book *b, enum mode mode, const char *a, int n, char *unused) {
                char *p = get(1);
                *unused = 0;
                if (mode == READ || mode == APPEND || !strcmp(a, "x") || n <= 0 || b->flags & 4 ||
                    !b->open || b->next != 0 || *b->cover != '/' || step(b) != AGAIN)
                    free(p);
                else switch (b->mode) { case APPEND: break; default: free(p); }
            }""")
        self.assertEqual(notes(found)[-10:], [
            "'mode != READ' holds", "'mode != APPEND' holds", "'strcmp(a, \"x\") != 0' holds",
            "'n > 0' holds", "'(b->flags & 4) == 0' holds", "'b->open' is true",
            "'b->next' is NULL", "'*b->cover == '/'' holds", "'step(b) == AGAIN' holds",
            "'b->mode' leads to case APPEND"])
        inputs = {one.pop("name"): one for one in found["inputs"]}
        self.assertEqual(inputs["b->mode"], {"value": "2", "enumerator": "APPEND"})
        self.assertNotIn("unused", inputs)
        self.assertIn("b->mode = APPEND", self.assay("check", "a.c", status=1).stdout)

    def test_the_input_that_decides_is_shown(self):
        earlier = " || ".join(f"words[{i}]" for i in range(12))
        found = self.findings(f"""
            int refuses(struct book *b) {{ while (busy()) {{}}
                if (b->flags == 9) return 1; return 0; }}
            void in_a_callee(struct book *b) {{ char *p = get(1); if (!refuses(b)) free(p); }}
            void after_many(int *words, struct book *b) {{
                char *p = get(1);
                if ({earlier} || b->flags != 9) free(p);
            }}""")
        self.assertEqual(len(found), 2)
        for one in found:
            self.assertEqual(one["inputs"][-1], {"name": "b->flags", "value": "9"})

    def test_rounds_are_counted_and_those_that_repeat_are_left_out(self):
        [found] = self.findings("""
            void f(pthread_mutex_t *m) {
                for (int i = 0; i < 9; i++) {
                    pthread_mutex_lock(m);
                    if (i < 7) pthread_mutex_unlock(m);
                }
            }""")
        self.assertEqual(notes(found), [
            "'i < 9' holds", "taken here", "'i < 7' holds", "released here",
            "round 1 of the loop ends", "rounds 2 to 7 of the loop go like earlier ones",
            "'i < 9' holds", "taken here", "'i >= 7' holds", "round 8 of the loop ends",
            "'i < 9' holds"])

    def test_an_event_that_changes_nothing_says_so(self):
        self.write("job.sm", """
            rule job "A job is started once"
            event start: job_start(x)
            event poll: job_poll(x)
            state idle:
                start -> running
            state running:
                poll -> running
                start -> error twice "{x} is started twice"
            """.replace("\n            ", "\n"))
        [found] = self.findings("""
            void job_start(int *), job_poll(int *);
            void f(int *job) { job_start(job); job_poll(job); job_start(job); }""",
                                "--rules", "job.sm")
        self.assertEqual(notes(found), ["start: now running", "poll: still running"])
