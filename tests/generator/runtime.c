/* Runs generated programs on every input and every outcome of their undetermined calls.
 *
 * Reads questions, and answers each with a line:
 *
 *     PROGRAM ERRORS LINE FICKLE PARAMETERS (COUNT VALUE...)...
 *     INPUTS HITS ERRORS VALUE... (, ERROR LINE)...      or      rejected
 *
 * ERRORS is a set of bits, and LINE is 0 for any. An input hits if some run of it has one of those
 * errors there. The answer gives the errors that were hit, the first input that did, and some of
 * their places. That of a leak, or of a lock that stays held, is where it was taken. */
#include "runtime.h"

#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DOUBLE_LOCK, DOUBLE_UNLOCK, HELD_AT_RETURN, LEAK, DOUBLE_FREE, USE_AFTER_FREE, DANGLING };
enum { MAX_PARAMETERS = 4, MAX_VALUES = 256, MAX_LOCKS = 128, MAX_BLOCKS = 512, BLOCK_WORDS = 24 };
enum { MAX_CHOICES = 512, MAX_USES = 20000, MAX_RUNS = 200000, MAX_FLAGS = 64, MAX_PLACES = 4 };
enum { MOST_ROUNDS = 11, MOST_PAIRED = 2, UNINITIALISED = 0xa5 };

typedef enum { IDLE, TAKEN, FREED, SILENT } State;

typedef struct {
    const RuntimeMutex *mutex;
    State state;
    int line; /* that took it */
} Lock;

typedef struct {
    uintptr_t words[BLOCK_WORDS];
    State state;
    size_t size;
    bool is_kept;
    bool has_other_owner; /* so it outlives the program's references */
    int line, references;
} Block;

typedef struct {
    const volatile int *address;
    int turn; /* of its last access */
    bool has_changed;
} Flag;

typedef struct {
    int error, line;
} Place;

static struct {
    long line, runs;
    unsigned errors, hit;
    bool is_fickle, is_rejected;
    Place places[MAX_PLACES];
    int place_count;
} question;

static struct {
    Lock locks[MAX_LOCKS];
    Block blocks[MAX_BLOCKS]; /* never reused within a run */
    Flag flags[MAX_FLAGS];
    int lock_count, block_count, flag_count, uses, choices_made, turn;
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
    if ((question.line && question.line != line) || !(question.errors & 1U << error))
        return;
    question.hit |= 1U << error;
    for (int i = 0; i < question.place_count; i++)
        if (question.places[i].error == error && question.places[i].line == line)
            return;
    if (question.place_count < MAX_PLACES)
        question.places[question.place_count++] = (Place){error, line};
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

int runtime_more(int rounds) {
    return rounds < MOST_ROUNDS && runtime_choose();
}

int runtime_amount(void) {
    int amount = 0;
    while (runtime_more(amount))
        amount++;
    return amount;
}

static bool next_choices(void) {
    while (choice_count && choices[choice_count - 1])
        choice_count--;
    if (choice_count)
        choices[choice_count - 1] = true;
    return choice_count;
}

void runtime_turn(void) {
    run.turn++;
}

/* A flag starts a run with either value. */
static Flag *flag_at(volatile int *address, RuntimeAccess access) {
    for (int i = 0; i < run.flag_count; i++)
        if (run.flags[i].address == address)
            return &run.flags[i];
    require(run.flag_count < MAX_FLAGS);
    *address = access != RUNTIME_CLEAR && runtime_choose();
    run.flags[run.flag_count] = (Flag){address, run.turn, false};
    return &run.flags[run.flag_count++];
}

int runtime_access(volatile int *flag, RuntimeAccess access) {
    require(++run.uses < MAX_USES);
    Flag *known = flag_at(flag, access);
    bool had_turn = known->turn != run.turn;
    bool may_change = access == RUNTIME_SHARED || (question.is_fickle && !known->has_changed);
    known->turn = run.turn;
    if (access == RUNTIME_CLEAR || access == RUNTIME_AWAITED) {
        *flag = access == RUNTIME_AWAITED && had_turn;
    } else if (had_turn && may_change && runtime_choose()) {
        *flag = !*flag;
        known->has_changed |= access == RUNTIME_STEADY;
    }
    return *flag;
}

static Lock *lock_at(const RuntimeMutex *mutex) {
    for (int i = 0; i < run.lock_count; i++)
        if (run.locks[i].mutex == mutex)
            return &run.locks[i];
    require(run.lock_count < MAX_LOCKS);
    run.locks[run.lock_count] = (Lock){mutex, IDLE, 0};
    return &run.locks[run.lock_count++];
}

void runtime_lock(RuntimeMutex *mutex, int line) {
    Lock *lock = lock_at(mutex);
    runtime_turn();
    if (lock->state == TAKEN)
        fail(&lock->state, DOUBLE_LOCK, line);
    else if (lock->state == IDLE)
        *lock = (Lock){mutex, TAKEN, line};
}

/* Another thread may hold a lock that this one does not. */
int runtime_trylock(RuntimeMutex *mutex, int line) {
    if (lock_at(mutex)->state == TAKEN || runtime_choose())
        return 1;
    runtime_lock(mutex, line);
    return 0;
}

void runtime_unlock(RuntimeMutex *mutex, int line) {
    Lock *lock = lock_at(mutex);
    if (question.is_fickle)
        runtime_turn();
    if (lock->state == IDLE)
        fail(&lock->state, DOUBLE_UNLOCK, line);
    else if (lock->state == TAKEN)
        lock->state = IDLE;
}

static Block *new_block(size_t size, int filling, int line) {
    require(run.block_count < MAX_BLOCKS && size <= sizeof run.blocks->words);
    Block *block = &run.blocks[run.block_count++];
    *block = (Block){.state = TAKEN, .size = size, .line = line, .references = 1};
    memset(block->words, filling, size);
    return block;
}

/* Rejects a pointer that is null or was read from uninitialised memory. */
static Block *block_at(void *pointer) {
    require((uintptr_t)pointer - (uintptr_t)run.blocks < run.block_count * sizeof(Block));
    return pointer;
}

void *runtime_allocate(size_t size, int line) {
    return runtime_choose() ? NULL : new_block(size, UNINITIALISED, line);
}

void *runtime_allocate_zeroed(size_t size, int line) {
    return runtime_choose() ? NULL : new_block(size, 0, line);
}

void runtime_free(void *pointer, int line) {
    Block *block = pointer ? block_at(pointer) : NULL;
    if (block && block->state == FREED)
        fail(&block->state, DOUBLE_FREE, line);
    else if (block && block->state == TAKEN)
        block->state = FREED;
}

void *runtime_use(void *pointer, int line) {
    Block *block = block_at(pointer);
    require(++run.uses < MAX_USES);
    if (block->state == FREED && !block->has_other_owner)
        fail(&block->state, USE_AFTER_FREE, line);
    return block;
}

void *runtime_link(void *pointer, int line) {
    Block *block = runtime_use(pointer, line);
    if (block->state != TAKEN)
        allow_anything();
    return block;
}

void *runtime_slot(void *array, long index, size_t size, int line) {
    require(index >= 0 && (size_t)index < block_at(array)->size / size);
    return (char *)runtime_link(array, line) + index * size;
}

void *runtime_reallocate(void *old, size_t size, int line) {
    require(size > 0);
    if (!old)
        return runtime_allocate(size, line);
    Block *from = runtime_link(old, line);
    Block *to = runtime_allocate(size, line);
    if (to) {
        memcpy(to->words, from->words, from->size < size ? from->size : size);
        from->state = FREED;
    }
    return to;
}

void *runtime_create(int line) {
    return new_block(2 * sizeof(uintptr_t), 0, line);
}

void *runtime_find(int line) {
    Block *block = runtime_choose() ? NULL : runtime_create(line);
    if (block)
        block->has_other_owner = true;
    return block;
}

/* The rule `pair` counts no further than MOST_PAIRED, and not anew after the last release. */
void *runtime_get(void *pointer, int line) {
    Block *block = runtime_use(pointer, line);
    require(!block->has_other_owner || (block->references > 0 && block->references < MOST_PAIRED));
    block->references++;
    return block;
}

void runtime_put(void *pointer, int line) {
    if (--block_at(pointer)->references <= 0)
        runtime_free(pointer, line);
}

void runtime_keep(const void *root, size_t size) {
    for (size_t offset = 0; offset < size; offset += sizeof(uintptr_t)) {
        uintptr_t word;
        memcpy(&word, (const char *)root + offset, sizeof word);
        uintptr_t index = (word - (uintptr_t)run.blocks) / sizeof(Block);
        if (index >= (uintptr_t)run.block_count)
            continue;
        Block *block = &run.blocks[index];
        if (block->state == FREED)
            record(DANGLING, block->line);
        if (block->state == TAKEN && !block->is_kept) {
            block->is_kept = true;
            runtime_keep(block->words, sizeof block->words);
        }
    }
}

static void run_once(long program, const long *inputs) {
    run.lock_count = run.block_count = run.flag_count = run.uses = run.choices_made = run.turn = 0;
    if (setjmp(run.end))
        return;
    require(++question.runs < MAX_RUNS);
    runtime_programs[program](inputs);
    for (int i = 0; i < run.lock_count; i++)
        if (run.locks[i].state == TAKEN)
            record(HELD_AT_RETURN, run.locks[i].line);
    for (int i = 0; i < run.block_count; i++)
        if (run.blocks[i].state == TAKEN && !run.blocks[i].is_kept)
            record(LEAK, run.blocks[i].line);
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
    question.is_fickle = read_number();
    question.runs = question.place_count = 0;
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
    for (int i = 0; i < question.place_count; i++)
        printf(",%d %d", question.places[i].error, question.places[i].line);
    putchar('\n');
}

int main(void) {
    for (;;)
        answer_question();
}
