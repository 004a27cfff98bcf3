/* Runs generated programs on every input and every outcome of their undetermined calls.
 *
 * Reads questions, and answers each with a line:
 *
 *     PROGRAM ERRORS LINE PARAMETERS (COUNT VALUE...)...
 *     INPUTS HITS ERRORS VALUE...      or      rejected
 *
 * ERRORS is a set of bits, and LINE is 0 for any. An input hits if some run of it has one of those
 * errors there. The answer gives the errors that were hit, and the first input that did. */
#include "runtime.h"

#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DOUBLE_LOCK, DOUBLE_UNLOCK, HELD_AT_RETURN, LEAK, DOUBLE_FREE, USE_AFTER_FREE };
enum { MAX_PARAMETERS = 4, MAX_VALUES = 256, MAX_LOCKS = 128, MAX_BLOCKS = 512, BLOCK_WORDS = 8 };
enum { MAX_CHOICES = 512, MAX_USES = 20000, MAX_RUNS = 200000 };

typedef enum { IDLE, TAKEN, FREED, SILENT } State;

typedef struct {
    const RuntimeMutex *mutex;
    State state;
} Lock;

typedef struct {
    uintptr_t words[BLOCK_WORDS];
    State state;
    bool is_kept;
} Block;

static struct {
    long line, runs;
    unsigned errors, hit;
    bool is_rejected;
} question;

static struct {
    Lock locks[MAX_LOCKS];
    Block blocks[MAX_BLOCKS]; /* never reused within a run */
    int lock_count, block_count, uses, choices_made;
    jmp_buf end;
} run;

int runtime_hook_line;

/* The outcomes to give, in a depth-first search of all their sequences. */
static bool choices[MAX_CHOICES];
static int choice_count;

_Noreturn void runtime_abort(void) {
    longjmp(run.end, 1);
}

static void require(bool holds) {
    if (!holds) {
        question.is_rejected = true;
        runtime_abort();
    }
}

static void record(int error, int line) {
    if (!question.line || question.line == line)
        question.hit |= question.errors & 1U << error;
}

static void fail(State *state, int error, int line) {
    record(error, line);
    *state = SILENT;
}

static _Noreturn void allow_anything(void) {
    /* Asked for any error at all, the one just recorded is the better answer. */
    if (!question.hit)
        question.hit = question.errors;
    runtime_abort();
}

int runtime_choose(void) {
    require(run.choices_made < MAX_CHOICES);
    if (run.choices_made == choice_count)
        choices[choice_count++] = false;
    return choices[run.choices_made++];
}

static bool next_choices(void) {
    while (choice_count && choices[choice_count - 1])
        choice_count--;
    if (choice_count)
        choices[choice_count - 1] = true;
    return choice_count;
}

static State *lock_state(const RuntimeMutex *mutex) {
    for (int i = 0; i < run.lock_count; i++)
        if (run.locks[i].mutex == mutex)
            return &run.locks[i].state;
    require(run.lock_count < MAX_LOCKS);
    run.locks[run.lock_count] = (Lock){mutex, IDLE};
    return &run.locks[run.lock_count++].state;
}

void runtime_lock(RuntimeMutex *mutex, int line) {
    State *state = lock_state(mutex);
    if (*state == TAKEN)
        fail(state, DOUBLE_LOCK, line);
    else if (*state == IDLE)
        *state = TAKEN;
}

/* Another thread may hold a lock that this one does not. */
int runtime_trylock(RuntimeMutex *mutex) {
    if (*lock_state(mutex) == TAKEN || runtime_choose())
        return 1;
    runtime_lock(mutex, 0);
    return 0;
}

void runtime_unlock(RuntimeMutex *mutex, int line) {
    State *state = lock_state(mutex);
    if (*state == IDLE)
        fail(state, DOUBLE_UNLOCK, line);
    else if (*state == TAKEN)
        *state = IDLE;
}

void *runtime_allocate(size_t size) {
    require(run.block_count < MAX_BLOCKS && size <= sizeof run.blocks->words);
    if (runtime_choose())
        return NULL;
    run.blocks[run.block_count] = (Block){.state = TAKEN};
    return &run.blocks[run.block_count++];
}

void runtime_free(void *pointer, int line) {
    Block *block = pointer;
    if (block && block->state == FREED)
        fail(&block->state, DOUBLE_FREE, line);
    else if (block && block->state == TAKEN)
        block->state = FREED;
}

void *runtime_use(void *pointer, int line) {
    Block *block = pointer;
    require(block && ++run.uses < MAX_USES);
    if (block->state == FREED)
        fail(&block->state, USE_AFTER_FREE, line);
    return block;
}

void *runtime_link(void *pointer, int line) {
    Block *block = runtime_use(pointer, line);
    if (block->state != TAKEN)
        allow_anything();
    return block;
}

void *runtime_reallocate(void *old, size_t size, int line) {
    Block *from = runtime_link(old, line);
    Block *to = runtime_allocate(size);
    if (to) {
        *to = *from;
        from->state = FREED;
    }
    return to;
}

void runtime_keep(const void *root, size_t size) {
    for (size_t offset = 0; offset < size; offset += sizeof(uintptr_t)) {
        uintptr_t word;
        memcpy(&word, (const char *)root + offset, sizeof word);
        uintptr_t index = (word - (uintptr_t)run.blocks) / sizeof(Block);
        if (index >= (uintptr_t)run.block_count)
            continue;
        Block *block = &run.blocks[index];
        if (block->state == TAKEN && !block->is_kept) {
            block->is_kept = true;
            runtime_keep(block->words, sizeof block->words);
        }
    }
}

static void run_once(long program, const long *inputs) {
    run.lock_count = run.block_count = run.uses = run.choices_made = 0;
    if (setjmp(run.end))
        return;
    require(++question.runs < MAX_RUNS);
    runtime_programs[program](inputs);
    for (int i = 0; i < run.lock_count; i++)
        if (run.locks[i].state == TAKEN)
            record(HELD_AT_RETURN, 0);
    for (int i = 0; i < run.block_count; i++)
        if (run.blocks[i].state == TAKEN && !run.blocks[i].is_kept)
            record(LEAK, 0);
}

static long read_number(void) {
    char word[32];
    if (scanf("%31s", word) != 1)
        exit(EXIT_SUCCESS);
    return (long)strtoul(word, NULL, 10);
}

static long read_count(long most) {
    long count = read_number();
    if (count < 1 || count > most)
        exit(EXIT_FAILURE);
    return count;
}

static void answer_question(void) {
    long program = read_number();
    question.errors = (unsigned)read_number();
    question.line = read_number();
    question.runs = 0;
    question.is_rejected = false;
    long parameters = read_count(MAX_PARAMETERS), total = 1;
    long counts[MAX_PARAMETERS], values[MAX_PARAMETERS][MAX_VALUES];
    for (long i = 0; i < parameters; i++) {
        total *= counts[i] = read_count(MAX_VALUES);
        for (long j = 0; j < counts[i]; j++)
            values[i][j] = read_number();
    }

    long hits = 0, inputs[MAX_PARAMETERS] = {0}, first[MAX_PARAMETERS] = {0};
    unsigned errors = 0;
    for (long number = 0; number < total && !question.is_rejected; number++) {
        for (long i = 0, rest = number; i < parameters; rest /= counts[i++])
            inputs[i] = values[i][rest % counts[i]];
        question.hit = 0;
        choice_count = 0;
        do
            run_once(program, inputs);
        while (!question.is_rejected && next_choices());
        errors |= question.hit;
        if (question.hit && !hits++)
            memcpy(first, inputs, sizeof first);
    }
    if (question.is_rejected) {
        puts("rejected");
        return;
    }
    printf("%ld %ld %u", total, hits, errors);
    for (long i = 0; i < parameters; i++)
        printf(" %ld", first[i]);
    putchar('\n');
}

int main(void) {
    for (;;)
        answer_question();
}
