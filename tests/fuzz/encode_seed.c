/* encode_seed SOURCE OUTPUT writes a C file's encoded IR, as a seed for the codec's fuzzer. */
#include "base/file.h"
#include "base/intern.h"
#include "front/front.h"
#include "ir/codec.h"

int main(int count, char **words) {
    CompileCommands commands = {0};
    Error error = {.message = intern("usage: encode_seed SOURCE OUTPUT")};
    Program *program = NULL;
    Text bytes = {0};
    if (count == 3 && commands_add_file(&commands, words[1], &(StringList){0}, &error))
        program = front_compile(commands.items, &(FrontOptions){0}, NULL, &error);
    bool written = false;
    if (program) {
        codec_encode(program, &bytes);
        written = file_write(words[2], bytes.bytes, bytes.length, &error);
        program_free(program);
    }
    if (!written)
        diagnostic_print(error.location, "error", error.message);
    text_free(&bytes);
    commands_free(&commands);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
