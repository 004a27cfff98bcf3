/* The corners of GNU C, with no header but the compiler's own, so that any target compiles it. */
#include <stdarg.h>

typedef int Quad __attribute__((vector_size(16)));
struct large { long a[5]; };
struct empty {};
struct odd { char a, b, c; };
void drop(int *);
void may_throw(void);

long variadic(int n, ...) {
    va_list first, second;
    va_start(first, n);
    va_copy(second, first);
    long sum = va_arg(second, int) + va_arg(first, double) + va_arg(first, struct large).a[1];
    va_end(first);
    return sum;
}

struct large by_value(struct large x) { variadic(1, x); return by_value(x); }
struct empty nothing(struct empty x) { return nothing(x); }
struct odd three(struct odd x) { return three(x); }

Quad vectors(Quad a, Quad b, int i) {
    a[1] = b[i];
    a[i] = b[2];
    return __builtin_shufflevector(a + b, (Quad)(a < b), 0, 5, -1, 7) ^ (Quad){1, 2, 3, 4};
}

int atomics(int *p, void **q, void *expected, _Atomic float *real) {
    *real += 1;
    __atomic_compare_exchange_n(q, &expected, p, 0, 5, 5);
    __sync_synchronize();
    return __sync_fetch_and_nand(p, 1) + __atomic_fetch_max(p, 3, 5);
}

int computed_goto(int i) {
    static void *labels[] = {&&a, &&b};
    static int distance = &&b - &&a;
    goto *labels[i];
a:  return distance;
b:  return 2;
}

int irreducible(int x) {
    if (0) {
inside: x++;
    }
    for (; x < 5; x += 2)
        if (x & 1)
            goto inside;
    switch (x) { case 1 ... 500: return 1; }
    for (;;) {}
}

int variable_length(int n) {
    int grid[n][n];
    char *bytes = __builtin_alloca(n);
    return grid[1][2] + *bytes;
}

_BitInt(100) wide(_BitInt(100) a, _BitInt(7) b) { return a * b + 12345678901234567890123456wb; }

long double half = 0.5L;
_Complex double square(_Complex double z) { return z * z + half; }

__thread int own;
int per_thread(void) {
    int guard __attribute__((cleanup(drop))) = own++;
    may_throw();
    return guard;
}

long built_ins(int a, unsigned long long b) {
    __builtin_assume(a > 0);
    __builtin_prefetch(&a);
    if (__builtin_mul_overflow(a, b, &a))
        __builtin_trap();
    return __builtin_ffs(a) + __builtin_rotateleft64(b, a) + (long)__builtin_return_address(0);
}

old_style(a, b) char a; float b; {
    int *p = a;
    return undeclared(p, b) + old_style(1);
}
