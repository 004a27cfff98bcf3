#include "base/file.h"

#include "base/intern.h"
#include "base/path.h"
#include "base/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { MOST_LINKS = 40 }; /* as in the kernel */

static Location whole(const char *path) {
    return (Location){.file = intern(strcmp(path, "-") == 0 ? "<stdin>" : path)};
}

bool file_read(const char *path, size_t limit, Text *bytes, Error *error) {
    int input = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (input < 0)
        return error_at(error, whole(path), "cannot open: %s", strerror(errno));
    struct stat status;
    bool large = fstat(input, &status) == 0 && (uint64_t)status.st_size > limit;
    char block[1 << 16];
    size_t total = 0;
    ssize_t got = 0;
    while (!large && (got = read(input, block, sizeof block)) != 0) {
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            break;
        text_add_bytes(bytes, block, (size_t)got);
        total += (size_t)got;
        large = total > limit;
    }
    int cause = errno;
    close(input);
    if (large)
        return error_at(error, whole(path), "larger than the limit of %zu MiB", limit >> 20);
    return got == 0 || error_at(error, whole(path), "cannot read: %s", strerror(cause));
}

static void convert_utf16(Text *text, bool big_endian) {
    const unsigned char *bytes = (const unsigned char *)text->bytes;
    Text out = {0};
    uint32_t high = 0;
    for (size_t at = 0; at + 1 < text->length; at += 2) {
        uint32_t unit = (uint32_t)bytes[at + !big_endian] << 8 | bytes[at + big_endian];
        bool is_low = (unit & 0xfc00) == 0xdc00, is_high = (unit & 0xfc00) == 0xd800;
        if (is_low != (high != 0))
            utf8_encode(&out, 0xfffd);
        if (is_low && high)
            utf8_encode(&out, 0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff)));
        else if (!is_low && !is_high)
            utf8_encode(&out, unit);
        high = is_high ? unit : 0;
    }
    if (high || text->length % 2)
        utf8_encode(&out, 0xfffd);
    text_free(text);
    *text = out;
}

bool file_decode(const char *path, Text *text, Error *error) {
    const char *bytes = text_string(text);
    if (text->length >= 2) {
        bool little = memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]);
        bool big = memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]);
        if (little || big)
            convert_utf16(text, big);
    }
    text_add(text, "");
    Location place = whole(path);
    place.line = 1;
    size_t kept = 0;
    for (size_t at = strncmp(text->bytes, "\xef\xbb\xbf", 3) ? 0 : 3; at < text->length; at++) {
        char byte = text->bytes[at];
        if (!byte)
            return error_at(error, place, "not a text file: it holds a NUL byte");
        if (byte == '\r' && text->bytes[at + 1] == '\n')
            continue;
        if (byte == '\r')
            byte = '\n';
        place.line += byte == '\n';
        text->bytes[kept++] = byte;
    }
    text->length = kept;
    text->bytes[kept] = '\0';
    return true;
}

bool file_read_text(const char *path, size_t limit, Text *text, Error *error) {
    return file_read(path, limit, text, error) && file_decode(path, text, error);
}

/* Closes `output`. On failure errno has the cause. */
static bool write_all(int output, const char *bytes, size_t length) {
    if (output < 0)
        return false;
    while (length) {
        ssize_t done = write(output, bytes, length);
        if (done < 0 && errno != EINTR) {
            int cause = errno;
            close(output);
            errno = cause;
            return false;
        }
        bytes += done > 0 ? done : 0;
        length -= done > 0 ? (size_t)done : 0;
    }
    return close(output) == 0;
}

static bool fail_to_write(const char *path, Error *error) {
    return error_at(error, whole(path), "cannot write: %s", strerror(errno));
}

/* On failure errno has the cause. */
static bool replace(const char *path, const void *bytes, size_t length) {
    struct stat status;
    bool exists = lstat(path, &status) == 0 && S_ISREG(status.st_mode);
    Text draft = {0};
    uint32_t nonce = 0; /* Machines that share a folder may share a process id too. */
    getentropy(&nonce, sizeof nonce);
    text_format(&draft, "%s.%x.%ld.tmp", path, nonce, (long)getpid());
    mode_t mode = exists ? status.st_mode & 0777 : 0666;
    int output = open(draft.bytes, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    bool written = write_all(output, bytes, length) && rename(draft.bytes, path) == 0;
    int cause = errno;
    if (!written)
        unlink(draft.bytes);
    text_free(&draft);
    errno = cause;
    return written;
}

bool file_replace(const char *path, const void *bytes, size_t length, Error *error) {
    return replace(path, bytes, length) || fail_to_write(path, error);
}

/* The link in /proc that `path` leads through, which stands for a descriptor; or NULL. */
static const char *descriptor_link(const char *path) {
    for (int count = 0; count < MOST_LINKS; count++) {
        char target[PATH_MAX];
        ssize_t length = readlink(path, target, sizeof target);
        struct statfs system;
        if (length <= 0)
            break;
        if (statfs(path_parent(path), &system) == 0 && system.f_type == PROC_SUPER_MAGIC)
            return path;
        const char *next = intern_bytes(target, (size_t)length);
        path = *next == '/' ? next : intern_format("%s/%s", path_parent(path), next);
    }
    return NULL;
}

/* A descriptor of our own is shared, so that what else is written to it comes after. */
static int open_descriptor(const char *link) {
    if (path_real(path_parent(link)) != path_real("/proc/self/fd"))
        return open(link, O_WRONLY | O_APPEND | O_CLOEXEC);
    fflush(NULL);
    return fcntl((int)strtol(path_name(link), NULL, 10), F_DUPFD_CLOEXEC, 0);
}

bool file_write(const char *path, const void *bytes, size_t length, Error *error) {
    const char *link = descriptor_link(path), *real = path_real(path);
    struct stat status;
    bool written = false;
    if (link)
        written = write_all(open_descriptor(link), bytes, length);
    else if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        written = write_all(open(path, O_WRONLY | O_CLOEXEC), bytes, length);
    else
        written = replace(real ? real : path, bytes, length);
    return written || fail_to_write(path, error);
}
