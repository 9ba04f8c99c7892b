/* Between Python's `int` and limbs, which on both targets are little-endian bytes too. */
#include "binding.h"

/* How CPython lays out an `int` is no part of the stable ABI. So its digits are only ever read, and
 * only on versions that are known. These are as in `Py_Version`. */
#define NEWEST_KNOWN_VERSION 0x030EFFFF
#define FIRST_VERSION_WITH_TAG 0x030C0000
#define DIGIT_BITS 30
/* A message gives only the size of a longer number. */
#define MOST_LIMBS_SHOWN 4
#define MOST_SPARE_LIMBS 8

/* What the header holds: the count of digits, negated if the number is; or that count above three
 * bits, of which the lower two are 2 if it is negative. */
static enum { HEADER_UNKNOWN, HEADER_SIZE, HEADER_TAG } header_kind;

struct OneDigit ambit_py_one_digit;

typedef struct {
    const uint32_t *digits;
    size_t count;
    bool is_negative;
} Digits;

/* `int.from_bytes`, and its C function if that can be called directly. */
static PyObject *from_bytes, *little;
static PyCFunctionFastWithKeywords *from_bytes_code;
/* For each length, a `bytes` that nothing else has, so that it can be filled again and again. */
static PyObject *spare_bytes[MOST_SPARE_LIMBS + 1];

ALWAYS_INLINE bool peek_digits(PyObject *object, Digits *found) {
    if (object->ob_type != &PyLong_Type || header_kind == HEADER_UNKNOWN) return false;
    const IntObject *number = (const IntObject *)object;
    Py_ssize_t header = number->header;
    *found = header_kind == HEADER_SIZE ? (Digits){number->digits, header < 0 ? -header : header, header < 0}
                                        : (Digits){number->digits, (size_t)header >> 3, (header & 3) == 2};
    return true;
}

/* A build of CPython may also have digits of 15 bits, so the layout is tried on a known number. */
static bool find_layout(void) {
    PyObject *known = PyLong_FromLongLong(-((5LL << DIGIT_BITS) + 7));
    if (!known) return false;
    header_kind = Py_Version > NEWEST_KNOWN_VERSION      ? HEADER_UNKNOWN
                  : Py_Version >= FIRST_VERSION_WITH_TAG ? HEADER_TAG
                                                         : HEADER_SIZE;
    Digits found;
    if (!peek_digits(known, &found) || !found.is_negative || found.count != 2 || found.digits[0] != 7 ||
        found.digits[1] != 5) {
        header_kind = HEADER_UNKNOWN;
    }
    Py_DECREF(known);
    ambit_py_one_digit = header_kind == HEADER_SIZE  ? (struct OneDigit){-1, 1}
                         : header_kind == HEADER_TAG ? (struct OneDigit){~4, 1 << 3}
                                                     : (struct OneDigit){0, 1};
    return true;
}

bool ambit_py_set_up_integers(void) {
    for (size_t len = 1; len <= MOST_SPARE_LIMBS; len++) {
        if (!(spare_bytes[len] = PyBytes_FromStringAndSize(NULL, 8 * len))) return false;
    }
    if (!find_layout() || !(little = PyUnicode_InternFromString("little"))) return false;
    if (!(from_bytes = PyObject_GetAttrString(&PyLong_Type, "from_bytes"))) return false;
    bool is_fast = from_bytes->ob_type == &PyCFunction_Type &&
                   PyCFunction_GetFlags(from_bytes) == (METH_FASTCALL | METH_KEYWORDS | METH_CLASS);
    from_bytes_code = is_fast ? PyCFunction_GetFunction(from_bytes) : NULL;
    return true;
}

static size_t limbs_in_use(const uint64_t *limbs, size_t len) {
    while (len > 0 && limbs[len - 1] == 0) len--;
    return len;
}

/* In two's complement. The two may be the same. */
static void negate(uint64_t *to, const uint64_t *from, size_t len) {
    bool carry = true;
    for (size_t i = 0; i < len; i++) {
        to[i] = ~from[i] + carry;
        carry = carry && to[i] == 0;
    }
}

ALWAYS_INLINE size_t limbs_for(Digits number) { return number.count * DIGIT_BITS / 64 + 1; }

ALWAYS_INLINE Magnitude join_digits(Digits number, uint64_t *limbs) {
    uint64_t limb = 0;
    size_t len = 0, filled = 0;
    for (size_t i = 0; i < number.count; i++) {
        uint64_t digit = number.digits[i];
        limb |= digit << filled;
        filled += DIGIT_BITS;
        if (filled >= 64) {
            limbs[len++] = limb;
            filled -= 64;
            limb = digit >> (DIGIT_BITS - filled);
        }
    }
    limbs[len++] = limb;
    return (Magnitude){limbs, limbs_in_use(limbs, len), number.is_negative};
}

/* The same through the stable ABI. */
static bool ask_for_limbs(Call *call, PyObject *number, Magnitude *magnitude) {
    PyObject *positive = PyNumber_Absolute(number);
    PyObject *bits = positive ? PyObject_CallMethod(positive, "bit_length", NULL) : NULL;
    Py_ssize_t len = bits ? (PyLong_AsSsize_t(bits) + 63) / 64 : 0;
    PyObject *bytes = bits ? PyObject_CallMethod(positive, "to_bytes", "nO", 8 * len, little) : NULL;
    uint64_t *limbs = bytes ? allocate(call, 8 * len) : NULL;
    if (limbs) {
        memcpy(limbs, PyBytes_AsString(bytes), 8 * len);
        *magnitude = (Magnitude){limbs, len, PyObject_RichCompareBool(number, positive, Py_NE)};
    }
    Py_XDECREF(bytes);
    Py_XDECREF(bits);
    Py_XDECREF(positive);
    return limbs;
}

static bool take_magnitude(Call *call, PyObject *object, Magnitude *magnitude) {
    Digits digits;
    if (peek_digits(object, &digits)) {
        uint64_t *limbs = allocate(call, limbs_for(digits) * sizeof *limbs);
        if (limbs) *magnitude = join_digits(digits, limbs);
        return limbs;
    }
    PyObject *number = PyNumber_Index(object);
    if (!number) {
        return PyErr_ExceptionMatches(PyExc_TypeError) && ambit_py_refuse_type(call, object, "int");
    }
    bool is_taken = ask_for_limbs(call, number, magnitude);
    Py_DECREF(number);
    return is_taken;
}

COLD static bool refuse_range(Call *call, Magnitude number, const Type *type) {
    if (number.len > MOST_LIMBS_SHOWN) {
        size_t bits = 64 * number.len - __builtin_clzll(number.limbs[number.len - 1]);
        return ambit_py_refuse(call, PyExc_OverflowError, "has %zu bits, and is outside %s", bits,
                               type->name);
    }
    PyObject *shown = ambit_py_make_unbounded(number);
    if (shown) ambit_py_refuse(call, PyExc_OverflowError, "is %S, outside %s", shown, type->name);
    Py_XDECREF(shown);
    return false;
}

ALWAYS_INLINE bool store_integer(Magnitude number, const Type *type, void *address) {
    __int128 value = number.len > 0 ? number.limbs[0] : 0;
    if (number.negative) value = -value;
    store_word(address, type->size, value);
    return number.len <= 1 && value >= type->lo && value <= type->hi;
}

/* Tests only that the storage holds it. The library tests the range. */
ALWAYS_INLINE bool store_wide(Magnitude number, const Type *type, uint64_t *limbs) {
    size_t len = type->size / sizeof *limbs;
    if (number.len > len) return false;
    for (size_t i = 0; i < len; i++) limbs[i] = i < number.len ? number.limbs[i] : 0;
    if (number.negative) negate(limbs, limbs, len);
    return number.negative == (type->is_signed && limbs[len - 1] >> 63);
}

ALWAYS_INLINE bool store(Magnitude number, const Type *type, void *address) {
    return type->kind == KIND_WIDE ? store_wide(number, type, address) : store_integer(number, type, address);
}

bool ambit_py_peek_integer(PyObject *object, const Type *type, void *address) {
    uint64_t limbs[MOST_SPARE_LIMBS + 1];
    Digits digits;
    return peek_digits(object, &digits) && limbs_for(digits) <= MOST_SPARE_LIMBS + 1 &&
           store(join_digits(digits, limbs), type, address);
}

bool ambit_py_take_integer(Call *call, PyObject *object, const Type *type, void *address) {
    if (type->kind == KIND_UNBOUNDED) return take_magnitude(call, object, address);
    Magnitude number;
    return take_magnitude(call, object, &number) && (store(number, type, address) || refuse_range(call, number, type));
}

/* The limbs of a negative number are its magnitude, unless `is_complement`. */
static PyObject *make_from_limbs(Magnitude number, bool is_complement) {
    PyObject *bytes = number.len <= MOST_SPARE_LIMBS ? Py_NewRef(spare_bytes[number.len])
                                                     : PyBytes_FromStringAndSize(NULL, 8 * number.len);
    if (!bytes) return NULL;
    uint64_t *limbs = (uint64_t *)PyBytes_AsString(bytes);
    if (is_complement) {
        negate(limbs, number.limbs, number.len);
    } else {
        memcpy(limbs, number.limbs, 8 * number.len);
    }
    PyObject *positive = from_bytes_code ? from_bytes_code(&PyLong_Type, (PyObject *[]){bytes, little}, 2, NULL)
                                         : PyObject_CallFunctionObjArgs(from_bytes, bytes, little, NULL);
    Py_DECREF(bytes);
    if (!positive || !number.negative) return positive;
    PyObject *negative = PyNumber_Negative(positive);
    Py_DECREF(positive);
    return negative;
}

PyObject *ambit_py_make_unbounded(Magnitude number) {
    uint64_t low = number.len > 0 ? number.limbs[0] : 0;
    if (number.len <= 1 && low <= INT64_MAX) return PyLong_FromLongLong(number.negative ? -low : low);
    if (number.len == 1 && !number.negative) return PyLong_FromUnsignedLongLong(low);
    return make_from_limbs(number, false);
}

PyObject *ambit_py_make_wide(const Type *type, const uint64_t *limbs) {
    size_t len = type->size / sizeof *limbs;
    if (!type->is_signed || limbs[len - 1] >> 63 == 0) {
        return ambit_py_make_unbounded((Magnitude){(uint64_t *)limbs, limbs_in_use(limbs, len), false});
    }
    while (len > 1 && limbs[len - 1] == UINT64_MAX && limbs[len - 2] >> 63) len--;
    if (len == 1) return PyLong_FromLongLong(limbs[0]);
    return make_from_limbs((Magnitude){(uint64_t *)limbs, len, true}, true);
}
