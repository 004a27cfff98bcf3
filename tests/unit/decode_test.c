/* Text as editors save it, encoded by the C library's iconv, reads as the same clean UTF-8. */
#include "base/alloc.h"
#include "base/file.h"
#include "draw.h"
#include "testing.h"

#include <iconv.h>
#include <string.h>

enum { TEXTS = 2000, MOST_CHARACTERS = 40, MOST_BYTES = 8 * MOST_CHARACTERS };

static void recode(Text *text, const char *encoding) {
    char recoded[MOST_BYTES], *from = text->bytes, *to = recoded;
    size_t left = text->length, room = sizeof recoded;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    text_clear(text);
    text_add_bytes(text, recoded, sizeof recoded - room);
}

static void every_way_of_saving_reads_the_same(void **state) {
    (void)state;
    static const char *const characters[] = {"a", " ", "\t", "\n", "é", "Ā", "€", "\U0001d11e"};
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    uint64_t seed = 1;
    for (uint32_t round = 0; round < TEXTS; round++) {
        Text clean = {0}, saved = {0};
        const char *line_end = line_ends[draw(&seed, COUNT_OF(line_ends))];
        bool marked = draw(&seed, 2);
        /* Without a byte-order mark, UTF-16 is known by a first character in ASCII. */
        text_add(&saved, marked ? "\ufeff" : "#");
        text_add(&clean, marked ? "" : "#");
        for (uint32_t i = draw(&seed, MOST_CHARACTERS); i > 0; i--) {
            const char *character = characters[draw(&seed, COUNT_OF(characters))];
            text_add(&clean, character);
            text_add(&saved, *character == '\n' ? line_end : character);
        }
        recode(&saved, encodings[draw(&seed, COUNT_OF(encodings))]);
        Error error = {0};
        assert_true(file_decode("saved", &saved, &error));
        assert_string_equal(saved.bytes, clean.bytes);
        assert_int_equal(saved.length, clean.length);
        text_free(&clean);
        text_free(&saved);
    }
}

static void expect_decoded(const char *bytes, size_t length, const char *expected) {
    Text text = {0};
    Error error = {0};
    text_add_bytes(&text, bytes, length);
    assert_true(file_decode("saved", &text, &error));
    assert_string_equal(text.bytes, expected);
    text_free(&text);
}

static void broken_utf16_is_marked(void **state) {
    (void)state;
    expect_decoded("\xff\xfe\x00\xd8x\x00", 6, "\ufffdx");
    expect_decoded("\xff\xfe\x00\xdcx\x00", 6, "\ufffdx");
    expect_decoded("\xff\xfex\x00\x00\xd8", 6, "x\ufffd");
    expect_decoded("\xff\xfex\x00y", 5, "x\ufffd");
}

static void other_bytes_stay(void **state) {
    (void)state;
    expect_decoded("", 0, "");
    expect_decoded("caf\xe9", 4, "caf\xe9");
}

static void a_nul_is_a_located_error(void **state) {
    (void)state;
    Text text = {0};
    Error error = {0};
    text_add_bytes(&text, "one\r\ntwo\0", 9);
    assert_false(file_decode("saved", &text, &error));
    assert_string_equal(error.location.file, "saved");
    assert_int_equal(error.location.line, 2);
    text_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_reads_the_same),
        cmocka_unit_test(broken_utf16_is_marked),
        cmocka_unit_test(other_bytes_stay),
        cmocka_unit_test(a_nul_is_a_located_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
