#include "check/cache/digest.h"

#include "base/intern.h"

#include <inttypes.h>
#include <link.h>
#include <xxhash.h>

Digest digest_of(const void *bytes, size_t length) {
    XXH128_hash_t hash = XXH3_128bits(bytes, length);
    return (Digest){hash.low64, hash.high64};
}

Digest digest_finish(WireWriter *writer) {
    Digest digest = digest_of(text_string(writer->out), writer->out->length);
    text_free(writer->out);
    wire_finish_writing(writer);
    return digest;
}

/* The notes of an ELF file hold the linker's hash of it. */
static int add_notes(struct dl_phdr_info *object, size_t size, void *writer) {
    (void)size;
    for (uint32_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_NOTE)
            wire_put_bytes(writer, (const void *)(object->dlpi_addr + segment->p_vaddr),
                           segment->p_memsz);
    }
    return 1; /* The executable comes first, and is enough. */
}

Digest digest_of_build(void) {
    Text text = {0};
    WireWriter writer = {.out = &text};
    text_add(&text, ASSAY_VERSION);
    dl_iterate_phdr(add_notes, &writer);
    return digest_finish(&writer);
}

void digest_put(WireWriter *writer, Digest digest) {
    wire_put(writer, digest.low);
    wire_put(writer, digest.high);
}

Digest digest_get(WireReader *reader) {
    Digest digest = {.low = wire_get(reader)};
    digest.high = wire_get(reader);
    return digest;
}

const char *digest_name(Digest digest) {
    return intern_format("%016" PRIx64 "%016" PRIx64, digest.high, digest.low);
}
