//! The functions of `runtime-c/ambit.h` that generated code calls.

use inkwell::module::Module;

use crate::Needs;

pub(crate) struct RuntimeFunction {
    pub name: &'static str,
    pub params: &'static [CType],
    pub result: Option<CType>,
    pub effects: Effects,
    component: Component,
}

/// The type of a parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CType {
    I32,
    U32,
    I64,
    Size,
    Ptr,
    F32,
    F64,
}

/// What a call may do, for LLVM's optimiser and for [`Self::may_trap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effects {
    Pure,
    ReadsArguments,
    ChangesArguments,
    /// May change the runtime's own state, and keep its argument there.
    Keeps,
    /// Adds its arguments to a trap's line.
    Reports,
    /// Touches what its arguments point to, and the runtime's own state.
    Local,
    /// Only reads memory.
    Reads,
    /// Gives new memory.
    Allocates,
    /// Touches large `Int`s only.
    Numbers,
    /// Does not come back.
    Ends,
    Any,
}

/// The component of the runtime that a runtime function brings into a program.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Component {
    Core,
    Heap,
    Gmp,
    System,
}

impl Effects {
    /// Whether a library must be ready to recover from the call.
    pub fn may_trap(self) -> bool {
        use Effects::*;
        !matches!(self, Pure | ReadsArguments | ChangesArguments | Keeps | Reports)
    }
}

/// What the code that is left after optimisation calls.
pub(crate) fn needs(module: &Module) -> Needs {
    let uses = |component: Component| {
        ALL.iter().any(|callee| {
            callee.component == component && module.get_function(callee.name).is_some()
        })
    };
    let (gmp, system) = (uses(Component::Gmp), uses(Component::System));
    Needs { gmp, allocator: gmp || system || uses(Component::Heap), system }
}

macro_rules! runtime_functions {
    ($($component:ident {
        $($constant:ident = $name:ident($($param:ident),*) $(-> $result:ident)?, $effects:ident;)*
    })*) => {
        $($(pub(crate) const $constant: &RuntimeFunction = &RuntimeFunction {
            name: concat!("ambit_", stringify!($name)),
            params: &[$(CType::$param),*],
            result: runtime_functions!(@result $($result)?),
            effects: Effects::$effects,
            component: Component::$component,
        };)*)*
        const ALL: &[&RuntimeFunction] = &[$($($constant),*),*];
    };
    (@result) => { None };
    (@result $result:ident) => { Some(CType::$result) };
}

runtime_functions! {
    Core {
        TEXT_COMPARE = text_compare(Ptr, Size, Ptr, Size) -> I32, ReadsArguments;
        TEXT_PIECE = text_piece(Ptr, Size, Ptr, Size) -> Size, ReadsArguments;
        BYTES_DIFFER = bytes_differ(Ptr, Ptr, Size) -> I32, ReadsArguments;
        HASH_BYTES = hash_bytes(I64, Ptr, Size) -> I64, ReadsArguments;
        HASH_NUMBER = hash_number(I64, I64) -> I64, Reads;
        PARSE_WORD = parse_word(Ptr, Size) -> I64, ReadsArguments;
        PARSE_LIMBS = parse_limbs(Ptr, Size, Ptr, Size, U32) -> I32, ChangesArguments;
        PARSE_F64 = parse_f64(Ptr, Ptr, Size) -> I32, Local;
        PARSE_F32 = parse_f32(Ptr, Ptr, Size) -> I32, Local;

        WORD_SQRT = word_sqrt(I64) -> I64, Pure;
        WORD_GCD = word_gcd(I64, I64) -> I64, Pure;
        WORD_POW_MOD = word_pow_mod(I64, I64, I64) -> I64, Pure;
        WORD_INVERSE_MOD = word_inverse_mod(I64, I64) -> I64, Pure;
        WORD_IS_PRIME = word_is_prime(I64) -> I32, Pure;
        WORD_NEXT_PRIME = word_next_prime(I64) -> I64, Pure;
        WORD_PREV_PRIME = word_prev_prime(I64) -> I64, Pure;

        LIMBS_ADD = limbs_add(Ptr, Ptr, Ptr, Size) -> I64, ChangesArguments;
        LIMBS_SUB = limbs_sub(Ptr, Ptr, Ptr, Size) -> I64, ChangesArguments;
        LIMBS_COMPARE = limbs_compare(Ptr, Ptr, Size, I32) -> I32, ReadsArguments;
        LIMBS_EQUAL = limbs_equal(Ptr, Ptr, Size) -> I32, ReadsArguments;
        LIMBS_SHL = limbs_shl(Ptr, Ptr, Size, I64), ChangesArguments;
        LIMBS_SHR = limbs_shr(Ptr, Ptr, Size, I64, I32), ChangesArguments;
        LIMBS_TO_F64 = limbs_to_f64(Ptr, Size, I32) -> F64, ReadsArguments;
        LIMBS_TO_F32 = limbs_to_f32(Ptr, Size, I32) -> F32, ReadsArguments;
        LIMBS_FROM_F64 = limbs_from_f64(Ptr, Size, F64), ChangesArguments;
        LIMBS_DIVIDE_WORD = limbs_divide_word(Ptr, Ptr, Size, I64, I64) -> I64, ChangesArguments;
        LIMBS_DIVIDE_FEW = limbs_divide_few(Ptr, Ptr, Ptr, Size, Ptr, Size), ChangesArguments;
        LIMBS_DIVIDE_FEW_MULX = limbs_divide_few_mulx(Ptr, Ptr, Ptr, Size, Ptr, Size), ChangesArguments;

        TRAP = trap(Ptr), Ends;
        TRAP1 = trap1(Ptr, I64, I64), Ends;
        TRAP2 = trap2(Ptr, I64, I64, I64, I64), Ends;
        TRAP_SITE = trap_site(Ptr, Ptr) -> Ptr, Keeps;
        TRAP_BEGIN = trap_begin(Ptr), Reports;
        TRAP_LIMBS = trap_limbs(Ptr, Size, I32), Reports;
        TRAP_F64 = trap_f64(F64), Reports;
        TRAP_F32 = trap_f32(F32), Reports;
        TRAP_TEXT = trap_text(Ptr, Size), Reports;
        TRAP_END = trap_end(), Ends;
        STACK_OVERFLOW = stack_overflow(), Ends;

        CALL = call(Ptr, Ptr) -> I32, Any;
        STACK_ROOM = stack_room() -> Size, Keeps;
        REPORT = report(Ptr), Reports;
        REPORT1 = report1(Ptr, I64, I64), Reports;
        REPORT2 = report2(Ptr, I64, I64, I64, I64), Reports;
        REPORT_END = report_end(), Reports;
        SET_ERROR = set_error(Ptr), Keeps;
        SET_ERROR_NUMBER = set_error_number(Ptr, I64, I32, Ptr), Keeps;
        LAST_ERROR = last_error() -> Ptr, Keeps;
        BLAME = blame(I32), Keeps;
        LAST_CAUSE = last_cause() -> I32, Keeps;
        HOST_FAIL = host_fail(), Keeps;
        HOST_HAS_FAILED = host_has_failed() -> I32, Keeps;
        TEXT_IS_VALID = text_is_valid(Ptr, Size) -> I32, ReadsArguments;
    }
    Heap {
        LIST_NEW = list_new(I64, Size) -> Ptr, Any;
        LIST_NEW_ZEROED = list_new_zeroed(I64, Size) -> Ptr, Any;
        LIST_RESERVE = list_reserve(Ptr, Size, I64, Size) -> Ptr, Any;
        LIST_FREE = list_free(Ptr), Local;
        BYTES_RESERVE = bytes_reserve(Ptr, Size, Ptr, I64) -> Ptr, Any;
        DROP = drop(Ptr, Ptr, Size), Any;
        BOX_NEW = box_new(Size) -> Ptr, Allocates;
        BOX_FREE = box_free(Ptr, Size), Local;
        ALLOCATE = allocate(Size) -> Ptr, Allocates;
        FREE = free(Ptr), Local;
        HOST_FREE = host_free(Ptr), Any;

        IMPORT = import(Ptr, Ptr, Ptr, U32, Ptr), Any;
        EXPORT = export(Ptr, Ptr, Ptr), Any;
        EXPORT_ELEMENTS = export_elements(Ptr, Size, Ptr, Size, I32) -> Ptr, Any;
        HAND_OVER = hand_over(Ptr), Any;
        SET_ERROR_PARTS = set_error_parts(Ptr, Ptr), Any;
        LAST_ERROR_PARTS = last_error_parts() -> Ptr, Any;
        HANDLE_CLAIM = handle_claim(Ptr, Size, U32, Ptr) -> Ptr, Keeps;
        HANDLES_COMMIT = handles_commit(), Any;
        HANDLES_LET_GO = handles_let_go(I32) -> I32, Keeps;

        TEXT_TRIM = text_trim(Ptr, Ptr, Size), Any;
        TEXT_SPLIT = text_split(Ptr, Ptr, Size, Ptr, Ptr, Size), Any;
        TEXT_CODEPOINTS = text_codepoints(Ptr, Ptr, Size), Any;
        TEXT_APPEND = text_append(Ptr, Size, Ptr, Ptr, Size) -> Ptr, Any;
        APPEND_QUOTED = append_quoted(Ptr, Ptr, Size), Any;
        APPEND_CODEPOINT = append_codepoint(Ptr, U32), Any;
        APPEND_WORD = append_word(Ptr, I64, U32, I64), Any;
        APPEND_LIMBS = append_limbs(Ptr, Ptr, Size, U32, I64), Any;
        APPEND_F64 = append_f64(Ptr, F64), Any;
        APPEND_F32 = append_f32(Ptr, F32), Any;
        APPEND_DECIMALS = append_decimals(Ptr, F64, U32), Any;
        PAD = pad(Ptr, Size, I64, I32), Any;

        TABLE_NEW = table_new(U32) -> Ptr, Any;
        TABLE_INDEX = table_index(Ptr, Ptr), Any;
        TABLE_ADD = table_add(Ptr, U32) -> Ptr, Any;
        TABLE_REMOVE = table_remove(Ptr, Size), Any;
        TABLE_UNSHARE = table_unshare(Ptr) -> Ptr, Any;
        TABLE_FREE = table_free(Ptr), Any;
    }
    Gmp {
        LIMBS_DIVIDE = limbs_divide(Ptr, Ptr, Ptr, Size, Ptr, Size), Local;
        LIMBS_MUL = limbs_mul(Ptr, Size, Ptr, Size, Ptr, Size), Local;

        INT_FREE = int_free(I64), Numbers;
        INT_FROM_I64 = int_from_i64(I64) -> I64, Numbers;
        INT_FROM_U64 = int_from_u64(I64) -> I64, Numbers;
        INT_FROM_LIMBS = int_from_limbs(Ptr, Size, I32) -> I64, Local;
        INT_FROM_F64 = int_from_f64(F64) -> I64, Numbers;
        INT_LOW_WORD = int_low_word(I64) -> I64, Reads;
        INT_TO_LIMBS = int_to_limbs(Ptr, Size, I64, I32) -> I32, Any;
        INT_TO_F64 = int_to_f64(I64) -> F64, Reads;
        INT_TO_F32 = int_to_f32(I64) -> F32, Reads;
        INT_COMPARE = int_compare(I64, I64) -> I32, Reads;
        INT_BIT_LENGTH = int_bit_length(I64) -> I64, Reads;
        INT_IS_PRIME = int_is_prime(I64) -> I32, Numbers;

        INT_ABS = int_abs(I64, U32, Ptr) -> I64, Numbers;
        INT_SQRT = int_sqrt(I64, U32, Ptr) -> I64, Numbers;
        INT_FACTORIAL = int_factorial(I64, U32, Ptr) -> I64, Numbers;
        INT_NEXT_PRIME = int_next_prime(I64, U32, Ptr) -> I64, Numbers;
        INT_PREV_PRIME = int_prev_prime(I64, U32, Ptr) -> I64, Numbers;
        INT_ADD = int_add(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_SUB = int_sub(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_MUL = int_mul(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_DIV = int_div(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_MOD = int_mod(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_DIV_TRUNC = int_div_trunc(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_REM_TRUNC = int_rem_trunc(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_AND = int_and(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_OR = int_or(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_XOR = int_xor(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_SHL = int_shl(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_SHR = int_shr(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_POW = int_pow(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_GCD = int_gcd(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_LCM = int_lcm(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_CHOOSE = int_choose(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_INVERSE_MOD = int_inverse_mod(I64, I64, U32, Ptr) -> I64, Numbers;
        INT_ADDMUL = int_addmul(I64, I64, I64, U32, Ptr) -> I64, Numbers;
        INT_SUBMUL = int_submul(I64, I64, I64, U32, Ptr) -> I64, Numbers;
        INT_POW_MOD = int_pow_mod(I64, I64, I64, U32, Ptr) -> I64, Numbers;

        APPEND_INT = append_int(Ptr, I64, U32, I64), Any;
        PARSE_INT = parse_int(Ptr, Ptr, Size, U32) -> I32, Any;
        TRAP_INT = trap_int(I64), Any;
        INT_IMPORT = int_import(Ptr, Size, I32) -> I64, Any;
        INT_EXPORT = int_export(I64, Ptr, Ptr) -> Ptr, Any;
    }
    System {
        WRITE = write(Ptr, Size), Local;
        WRITE_ERROR = write_error(Ptr, Size), Local;
        READ_LINE = read_line(Ptr) -> I32, Any;
        IO_REASON = io_reason(Ptr), Any;
        READ_STDIN = read_stdin(Ptr), Any;
        READ_FILE = read_file(Ptr, Ptr, Size) -> I32, Any;
        WRITE_FILE = write_file(Ptr, Size, Ptr, Size) -> I32, Any;
        READ_INPUT = read_input(Ptr, Size) -> I32, Any;
        READ_AT = read_at(Ptr, Ptr, Size, I64, Size) -> I32, Any;
        APPEND_FILE = append_file(Ptr, Size, Ptr, Size) -> I32, Any;
        EXIT = exit(I32), Any;
        NANOSECONDS = nanoseconds() -> I64, Any;
        ARGUMENTS_CHECK = arguments_check(Ptr) -> Size, Any;
        FLAGS_CHECK = flags_check(Ptr, Ptr, Size) -> Size, Any;
        FLAG = flag(Ptr, Size, Size, I32) -> I32, Any;
        ARGUMENT = argument(Ptr, Ptr, Size), Any;
        ARGUMENT_REFUSE = argument_refuse(Ptr, Size), Ends;
    }
}
