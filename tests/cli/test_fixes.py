"""Checked fixes. In each program, a line that starts with + is one that the patch must add, and one
that starts with - is one that it must remove."""
import json
import re
import shutil
import subprocess
import unittest

from reporting import HELD, ReportTest, finding

PRELUDE = """\
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct box { pthread_mutex_t lock; char *name; int count; };
#define LOCK(b) pthread_mutex_lock(&(b)->lock)
#define UNLOCK(b) pthread_mutex_unlock(&(b)->lock)
"""

FIXED = PRELUDE + """\
int braces(struct box *b, int n) {
    LOCK(b);
-    if (n) // rare
+    if (n) { // rare
+        UNLOCK(b);
        return -1;
+    }
    UNLOCK(b);
    return 0;
}
int by_label(struct box *b, int n) {
    int result = 0;
    LOCK(b);
    if (n == 1)
        goto out;
    if (n == 2) {
-        return b->count;
+        result = b->count;
+        goto out;
    }
out:
    UNLOCK(b);
    return result;
}
void wrong_label(struct box *b, int n) {
    if (n == 1)
        goto out;
    LOCK(b);
    if (n == 2)
-        goto out;
+        goto unlock;
    if (n == 3)
        goto unlock;
    b->count++;
unlock:
    UNLOCK(b);
out:
    puts("done");
}
int two_at_once(const char *path, int n)
{
	char *text = malloc(8);
	FILE *file = fopen(path, "r");
	if (file == NULL)
	{
		free(text);
		return -1;
	}
	if (n)
+	{
+		fclose(file);
+		free(text);
		return -2;
+	}
	fclose(file);
	free(text);
	return 0;
}
void member(int n) {
    struct box *b = malloc(sizeof *b);
    if (!b) return;
    b->name = strdup("x");
+    free(b->name);
    free(b);
}
void each_round(int n) {
    for (int i = 0; i < n; i++) {
        FILE *file = fopen("x", "r");
        if (!file) break;
-        if (i == 1) continue;
+        if (i == 1) { fclose(file); continue; }
        fclose(file);
    }
}
static char *text_new(void) { return malloc(1); }
static void text_free(char *text) { free(text); }
void precedent(void) { char *a = text_new(); text_free(a); }
void like_the_file(void) {
    char *other = text_new();
    puts("made");
+    text_free(other);
}
void may_be_null(int n) {
    FILE *file = fopen("x", "r");
    if (!file || n) {
+        if (file) fclose(file);
        return;
    }
    fclose(file);
}
#define GET(size) malloc(size)
#define IS_EMPTY(text) (!*(text))
int through_macros(void) {
    char *text = GET(1);
    int is_empty = text && IS_EMPTY(text);
+    free(text);
    return is_empty;
}
int shared_exit(struct box *b, int n) {
    char *name = NULL;
    if (!b) goto error;
    name = strdup("x");
    if (n == 1) goto error;
    if (n == 2) goto error;
    b->name = name;
    return 1;
error:
+    free(name);
    return 0;
}
static void *load(void) { return calloc(1, 8); }
static void page_unref(void *page) { free(page); }
void forget(struct page *old) {
    page_unref(old);
}
void by_type(void) {
    struct page *other, *loaded = load();
+    page_unref(loaded);
}
void left_out(void) {
    char *p = malloc(1);
#ifdef NEVER
    text_free(p);
#endif
+    free(p);
}
int doubled(int n) {
    char *p = malloc(1);
    if (n) {
-        free(p);
        goto out;
    }
    puts("fine");
out:
    free(p);
    return n;
}
void locked_again(struct box *b) {
    LOCK(b);
    b->count++;
-    LOCK(b);
+    UNLOCK(b);
}
"""

# Each has a finding, and the plain edit would be wrong.
UNFIXED = PRELUDE + """\
int reads_shared(struct box *b, int n) {
    LOCK(b);
    if (n)
        return b->count;
    UNLOCK(b);
    return 0;
}
void taken_on_one_path(struct box *b, int n) {
    if (n > 1)
        LOCK(b);
    if (n > 2)
        UNLOCK(b);
    if (n == 7)
        LOCK(b), UNLOCK(b);
}
static int adopt(struct box *b, char *p) { if (b->count) return -1; b->name = p; return 0; }
int may_be_kept(struct box *b) {
    char *p = malloc(1);
    int result = adopt(b, p);
    return result;
}
int kept_on_success(struct box *b) {
    char *p = malloc(1);
    if (adopt(b, p) <= 0)
        return 1;
    free(p);
    return 0;
}
void may_be_unset(int n) {
    char *p;
    if (n)
        p = malloc(1), puts("made");
}
void out_of_scope(int n) {
    { char *p = malloc(1); if (n) free(p); }
    puts("later");
}
int alias_is_used(int n) {
    char *p = calloc(1, 1), *q = p;
    if (!p) abort();
    if (n)
        return *q;
    free(p);
    return 0;
}
"""


def before(text):
    return re.sub(r"(?m)^\+.*\n|^-", "", text)


def after(text):
    return re.sub(r"(?m)^-.*\n|^\+", "", text)


@unittest.skipUnless(shutil.which("git"), "needs git")
class Patches(ReportTest):
    maxDiff = None

    def apply(self, *arguments, cwd=None):
        patch = self.folder.with_name("fixes.patch")
        done = self.assay(*arguments, "--format", "patch", "-o", patch, status=1, cwd=cwd)
        subprocess.run(["git", "apply", patch], cwd=self.folder, check=True)
        return done

    def test_each_fix_is_in_the_functions_manner_and_removes_its_finding(self):
        path = self.write("a.c", before(FIXED))
        self.assertRegex(self.apply("check", "a.c").stderr, r"(\d+) findings \(\1 with a fix\)")
        self.assertEqual(path.read_text(), after(FIXED))
        self.assay("check", "a.c", status=0)

    def test_no_fix_is_offered_that_would_do_harm(self):
        path = self.write("a.c", UNFIXED)
        findings = self.json("check", "--fixes", "a.c", status=1)["findings"]
        self.assertEqual({found["function"]: found.get("fix") for found in findings},
                         dict.fromkeys(re.findall(r"(?m)^(?:int|void) (\w+)", UNFIXED)))
        self.assertEqual(path.read_text(), UNFIXED)

    def test_a_fix_must_not_break_a_caller_in_another_file(self):
        self.write("a.c", PRELUDE + "void drop(char *p, int n) { if (n) { free(p); } free(p); }\n"
                                    "int enter(struct box *b, int n) {\n    LOCK(b);\n"
                                    "    if (n)\n        return -1;\n"
                                    "    UNLOCK(b);\n    return 0;\n}\n")
        self.write("b.c", PRELUDE + "int enter(struct box *, int);\n"
                                    "void user(struct box *b) { if (enter(b, 1)) UNLOCK(b); }\n")
        findings = self.json("check", "--fixes", "--no-cache", "a.c", "b.c")["findings"]
        self.assertEqual({found["function"]: "fix" in found for found in findings},
                         {"drop": True, "enter": False})

    def test_the_rest_is_confirmed_when_an_edit_in_another_file_fails(self):
        self.write("a.c", before(FIXED))
        path = self.write("b.c", UNFIXED)
        self.apply("check", "a.c", "b.c")
        self.assertEqual(((self.folder / "a.c").read_text(), path.read_text()),
                         (after(FIXED), UNFIXED))

    def test_line_ends_odd_names_and_another_folder(self):
        text = ("#include <stdlib.h>\n// caf\udce9\n"
                "void f(void) {\n    char *p = malloc(1);\n+    free(p);\n}")
        raw = lambda text: text.replace("\n", "\r\n").encode(errors="surrogateescape")
        subprocess.run(["git", "init", "-q"], cwd=self.folder, check=True)
        path = self.write('src/é "x".c', raw(before(text)))
        self.apply("check", path.name, cwd=path.parent)
        self.assertEqual(path.read_bytes(), raw(after(text)))


class Formats(ReportTest):
    FIX = {"line": 5, "message": "add 'unlock();'", "removed": "    if (n == 3 && p)\n",
           "added": "    if (n == 3 && p) {\n"}

    def test_text_has_the_fix_from_the_cache_too_unless_it_is_not_wanted(self):
        self.write("a.c", HELD)
        shown = self.assay("check", "a.c", status=1).stdout
        self.assertIn("a.c:5: note: fix: add 'pthread_mutex_unlock(&m);'\n"
                      "    - |     if (n == 3 && p)\n", shown)
        self.assertEqual(self.assay("check", "a.c", env={"TMPDIR": "/absent"}).stdout, shown)
        self.assertNotIn("fix", self.assay("check", "--no-fixes", "a.c").stdout)

    def test_without_a_temporary_folder_the_findings_stay(self):
        self.write("a.c", HELD)
        done = self.assay("check", "a.c", status=1, env={"TMPDIR": "/absent"})
        self.assertIn("held-at-return", done.stdout)
        self.assertIn("note: not all fixes were tried: cannot make a temporary copy", done.stderr)

    def test_sarif(self):
        shown = self.render("--format", "sarif", findings=[finding(fix=self.FIX)]).stdout
        [run] = json.loads(shown)["runs"]
        [change] = run["results"][0]["fixes"][0]["artifactChanges"]
        self.assertEqual(change["replacements"], [{
            "deletedRegion": {"startLine": 5, "startColumn": 1, "endLine": 6, "endColumn": 1},
            "insertedContent": {"text": self.FIX["added"]}}])

    def test_a_merged_fix_must_still_fit(self):
        for text, fits in ((HELD, True), ("\n" + HELD, False), ("", False)):
            self.write("a.c", text)
            done = self.render("--format", "patch", findings=[finding(fix=self.FIX)], status=1)
            self.assertEqual("@@ -2,7 +2,7 @@" in done.stdout, fits)
            self.assertEqual("no longer fits" in done.stderr, not fits)
