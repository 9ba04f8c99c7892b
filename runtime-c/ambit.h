/* The interface between generated code and the runtime.
 *
 * Conventions
 * - Every parameter and result is a scalar or a pointer, so a declaration reads the same in LLVM IR
 *   on every target. `size_t` is as wide as an address. Truth values are `int32_t`, 0 or 1.
 * - Arguments are borrowed and results are owned, unless a function says otherwise.
 * - Generated code checks domains (zero divisors, negative counts) before it calls. The runtime
 *   itself raises only `number too large`, `out of memory` and `stack overflow`.
 * - A heap object starts with a 64-bit reference count. AMBIT_IMMORTAL marks a constant, which may
 *   lie in read-only memory. Generated code inlines
 *       retain:   if (count != 0) count++
 *       release:  if (count == 1) free; else if (count != 0) count--
 *       unique:   count == 1
 * - Only the sections marked "GMP" bring GMP into a program. */
#ifndef AMBIT_H
#define AMBIT_H

#include <stddef.h>
#include <stdint.h>

#define AMBIT_IMMORTAL 0
#define AMBIT_TRAPS __attribute__((noreturn, cold))

#ifdef __wasm__
#define AMBIT_PER_THREAD
#else
/* With this model a function of a shared library asks for its thread's variables once, and not for each. */
#define AMBIT_PER_THREAD _Thread_local __attribute__((tls_model("local-dynamic")))
#endif

/* One 64-bit digit of a wide or large number. Limbs lie least significant first. */
typedef uint64_t AmbitLimb;

/* Two NUL-terminated strings, one after the other: the place, then the kind with the message, in
 * which each `{}` is a hole for a value: "pay.amb:12:9\0overflow: {} does not fit u8 (0...255)".
 * A function that raises its own trap reads only the place. */
typedef const char *AmbitSite;

/* The outcome of an operation that gives a `result`. */
enum {
    AMBIT_OK,
    AMBIT_OVERFLOW_ERROR,
    AMBIT_PARSE_ERROR,
    AMBIT_IO_ERROR,
    AMBIT_END_OF_INPUT,
};

/* ---- Lists and Text ------------------------------------------------------------------------ */

/* A List(T) as it lies in memory, or a Text that starts its list. `data` is never null. */
typedef struct {
    void *data;
    size_t length;
} AmbitList;

/* A Text, a List(u8) or a view as it lies in memory: a run within the list whose data is `owner`. */
typedef struct {
    void *data;
    size_t length;
    void *owner;
} AmbitRun;

/* The 24 bytes before a list's data, on every target. An empty list is a constant header of zeros.
 * Elements are aligned to 8 bytes at most. */
typedef struct {
    /* Written when a list gives up a reference that is not the last. A view may be the last owner, and
     * must then release all the elements. */
    uint64_t last_length;
    uint64_t count;
    uint64_t capacity;
} AmbitListHeader;

/* The data of a new list, uninitialised or all zero bits. */
void *ambit_list_new(uint64_t capacity, size_t element_size);
void *ambit_list_new_zeroed(uint64_t capacity, size_t element_size);

/* Takes a reference to a list and gives a unique one with room for `needed` elements, growing
 * geometrically. If the count was not 1, the elements were copied bit by bit and the caller must
 * retain each. A push calls this when `count != 1 || length == capacity`. */
void *ambit_list_reserve(void *data, size_t length, uint64_t needed, size_t element_size);

/* Frees a list whose count is 1, after the caller has released its elements. */
void ambit_list_free(void *data);

/* Calls `destroy(object, length)` now, or before the outermost such call returns. So the stack stays
 * short however deep a value is. */
typedef void AmbitDestructor(void *object, size_t length);
void ambit_drop(AmbitDestructor *destroy, void *object, size_t length);

/* Uninitialised memory of a size that is a multiple of 8. */
void *ambit_box_new(size_t size);
void ambit_box_free(void *box, size_t size);

/* Uninitialised memory for a value that is too large for the stack. */
void *ambit_allocate(size_t size);
void ambit_free(void *block);

/* -1, 0 or 1, by bytes. */
int32_t ambit_text_compare(const char *a, size_t a_length, const char *b, size_t b_length);
int32_t ambit_bytes_differ(const char *a, const char *b, size_t length);
/* Gives a part of the text, and no reference. */
void ambit_text_trim(AmbitList *out, const char *text, size_t length);
/* Where the piece that starts the text ends: at the first separator, or else at `length`. With an empty
 * separator it ends after one code point, and the text is not empty. */
size_t ambit_text_piece(const char *text, size_t length, const char *separator, size_t separator_length);
/* A List(Text) of all the pieces, which share the text's memory. */
void ambit_text_split(AmbitList *out, const char *text, size_t length, void *owner, const char *separator,
                      size_t separator_length);
/* A List(Codepoint). */
void ambit_text_codepoints(AmbitList *out, const char *text, size_t length);

/* ---- Building a Text ----------------------------------------------------------------------- */

/* Takes a reference to a run of bytes, and gives the data of a unique list of them with room for `extra` more. */
void *ambit_bytes_reserve(void *data, size_t length, void *owner, uint64_t extra);
/* The same, and writes the further bytes. If there are none it does nothing, and gives `data`. */
void *ambit_text_append(void *data, size_t length, void *owner, const char *bytes, size_t extra);

/* Each function below appends to the Text that `*text` owns, copying it first if it is shared. What is
 * appended may be (part of) that same Text. */

/* An integer's format is its radix (2, 8, 10 or 16), or-ed with these flags. */
enum {
    AMBIT_RADIX_MASK = 0xFF,
    AMBIT_FORMAT_UPPER = 1 << 8,  /* A to F */
    AMBIT_FORMAT_ZEROS = 1 << 9,  /* fill the width with zeros after the sign, not spaces before it */
    AMBIT_FORMAT_PREFIX = 1 << 10, /* `hex()` and its like: 0x, 0o or 0b, and the width counts digits only */
    AMBIT_FORMAT_SIGNED = 1 << 11, /* the word or limbs are two's complement */
};

/* Up to this many limbs are printed and parsed without GMP. Wider values go through an Int. */
#define AMBIT_FEW_LIMBS 16

void ambit_append_bytes(AmbitList *text, const char *bytes, size_t length);
/* In double quotes, with a literal's escapes. */
void ambit_append_quoted(AmbitList *text, const char *bytes, size_t length);
/* As UTF-8. A surrogate becomes U+FFFD. */
void ambit_append_codepoint(AmbitList *text, uint32_t codepoint);
void ambit_append_word(AmbitList *text, uint64_t value, uint32_t format, uint64_t width);
void ambit_append_limbs(AmbitList *text, const AmbitLimb *limbs, size_t count, uint32_t format, uint64_t width);
/* The shortest digits that read back, spelt as Python's `repr`. */
void ambit_append_f64(AmbitList *text, double value);
void ambit_append_f32(AmbitList *text, float value);
void ambit_append_decimals(AmbitList *text, double value, uint32_t decimals);

enum { AMBIT_PAD_BEFORE, AMBIT_PAD_AFTER, AMBIT_PAD_ZEROS /* after a minus sign */ };
/* Widens what was appended since the Text had `start` bytes to `width` code points. */
void ambit_pad(AmbitList *text, size_t start, uint64_t width, int32_t how);

/* ---- Parsing ------------------------------------------------------------------------------- */

/* Reads an integer into `count` limbs of two's complement. `base` is 2 to 36, or 0 for decimal with
 * prefixes. Gives AMBIT_OK, AMBIT_PARSE_ERROR, or AMBIT_OVERFLOW_ERROR if the limbs cannot hold it.
 * The caller tests the type's range (so a u64 takes two limbs). */
int32_t ambit_parse_limbs(AmbitLimb *out, size_t count, const char *text, size_t length, uint32_t base);
/* The value of at most 18 decimal digits, perhaps after a minus sign. INT64_MIN for any other text. */
int64_t ambit_parse_word(const char *text, size_t length);
int32_t ambit_parse_f64(double *out, const char *text, size_t length);
int32_t ambit_parse_f32(float *out, const char *text, size_t length);

/* ---- Tables -------------------------------------------------------------------------------- */

/* A Table is a pointer to this. An entry is a struct of at least 12 bytes: a 32-bit hash with its top
 * bit set, the key and the value. To iterate, visit entries 0..<used and skip the removed ones, whose
 * hash is 0. After that 0 comes a `uint32_t` of at least 1: that many entries, from this one on, are removed.
 *
 * A search starts at slot `hash & mask`, and goes on to the next until one is 0. A slot holds its entry's
 * position plus 1 in the bits of `mask`, and the hash in the others.
 *
 * A constant is writable data with an immortal count, `capacity == used == length`, hashes of 1,
 * `indexed` 0, and more than `length * 2` zeroed slots. Unless it is empty, it must be indexed before
 * it is searched or copied. */
typedef struct {
    uint64_t count;
    uint64_t seed;
    uint32_t mask;
    uint32_t indexed; /* 2 once it is */
    size_t length;
    size_t used;
    size_t capacity;
    size_t entry_size;
    char *entries;
    uint32_t *slots;
} AmbitTable;

/* The state of a hash, after a text or a large Int. */
uint64_t ambit_hash_bytes(uint64_t state, const char *bytes, size_t length);
uint64_t ambit_hash_number(uint64_t state, int64_t large);

AmbitTable *ambit_table_new(uint32_t entry_size);
void ambit_table_index(AmbitTable *table, uint32_t (*hash)(const void *entry, uint64_t seed));
/* A new last entry of a unique table, whose key and value the caller writes. The others may move. */
void *ambit_table_add(AmbitTable *table, uint32_t hash);
/* Removes an entry of a unique table, and may move the others. The caller has released its key and value. */
void ambit_table_remove(AmbitTable *table, size_t index);
/* Takes a reference to a shared table and gives a unique copy, with each entry at the same index.
 * The caller retains keys and values. */
AmbitTable *ambit_table_unshare(AmbitTable *table);
/* Frees a table whose count is 1, after the caller has released its keys and values. */
void ambit_table_free(AmbitTable *table);

/* ---- Words --------------------------------------------------------------------------------- */

/* Methods on magnitudes of up to 64 bits. */
uint64_t ambit_word_sqrt(uint64_t x);
uint64_t ambit_word_gcd(uint64_t a, uint64_t b);
uint64_t ambit_word_pow_mod(uint64_t x, uint64_t exponent, uint64_t modulus);
/* UINT64_MAX if there is no inverse. */
uint64_t ambit_word_inverse_mod(uint64_t x, uint64_t modulus);
int32_t ambit_word_is_prime(uint64_t x);
/* For x below 2**63. */
uint64_t ambit_word_next_prime(uint64_t x);
/* For x >= 3. */
uint64_t ambit_word_prev_prime(uint64_t x);

/* ---- Wide integers ------------------------------------------------------------------------- */

/* Fixed numbers of limbs in memory. `out` may be the same as an operand. */

/* `out` becomes `a`, cut or extended. */
void ambit_limbs_resize(AmbitLimb *out, size_t out_count, const AmbitLimb *a, size_t a_count, int32_t is_signed);
/* These give the carry or borrow. */
uint64_t ambit_limbs_add(AmbitLimb *out, const AmbitLimb *a, const AmbitLimb *b, size_t count);
uint64_t ambit_limbs_sub(AmbitLimb *out, const AmbitLimb *a, const AmbitLimb *b, size_t count);
void ambit_limbs_negate(AmbitLimb *out, const AmbitLimb *a, size_t count);
/* -1, 0 or 1. */
int32_t ambit_limbs_compare(const AmbitLimb *a, const AmbitLimb *b, size_t count, int32_t is_signed);
int32_t ambit_limbs_equal(const AmbitLimb *a, const AmbitLimb *b, size_t count);
/* Any shift is allowed; bits that leave are lost. */
void ambit_limbs_shl(AmbitLimb *out, const AmbitLimb *a, size_t count, uint64_t shift);
void ambit_limbs_shr(AmbitLimb *out, const AmbitLimb *a, size_t count, uint64_t shift, int32_t is_signed);
/* To the nearest, ties to even. */
double ambit_limbs_to_f64(const AmbitLimb *a, size_t count, int32_t is_signed);
float ambit_limbs_to_f32(const AmbitLimb *a, size_t count, int32_t is_signed);
/* Rounds a finite value toward zero, into two's complement. 17 limbs hold any. */
void ambit_limbs_from_f64(AmbitLimb *out, size_t count, double value);

/* Unsigned, with a divisor that is not zero. The quotient has `a_count` limbs and the remainder
 * `b_count`; either may be null. The first is for up to 2 * AMBIT_FEW_LIMBS limbs, the second (GMP) for any. */
void ambit_limbs_divide_few(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_count,
                            const AmbitLimb *b, size_t b_count);
void ambit_limbs_divide(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_count,
                        const AmbitLimb *b, size_t b_count);
#ifdef __x86_64__
/* For processors with BMI2 and LZCNT. */
__typeof__(ambit_limbs_divide_few) ambit_limbs_divide_few_mulx;
#endif
/* Gives the remainder. With the divisor shifted left until its top bit is set, `inverse` is
 * `(2**128 - 1) / divisor - 2**64`, or 0 if the caller does not know that. */
AmbitLimb ambit_limbs_divide_word(AmbitLimb *quotient, const AmbitLimb *a, size_t count, AmbitLimb divisor,
                                  AmbitLimb inverse);
/* GMP. The low `out_count` limbs of the unsigned product. */
void ambit_limbs_mul(AmbitLimb *out, size_t out_count, const AmbitLimb *a, size_t a_count, const AmbitLimb *b,
                     size_t b_count);

/* ---- Int (GMP) ----------------------------------------------------------------------------- */

/* A value in -(2**62)...2**62 - 1 is always `value << 1`. Any other is `address | 1` of an
 * AmbitNumber, zero-extended to 64 bits. So a small and a large Int are never equal. */
typedef int64_t AmbitInt;

/* A count and an `mpz_t`. A constant has an immortal count and `capacity == abs(size)`. */
typedef struct {
    uint64_t count;
    int32_t capacity;
    int32_t size; /* limbs in use, negated for a negative value; the top one is not zero */
    AmbitLimb *limbs;
} AmbitNumber;

/* Frees a large Int whose count is 1. */
void ambit_int_free(AmbitInt a);

AmbitInt ambit_int_from_i64(int64_t value);
AmbitInt ambit_int_from_u64(uint64_t value);
AmbitInt ambit_int_from_limbs(const AmbitLimb *limbs, size_t count, int32_t is_signed);
/* Rounds a finite value toward zero. */
AmbitInt ambit_int_from_f64(double value);
/* The low 64 bits of the two's complement. */
uint64_t ambit_int_low_word(AmbitInt a);
/* Writes the low limbs of the two's complement, and gives whether they hold the whole value. */
int32_t ambit_int_to_limbs(AmbitLimb *out, size_t count, AmbitInt a, int32_t is_signed);
double ambit_int_to_f64(AmbitInt a);
float ambit_int_to_f32(AmbitInt a);

/* -1, 0 or 1. */
int32_t ambit_int_compare(AmbitInt a, AmbitInt b);
uint64_t ambit_int_bit_length(AmbitInt a);
int32_t ambit_int_is_prime(AmbitInt a);

/* All of these accept small and large operands. Bit i of `owned` hands over one reference to
 * operand i, which the call releases; a sole owner's limbs are reused for the result. */
#define AMBIT_UNARY(name) AmbitInt ambit_int_##name(AmbitInt a, uint32_t owned, AmbitSite site)
#define AMBIT_BINARY(name) AmbitInt ambit_int_##name(AmbitInt a, AmbitInt b, uint32_t owned, AmbitSite site)
#define AMBIT_TERNARY(name) \
    AmbitInt ambit_int_##name(AmbitInt a, AmbitInt b, AmbitInt c, uint32_t owned, AmbitSite site)

AMBIT_UNARY(neg);
AMBIT_UNARY(abs);
AMBIT_UNARY(sqrt);
AMBIT_UNARY(factorial);
AMBIT_UNARY(next_prime);
AMBIT_UNARY(prev_prime);
AMBIT_BINARY(add);
AMBIT_BINARY(sub);
AMBIT_BINARY(mul);
AMBIT_BINARY(div); /* Euclidean */
AMBIT_BINARY(mod); /* Euclidean */
AMBIT_BINARY(div_trunc);
AMBIT_BINARY(rem_trunc);
AMBIT_BINARY(div_floor);
AMBIT_BINARY(div_ceil);
AMBIT_BINARY(and);
AMBIT_BINARY(or);
AMBIT_BINARY(xor);
AMBIT_BINARY(shl);
AMBIT_BINARY(shr);
AMBIT_BINARY(pow);
AMBIT_BINARY(gcd);
AMBIT_BINARY(lcm);
AMBIT_BINARY(choose);
AMBIT_BINARY(inverse_mod); /* -1 if there is no inverse */
AMBIT_TERNARY(addmul);     /* a + b * c */
AMBIT_TERNARY(submul);     /* a - b * c */
AMBIT_TERNARY(pow_mod);    /* a ** b mod c */

void ambit_append_int(AmbitList *text, AmbitInt value, uint32_t format, uint64_t width);
/* As ambit_parse_limbs. `*out` is 0 after a failure. */
int32_t ambit_parse_int(AmbitInt *out, const char *text, size_t length, uint32_t base);

/* ---- Traps --------------------------------------------------------------------------------- */

/* A site from its two strings. It lasts until the next call. */
AmbitSite ambit_trap_site(const char *place, const char *message);

/* With no, one or two values, each a signed 128-bit integer in two words. */
AMBIT_TRAPS void ambit_trap(AmbitSite site);
AMBIT_TRAPS void ambit_trap1(AmbitSite site, uint64_t low, int64_t high);
AMBIT_TRAPS void ambit_trap2(AmbitSite site, uint64_t a_low, int64_t a_high, uint64_t b_low, int64_t b_high);

/* With any values: begin, fill each hole in turn, end. */
void ambit_trap_begin(AmbitSite site);
void ambit_trap_i128(uint64_t low, int64_t high);
void ambit_trap_limbs(const AmbitLimb *limbs, size_t count, int32_t is_signed); /* any count, without GMP */
void ambit_trap_int(AmbitInt value);                                            /* GMP */
void ambit_trap_f64(double value);
void ambit_trap_f32(float value);
void ambit_trap_text(const char *text, size_t length);
AMBIT_TRAPS void ambit_trap_end(void);

/* Defined by generated code: the main source file's name, for traps that have no place. */
extern const char ambit_source_name[];

/* A native program runs on a large stack with a guard, so its functions need only stack probes. In
 * a library and on wasm32, a recursive function compares the stack pointer with this limit, and calls
 * ambit_stack_overflow if it is lower. A wasm host whose own stack runs out calls the exports
 * `ambit_reset_stack`, then `ambit_stack_overflow`. */
extern AMBIT_PER_THREAD uintptr_t ambit_stack_limit;
AMBIT_TRAPS void ambit_stack_overflow(void);

#ifdef __wasm__
/* A mark of 0 empties the stack. A host that calls from within an import takes a mark first. */
uintptr_t ambit_stack_mark(void);
void ambit_reset_stack(uintptr_t mark);
#else
/* In a library, the bytes left on the calling thread's stack, or SIZE_MAX if that is unknown. It never
 * traps, and needs no `ambit_call`. */
size_t ambit_stack_room(void);
#endif

/* ---- Input and output ---------------------------------------------------------------------- */

/* To standard output, which is buffered, and to standard error. */
void ambit_write(const char *bytes, size_t length);
void ambit_write_error(const char *bytes, size_t length);
/* `*out` is an empty list after a failure. */
int32_t ambit_read_line(AmbitList *out);
void ambit_read_stdin(AmbitList *out);
/* The system's words for the AMBIT_IO_ERROR that the last call gave. */
void ambit_io_reason(AmbitList *out);
int32_t ambit_read_file(AmbitList *out, const char *path, size_t path_length);
int32_t ambit_write_file(const char *path, size_t path_length, const char *bytes, size_t length);
int32_t ambit_append_file(const char *path, size_t path_length, const char *bytes, size_t length);
/* At most `count` bytes of standard input, and none only at its end. */
int32_t ambit_read_input(AmbitList *out, size_t count);
/* `count` bytes of a file, or all that follow the offset. */
int32_t ambit_read_at(AmbitList *out, const char *path, size_t path_length, uint64_t offset, size_t count);
__attribute__((noreturn)) void ambit_exit(int32_t status);
/* A monotonic clock, for `bench` blocks. */
uint64_t ambit_nanoseconds(void);

/* ---- Programs ------------------------------------------------------------------------------ */

/* Defined by generated code. The runtime's `main` calls it, flushes, and exits with its result. */
int32_t ambit_main(void);

/* The texts are NUL-terminated and come from the compiler, which shares them with the evaluator. */
typedef struct {
    const char *name;
    const char *expected; /* what the argument must be: "an integer in 0...255" */
} AmbitParameter;

typedef struct {
    const char *usage; /* whole lines */
    const AmbitParameter *parameters; /* without the flags */
    size_t count;
    size_t required;
    size_t most; /* more than `count` if the last parameter takes the remaining arguments */
} AmbitCommandLine;

/* Handles `--help`, and too few or too many arguments. Gives the number of arguments. */
size_t ambit_arguments_check(const AmbitCommandLine *command_line);
/* The same for a program with flags, whose names lack their `--`. It sets aside the flags that are given. */
size_t ambit_flags_check(const AmbitCommandLine *command_line, const char *const *names, size_t count);
/* Whether the last of `--name` and `--no-name` was the former. */
int32_t ambit_flag(const char *const *names, size_t count, size_t index, int32_t otherwise);
/* One argument, as a Text, which generated code parses. One that is not UTF-8 is refused here. */
void ambit_argument(AmbitList *out, const AmbitCommandLine *command_line, size_t index);
/* Reports a malformed or out-of-range argument, and exits with status 2. */
AMBIT_TRAPS void ambit_argument_refuse(const AmbitCommandLine *command_line, size_t index);

/* ---- Libraries ----------------------------------------------------------------------------- */

/* Gives `body(arguments)`, or -1 after a trap, with the message set and all that the call allocated
 * freed. Calls may nest. An export that cannot allocate, recurse or call the host needs no such call.
 *
 * On wasm32 a trap sets the message and executes `unreachable`. The host catches that, or any other
 * exception, and calls the exports `ambit_reset_stack`, then `ambit_recover` if there is one, which frees. */
int32_t ambit_call(int32_t (*body)(void *arguments), void *arguments);

/* Such an export traps with these instead of their `ambit_trap` namesakes. They make the line the last
 * message, and generated code then returns -1 by itself. */
void ambit_report(AmbitSite site);
void ambit_report1(AmbitSite site, uint64_t low, int64_t high);
void ambit_report2(AmbitSite site, uint64_t a_low, int64_t a_high, uint64_t b_low, int64_t b_high);
void ambit_report_end(void);

/* The calling thread's last message. Setting it keeps the pointer, and needs nothing else of the runtime. */
void ambit_set_error(const char *message);
/* The message is a copy of the two texts, with the value in decimal between them. */
void ambit_set_error_number(const char *before, uint64_t value, int32_t is_signed, const char *after);
const char *ambit_last_error(void);

/* Why a call gave -1. All but the first are bad arguments. */
enum {
    AMBIT_CAUSE_TRAP,
    AMBIT_CAUSE_RANGE,
    AMBIT_CAUSE_UTF8,
    AMBIT_CAUSE_TAG,
    AMBIT_CAUSE_CONDITION,
    AMBIT_CAUSE_POINTER,
    AMBIT_CAUSE_FREED,
    AMBIT_CAUSE_POISONED,
    AMBIT_CAUSE_BUSY,
};

/* Gives the next message this cause; it has the first otherwise. */
void ambit_blame(int32_t cause);
int32_t ambit_last_cause(void);

/* Takes over a unique text with a NUL after it, and a unique list or null, and makes them the last error's. */
void ambit_set_error_parts(char *text, void *parts);
const void *ambit_last_error_parts(void);

/* An `extern fn` calls the first. The second tells whether one has, since it last told. */
void ambit_host_fail(void);
int32_t ambit_host_has_failed(void);

/* An Int crosses as a magnitude and a sign (GMP). The result's limbs outlive the call, and the host
 * frees them with ambit_host_free; zero has no limbs. */
AmbitInt ambit_int_import(const AmbitLimb *limbs, size_t count, int32_t negative);
AmbitLimb *ambit_int_export(AmbitInt value, size_t *count, int32_t *negative);
/* Memory that belongs to the host; null when there is none. */
void *ambit_host_allocate(size_t size);
/* Frees that, a list that was handed over, or a handle. */
void ambit_host_free(void *block);

/* ---- Values with pointers or handles -------------------------------------------------------- */

/* A shape describes a type, as the library holds it and as the host does. */
enum {
    AMBIT_SHAPE_FLAT,    /* the same bytes on both sides. `function(first, count)`, if any, checks so many */
    AMBIT_SHAPE_INT,     /* `function(own, host)` makes and checks one */
    AMBIT_SHAPE_TEXT,    /* this and the next three have their element as the one part */
    AMBIT_SHAPE_RUN,     /* an AmbitRun */
    AMBIT_SHAPE_LIST,    /* an AmbitList */
    AMBIT_SHAPE_ARRAY,   /* of `count` elements */
    AMBIT_SHAPE_RECORD,  /* of `count` parts */
    AMBIT_SHAPE_ENUM,    /* a tag below `count`, and the part that it names */
    AMBIT_SHAPE_BOX,     /* the library holds its one part in a box, and the host in place */
    AMBIT_SHAPE_POINTER, /* the host points to its one part, and the library holds it in place */
    AMBIT_SHAPE_HANDLE,  /* `count` tells its type. `function(value, AMBIT_RETAIN or AMBIT_RELEASE)` does that */
    /* These stand only in the one part of a handle, which has no side for the host. There, all that owns
     * nothing is flat. */
    AMBIT_SHAPE_TABLE, /* its one part is an entry */
    AMBIT_SHAPE_ENTRY, /* a record, unless it is removed */
    AMBIT_SHAPE_ERROR, /* a code, and its parts at the offset `count`. It has a part for each code from 1 */
};

enum { AMBIT_RETAIN, AMBIT_RELEASE };

typedef struct AmbitShape AmbitShape;

typedef struct {
    const AmbitShape *shape;
    size_t offset, host_offset;
    const char *name; /* as a path spells it: ".age" */
} AmbitShapePart;

struct AmbitShape {
    size_t kind, size, host_size, count;
    const AmbitShapePart *parts;
    /* Gives 0, or -1 with what follows the value's name as the last message: " is 7, outside 0...5". */
    int32_t (*function)(void *, uintptr_t);
};

/* How a call uses an argument. */
enum {
    AMBIT_KEEPS = 1,   /* an opaque value may keep some of its memory */
    AMBIT_CHANGES = 2, /* it is an `inout` handle */
    AMBIT_GUARDED = 4, /* the call goes through `ambit_call` */
    AMBIT_TRUSTS = 8,  /* its texts are known to be UTF-8 */
};

int32_t ambit_text_is_valid(const char *text, size_t length);
/* Makes an owned value from the host's, whose memory it may point into unless the call keeps it. It
 * refuses a bad one by a trap; the site's hole takes the path to the mistake, and its words. */
void ambit_import(const AmbitShape *shape, const void *host, void *own, uint32_t flags, AmbitSite site);
/* Writes the host's form of a value. All that its pointers lead to lies in one new list, which the first starts. */
void ambit_export(const AmbitShape *shape, const void *own, void *host);
/* Takes a reference to a run of flat elements, and gives a unique list of them. A text gets a NUL. */
void *ambit_export_elements(void *data, size_t length, void *owner, size_t element_size, int32_t is_text);
/* Makes a unique list the host's. It cannot fail, so that a trap finds either all results or none. */
void ambit_hand_over(void *data);

#define AMBIT_RETRY (-2)

/* The address of an opaque value, which the call may use until it lets go. Null if it is refused, with
 * a message that starts with `name`. */
void *ambit_handle_claim(void *handle, size_t type, uint32_t flags, const char *name);
/* The handle of a copy of the value. It is freed again if the call fails. */
void *ambit_handle_new(const AmbitShape *shape, const void *value);
/* For a call that has made any: gives its blocks to the opaque values that it has changed or made. */
void ambit_handles_commit(void);
/* Follows a call that claimed or made any, and commits if that has not. Gives its status, or AMBIT_RETRY if it must be made again. */
int32_t ambit_handles_let_go(int32_t status);

#ifdef __wasm__
/* With one thread, generated code does the work of `ambit_call` itself, and often that of a claim. */

/* The number of calls in progress. */
extern uint32_t ambit_call_depth;
/* Null if those calls hold no memory. */
extern struct Block *ambit_newest_block;
/* What `ambit_last_cause` gives. */
extern uint8_t ambit_cause;

/* A handle that has been claimed, and is still usable. It stands at its index modulo the count. */
typedef struct {
    uint32_t handle;
    uint32_t type; /* plus 1, so that an empty entry matches nothing */
    _Alignas(8) void *value;
} AmbitRecent;

#define AMBIT_RECENT_COUNT 256
extern AmbitRecent ambit_recent[AMBIT_RECENT_COUNT];

/* The claim that the call in progress has skipped, or zeros. `ambit_handles_let_go` makes it belatedly. */
typedef struct {
    _Alignas(8) uint32_t handle;
    uint32_t flags;
} AmbitUnclaimed;

extern AmbitUnclaimed ambit_unclaimed;
#endif

#endif
