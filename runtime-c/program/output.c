/* A program's buffered output, and the ways in which it ends. */
#include "internal.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#define TRAP_STATUS 70
#define WRITE_FAILED_STATUS 74
/* What a shell reports for a program that SIGPIPE ended. */
#define CLOSED_PIPE_STATUS 141

static char buffer[32768];
static size_t buffered;
static enum { UNKNOWN, TERMINAL, NOT_TERMINAL } destination;

static void complain(const char *text) { ambit_write_all(STDERR_FILENO, text, strlen(text)); }

static void write_out(const char *bytes, size_t length) {
    if (ambit_write_all(STDOUT_FILENO, bytes, length)) return;
    if (errno == EPIPE) _Exit(CLOSED_PIPE_STATUS);
    const char *reason = strerror(errno);
    complain(ambit_source_name);
    complain(": cannot write to standard output: ");
    complain(reason);
    complain("\n");
    _Exit(WRITE_FAILED_STATUS);
}

void ambit_flush(void) {
    write_out(buffer, buffered);
    buffered = 0;
}

static void put(const char *bytes, size_t length) {
    if (UNLIKELY(length > sizeof buffer - buffered)) ambit_flush();
    if (UNLIKELY(length > sizeof buffer)) {
        write_out(bytes, length);
        return;
    }
    memcpy(buffer + buffered, bytes, length);
    buffered += length;
}

void ambit_write(const char *bytes, size_t length) {
    put(bytes, length);
    if (UNLIKELY(destination == UNKNOWN)) destination = isatty(STDOUT_FILENO) ? TERMINAL : NOT_TERMINAL;
    if (destination == TERMINAL) ambit_flush();
}

void ambit_write_error(const char *bytes, size_t length) {
    ambit_flush();
    ambit_write_all(STDERR_FILENO, bytes, length);
}

void ambit_exit(int32_t status) {
    ambit_flush();
    exit(status);
}

void ambit_fail(char *line, size_t length) {
    // The trap is what the user needs to hear of, even if the output before it is lost.
    ambit_write_all(STDOUT_FILENO, buffer, buffered);
    line[length] = '\n';
    ambit_write_all(STDERR_FILENO, line, length + 1);
    _Exit(TRAP_STATUS);
}
