/* Encoded IR, as a damaged cache would hold it. */
#include "support.h"

#include "ir/codec.h"
#include "ir/print.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Text bytes = {0};
    text_add_bytes(&bytes, data, size);
    Program *program = codec_decode(&bytes);
    if (program) {
        text_clear(&bytes);
        codec_encode(program, &bytes);
        Program *again = codec_decode(&bytes);
        assert(again);
        ir_print_program(&bytes, again);
        program_free(again);
        program_free(program);
    }
    text_free(&bytes);
    return 0;
}
