/* A compilation database, followed by its response files. */
#include "support.h"

#include "front/front.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_serve_files(data, size);
    CompileCommands commands = {0};
    SkippedFiles skipped = {0};
    StringList other_languages = {0};
    Error error = {0};
    fuzz_accepted(commands_add_database(&commands, FUZZ_PATH, &skipped, &other_languages, &error),
                  &error);
    vector_each (command, &commands)
        assert(command->directory[0] == '/' && command->path[0] == '/');
    vector_each (file, &skipped)
        assert(file->reason);
    vector_free(&skipped);
    vector_free(&other_languages);
    commands_free(&commands);
    return 0;
}
