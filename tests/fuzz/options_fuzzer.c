/* A command line, one word a line, followed by a project's options file. */
#include "support.h"

#include "base/file.h"
#include "cli/options.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_serve_files(data, size);
    Text line = {0};
    Error error = {0};
    if (file_read_text(FUZZ_PATH, size, &line, &error)) {
        VECTOR(char *) words = {0};
        for (char *rest = line.bytes; rest;)
            vector_push(&words, strsep(&rest, "\n"));
        Options options;
        fuzz_accepted(options_parse(&options, (int)words.count, words.items, &error), &error);
        options_free(&options);
        vector_free(&words);
    }
    text_free(&line);
    return 0;
}
