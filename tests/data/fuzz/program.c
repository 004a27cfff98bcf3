/* A little of everything that the IR holds, as the seed of the codec's fuzzer. */
struct node {
    struct node *next;
    unsigned kind : 3;
    long values[2];
};
int work(const char *, ...);
static int twice(int n) { return 2 * n; }
static int (*const table[])(int) = {twice, 0};
struct node first = {&first, 5, {1, -1}};

long sum(struct node *list, int limit, double scale) {
    struct node copy = *list;
    long total = 0;
    for (struct node *at = &copy; at && limit--; at = at->next)
        switch (at->kind) {
        case 1: total += table[limit & 1](limit); break;
        case 2: total -= work("%ld", at->values[limit & 1]); break;
        default: __asm__("" : "+r"(total));
        }
    return total > 3 ? total : (long)scale;
}
