"""The rules for other libraries: on programs with planted bugs, and against the real prototypes."""
import functools
import json
import re
import shutil
import subprocess
import unittest

from support import DATA, ROOT, AssayTest
from test_headers import (Description, Parameter, Prototype, faults_of, lines_of, misfit, named_by,
                          parse_prototypes, split_call)

WITH_HEADERS = ("glib", "glib-errors", "glib-objects", "openssl", "curl", "sqlite", "xml2")
HEADERS = """gio/gio.h glib/gstdio.h glib/gprintf.h openssl/err.h openssl/kdf.h openssl/rand.h
    openssl/ssl.h openssl/store.h openssl/x509v3.h curl/curl.h sqlite3.h libxml/HTMLparser.h
    libxml/xmlreader.h libxml/xmlwriter.h libxml/xpathInternals.h""".split()
# They are macros for the C library's functions, where that has them.
UNDECLARED = {"g_unlink", "g_remove", "g_rename"}
# Their argument's type would let them store something for the caller, but they do not.
STORE_NOTHING = {"g_object_get: 1", "g_object_ref: 1", "g_object_set: 1", "g_prefix_error: 1",
                 "g_strdupv: 1", "g_strjoinv: 2", "g_strv_length: 1"}


@functools.cache
def header_flags():
    return subprocess.run(["pkg-config", "--cflags", "gio-2.0", "libxml-2.0"], check=True,
                          capture_output=True, text=True).stdout.split()


def found_in(result):
    return sorted((found["file"], found["line"], f"{found['rule']}/{found['error']}")
                  for found in result["findings"])


class PlantedBugs(AssayTest):
    maxDiff = None

    def check(self, *names, compiler=("cc",)):
        """A bare run must find what the files' comments mark, and nothing else."""
        shutil.copytree(DATA / "libraries", self.folder, dirs_exist_ok=True)
        self.write("compile_commands.json", json.dumps(
            [{"directory": str(self.folder), "file": name, "arguments": [*compiler, "-c", name]}
             for name in names]))
        planted = sorted((name, number, mark[1]) for name in names for number, line in
                         enumerate((self.folder / name).read_text().splitlines(), 1)
                         if (mark := re.search(r"// (\S+/\S+)$", line)))
        result = self.json("check", status=1)
        self.assertEqual(result["skipped"], [])
        self.assertEqual(found_in(result), planted)
        return result

    def test_glib(self):
        result = self.check("glib.c", compiler=("cc", *header_flags()))
        [late] = [found for found in result["findings"] if found["function"] == "object_used_late"]
        self.assertEqual([step["message"] for step in late["trace"][:2]],
                         ["created here", "a reference is dropped here"])
        self.assertEqual(late["trace"][1]["state"], "released")
        self.assertIn("'path' is freed twice", [found["message"] for found in result["findings"]])

    def test_openssl(self):
        self.check("openssl.c")

    def test_curl_sqlite_and_libxml2(self):
        self.check("curl.c", "sqlite.c", "xml2.c", compiler=("cc", *header_flags()))

    def test_freertos_with_its_kernel(self):
        self.check("freertos/kernel.c", "freertos/setup.c", "freertos/tasks.c",
                   compiler=("/none/arm-none-eabi-gcc", "-mcpu=cortex-m4", "-ffreestanding"))

    def test_zephyr(self):
        self.check("zephyr/threads.c", compiler=("/none/arm-zephyr-eabi-gcc", "-ffreestanding"))


class OwnFunctions(AssayTest):
    USER = ("void *g_malloc(unsigned long), g_free(void *);\n"
            "void use(int *graph) { g_malloc(4); g_free(graph); *graph = 0; }\n")

    def test_the_projects_own_function_turns_the_library_off(self):
        self.write("user.c", self.USER)
        self.write("graph.c", "void g_free(int *graph) { *graph = 0; }\n")
        self.assertEqual(len(self.json("check", "user.c", status=1)["findings"]), 2)
        self.assay("check", "user.c", "graph.c", status=0)

    def test_a_static_function_of_a_header_is_not_the_librarys(self):
        self.write("graph.h", "static inline void g_free(int *graph) { *graph = 0; }\n")
        self.write("a.c", '#include "graph.h"\nvoid use(int *g) { g_free(g); g_free(g); }\n')
        self.assay("check", "a.c", status=0)

    def test_a_bundled_library_is_checked_at_its_interface_only(self):
        twice = "void %s(void *s) { sqlite3_finalize(s); sqlite3_finalize(s); }\n"
        self.write("sqlite3.c", "int sqlite3_libversion_number(void) { return 3; }\n"
                                "int sqlite3_finalize(void *s) { return 0; }\n" + twice % "inside")
        self.write("a.c", "int sqlite3_finalize(void *);\n" + twice % "outside")
        self.assertEqual(found_in(self.json("check", "a.c", "sqlite3.c", status=1)),
                         [("a.c", 2, "memory/double-free")])

    def test_a_users_file_may_have_the_same_names(self):
        self.write("a.c", "void *X509_new(void), put(void *), g_free(void *);\n"
                          "void f(void *p) { put(p); put(p); }\n"
                          "int g(void) { return X509_new() != 0; }\n")
        self.write("own.sm", "rule reference\nevent drop: put(x)\nstate owned: drop -> released\n"
                             "state released: drop -> error again\nfunction g_free(p): reads p\n")
        done = self.assay("check", "--format", "json", "--rules", "own.sm", "a.c", status=1)
        self.assertNotIn("own.sm", done.stderr)
        self.assertEqual(found_in(json.loads(done.stdout)),
                         [("a.c", 2, "reference/again"), ("a.c", 3, "built-in-reference/leak")])

    def test_a_file_without_states_adds_to_the_built_in_rule(self):
        self.write("a.c", "void *make(void);\nint g(void) { return make() != 0; }\n")
        self.write("more.sm", "rule reference\nevent create: x = make() returns != null\n"
                              "rule lock\nstate locked: reset -> locked\n")
        self.assertEqual(found_in(self.json("check", "--rules", "more.sm", "a.c", status=1)),
                         [("a.c", 2, "reference/leak")])


def as_called(name, prototype):
    """With a result that shows whether it is a pointer, and the one extra argument of an option."""
    if re.fullmatch(r"curl_\w+_(setopt|getinfo)", name):
        return Prototype(prototype.result, [*prototype.parameters, Parameter("value", "void *")], False)
    return prototype._replace(result=re.sub("gpointer|Ptr", "*", prototype.result))


@functools.cache
def prototypes():
    source = "".join(f"#include <{header}>\n" for header in HEADERS)
    command = ["clang-19", "-w", "-fsyntax-only", "-fno-color-diagnostics", *header_flags(),
               "-Xclang", "-ast-dump", "-x", "c", "-"]
    tree = subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout
    return {name: as_called(name, prototype) for name, prototype in parse_prototypes(tree).items()}


def calls_in(names):
    """Each line that names functions: their names, parameters, whether more follow, and the rest."""
    for name in names:
        for line in lines_of(ROOT / f"rules/libraries/{name}.sm"):
            if match := re.match(r"(function |\s+)(?:inline )?(x = )?([\w{][\w{}, ]*)\((.*?)\):?(.*)", line):
                yield (match[1] == "function ", bool(match[2]), *split_call(match[3], match[4]), match[5])


@functools.cache
def descriptions(files):
    found = {}
    for is_description, _, names, parameters, variadic, effects in calls_in(files):
        for name in names if is_description else ():
            assert name not in found, f"{name} is described twice"
            found[name] = Description(parameters, variadic, effects)
    return found


def is_output(type_name):
    """Whether a function may store something there that its caller can read."""
    return bool(re.search(r"\*\*$|\(\*\)", type_name) or
                re.fullmatch(r"(unsigned )?(void|g?u?char|g?u?int|long|size_t|gsize) \*", type_name))


def unmentioned_outputs(description, prototype):
    changed = {*named_by(description, ("writes", "updates", "keeps", "shares", "frees", "resizes"))}
    for names in re.findall(r"(?:\bat |keeps \*|calls )([\w(, ]+)", description.effects):
        changed.update(re.findall(r"\w+", names))
    if re.search(r"(writes|keeps) [^;]*\.\.\.", description.effects):
        changed.add("...")
    for index, real in enumerate(prototype.parameters):
        name = description.parameters[index] if index < len(description.parameters) else "..."
        if is_output(real.type) and not name.startswith("pointer ") and name not in changed:
            yield index + 1


class Prototypes(unittest.TestCase):
    maxDiff = None

    def test_descriptions_fit(self):
        described = descriptions(WITH_HEADERS)
        self.assertGreater(len(described), 600)
        self.assertEqual(described.keys() - prototypes().keys() - UNDECLARED, set())
        self.assertEqual([f"{name}: {fault}" for name in described.keys() & prototypes().keys()
                          for fault in faults_of(described[name], prototypes()[name])], [])

    def test_what_a_function_may_store_through_is_accounted_for(self):
        self.assertEqual({f"{name}: {number}" for name, description in
                                descriptions(WITH_HEADERS).items() if name in prototypes()
                                for number in unmentioned_outputs(description, prototypes()[name])},
                         STORE_NOTHING)

    def test_patterns_fit(self):
        self.assertEqual([f"{name}: {fault}" for is_description, _, names, parameters, variadic, _ in
                          calls_in(WITH_HEADERS) if not is_description for name in names
                          if (fault := misfit(parameters, variadic, prototypes()[name]))], [])

    def test_patterns_and_descriptions_agree_on_what_allocates(self):
        files = (*WITH_HEADERS, "freertos", "zephyr")
        makers = {name for is_description, has_result, names, *_ in calls_in(files)
                  if has_result for name in names}
        self.assertEqual({name for name, description in descriptions(files).items()
                          if re.search("allocates|resizes", description.effects)} - makers, set())
        self.assertEqual({name for _, _, names, *_ in calls_in(WITH_HEADERS) for name in names} -
                         descriptions(files).keys(), set())
