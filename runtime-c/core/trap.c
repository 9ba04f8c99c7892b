/* Putting a trap's line together, without allocating. */
#include "internal.h"

#define LINE_SIZE 4096

static AMBIT_PER_THREAD char line[LINE_SIZE];
static AMBIT_PER_THREAD size_t line_length;
static AMBIT_PER_THREAD const char *template_rest;

void ambit_trap_put(const char *bytes, size_t length) {
    size_t room = LINE_SIZE - 1 - line_length;
    if (length > room) {
        for (length = room; length > 0 && is_continuation(bytes[length]);) length--;
    }
    memcpy(line + line_length, bytes, length);
    line_length += length;
}

void ambit_trap_next(void) {
    const char *end = template_rest;
    while (end[0] != '\0' && !(end[0] == '{' && end[1] == '}')) end++;
    ambit_trap_put(template_rest, end - template_rest);
    template_rest = *end == '\0' ? end : end + 2;
}

static void begin(const char *place, const char *template) {
    line_length = 0;
    template_rest = template;
    ambit_trap_put(place, strlen(place));
    ambit_trap_put(": ", 2);
    ambit_trap_next();
}

void ambit_trap_begin(AmbitSite site) { begin(site, site + strlen(site) + 1); }

const char *ambit_trap_line(void) {
    line[line_length] = '\0';
    return line;
}

void ambit_trap_end(void) { ambit_fail(line, line_length); }

void ambit_trap(AmbitSite site) {
    ambit_trap_begin(site);
    ambit_trap_end();
}

void ambit_trap_at(AmbitSite site, const char *message) {
    begin(site ? site : ambit_source_name, message);
    ambit_trap_end();
}

void ambit_out_of_memory(void) { ambit_trap_at(NULL, "out of memory: the program needs more than it can get"); }

WASM_EXPORT(ambit_stack_overflow) void ambit_stack_overflow(void) {
    ambit_trap_at(NULL, "stack overflow: calls are nested too deeply");
}
