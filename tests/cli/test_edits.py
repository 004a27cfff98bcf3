"""After any series of edits, a run with the cache says what a run without it says."""
import os
import random

from support import AssayTest

FILES, FUNCTIONS = 3, 7
EDITS = int(os.environ.get("ASSAY_EDITS", "12"))  # for each seed
HEADER = """
typedef struct { long word[5]; } pthread_mutex_t;
int pthread_mutex_lock(pthread_mutex_t *), pthread_mutex_unlock(pthread_mutex_t *), close(int);
int mtx_init(pthread_mutex_t *, int), more(void);
void *malloc(unsigned long), free(void *), abort(void), take(void *), later(void (*)());
struct box { int count; pthread_mutex_t lock; char *text; void (*action)(struct box *); };
extern void (*hook)(struct box *);
extern int enabled;
extern const int limit;
"""
STATEMENTS = [
    "pthread_mutex_lock(&b->lock);", "pthread_mutex_unlock(&b->lock);", "free(b->text);",
    "b->text = malloc(1);", "b->text = 0;", "b->count++;", "close(b->count);", "take(b);",
    "if (b->count) return;", "if (enabled) return;", "if (limit) return;", "if (FLAG) abort();",
    "mtx_init(&b->lock, 1);", "while (more()) b->count--;", "hook(b);", "b->action(b);",
    "hook = CALLEE;", "b->action = CALLEE;", "later(CALLEE);", "\n", "\n", "\n",
    "for (int i = 0; i < b->count; i++) pthread_mutex_lock(&b[i].lock);",
    *["CALLEE(b);", "if (b->count-- > 0) CALLEE(b);"] * 4]
EXTRAS = ["", "int close(int window) { return 0; }", "int more(void) { return 0; }",
          "int main(void) { static struct box b; f0(&b); f1(&b); }",
          "void take(void *b) { f2(b); }"]
RULES = ["", "rule lock\nevent acquire:\n    take(x)\n", "function take(x): reads x\n"]


class Program:
    """Function N is in file N % FILES. One that only its own file names may be static."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.bodies = [[self.statement() for _ in range(2)] for _ in range(FUNCTIONS)]
        self.statics = set(self.random.sample(range(3, FUNCTIONS), 3))
        self.settings = {"enabled": 0, "limit": 0, "flag": 0, "hook": "0", "extra": "", "rules": ""}

    def statement(self):
        return self.random.choice(STATEMENTS).replace("CALLEE", f"f{self.random.randrange(FUNCTIONS)}")

    def edit(self):
        choose, body = self.random.choice, self.random.choice(self.bodies)
        if self.random.random() < 0.3:
            name, values = choose([("enabled", [0, 1]), ("limit", [0, 1]), ("flag", [0, 1]),
                                   ("hook", ["0", "f0", "f1"]), ("extra", EXTRAS), ("extra", EXTRAS),
                                   ("rules", RULES)])
            self.settings[name] = choose([one for one in values if one != self.settings[name]])
        else:
            at = self.random.randrange(len(body) + 1)
            body[at:at + choose([0, 1, 1])] = [self.statement()] * choose([0, 1, 1, 1])

    def is_static(self, number):
        return number in self.statics and not any(
            f"f{number}" in "".join(body) for other, body in enumerate(self.bodies)
            if other % FILES != number % FILES)

    def files(self):
        def head(number):
            return f"{'static ' * self.is_static(number)}void f{number}(struct box *b)"

        files = {"data.c": HEADER + "void f0(struct box *), f1(struct box *), f2(struct box *);"
                 "int enabled = {enabled}; const int limit = {limit};"
                 "void (*hook)(struct box *) = {hook};\n{extra}".format(**self.settings)}
        for file in range(FILES):
            own = range(file, FUNCTIONS, FILES)
            files[f"{file}.c"] = HEADER + "".join(
                f"{head(number) if number in own else f'void f{number}(struct box *b)'};\n"
                for number in range(FUNCTIONS)) + "".join(
                f"{head(number)} {{ {' '.join(self.bodies[number])} }}\n" for number in own)
        return files


class Edits(AssayTest):
    def follow(self, seed, *arguments):
        program = Program(seed)
        for step in range(EDITS):
            files = program.files()
            for name, source in files.items():
                self.write(name, source)
            self.write("my.sm", program.settings["rules"])
            self.write_database(*files, flags=[f"-DFLAG={program.settings['flag']}"])
            command = ["check", "--rules", "my.sm", *arguments]
            warm, cold = self.json(*command), self.json(*command, "--no-cache", "-j1")
            self.assertEqual(cold["skipped"], [])
            self.assertEqual(warm, cold, f"seed {seed}, step {step}:\n" + "\n".join(
                source.removeprefix(HEADER) for source in files.values()))
            program.edit()

    def test_default(self):
        self.follow(int(os.environ.get("ASSAY_SEED", "1")))

    def test_strict(self):
        self.follow(int(os.environ.get("ASSAY_SEED", "1")) + 1000, "--strict")
