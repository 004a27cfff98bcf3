/* The containers of src/base under random operations, against plain arrays. */
#include "base/bitset.h"
#include "base/intern.h"
#include "base/vector.h"
#include "draw.h"
#include "testing.h"

#include <stdio.h>
#include <string.h>

enum { OPERATIONS = 20000, SIZE = 600 };

static void a_vector_is_an_array(void **state) {
    (void)state;
    IndexList vector = {0}, copy = {0};
    uint32_t plain[SIZE], count = 0;
    uint64_t seed = 1;
    for (uint32_t value = 0; value < OPERATIONS; value++) {
        uint32_t choice = draw(&seed, 7), at = draw(&seed, count + 1);
        if (choice < 2 && count < SIZE) {
            vector_push(&vector, value);
            plain[count++] = value;
        } else if (choice < 4 && count < SIZE) {
            vector_insert(&vector, at, value);
            for (uint32_t i = count++; i > at; i--)
                plain[i] = plain[i - 1];
            plain[at] = value;
        } else if (choice < 6 && at < count) {
            vector_remove(&vector, at);
            for (count--; at < count; at++)
                plain[at] = plain[at + 1];
        } else if (count) {
            assert_int_equal(vector_pop(&vector), plain[--count]);
        }
        vector_assign(&copy, &vector);
        assert_int_equal(copy.count, count);
        uint32_t equal = 0;
        vector_each (item, &copy)
            equal += *item == plain[item - copy.items];
        assert_int_equal(equal, count);
    }
    vector_free(&vector);
    vector_free(&copy);
}

static void a_map_is_a_table(void **state) {
    (void)state;
    Map map = {0};
    uint64_t plain[SIZE] = {0}, seed = 1;
    for (uint32_t step = 0; step < OPERATIONS; step++) {
        uint32_t index = draw(&seed, SIZE), choice = draw(&seed, 3);
        /* Zero is a key, and so are pairs with equal halves, which all start at one slot. */
        uint64_t key = index % 2 ? index : map_pair(index, index);
        assert_int_equal(map_get(&map, key), plain[index]);
        if (choice == 0) {
            plain[index] = draw(&seed, 3);
            map_put(&map, key, plain[index]);
        } else if (choice == 1) {
            assert_int_equal(map_add(&map, key), !plain[index]);
            plain[index] += !plain[index];
        }
        if (step % 2000 == 0 || step % 2000 == 10) { /* once when full, once when sparse */
            map_clear(&map);
            memset(plain, 0, sizeof plain);
        }
    }
    map_free(&map);
}

static void a_bit_set_is_an_array_of_truths(void **state) {
    (void)state;
    Arena arena = {0};
    BitSet set = bitset_new(&arena, SIZE);
    bool plain[SIZE] = {0};
    uint64_t seed = 1;
    for (uint32_t step = 0; step < OPERATIONS; step++) {
        uint32_t bit = draw(&seed, SIZE);
        bool adds = draw(&seed, 2);
        assert_int_equal(bitset_has(set, bit), plain[bit]);
        if (adds)
            assert_int_equal(bitset_add(set, bit), !plain[bit]);
        else
            bitset_remove(set, bit);
        plain[bit] = adds;
    }
    arena_free(&arena);
}

static bool is_filled(const uint8_t *bytes, size_t size, uint8_t value) {
    return !size || (bytes[0] == value && memcmp(bytes, bytes + 1, size - 1) == 0);
}

static void arena_blocks_are_zeroed_aligned_and_apart(void **state) {
    (void)state;
    Arena arena = {0};
    uint8_t *blocks[SIZE];
    size_t sizes[SIZE];
    uint64_t seed = 1;
    for (uint32_t i = 0; i < SIZE; i++) {
        sizes[i] = draw(&seed, 1U << draw(&seed, 23));
        blocks[i] = arena_alloc(&arena, sizes[i]);
        assert_int_equal((uintptr_t)blocks[i] % sizeof(uint64_t), 0);
        assert_true(is_filled(blocks[i], sizes[i], 0));
        memset(blocks[i], (uint8_t)(i | 1), sizes[i]);
    }
    for (uint32_t i = 0; i < SIZE; i++)
        assert_true(is_filled(blocks[i], sizes[i], (uint8_t)(i | 1)));
    arena_free(&arena);
}

static void a_text_is_what_was_added(void **state) {
    (void)state;
    Text text = {0};
    char plain[SIZE * 8] = "";
    size_t length = 0;
    for (int i = 0; i < SIZE; i++) {
        assert_string_equal(text_string(&text), plain);
        assert_int_equal(text.length, length);
        text_format(&text, "%*d", i % 7, i);
        length += (size_t)snprintf(plain + length, sizeof plain - length, "%*d", i % 7, i);
    }
    text_clear(&text);
    assert_string_equal(text_string(&text), "");
    text_free(&text);
}

static void equal_strings_are_interned_as_one(void **state) {
    (void)state;
    const char *first[SIZE];
    for (uint32_t i = 0; i < SIZE; i++)
        first[i] = intern_format("%u", i);
    for (uint32_t i = 0; i < SIZE; i++) {
        char spelled[16];
        int length = snprintf(spelled, sizeof spelled, "%u0", i);
        assert_ptr_equal(intern_bytes(spelled, (size_t)length - 1), first[i]);
        assert_string_equal(intern(spelled), spelled);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_vector_is_an_array),
        cmocka_unit_test(a_map_is_a_table),
        cmocka_unit_test(a_bit_set_is_an_array_of_truths),
        cmocka_unit_test(arena_blocks_are_zeroed_aligned_and_apart),
        cmocka_unit_test(a_text_is_what_was_added),
        cmocka_unit_test(equal_strings_are_interned_as_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
