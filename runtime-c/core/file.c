/* Files, which are opened for each operation. */
#include "internal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define LONGEST_PATH 4096

/* WASI has no current folder, so the host names the one that relative paths start from. */
static void enter_host_folder(void) {
#ifdef __wasm__
    const char *folder = getenv("AMBIT_PWD");
    if (folder) chdir(folder);
#endif
}

static int open_path(const char *path, size_t length, int flags) {
    enter_host_folder();
    char terminated[LONGEST_PATH];
    if (length == 0 || length >= sizeof terminated || memchr(path, '\0', length)) {
        errno = length == 0 ? ENOENT : length >= sizeof terminated ? ENAMETOOLONG : EINVAL;
        return -1;
    }
    memcpy(terminated, path, length);
    terminated[length] = '\0';
    return open(terminated, flags | O_CLOEXEC, 0666);
}

static int32_t finish_reading(AmbitList *out, int file, bool is_whole) {
    int reason = errno;
    close(file);
    if (is_whole) return AMBIT_OK;
    ambit_text_release(*out);
    *out = empty_list();
    errno = reason;
    return AMBIT_IO_ERROR;
}

int32_t ambit_read_file(AmbitList *out, const char *path, size_t path_length) {
    *out = empty_list();
    int file = open_path(path, path_length, O_RDONLY);
    return file < 0 ? AMBIT_IO_ERROR : finish_reading(out, file, ambit_read_to_end(out, file));
}

static bool read_up_to(AmbitList *out, int file, size_t count) {
    char *bytes = ambit_text_extend(out, count);
    ptrdiff_t got = 1;
    for (out->length = 0; out->length < count && got > 0; out->length += MAX(got, 0)) {
        got = ambit_read_some(file, bytes + out->length, count - out->length);
    }
    return got >= 0;
}

int32_t ambit_read_at(AmbitList *out, const char *path, size_t path_length, uint64_t offset, size_t count) {
    *out = empty_list();
    int file = open_path(path, path_length, O_RDONLY);
    if (file < 0) return AMBIT_IO_ERROR;
    return finish_reading(out, file, lseek(file, (off_t)offset, SEEK_SET) >= 0 && read_up_to(out, file, count));
}

static int32_t write_and_close(int file, const char *bytes, size_t length) {
    if (file < 0) return AMBIT_IO_ERROR;
    bool is_whole = ambit_write_all(file, bytes, length);
    return close(file) == 0 && is_whole ? AMBIT_OK : AMBIT_IO_ERROR;
}

int32_t ambit_write_file(const char *path, size_t path_length, const char *bytes, size_t length) {
    return write_and_close(open_path(path, path_length, O_WRONLY | O_CREAT | O_TRUNC), bytes, length);
}

int32_t ambit_append_file(const char *path, size_t path_length, const char *bytes, size_t length) {
    return write_and_close(open_path(path, path_length, O_WRONLY | O_CREAT | O_APPEND), bytes, length);
}
