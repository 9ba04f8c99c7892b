/* Reading and writing file descriptors, through interruptions and on ones that do not block. */
#include "internal.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#define FIRST_READ 256

static bool may_retry(int file, short events) {
    if (errno != EAGAIN) return errno == EINTR;
    poll(&(struct pollfd){.fd = file, .events = events}, 1, 100);
    return true;
}

bool ambit_write_all(int file, const char *bytes, size_t length) {
    while (length > 0) {
        ssize_t written = write(file, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= written;
        } else if (!may_retry(file, POLLOUT)) {
            return false;
        }
    }
    return true;
}

ptrdiff_t ambit_read_some(int file, char *bytes, size_t capacity) {
    ssize_t got;
    while ((got = read(file, bytes, capacity)) < 0 && may_retry(file, POLLIN)) {}
    return got;
}

bool ambit_read_to_end(AmbitList *bytes, int file) {
    for (;;) {
        size_t length = bytes->length, capacity = list_header(bytes->data)->capacity;
        size_t room = capacity > length ? capacity - length : FIRST_READ;
        ptrdiff_t got = ambit_read_some(file, ambit_text_extend(bytes, room), room);
        bytes->length = length + MAX(got, 0);
        if (got <= 0) return got == 0;
    }
}
