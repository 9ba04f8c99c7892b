/* What the runtime's files share, and generated code never calls. */
#ifndef AMBIT_INTERNAL_H
#define AMBIT_INTERNAL_H

#include "ambit.h"

#include <stdbool.h>
#include <string.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE __attribute__((always_inline)) static inline
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#ifdef __wasm__
#define WASM_EXPORT(name) __attribute__((export_name(#name)))
#define WASM_PAGE 65536
#else
#define WASM_EXPORT(name)
#endif

/* ---- Supplied by program/ or library/ ---- */

extern const bool ambit_is_library;
void *ambit_allocate_zeroed(size_t size);
void *ambit_reallocate(void *block, size_t size);
/* For a block that is likely to be small and short-lived. It is freed with the same size. One above
 * the largest size is an ordinary block. */
#define LARGEST_REUSABLE 1016
void *ambit_allocate_reusable(size_t size);
void ambit_free_reusable(void *block, size_t size);
/* Ends the program, or the library's call, with a trap's line. The line has room for one more byte. */
AMBIT_TRAPS void ambit_fail(char *line, size_t length);
void ambit_flush(void);
/* Leaves the word as it is if the system has no randomness to give. */
void ambit_randomise(uint64_t *word);

/* ---- Tables ---- */

/* An odd secret. */
uint64_t ambit_hash_seed(void);

/* ---- Routines that take much stack ---- */

/* Calls a function that may take hundreds of KiB of stack without a test, as most of GMP's do. It has
 * up to six parameters, and they and its result are integers or pointers. A program has a guard below
 * its stack, and wasm32 a wide margin. A native library moves to a spare stack if its host's is short. */
#ifdef __wasm__
#define WITH_AMPLE_STACK(function, ...) (function)(__VA_ARGS__)
#else
#define WITH_AMPLE_STACK(function, ...)                                                            \
    (UNLIKELY(ambit_stack_is_short && ambit_stack_is_short())                                      \
         ? ((__typeof__(&*(function)))ambit_on_spare_stack((AnyFunction *)(function)))(__VA_ARGS__) \
         : (function)(__VA_ARGS__))

/* Only a library defines these. The second gives a stand-in for one call of the function. */
typedef void AnyFunction(void);
__attribute__((weak)) bool ambit_stack_is_short(void);
__attribute__((weak)) AnyFunction *ambit_on_spare_stack(AnyFunction *function);
#endif

/* ---- Traps ---- */

AMBIT_TRAPS void ambit_out_of_memory(void);
/* A trap whose message has no holes. A null site stands for the file alone. */
AMBIT_TRAPS void ambit_trap_at(AmbitSite site, const char *message);
/* Adds to the value in the current hole, and moves on to the next hole. */
void ambit_trap_put(const char *bytes, size_t length);
void ambit_trap_next(void);
/* The line so far, with a NUL after it. */
const char *ambit_trap_line(void);
/* Fills the hole with a number whose top limb is not zero. */
void ambit_trap_magnitude(const AmbitLimb *limbs, size_t count, bool negative);

/* ---- Text ---- */

extern const AmbitListHeader ambit_empty_header;

static inline AmbitList empty_list(void) { return (AmbitList){(void *)(&ambit_empty_header + 1), 0}; }

static inline AmbitListHeader *list_header(void *data) { return (AmbitListHeader *)data - 1; }

/* What was allocated for a list that is no constant. */
void *ambit_list_block(void *data);

/* Lengthens a Text by bytes that the caller fills. */
char *ambit_text_extend(AmbitList *text, uint64_t extra);
AmbitList ambit_text_from(const char *bytes, size_t length);
void ambit_text_release(AmbitList text);

#define REPLACEMENT_CHARACTER 0xFFFD
#define NOT_UTF8 UINT32_MAX
/* Decodes one code point and gives its length; or NOT_UTF8, and the length of the damaged sequence. */
size_t ambit_utf8_decode(const char *bytes, size_t length, uint32_t *codepoint);
bool ambit_utf8_is_valid(const char *bytes, size_t length);

static inline bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

static inline size_t byte_order_mark_length(const char *text, size_t length) {
    return length >= 3 && !memcmp(text, "\xEF\xBB\xBF", 3) ? 3 : 0;
}

/* ---- Numbers as text ---- */

/* The largest power of ten that a limb holds. */
#define DIGITS_PER_LIMB 19
#define LIMB_OF_DIGITS UINT64_C(10000000000000000000)

/* These write backwards from `end`, and give the first digit. The limbs are used up. */
char *ambit_word_digits(char *end, uint64_t value, uint32_t format);
char *ambit_limbs_digits(char *end, AmbitLimb *magnitude, size_t count, uint32_t format);
void ambit_append_digits(AmbitList *text, const char *digits, size_t length, bool negative, uint32_t format,
                         uint64_t width);

#define FLOAT_TEXT_SIZE 32
size_t ambit_f64_text(char out[FLOAT_TEXT_SIZE], double value);
size_t ambit_f32_text(char out[FLOAT_TEXT_SIZE], float value);

/* A well-formed integer. Its digits may have `_` between them. */
typedef struct {
    const char *digits;
    size_t length;
    uint32_t base;
    bool negative;
} Numeral;

bool ambit_scan_numeral(Numeral *out, const char *text, size_t length, uint32_t base);
/* Drops a byte-order mark, and white space at both ends. */
void ambit_strip(const char **text, size_t *length);

/* 36 or more if the character is no digit. */
static inline uint32_t digit_value(char character) {
    if (character >= '0' && character <= '9') return character - '0';
    char lower = character | 0x20;
    return lower >= 'a' && lower <= 'z' ? lower - 'a' + 10 : 36;
}

/* ---- Files ---- */

/* False, with errno set, if not all could be written. */
bool ambit_write_all(int file, const char *bytes, size_t length);
/* The number of bytes read: 0 at the end, negative after an error. */
ptrdiff_t ambit_read_some(int file, char *bytes, size_t capacity);
bool ambit_read_to_end(AmbitList *bytes, int file);

#endif
