"""Calls into other files: which definition a name means, and what one file learns from another."""
import json

from programs import (HARMLESS_WRAPPERS, LOCKS, MEMORY, WRAPPERS, count, errors, through_wrappers,
                      verdicts)
from support import AssayTest

MAIN = "int main(void) { return 0; }\n"
PTHREAD = "#define _GNU_SOURCE\n#include <pthread.h>\nstruct box { pthread_mutex_t inner, outer; };\n"


class ProjectTest(AssayTest):
    flags = ()

    def create(self, files):
        for name, source in files.items():
            self.write(name, source)
        self.write_database(*files, flags=self.flags)

    def check(self, files, *arguments):
        self.create(files)
        return self.json("check", "-p", ".", *arguments)


class Definitions(ProjectTest):
    def test_wrappers_in_another_file(self):
        files = {"user.c": through_wrappers("f"), "wrappers.c": WRAPPERS}
        result = self.check(files)
        self.assertEqual(errors(result), ["f: double-lock"])
        self.assertEqual(len(result["checks"]), 3)
        self.assertEqual(verdicts(self.check(files, "user.c")), {"f": "bug"})
        self.assertEqual(errors(self.json("check", *files)), ["f: double-lock"])

    def test_main_sees_initial_values_and_tables(self):
        result = self.check({
            "main.c": MEMORY + """
                extern int enabled, disabled;
                extern void (*const actions[])(void *);
                int main(void) {
                    void *p = malloc(1);
                    if (disabled) return 1;
                    if (enabled) actions[1](p);
                    free(p);
                }""",
            "flags.c": "int enabled = 1, disabled;",
            "table.c": MEMORY + """
                static void keep(void *p) {}
                static void drop(void *p) { free(p); }
                void (*const actions[])(void *) = {keep, drop};"""})
        self.assertEqual(errors(result), ["main: double-free"])

    def test_static_functions_of_one_name_stay_apart(self):
        result = self.check({
            "a.c": LOCKS + """
                static void step(struct device *d) { pthread_mutex_lock(&d->lock); }
                void finish(struct device *);
                void f(struct device *d) { step(d); finish(d); }""",
            "b.c": LOCKS + """
                static void step(struct device *d) { pthread_mutex_unlock(&d->lock); }
                void finish(struct device *d) { step(d); }"""})
        self.assertEqual(verdicts(result), {"f": "proved", "finish": "handover", "step": "handover"})

    def test_two_programs_are_not_confused(self):
        result = self.check({"one/src/user.c": through_wrappers("one"),
                             "one/lib/wrappers.c": WRAPPERS,
                             "two/user.c": through_wrappers("two"),
                             "two/wrappers.c": HARMLESS_WRAPPERS,
                             "neither/user.c": through_wrappers("neither")})
        self.assertEqual(errors(result), ["one: double-lock"])

    def test_files_with_the_same_definition_are_not_linked(self):
        main = "int main(void) { return 0; }\n"
        result = self.check({"a.c": through_wrappers("f") + main, "b.c": WRAPPERS + main})
        self.assertEqual(errors(result), [])

    def test_common_variables_and_whole_program_machines_do_not_divide_files(self):
        both = "int debug; void rcu_read_lock(void); static void enter(void) { rcu_read_lock(); }"
        both += "__attribute__((used)) static void *keep = enter;"
        result = self.check({"a.c": through_wrappers("f") + both, "b.c": WRAPPERS + both})
        self.assertEqual(errors(result), ["f: double-lock"])

    def test_strong_definitions_replace_weak_ones(self):
        weak = WRAPPERS.replace("void device_lock(struct device *d)",
                                "__attribute__((weak)) void device_lock(struct device *d)")
        user = "void f(struct device *d) { device_lock(d); device_lock(d); }"
        self.assertEqual(errors(self.check({"a.c": weak + user})), ["f: double-lock"])
        strong = LOCKS + "void device_lock(struct device *d) {}"
        result = self.check({"a.c": weak + user, "b.c": strong})
        self.assertEqual(verdicts(result), {"device_lock": "handover", "device_unlock": "handover"})

    def test_a_file_listed_twice(self):
        self.write("user.c", through_wrappers("f"))
        self.write("wrappers.c", WRAPPERS)
        self.write("compile_commands.json", json.dumps([
            {"directory": str(self.folder), "file": file, "command": f"cc {flag} -c {file}"}
            for file in ("user.c", "wrappers.c") for flag in ("-DSTATIC", "-DSHARED", "-DSHARED")]))
        done = self.assay("check", "--stats", status=1)
        self.assertEqual((count(done, "files compiled"), count(done, "checks run")), (4, 3))

    def test_stubs_replace_definitions(self):
        self.write("stub.c", WRAPPERS)
        result = self.check({"user.c": through_wrappers("f"), "real.c": HARMLESS_WRAPPERS},
                            "--stub", "stub.c")
        self.assertEqual(verdicts(result), {"f": "bug"})

    def test_exit_handlers_and_variables_of_the_library(self):
        library = "#include <stdlib.h>\n#include <unistd.h>\nextern void *kept; void clean(void);"
        result = self.check({
            "main.c": library + """
                void *kept; void parse(char **), other(int, void *);
                void f(void *p, char **words) { optind = 0; parse(words); if (optind) free(p); free(p); }
                int main(void) { kept = malloc(1); on_exit(other, 0); atexit(clean); free(kept); }""",
            "rest.c": library + """
                void clean(void) { free(kept); }
                void other(int status, void *data) { if (status) free(data); }
                void parse(char **words) { getopt(2, words, "a"); }"""})
        self.assertEqual(errors(result), ["f: double-free", "main: double-free"])

    def test_a_handler_that_another_file_registers(self):
        def run(*statements):
            return self.check({
                "main.c": MEMORY + "void *kept, start(int); int main(int count) { kept = malloc(1);"
                          + "".join(statements) + "}",
                "start.c": "#include <stdlib.h>\n" + """
                    extern void *kept;
                    static void clean(void) { free(kept); }
                    void start(int count) { while (count > 9) count /= 2; atexit(clean); }"""})

        self.assertEqual(errors(run("start(count);", "free(kept);")), ["main: double-free"])
        self.assertEqual(verdicts(run("start(count);"))["main"], "proved")
        self.assertEqual(verdicts(run("free(kept);")),
                         {"main": "proved", "start": "proved", "clean": "proved"})

    def test_a_callee_of_any_size_counts(self):
        result = self.check({
            "library.c": MEMORY + "void *make(volatile int *p) {" + "*p += *p;" * 4000
                         + "return malloc(1); }",
            "user.c": "void *make(volatile int *); void leaks(int *p) { make(p); }"})
        self.assertEqual(errors(result), ["leaks: leak"])


class Namesakes(ProjectTest):
    """A project's functions whose names the rules know."""

    OWN_GETLINE = "long getline(char **line, unsigned long *size, void *from)"
    READER = OWN_GETLINE + """;
        int f(void *from) { char *line = 0; unsigned long size; return getline(&line, &size, from); }"""
    GETLINE = OWN_GETLINE + "{ static char buffer[80]; *line = buffer; return 0; }"
    CLOSER = """int open(const char *, int, ...), close(int);
        void f(void) { int fd = open("a", 0); if (fd >= 0) close(fd); }
        void twice(int fd) { close(fd); close(fd); }"""
    CLOSE = "int windows; int close(int window) { return windows--; }"

    def test_the_library_has_what_the_project_has_not(self):
        self.assertEqual(errors(self.check({"a.c": self.READER})), ["f: leak"])

    def test_an_own_function_wins_in_every_file(self):
        files = {"a.c": self.READER, "b.c": self.GETLINE}
        self.assertEqual(errors(self.check(files)), [])
        self.assertEqual(errors(self.check(files, "a.c")), [])
        self.assertEqual(errors(self.check(files, "--no-cache")), [])
        self.assertEqual(errors(self.json("check", *files)), [])

    def test_what_it_does_counts(self):
        result = self.check({
            "a.c": MEMORY + """
                void error(int, int, const char *, ...); long read(int, void *, unsigned long);
                void goes_on(void *p) { free(p); error(1, 0, "no"); free(p); }
                void frees(void *p) { read(0, p, 1); free(p); }""",
            "b.c": MEMORY + """
                void error(int line, int column, const char *text, ...) {}
                long read(int kind, void *mail, unsigned long times) { free(mail); return 0; }"""})
        self.assertEqual(errors(result), ["frees: double-free", "goes_on: double-free"])

    def test_so_does_one_of_another_shape(self):
        result = self.check({"a.c": "char *getline(void); void f(void) { getline(); }",
                             "b.c": MEMORY + "char *getline(void) { return malloc(80); }"})
        self.assertEqual(errors(result), ["f: leak"])

    def test_its_numbers_are_no_descriptors(self):
        user = "int close(int); void f(int window) { close(window); close(window); }"
        self.assertEqual(errors(self.check({"a.c": user})), ["f: double-close"])
        self.assertEqual(errors(self.check({"a.c": user, "b.c": self.CLOSE})), [])

    def test_the_mocks_of_other_programs_do_not_count(self):
        for mocks in ({"tests/mock.c": self.CLOSE, "tests/main.c": MAIN},
                      {"src/test.c": self.CLOSE + MAIN}):
            result = self.check({"src/a.c": self.CLOSER, "src/main.c": MAIN, **mocks})
            self.assertEqual(errors(result), ["twice: double-close"])

    def test_a_lock_over_the_library_is_entered(self):
        result = self.check({
            "a.c": LOCKS + """
                int mutex_trylock(pthread_mutex_t *); void mutex_unlock(pthread_mutex_t *);
                void right(pthread_mutex_t *m) { if (mutex_trylock(m) == 0) mutex_unlock(m); }""",
            "b.c": LOCKS + """
                int pthread_mutex_trylock(pthread_mutex_t *);
                int mutex_trylock(pthread_mutex_t *m) { return pthread_mutex_trylock(m); }
                void mutex_unlock(pthread_mutex_t *m) { pthread_mutex_unlock(m); }"""}, "a.c", "--strict")
        self.assertEqual(verdicts(result), {"right": "proved"})

    def test_allocators_and_locks_keep_their_meaning(self):
        result = self.check({
            "a.c": MEMORY + """
                void *kzalloc(unsigned long, unsigned), kfree(const void *);
                void mutex_lock(int *), mutex_unlock(int *);
                void heap(void) { malloc(1); }
                void slab(void) { int *p = kzalloc(4, 0); if (p && !*p) kfree(p); }
                void locks(int *m) { mutex_lock(m); mutex_lock(m); }""",
            "b.c": """
                static char pool[999], *next = pool;
                void *malloc(unsigned long size) { return next += size; }
                void *kzalloc(unsigned long size, unsigned flags) { return next += size; }
                void kfree(const void *p) {}
                void mutex_lock(int *m) { while (__sync_lock_test_and_set(m, 1)) {} }"""})
        self.assertEqual(verdicts(result), {"heap": "bug", "slab": "proved", "locks": "bug"})

    def test_a_library_is_what_the_rules_describe(self):
        self.flags = ["-nostdinc"]
        files = {"a.c": self.READER, "b.c": self.GETLINE}
        self.assertEqual(errors(self.check(files)), ["f: leak"])
        self.assertEqual(errors(self.check(files, "--stub", "b.c")), [])

    def test_the_users_rules_stay(self):
        self.write("my.sm", "rule lock\nevent acquire:\n    take(x)\nfunction look(p): reads p\n"
                            "rule file\nevent open:\n    start(*x)\nevent close:\n    stop(x)\n")
        declarations = MEMORY + "void take(int *), look(void *), start(void **), stop(void *);"
        result = self.check({
            "a.c": declarations + """
                void locks(int *m) { take(m); take(m); }
                void looks(void) { void *p = malloc(1); if (p) look(p); }
                void runs(void) { void *job; start(&job); stop(job); }""",
            "b.c": declarations + """
                void *kept; void take(int *m) {} void look(void *p) { kept = p; }
                void start(void **job) { *job = malloc(1); } void stop(void *job) { free(job); }"""},
            "--rules", "my.sm")
        self.assertEqual(errors(result), ["locks: double-lock", "looks: leak"])


class Kinds(ProjectTest):
    """What makes a mutex recursive may be in any file."""

    MAKE = PTHREAD + """
        void make_recursive(pthread_mutex_t *m) {
            pthread_mutexattr_t attributes;
            pthread_mutexattr_init(&attributes);
            pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
            pthread_mutex_init(m, &attributes);
        }"""

    @staticmethod
    def twice(name, mutex):
        return (f"void {name}(struct box *b) {{" + f"pthread_mutex_lock({mutex});" * 2
                + f"pthread_mutex_unlock({mutex});" * 2 + "}\n")

    def test_through_calls_in_several_files(self):
        files = {"user.c": PTHREAD + self.twice("inner", "&b->inner") + self.twice("outer", "&b->outer"),
                 "make.c": self.MAKE,
                 "pass.c": "void make_recursive(void *); void pass(void *m) { make_recursive(m); }",
                 "init.c": PTHREAD + "void pass(void *); void init(struct box *b) { pass(&b->outer); }"}
        self.assertEqual(errors(self.check(files)), ["inner: double-lock"])
        self.assertEqual(errors(self.check(files, "user.c", "--no-cache")), ["inner: double-lock"])
        files["init.c"] = files["init.c"].replace("b->outer", "b->inner")
        self.assertEqual(errors(self.check(files)), ["outer: double-lock"])

    def test_into_wrappers(self):
        result = self.check({
            "make.c": self.MAKE,
            "wrap.c": PTHREAD + """void take(pthread_mutex_t *m) { pthread_mutex_lock(m); }
                                   void drop(pthread_mutex_t *m) { pthread_mutex_unlock(m); }""",
            "user.c": PTHREAD + """
                void make_recursive(pthread_mutex_t *), take(pthread_mutex_t *), drop(pthread_mutex_t *);
                static pthread_mutex_t m;
                void init(void) { make_recursive(&m); }
                void f(void) { take(&m); take(&m); drop(&m); drop(&m); }"""})
        self.assertEqual(verdicts(result)["f"], "proved")

    def test_initial_values(self):
        result = self.check({
            "data.c": PTHREAD + """
                struct box box = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};
                pthread_mutex_t big = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;""",
            "user.c": PTHREAD + "extern struct box box; extern pthread_mutex_t big;"
                      + self.twice("inner", "&box.inner") + self.twice("outer", "&box.outer")
                      + self.twice("whole", "&big")})
        self.assertEqual(errors(result), ["inner: double-lock"])


class LargeProjects(ProjectTest):
    """With more files than are worth compiling for the sake of one."""

    def run_on(self, files, *arguments):
        """The files compiled, the results and the notes."""
        self.create({**{f"near/{number}.c": "void device_lock();\n" for number in range(70)}, **files})
        done = self.assay("check", "--format=json", "--stats", "-p", ".", "near/user.c", *arguments)
        return count(done, "files compiled"), json.loads(done.stdout), done.stderr

    def test_definitions_are_found_wherever_they_are(self):
        compiled, result, notes = self.run_on({
            "near/user.c": LOCKS + """
                void outer_lock(struct device *), *make(void); extern void (*const drop)(void *);
                void wrapped(struct device *d) { outer_lock(d); outer_lock(d); }
                void leaks(void) { make(); }
                void twice(void *p) { drop(p); drop(p); }""",
            "far/outer.c": LOCKS + "void\nouter_lock(struct device *d)\n{ device_lock(d); }",
            "far/away/wrappers.c": WRAPPERS,
            "far/make.c": MEMORY + "#define MAKER(name) void *name(void) { return malloc(8); }\n"
                                   "MAKER(make)\n",
            "far/drop.c": MEMORY + "void (*const drop)(void *) = free;"})
        self.assertEqual((compiled, errors(result)),
                         (5, ["leaks: leak", "twice: double-free", "wrapped: double-lock"]))
        self.assertNotIn("stopped", notes)

    def test_so_are_namesakes_but_for_those_of_a_library(self):
        files = {"near/user.c": Namesakes.READER, "far/own.c": Namesakes.GETLINE}
        compiled, result, _ = self.run_on(files)
        self.assertEqual((compiled, errors(result)), (2, []))
        self.flags = ["-nostdinc"]
        compiled, result, _ = self.run_on(files)
        self.assertEqual((compiled, errors(result)), (1, ["f: leak"]))

    def test_so_is_what_gives_a_kind(self):
        _, result, _ = self.run_on({
            "near/user.c": PTHREAD + Kinds.twice("inner", "&b->inner") + Kinds.twice("outer", "&b->outer"),
            "far/make.c": Kinds.MAKE,
            "far/init.c": PTHREAD + "void make_recursive(pthread_mutex_t *);\n"
                                    "void init(struct box *b) { make_recursive(&b->outer); }"})
        self.assertEqual(errors(result), ["inner: double-lock"])

    def test_so_is_what_sets_a_hook_whose_default_only_fails(self):
        table = "struct heap { void *(*get)(unsigned long); }; extern struct heap heap;\n"
        _, result, _ = self.run_on({
            "near/user.c": table + "void f(void) { heap.get(8); }",
            "far/default.c": table + "static void *fail(unsigned long size) { return 0; }\n"
                                     "struct heap heap = {fail};",
            "far/system.c": MEMORY + table + "void use_system(struct heap *h) { h->get = malloc; }"})
        self.assertEqual(errors(result), ["f: leak"])

    def test_a_search_that_stops_says_so(self):
        files = {f"far/{number}.c": f"void step{number + 1}(void *);\n"
                                    f"void step{number}(void *p) {{ step{number + 1}(p); }}"
                 for number in range(66)}
        files["far/last.c"] = MEMORY + "void step66(void *p) { free(p); }"
        files["near/user.c"] = "void step0(void *); void f(void *p) { step0(p); step0(p); }"
        self.assertIn("the search for callees stopped", self.run_on(files)[2])
        _, result, notes = self.run_on(files, "--effort=2")
        self.assertNotIn("stopped", notes)
        self.assertEqual(errors(result), ["f: double-free"])
