//! Everything that is built in: types, constants, and the one table of functions and methods.
//!
//! A method is a row of [`BUILTIN_FUNCTIONS`]. `docs/internals/extending.md` shows how to add one.

mod declaration;

use ambit_hir::{Db, Settings};
use ambit_interval::{Interval, MAX_TYPE_BITS, Whole};

use crate::Constant;
use crate::build::expansions::{self, Expansion};
use crate::build::intrinsics;
use crate::tree::{BitsOp, Builtin, Bulk, FitMode, FloatOp, IntOp, Intrinsic, Mutation, Primitive};
use crate::ty::{FloatTy, IntTy, Policy, Ty};
use crate::value::BuiltinError;

/// A built-in function or method.
#[derive(Debug)]
pub struct BuiltinFunction {
    pub name: &'static str,
    pub receiver: Receiver,
    pub params: &'static [Parameter],
    pub docs: &'static str,
    pub(crate) rule: Rule,
}

/// What stands before the dot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    /// Nothing: it is a function.
    Nothing,
    /// Likewise, but only the standard library can name it.
    Intrinsic,
    Integer,
    /// An integer type itself, as in `u8.to(x)`.
    IntegerType,
    /// A plain enum itself, as in `Op.to(n)`.
    EnumType,
    Float,
    /// A float type itself, as in `f64.parse(text)`.
    FloatType,
    Text,
    /// An array, a list or a view.
    Sequence,
    List,
    Table,
    Result,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: &'static str,
    pub(crate) takes: Takes,
    pub(crate) absent: Absent,
}

/// What a parameter accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    Integer,
    /// An integer, `Bool`, `Char`, `Codepoint` or float.
    Convertible,
    Bool,
    Text,
    /// A view of bytes, whatever their policy.
    Bytes,
    /// An exit status: a `u8`.
    Status,
    /// What can be stored into the receiver.
    Element,
    /// What can be looked up in the receiver, a table.
    Key,
    /// What can be compared with the receiver's elements.
    Sought,
    /// A type, for which the operand is a stand-in that is never evaluated.
    Type,
    /// Any value, or a constant interval.
    Printable,
    Anything,
}

/// What happens when a call leaves the argument out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Absent {
    Error,
    Skipped,
    Zero,
    True,
    EmptyText,
}

/// The node that a call becomes, and how it is typed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// Other operations, which type it and compute it.
    Expand(Expansion),
    /// Under the operands' policy, like an operator.
    Operator(IntOp),
    /// Exact, whatever the policies.
    Exact(IntOp),
    Bits(BitsOp),
    /// `(x, digits, uppercase, prefix)`, where only `hex` has `uppercase`.
    Digits(Builtin),
    /// The private method of the same name in `std/methods`, for arguments that no heading describes.
    Library,
    /// Likewise, with the width of the receiver, which must be declared.
    LibraryOfWidth,
    Float(FloatOp),
    Fit(FitMode),
    TryFit,
    /// The float that has a bit pattern.
    FromBits,
    /// The variant of a plain enum that has a number.
    Variant,
    /// An operation of its own in the evaluator and the lowering.
    Plain(Builtin, Returns),
    /// Likewise, but it changes the receiver or else the first argument, which must be a place.
    Mutate(Mutation, Returns),
}

/// The type of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Returns {
    Nothing,
    Never,
    Bool,
    Text,
    Byte,
    Codepoint,
    Usize,
    /// The type of `len`.
    Length,
    /// An unsigned integer of so many bits.
    Unsigned(u32),
    /// The type before the dot, or else that of the first argument.
    Subject,
    /// The subject's element, or its value if it is a table or a result.
    Inner,
    List(&'static Returns),
    Result(&'static Returns),
}

/// `name(parameter: Takes = Absent, …) => Rule, "docs";` under each receiver.
macro_rules! functions {
    (@absent) => { Absent::Error };
    (@absent $absent:ident) => { Absent::$absent };
    ($($receiver:ident {$(
        $name:ident($($param:ident: $takes:ident $(= $absent:ident)?),*) => $rule:expr, $docs:literal;
    )*})*) => {
        &[$($(BuiltinFunction {
            name: stringify!($name),
            receiver: Receiver::$receiver,
            params: &[$(Parameter {
                name: stringify!($param),
                takes: Takes::$takes,
                absent: functions!(@absent $($absent)?),
            }),*],
            docs: $docs,
            rule: $rule,
        },)*)*]
    };
}

use Rule::{
    Bits, Digits, Exact, Expand, Fit, Float, Library, LibraryOfWidth, Mutate, Operator, Plain,
    TryFit,
};

const fn intrinsic(intrinsic: Intrinsic, returns: Returns) -> Rule {
    Plain(Builtin::Intrinsic(intrinsic), returns)
}

const fn bulk(work: Bulk) -> Rule {
    Mutate(Mutation::Bulk(work), Returns::Nothing)
}

const BYTES_READ: Returns = Returns::Result(&Returns::List(&Returns::Byte));

pub static BUILTIN_FUNCTIONS: &[BuiltinFunction] = functions! {
    Nothing {
        print(x: Printable = EmptyText) => Plain(Builtin::Print, Returns::Nothing),
            "Writes the value and a newline to standard output.";
        eprint(x: Printable = EmptyText) => Plain(Builtin::Eprint, Returns::Nothing),
            "Writes the value and a newline to standard error.";
        write(x: Printable) => Plain(Builtin::Write, Returns::Nothing),
            "Writes the value to standard output, without a newline.";
        write_bytes(bytes: Bytes) => Plain(Builtin::WriteBytes, Returns::Nothing),
            "Writes the bytes to standard output.";
        read_line() => Plain(Builtin::ReadLine, Returns::Result(&Returns::Text)),
            "The next line of standard input without its line end, or `end_of_input`.";
        read_stdin() => Plain(Builtin::ReadStdin, Returns::List(&Returns::Byte)),
            "All that is left of standard input.";
        read_file(path: Text) => Plain(Builtin::ReadFile, Returns::Result(&Returns::List(&Returns::Byte))),
            "The file's bytes, or `io_error`.";
        write_file(path: Text, bytes: Bytes) => Plain(Builtin::WriteFile, Returns::Result(&Returns::Usize)),
            "Replaces the file's contents. Gives the number of bytes, or `io_error`.";
        exit(status: Status) => Plain(Builtin::Exit, Returns::Never),
            "Ends the program with this status.";
        keep(x: Anything) => Plain(Builtin::Keep, Returns::Subject),
            "Gives the value back, hidden from the optimiser.";
    }
    Intrinsic {
        has_carryless_mul() => intrinsic(Intrinsic::Primitive(Primitive::HasCarrylessMul), Returns::Bool),
            "Whether `carryless_mul` of two `u64`s is one instruction.";
        carryless_words(a: Integer, b: Integer) => intrinsic(Intrinsic::Primitive(Primitive::CarrylessMul), Returns::Unsigned(127)),
            "The carry-less product of two `u64`s.";
        equal_bytes(bytes: Bytes, byte: Integer) => intrinsic(Intrinsic::Primitive(Primitive::EqualBytes), Returns::Unsigned(64)),
            "A bit for each of exactly 64 bytes that equals `byte`, a `u8`.";
        load_bytes(bytes: Bytes, count: Integer) => Expand(intrinsics::load_bytes),
            "The little-endian value of exactly `count` bytes, a constant from 1 to 64.";
        in_bounds(i: Integer, len: Integer) => intrinsic(Intrinsic::CheckIndex, Returns::Bool),
            "True, or traps as an index does.";
        run_in_bounds(start: Integer, end: Integer, len: Integer) => intrinsic(Intrinsic::CheckSlice, Returns::Bool),
            "True, or traps as a slice does.";
        byte_at(text: Text, i: Integer) => intrinsic(Intrinsic::ByteAt, Returns::Byte), "One byte of a text.";
        piece(text: Text, start: Integer, end: Integer) => intrinsic(Intrinsic::Piece, Returns::Text),
            "A part of a text, whose ends must not be inside a character.";
        search(text: Text, part: Text, start: Integer) => intrinsic(Intrinsic::Search, Returns::Length),
            "The first position of `part`, which must not be empty, from `start` on; or else the length.";
        text_of(bytes: Bytes) => intrinsic(Intrinsic::TextOf, Returns::Text), "The text of bytes that must be UTF-8.";
        list_truncate(list: Anything, n: Integer) => Mutate(Mutation::Truncate, Returns::Nothing),
            "`truncate`, without a check.";
        list_reserve(list: Anything, n: Integer) => bulk(Bulk::Reserve), "`reserve`, without a check.";
        list_extend(list: Anything, view: Anything) => bulk(Bulk::Extend), "`extend`.";
        list_extend_within(list: Anything, from: Integer, count: Integer) => bulk(Bulk::ExtendWithin),
            "`extend_within`, without a check.";
        copy_elements(target: Anything, start: Integer, view: Anything) => bulk(Bulk::CopyFrom),
            "Overwrites the elements from `start` on, without a check.";
        move_elements(target: Anything, from: Integer, to: Integer, count: Integer) => bulk(Bulk::CopyWithin),
            "`copy_within`, without a check.";
        rearranged(target: Anything, before: Anything) => bulk(Bulk::Rearranged),
            "Tells the prover that the target holds the elements of `before`, in some order.";
        read_input(count: Integer) => intrinsic(Intrinsic::ReadInput, BYTES_READ),
            "At most `count` bytes of standard input.";
        read_file_at(path: Text, offset: Integer, count: Integer) => intrinsic(Intrinsic::ReadAt, BYTES_READ),
            "At most `count` bytes of a file.";
        append_file(path: Text, bytes: Bytes) => intrinsic(Intrinsic::AppendFile, Returns::Result(&Returns::Usize)),
            "Adds the bytes to the end of a file.";
        is_float(ty: Type) => Expand(intrinsics::is_float), "Whether it is a float type.";
        bits_of(ty: Type) => Expand(intrinsics::bits_of),
            "The most bits that the absolute value of an integer type has, or 0 if there is no most.";
        bytes_of(ty: Type) => Expand(intrinsics::bytes_of),
            "The number of bytes in a whole type, or 0 for `Int`. Any other type is an error.";
        some_root(x: Type, n: Type) => Expand(intrinsics::some_root), "A number with the type of `x.root(n)`.";
        some_log(x: Type, base: Type) => Expand(intrinsics::some_log), "A number with the type of `x.log(base)`.";
        some_count_of_ones(x: Type) => Expand(intrinsics::some_count_of_ones),
            "A number with the type of `x.count_ones()`.";
        some_carryless_product(a: Type, b: Type) => Expand(intrinsics::some_carryless_product),
            "A number with the type of `a.carryless_mul(b)`.";
        some_sum(xs: Type) => Expand(intrinsics::some_sum), "A number with the type of `xs.sum()`.";
    }
    IntegerType {
        to(x: Convertible) => TryFit, "The value in this type, or `overflow_error`.";
        truncate(x: Convertible) => Fit(FitMode::Wrap), "The value wrapped into this type's range.";
        saturate(x: Convertible) => Fit(FitMode::Saturate), "The nearest value of this type.";
        parse(text: Text, base: Integer = Skipped) => Plain(Builtin::Parse, Returns::Result(&Returns::Subject)),
            "The number that the text spells, or `parse_error` or `overflow_error`. Without a `base`, from 2 to 36, it reads `0x`, `0o` and `0b`.";
    }
    EnumType {
        to(n: Integer) => Rule::Variant, "The variant with this number, or `overflow_error`.";
    }
    Integer {
        abs() => Operator(IntOp::Abs), "The absolute value.";
        min(b: Integer) => Operator(IntOp::Min), "The smaller of the two.";
        max(b: Integer) => Operator(IntOp::Max), "The larger of the two.";
        clamped(lo: Integer, hi: Integer) => Operator(IntOp::Clamped), "The nearest value in `lo...hi`, for `lo <= hi`.";
        div_trunc(b: Integer) => Operator(IntOp::DivTrunc), "The quotient rounded toward zero, as in C.";
        rem_trunc(b: Integer) => Operator(IntOp::RemTrunc), "The remainder with the dividend's sign, as in C.";
        div_floor(b: Integer) => Operator(IntOp::DivFloor), "The quotient rounded down, as in Python.";
        mod_floor(b: Integer) => Operator(IntOp::ModFloor), "The remainder with the divisor's sign, as in Python.";
        div_ceil(b: Integer) => Operator(IntOp::DivCeil), "The quotient rounded up.";
        div_mod(b: Integer) => Expand(expansions::div_mod), "The quotient and the remainder: `(a / b, a mod b)`.";
        div_round(b: Integer) => Expand(expansions::div_round), "The nearest quotient; a tie goes to the even one.";
        sqrt() => Exact(IntOp::Sqrt), "The square root of `self >= 0`, rounded down.";
        bit_length() => Exact(IntOp::BitLength), "The number of bits in the absolute value.";
        gcd(b: Integer) => Exact(IntOp::Gcd), "The greatest common divisor.";
        lcm(b: Integer) => Exact(IntOp::Lcm), "The least common multiple.";
        factorial() => Exact(IntOp::Factorial), "The product of the numbers from 1 to `self >= 0`.";
        choose(k: Integer) => Exact(IntOp::Choose), "The number of ways to choose `k` of this many things, if neither is negative.";
        pow_mod(e: Integer, m: Integer) => Exact(IntOp::PowMod), "`self ** e mod m` without the large power, for `e >= 0` and `m >= 1`.";
        inverse_mod(m: Integer) => Exact(IntOp::InverseMod), "The inverse modulo `m >= 1`, or `no_inverse`.";
        next_prime() => Exact(IntOp::NextPrime), "The smallest prime above this number.";
        prev_prime() => Exact(IntOp::PrevPrime), "The largest prime below `self >= 3`.";
        is_prime() => Exact(IntOp::IsPrime), "Whether it is prime: certain below `2**64`, Baillie-PSW above.";
        is_between(lo: Integer, hi: Integer) => Expand(expansions::is_between), "Whether it lies in `lo...hi`, as a `Bool`.";
        bit(i: Integer) => Exact(IntOp::Bit), "Whether bit `i >= 0` is set, counted from 0.";
        hex(digits: Integer = Zero, uppercase: Bool = True, prefix: Bool = True) => Digits(Builtin::Hex),
            "The number in the form `0x7B`.";
        octal(digits: Integer = Zero, prefix: Bool = True) => Digits(Builtin::Octal), "The number in the form `0o173`.";
        binary(digits: Integer = Zero, prefix: Bool = True) => Digits(Builtin::Binary), "The number in the form `0b101`.";
        rotate_left(n: Integer) => Bits(BitsOp::RotateLeft), "The bit pattern rotated to the left.";
        rotate_right(n: Integer) => Bits(BitsOp::RotateRight), "The bit pattern rotated to the right.";
        swap_bytes() => Bits(BitsOp::SwapBytes), "The bytes in the opposite order.";
        reverse_bits() => Bits(BitsOp::ReverseBits), "The bits in the opposite order.";
        count_ones() => Bits(BitsOp::CountOnes), "The number of bits that are set. An exact number must not be negative.";
        leading_zeros() => Bits(BitsOp::LeadingZeros), "The number of zeros above the highest set bit.";
        trailing_zeros() => Bits(BitsOp::TrailingZeros), "The number of zeros below the lowest set bit.";
        to_le_bytes() => LibraryOfWidth, "The bytes of the bit pattern, the lowest first.";
        to_be_bytes() => LibraryOfWidth, "The bytes of the bit pattern, the highest first.";
    }
    Float {
        sqrt() => Float(FloatOp::Sqrt), "The square root.";
        abs() => Float(FloatOp::Abs), "The absolute value.";
        floor() => Float(FloatOp::Floor), "The value rounded down, still as a float.";
        ceil() => Float(FloatOp::Ceil), "The value rounded up, still as a float.";
        round() => Float(FloatOp::Round), "The nearest whole value, still as a float; a tie goes to the even one.";
        to_bits() => Expand(expansions::to_bits), "The bit pattern, as an unsigned integer.";
    }
    FloatType {
        parse(text: Text) => Plain(Builtin::Parse, Returns::Result(&Returns::Subject)),
            "The float nearest to what the text spells, or `parse_error`.";
        from_bits(n: Integer) => Rule::FromBits, "The float with this bit pattern.";
    }
    Text {
        bytes() => Plain(Builtin::Bytes, Returns::List(&Returns::Byte)), "The text's UTF-8 bytes.";
        codepoints() => Plain(Builtin::Codepoints, Returns::List(&Returns::Codepoint)), "The text's characters.";
        split(sep: Text) => Plain(Builtin::Split, Returns::List(&Returns::Text)), "The parts between the separators, or the characters if `sep` is empty.";
        trim() => Plain(Builtin::Trim, Returns::Text), "The text without white space at its ends.";
    }
    Sequence {
        get(i: Integer) => Plain(Builtin::ElementGet, Returns::Result(&Returns::Inner)),
            "The element at `i`, or `missing_key` if there is none.";
        index_of(x: Sought) => Library, "The first position that holds `x`, or `missing_key`.";
        binary_search(x: Sought) => Library, "The first position that holds `x` in sorted elements, or `missing_key`.";
        count(x: Sought) => Library, "The number of elements that equal `x`.";
    }
    List {
        push(x: Element) => Mutate(Mutation::Push, Returns::Nothing), "Adds an element at the end.";
        pop() => Mutate(Mutation::Pop, Returns::Result(&Returns::Inner)), "Takes off the last element, or gives `missing_key`.";
        clear() => Mutate(Mutation::Clear, Returns::Nothing), "Removes all elements.";
    }
    Table {
        get(k: Key) => Plain(Builtin::TableGet, Returns::Result(&Returns::Inner)), "The key's value, or `missing_key`.";
        remove(k: Key) => Mutate(Mutation::Remove, Returns::Nothing), "Removes the key, if it is there.";
        clear() => Mutate(Mutation::Clear, Returns::Nothing), "Removes all keys.";
    }
    Result {
        is_ok() => Plain(Builtin::IsOk, Returns::Bool), "Whether it holds a value and not an error.";
        unwrap() => Plain(Builtin::Unwrap, Returns::Inner), "The value. An error traps.";
    }
};

impl Receiver {
    pub fn functions(self) -> impl Iterator<Item = &'static BuiltinFunction> {
        BUILTIN_FUNCTIONS.iter().filter(move |function| function.receiver == self)
    }

    pub fn function(self, name: &str) -> Option<&'static BuiltinFunction> {
        self.functions().find(|function| function.name == name)
    }
}

impl PartialEq for BuiltinFunction {
    fn eq(&self, other: &Self) -> bool {
        (self.receiver, self.name) == (other.receiver, other.name)
    }
}

impl Eq for BuiltinFunction {}

impl BuiltinFunction {
    /// Its name and those of its parameters: `clamped(lo, hi)`.
    pub fn heading(&self) -> String {
        let params: Vec<_> = self.params.iter().map(|param| param.name).collect();
        format!("{}({})", self.name, params.join(", "))
    }
}

/// What a name means when the program does not declare it.
pub enum Predefined {
    Type(Ty),
    /// `u0`, or a width past the limit.
    BadWidth,
    Constructor(Constructor),
    Function(&'static BuiltinFunction),
    Constant(Constant),
}

/// A name that makes a type, or an interval, from its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constructor {
    Integer,
    Signed,
    Unsigned,
    List,
    Table,
    Result,
    TypeOf,
    Interval,
}

pub fn predefined(db: &dyn Db, name: &str) -> Option<Predefined> {
    let whole = |bits, signed, policy| {
        Predefined::Type(Ty::Int(IntTy::new(Whole { bits, signed }.into(), policy)))
    };
    let pointer_bits = || Settings::get(db).pointer_bits(db);
    let truth = |truth: bool| Predefined::Constant(Constant { ty: Ty::Bool, value: truth.into() });
    if let Some((width, signed)) = sized(name, "i") {
        let bits = width.parse().ok().filter(|bits| (1..=MAX_TYPE_BITS).contains(bits));
        return Some(bits.map_or(Predefined::BadWidth, |bits| whole(bits, signed, Policy::Exact)));
    }
    let base = name.strip_prefix("__").and_then(|name| sized(name.strip_suffix("__")?, "s"));
    if let Some((width @ ("8" | "16" | "32" | "64"), signed) | (width @ "1", signed @ false)) = base
    {
        return Some(whole(width.parse().ok()?, signed, Policy::Base));
    }
    Some(match name {
        "Int" => Predefined::Type(Ty::exact(Interval::ALL)),
        "Int8" | "Int16" | "Int32" | "Int64" => {
            whole(name[3..].parse().ok()?, true, Policy::Checked)
        }
        "Byte" => whole(8, false, Policy::Wrapping),
        "usize" => whole(pointer_bits(), false, Policy::Exact),
        "isize" => whole(pointer_bits(), true, Policy::Exact),
        "__ptr__" | "__idx__" => whole(pointer_bits(), true, Policy::Base),
        "Bool" => Predefined::Type(Ty::Bool),
        "Char" => Predefined::Type(Ty::Char),
        "Codepoint" => Predefined::Type(Ty::Codepoint),
        "f32" => Predefined::Type(Ty::Float(FloatTy::F32)),
        "f64" => Predefined::Type(Ty::Float(FloatTy::F64)),
        "Text" => Predefined::Type(Ty::Text),
        "integer" => Predefined::Constructor(Constructor::Integer),
        "signed" => Predefined::Constructor(Constructor::Signed),
        "unsigned" => Predefined::Constructor(Constructor::Unsigned),
        "List" => Predefined::Constructor(Constructor::List),
        "Table" => Predefined::Constructor(Constructor::Table),
        "result" => Predefined::Constructor(Constructor::Result),
        "type_of" => Predefined::Constructor(Constructor::TypeOf),
        "integer_interval" => Predefined::Constructor(Constructor::Interval),
        "yes" => truth(true),
        "no" => truth(false),
        _ => match BuiltinError::ALL.into_iter().find(|error| error.name() == name) {
            Some(error) => Predefined::Constant(Constant { ty: Ty::Error, value: error.into() }),
            None => Predefined::Function(Receiver::Nothing.function(name)?),
        },
    })
}

/// The names that [`predefined`] knows, with only the usual widths.
pub fn names() -> impl Iterator<Item = &'static str> {
    let others = "Int Bool Char Codepoint Text Byte Int8 Int16 Int32 Int64 usize isize f32 f64 \
        u8 u16 u32 u64 u128 u256 i8 i16 i32 i64 i128 i256 integer signed unsigned List Table \
        result type_of integer_interval yes no __u1__ __u8__ __u16__ __u32__ __u64__ __s8__ \
        __s16__ __s32__ __s64__ __ptr__ __idx__";
    let functions = Receiver::Nothing.functions().map(|function| function.name);
    functions.chain(others.split(' ')).chain(BuiltinError::ALL.map(BuiltinError::name))
}

/// The digits of a name like `u8`, and whether its first letter is the one for signed.
fn sized<'a>(name: &'a str, signed_letter: &str) -> Option<(&'a str, bool)> {
    let (letter, width) = name.split_at_checked(1)?;
    let is_number = !width.is_empty()
        && width.bytes().all(|byte| byte.is_ascii_digit())
        && (width == "0" || !width.starts_with('0'));
    (is_number && (letter == "u" || letter == signed_letter)).then_some((width, letter != "u"))
}
