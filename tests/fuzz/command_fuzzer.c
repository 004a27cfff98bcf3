/* A compiler's command line, followed by its response files; and a dependency file. */
#include "support.h"

#include "base/file.h"
#include "front/front.h"
#include "front/words.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_serve_files(data, size);
    Text line = {0};
    StringList words = {0};
    CompileCommands commands = {0};
    Error error = {0};
    if (file_read_text(FUZZ_PATH, size, &line, &error) && words_split(text_string(&line), &words))
        fuzz_accepted(commands_add_command_line(&commands, &words, &error), &error);
    words_split_prerequisites(text_string(&line), &words);
    commands_free(&commands);
    vector_free(&words);
    text_free(&line);
    return 0;
}
