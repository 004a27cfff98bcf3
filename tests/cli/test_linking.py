"""Calls into other files, in small programs and in those too large to link whole."""
import json

from programs import (HARMLESS_WRAPPERS, LOCKS, MEMORY, WRAPPERS, count, errors, through_wrappers,
                      verdicts)
from support import AssayTest


class SmallPrograms(AssayTest):
    def check(self, files, *arguments):
        for name, source in files.items():
            self.write(name, source)
        self.write_database(*files)
        return self.json("check", "-p", ".", *arguments)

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
        self.assertEqual(verdicts(result), {"f": "proved", "finish": "handover"})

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

    def test_a_middling_project_lends_its_light_functions(self):
        result = self.check({
            "library.c": "int light(void) { return 0; }\n"
                         "int heavy(volatile int *p) {" + "*p += *p;" * 4000 + "return 0; }",
            "user.c": MEMORY + """
                int light(void), heavy(volatile int *);
                void known(void) { void *p = malloc(1); if (!light()) free(p); }
                void unknown(int *q) { void *p = malloc(1); if (heavy(q)) free(p); else free(p); }"""})
        self.assertEqual(verdicts(result), {"known": "proved", "unknown": "proved"})
        self.assertIn("heavy", self.assay("check", "--explain", "unknown").stdout)


class LargePrograms(AssayTest):
    """With more files than are worth compiling for context, a project counts as large."""

    def test_only_what_matters_is_imported(self):
        ballast = "void ballast(volatile int *p) {" + "*p += *p;" * 3000 + "}\n"
        self.write("core/library.c", WRAPPERS + MEMORY + ballast + """
void outer_lock(struct device *d) { device_lock(d); }
void bump(struct device *d) { device_lock(d); d->count++; device_unlock(d); }
void *make(void) { return malloc(8); }
void dispose(void *p) { if (!p) return; free(p); }
void put(struct device *d) { if (!d) return; if (!--d->count) free(d); }
void die(void) { abort(); }
void fatal(void) { die(); }
pthread_mutex_t log_lock;
void log_line(void) { pthread_mutex_lock(&log_lock); pthread_mutex_unlock(&log_lock); }
""")
        self.write("user.c", LOCKS + """
            void outer_lock(struct device *), bump(struct device *), fatal(void), log_line(void);
            void *make(void), dispose(void *);
            void wrapped(struct device *d) { outer_lock(d); outer_lock(d); }
            void nested(struct device *d) { device_lock(d); bump(d); device_unlock(d); }
            void leaks(void) { make(); }
            void twice(void *p) { dispose(p); dispose(p); }
            void stops(struct device *d, int bad) {
                device_lock(d);
                if (bad) { device_unlock(d); fatal(); }
                device_unlock(d);
            }
            void put(struct device *);
            int still_referenced(struct device *d) { put(d); return d->count; }
            void logs(void) { log_line(); }
        """)
        others = [f"other{number}.c" for number in range(70)]
        for name in others:
            self.write(name, "void device_lock();\n")
        self.write_database("user.c", "core/library.c", *others)
        done = self.assay("check", "--format=json", "--stats", "-p", ".", "user.c", status=1)
        self.assertEqual(count(done, "files compiled"), 2)
        self.assertEqual(verdicts(json.loads(done.stdout)),
                         {"wrapped": "bug", "nested": "bug", "leaks": "bug", "twice": "bug",
                          "stops": "proved"})
