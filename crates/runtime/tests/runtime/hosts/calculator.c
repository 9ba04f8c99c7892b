/* Calls the runtime as generated code does. Each line of input is a routine's name and its operands,
 * in hexadecimal with 16 digits a limb; each line of output holds the results. Every operand lies in
 * a block of just its size, so that the address sanitizer sees any step outside. */
#include "ambit.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

const char ambit_source_name[] = "calculator";

typedef struct {
    AmbitLimb *limbs;
    size_t count;
} Limbs;

#define MOST_OPERANDS 5
#define IS(routine) (strcmp(name, routine) == 0)

static Limbs operands[MOST_OPERANDS];
static size_t operand_count;
static AmbitList line;

static void say(const char *text) { ambit_append_bytes(&line, text, strlen(text)); }

static Limbs dirty(size_t count) { return (Limbs){memset(malloc(count * 8), 0xA5, count * 8), count}; }

static Limbs copy(Limbs a) { return (Limbs){memcpy(malloc(a.count * 8), a.limbs, a.count * 8), a.count}; }

static void say_and_free(Limbs a) {
    while (a.count-- > 0) ambit_append_word(&line, a.limbs[a.count], 16 | AMBIT_FORMAT_ZEROS, 16);
    say(" ");
    free(a.limbs);
}

static void say_word(uint64_t word) { say_and_free(copy((Limbs){&word, 1})); }

static void say_floats(Limbs a, bool is_signed) {
    double wide = ambit_limbs_to_f64(a.limbs, a.count, is_signed);
    float narrow = ambit_limbs_to_f32(a.limbs, a.count, is_signed);
    say_word(*(uint64_t *)memcpy(&(uint64_t){0}, &wide, sizeof wide));
    say_word(*(uint32_t *)memcpy(&(uint32_t){0}, &narrow, sizeof narrow));
}

static uint64_t word(size_t index) { return operands[index].limbs[0]; }

static double real(size_t index) { return *(double *)memcpy(&(double){0}, operands[index].limbs, sizeof(double)); }

/* An operand whose limbs hold a character each. */
static AmbitList text(size_t index) {
    AmbitList characters = {ambit_list_new(operands[index].count - 1, 1), operands[index].count - 1};
    for (size_t i = 0; i < characters.length; i++) ((char *)characters.data)[i] = (char)operands[index].limbs[i];
    return characters;
}

typedef __typeof__(ambit_limbs_divide) Division;

static Division *best_divide_few(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("bmi2")) return ambit_limbs_divide_few_mulx;
#endif
    return ambit_limbs_divide_few;
}

static void divide(Division *routine, Limbs out, Limbs a, Limbs b) {
    Limbs quotient = dirty(a.count), remainder = dirty(b.count), in_divisor = copy(b);
    routine(quotient.limbs, NULL, a.limbs, a.count, b.limbs, b.count);
    routine(NULL, in_divisor.limbs, a.limbs, a.count, in_divisor.limbs, b.count);
    routine(out.limbs, remainder.limbs, a.limbs, a.count, b.limbs, b.count);
    say_and_free(quotient);
    say_and_free(remainder);
    say_and_free(in_divisor);
}

/* The routines whose result is as long as their first operand, and may take its place. */
static bool overwriting(const char *name, Limbs out, Limbs a) {
    Limbs b = operands[1];
    if (IS("add")) say_word(ambit_limbs_add(out.limbs, a.limbs, b.limbs, a.count));
    else if (IS("sub")) say_word(ambit_limbs_sub(out.limbs, a.limbs, b.limbs, a.count));
    else if (IS("negate")) ambit_limbs_negate(out.limbs, a.limbs, a.count);
    else if (IS("shl")) ambit_limbs_shl(out.limbs, a.limbs, a.count, word(1));
    else if (IS("shr")) ambit_limbs_shr(out.limbs, a.limbs, a.count, word(1), word(2));
    else if (IS("mul_low")) ambit_limbs_mul(out.limbs, a.count, a.limbs, a.count, b.limbs, b.count);
    else if (IS("square_low")) ambit_limbs_mul(out.limbs, a.count, a.limbs, a.count, a.limbs, a.count);
    else if (IS("divide_word")) say_word(ambit_limbs_divide_word(out.limbs, a.limbs, a.count, word(1), word(2)));
    else if (IS("divide")) divide(ambit_limbs_divide, out, a, b);
    else if (IS("divide_few")) divide(ambit_limbs_divide_few, out, a, b);
    else if (IS("best_divide_few")) divide(best_divide_few(), out, a, b);
    else return free(out.limbs), false;
    return say_and_free(out), true;
}

/* The routines whose result has as many limbs as the last operand says. */
static bool sized(const char *name, Limbs a) {
    if (strncmp(name, "sized_", 6) != 0) return false;
    Limbs out = dirty(word(operand_count - 1)), b = operands[1];
    if (IS("sized_resize")) ambit_limbs_resize(out.limbs, out.count, a.limbs, a.count, word(1));
    if (IS("sized_mul")) ambit_limbs_mul(out.limbs, out.count, a.limbs, a.count, b.limbs, b.count);
    if (IS("sized_square")) ambit_limbs_mul(out.limbs, out.count, a.limbs, a.count, a.limbs, a.count);
    if (IS("sized_from_f64")) ambit_limbs_from_f64(out.limbs, out.count, real(0));
    if (IS("sized_from_int")) {
        AmbitInt value = ambit_int_from_limbs(a.limbs, a.count, true);
        say_word(ambit_int_to_limbs(out.limbs, out.count, value, word(1)));
        if (value & 1) ambit_int_free(value);
    }
    if (IS("sized_parse")) {
        AmbitList digits = text(0);
        int32_t status = ambit_parse_limbs(out.limbs, out.count, digits.data, digits.length, word(1));
        say_word(status);
        if (status != AMBIT_OK) out.count = 0;
        ambit_list_free(digits.data);
    }
    return say_and_free(out), true;
}

static bool reading(const char *name, Limbs a) {
    if (IS("compare")) say_word(ambit_limbs_compare(a.limbs, operands[1].limbs, a.count, word(2)) + 1);
    else if (IS("equal")) say_word(ambit_limbs_equal(a.limbs, operands[1].limbs, a.count));
    else if (IS("to_float")) say_floats(a, word(1));
    else if (IS("print")) ambit_append_limbs(&line, a.limbs, a.count, word(1), 0);
    else if (IS("print_f64")) ambit_append_f64(&line, real(0));
    else if (IS("print_decimals")) ambit_append_decimals(&line, real(0), word(1));
    else if (IS("word_sqrt")) say_word(ambit_word_sqrt(word(0)));
    else if (IS("word_gcd")) say_word(ambit_word_gcd(word(0), word(1)));
    else if (IS("word_pow_mod")) say_word(ambit_word_pow_mod(word(0), word(1), word(2)));
    else if (IS("word_inverse_mod")) say_word(ambit_word_inverse_mod(word(0), word(1)));
    else if (IS("word_is_prime")) say_word(ambit_word_is_prime(word(0)));
    else return false;
    return true;
}

static AmbitNumber *number(AmbitInt a) { return (AmbitNumber *)(uintptr_t)(a - 1); }

static void release(AmbitInt a) {
    if (a & 1 && number(a)->count == 1) ambit_int_free(a);
    else if (a & 1) number(a)->count--;
}

static void say_int(AmbitInt a) {
    // A small value in a large Int's form would differ from its equal.
    AmbitLimb low;
    if (a & 1 && ambit_int_to_limbs(&low, 1, a, true) && (int64_t)(low ^ low << 1) >= 0) say("uncanonical:");
    ambit_append_int(&line, a, 10, 0);
    say(" ");
    release(a);
}

static AmbitInt apply(const char *name, const AmbitInt *x, uint32_t owned) {
#define UNARY(routine) if (IS(#routine)) return ambit_int_##routine(x[0], owned, "here");
#define BINARY(routine) if (IS(#routine)) return ambit_int_##routine(x[0], x[1], owned, "here");
#define TERNARY(routine) if (IS(#routine)) return ambit_int_##routine(x[0], x[1], x[2], owned, "here");
    UNARY(neg) UNARY(abs) UNARY(sqrt) UNARY(factorial) UNARY(next_prime) UNARY(prev_prime)
    BINARY(add) BINARY(sub) BINARY(mul) BINARY(div) BINARY(mod) BINARY(div_trunc) BINARY(rem_trunc)
    BINARY(div_floor) BINARY(div_ceil) BINARY(and) BINARY(or) BINARY(xor)
    BINARY(shl) BINARY(shr) BINARY(pow) BINARY(gcd) BINARY(lcm) BINARY(choose) BINARY(inverse_mod)
    TERNARY(addmul) TERNARY(submul) TERNARY(pow_mod)
    abort();
}

/* The last operand's low bits say which of the others are handed over. Equal operands are one number.
 * If its bit 3 is set, the caller keeps a reference to each, and shows that they stay as they were. */
static void int_operation(const char *name) {
    size_t count = operand_count - 1;
    uint32_t owned = word(count) & 7, is_kept = word(count) >> 3;
    AmbitInt x[MOST_OPERANDS] = {0};
    for (size_t i = 0; i < count; i++) {
        x[i] = ambit_int_from_limbs(operands[i].limbs, operands[i].count, true);
        for (size_t j = 0; j < i; j++) {
            if (x[i] & 1 && ambit_int_compare(x[i], x[j]) == 0) release(x[i]), x[i] = x[j], number(x[i])->count++;
        }
        if (x[i] & 1) number(x[i])->count += is_kept;
    }
    say_int(apply(name, x, owned));
    for (size_t i = 0; i < count; i++) {
        if (!(owned >> i & 1)) say_int(x[i]);
        if (is_kept) say_int(x[i]);
    }
}

static void parse_int(void) {
    AmbitList digits = text(0);
    AmbitInt value;
    say_word(ambit_parse_int(&value, digits.data, digits.length, word(1)));
    say_int(value);
    ambit_list_free(digits.data);
}

static void calculate(const char *name) {
    Limbs a = operands[0];
    if (strncmp(name, "int_", 4) == 0) return int_operation(name + 4);
    if (IS("parse_int")) return parse_int();
    if (sized(name, a) || reading(name, a)) return;
    Limbs in_place = copy(a);
    if (!overwriting(name, dirty(a.count), a) || !overwriting(name, in_place, in_place)) abort();
}

static Limbs from_hexadecimal(const char *digits) {
    Limbs a = dirty(strlen(digits) / 16);
    for (size_t i = 0; i < a.count; i++) {
        char limb[17] = {0};
        a.limbs[i] = strtoull(memcpy(limb, digits + (a.count - 1 - i) * 16, 16), NULL, 16);
    }
    return a;
}

int32_t ambit_main(void) {
    line.data = ambit_list_new(0, 1);
    for (AmbitList request; ambit_read_line(&request) == AMBIT_OK; ambit_list_free(request.data)) {
        ambit_append_bytes(&request, "", 1);
        const char *name = strtok(request.data, " ");
        for (const char *digits; (digits = strtok(NULL, " "));) operands[operand_count++] = from_hexadecimal(digits);
        calculate(name);
        while (operand_count > 0) free(operands[--operand_count].limbs);
        say("\n");
        ambit_write(line.data, line.length);
        line.length = 0;
    }
    ambit_list_free(line.data);
    return 0;
}
