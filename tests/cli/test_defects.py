"""What counts as one defect, and what as two."""
from support import AssayTest

PRELUDE = "#include <pthread.h>\n#include <stdlib.h>\npthread_mutex_t a, b;\n"


class Defects(AssayTest):
    def objects(self, source):
        self.write("a.c", PRELUDE + source)
        return [found["object"] for found in self.json("check", "a.c", status=1)["findings"]]

    def test_two_leaks_at_one_return_are_two(self):
        self.assertEqual(self.objects("""
            static void *get(void) { return malloc(1); }
            int f(void) { char *p = get(), *q = get(); return p == q; }"""), ["p", "q"])

    def test_what_a_wrapper_allocates_is_named_by_where_it_is_stored(self):
        self.assertEqual(self.objects("""
            static void *get(void) { void *p = malloc(1); return p; }
            int f(void) {
                struct { char *in, *out; } s;
                s.in = get();
                s.out = get();
                return s.in == s.out;
            }"""), ["s.in", "s.out"])

    def test_two_locks_at_one_return_are_two(self):
        self.assertEqual(self.objects("""
            int main(void) { pthread_mutex_lock(&a); pthread_mutex_lock(&b); return 0; }"""),
                         ["a", "b"])

    def test_one_variable_with_two_allocations_is_one(self):
        self.assertEqual(self.objects("""
            int f(int n) { char *p; if (n) p = malloc(1); else p = calloc(1, 1); return !p; }"""),
                         ["p"])

    def test_one_parameter_with_two_arguments_is_one(self):
        self.assertEqual(len(self.objects("""
            static int use(pthread_mutex_t *lock, int n) {
                pthread_mutex_lock(lock);
                if (n)
                    return -1;
                pthread_mutex_unlock(lock);
                return 0;
            }
            void f(int n) { use(&a, n); }
            void g(int n) { use(&b, n); }""")), 1)

    def test_the_bits_of_an_address_are_not_known(self):
        self.write("a.c", PRELUDE + """
            char bytes[3];
            long words[4];
            #define TWICE_IF(test) { pthread_mutex_lock(&a); if (test) pthread_mutex_lock(&a); \\
                                     pthread_mutex_unlock(&a); }
            void odd(void) TWICE_IF((size_t)bytes & 1)
            void off_line(void) TWICE_IF((size_t)words % 64 == 8)""")
        checks = self.json("check", "a.c", status=0)["checks"]
        self.assertEqual([check["verdict"] for check in checks], ["undecided", "undecided"])
