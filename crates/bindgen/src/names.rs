//! Names that C, C++ and JavaScript keep for themselves.

pub use ambit_interface::prefix;
use rustc_hash::FxHashSet;

/// With the macros and types that a header's includes or a compiler may define.
const C_WORDS: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t \
    char16_t char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr \
    constinit continue decltype default delete do double dynamic_cast else enum explicit export extern false \
    float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq \
    private protected public register reinterpret_cast requires restrict return short signed sizeof static \
    static_assert static_cast struct switch template this thread_local throw true try typedef typeid typename \
    typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq \
    NULL EOF errno linux unix offsetof stdin stdout stderr std size_t int8_t int16_t int32_t int64_t uint8_t \
    uint16_t uint32_t uint64_t";

/// What generated code, the runtime and GMP call. An export of such a name would get those calls.
const RUNTIME_SYMBOLS: &str = "abort bcmp calloc chdir clock_gettime close exit _exit floor floorf fprintf free \
    fstat fwrite getenv isatty longjmp lseek main malloc memchr memcmp memcpy memmove memset mmap mprotect munmap \
    open poll raise read realloc sbrk setjmp snprintf sqrt sqrtf strchr strcmp strerror strlen strtod strtof \
    trunc truncf write _start _initialize";

/// More of the C library. In a native host, an export of such a name would replace that function.
const LIBC_SYMBOLS: &str = "abs accept access acos asin atan atan2 atof atoi atol bind bsearch cbrt ceil clock \
    connect cos cosh div exp exp2 fabs fclose fflush fgets fma fmax fmin fmod fopen fork fputs fread frexp getchar \
    hypot isalnum isalpha isdigit islower isspace isupper isxdigit kill labs ldexp ldiv listen llabs log log10 \
    log2 pipe pow printf putchar puts qsort rand random recv remainder remove rename round scanf select send \
    signal sin sinh sleep socket sprintf srand strcat strcpy strncmp strstr strtol system tan tanh time tolower \
    toupper wait";

const JAVASCRIPT_WORDS: &str = "arguments await break case catch class const continue debugger default delete do \
    else enum eval export extends false finally for function if implements import in instanceof interface let new \
    null package private protected public return static super switch this throw true try typeof var void while \
    with yield";

/// Why an export cannot have this name, if it cannot.
pub fn why_reserved(name: &str, prefix: &str, is_wasm: bool) -> Option<&'static str> {
    let own_endings = ["_last_error", "_last_error_parts", "_last_cause", "_free"];
    let is_own = name.strip_prefix(prefix).is_some_and(|rest| own_endings.contains(&rest));
    if is_own || name.starts_with("ambit_") || name.starts_with("__") {
        Some("the library's own code has that name")
    } else if is_in(RUNTIME_SYMBOLS, name) {
        Some("the library's own code may call the C function of that name")
    } else if !is_wasm && is_in(C_WORDS, name) {
        Some("C or C++ reserves that name")
    } else if is_wasm && name == "memory" {
        Some("the module exports its memory under that name")
    } else {
        None
    }
}

/// Whether the C library's headers declare a function of this name.
pub fn is_in_libc(name: &str) -> bool {
    is_in(LIBC_SYMBOLS, name)
}

fn is_in(words: &str, name: &str) -> bool {
    words.split_ascii_whitespace().any(|word| word == name)
}

/// Hands out names that differ from each other and from reserved words, by adding `_`.
#[derive(Clone)]
pub(crate) struct Namespace {
    taken: FxHashSet<String>,
}

impl Namespace {
    pub fn c() -> Namespace {
        Namespace::without(C_WORDS)
    }

    pub fn javascript() -> Namespace {
        Namespace::without(JAVASCRIPT_WORDS)
    }

    pub fn without(words: &str) -> Namespace {
        Namespace { taken: words.split_ascii_whitespace().map(str::to_owned).collect() }
    }

    pub fn claim(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}
