//! The typed tree: what the checker gives to the evaluator and to the lowering.
//!
//! Every integer operator is an exact operation here, followed where needed by a [`Fit`], and
//! every implicit conversion is a node. Operands are evaluated once, from left to right, by value.
//! A node's value always lies in its type's range. An integer is used without a `Fit` wherever a
//! type that includes its range is expected. An operand of type `Never` may stand anywhere. A node
//! that reads a local or is a constant may be the operand of several others.
//!
//! A view is a value like any other: no later change of its source shows through it. The one
//! exception is a parameter that [`is_buffer`](crate::Param::is_buffer), whose elements can change.
//!
//! The test of a [`Condition`](crate::Condition) is no node. It is part of each `Call` and `Struct`,
//! and of each change of a [`Place`] that has guards.
//!
//! [`Fit`]: ExprKind::Fit

mod intrinsic;
mod walk;

use std::sync::Arc;

pub use ambit_hir::ast::Align;
use ambit_hir::{ItemId, Span};
use la_arena::{Arena, Idx};
use rustc_hash::FxHashSet;

use crate::Instance;
use crate::ty::Ty;
use crate::value::{ErrorId, Value};

pub use intrinsic::{Bulk, Intrinsic, Primitive};
pub use walk::guards_in_order;

pub type ExprId = Idx<Expr>;
pub type LocalId = Idx<Local>;

/// The code of a function, test, benchmark or constant. Spans are relative to its item.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    pub params: Vec<LocalId>,
    pub locals: Arena<Local>,
    pub exprs: Arena<Expr>,
    /// Already stored into the result's type.
    pub root: ExprId,
    /// The nodes inside the expansion of a built-in function. They have the span of the call, but
    /// not its value, so a report of ranges leaves them out.
    pub inner_steps: FxHashSet<ExprId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    /// `None` for a local that the checker made up.
    pub name: Option<Arc<str>>,
    pub ty: Ty,
    pub mutable: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    /// A trap in this node is reported at the span's start.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// A literal, a constant or a default argument.
    Value(Value),
    Local(LocalId),
    /// An exact operation. It traps outside its domain, testing operands from left to right.
    Int(IntOp, Vec<ExprId>),
    /// Brings an integer, `Bool`, `Char` or `Codepoint` into the range of this node's type.
    Fit(FitMode, ExprId),
    /// `Fit` of `base << count` or `base ** count`, in bounded time and memory.
    FitPower {
        op: PowerOp,
        mode: FitMode,
        base: ExprId,
        count: ExprId,
    },
    /// An operation on a pattern of `width` bits, given (and returned) as an unsigned value.
    Bits {
        op: BitsOp,
        width: u32,
        args: Vec<ExprId>,
    },
    /// Of two values of one shape, whose integers may differ in range; an array, a list and a view
    /// are alike, and a result equals an error that it holds, parts included. Floats are converted
    /// to one type first. Tuples, structs and enums have only `Eq` and `Ne`: the checker writes
    /// out the order of tuples and of plain enums.
    Compare(CompareOp, ExprId, ExprId),
    /// On `Bool`, and short-circuit. `not` and `xor` are comparisons.
    Logical(LogicalOp, ExprId, ExprId),
    /// Its operands have this node's type.
    Float(FloatOp, Vec<ExprId>),
    Convert(Conversion, ExprId),
    /// Evaluates the values and finds the places in the order of `args`, checks the places again,
    /// and calls. A value may come from a variable that is lent, and is what it was when evaluated.
    /// Afterwards it tests the places' [`guards_in_order`], taken in the order of the parameters.
    Call {
        callee: Instance,
        args: Vec<Argument>,
    },
    Builtin(Builtin, Vec<ExprId>),
    /// Finds the place, evaluates the arguments, checks the place again and changes it.
    Mutate(Mutation, Place, Vec<ExprId>),
    Interpolate(Vec<Piece>),
    /// An array or a list, by this node's type.
    Elements(Vec<ExprId>),
    /// An array or a list of `count` copies.
    Repeat {
        element: ExprId,
        count: u64,
    },
    /// A struct or a tuple: its fields by their index, in the order of evaluation.
    Struct(Vec<(u32, ExprId)>),
    /// The variant at that position of this node's enum, and its parts as for `Struct`. A variant
    /// without parts is a `Value`.
    Variant(u32, Vec<(u32, ExprId)>),
    /// A declared error that has parts, likewise. The node's type is `Error`.
    Error(ItemId, Vec<(u32, ExprId)>),
    /// Of a struct or a tuple.
    Field(ExprId, u32),
    /// Of an array, list, view or table.
    Index(ExprId, ExprId),
    /// A view. `end` is left out of it, and defaults to the length.
    Slice {
        subject: ExprId,
        start: ExprId,
        end: Option<ExprId>,
    },
    /// `r?`: returns the error from the function.
    Try(ExprId),
    /// `r ?? otherwise`: the value, bound to `ok`, goes through `then` to this node's type.
    Coalesce {
        result: ExprId,
        ok: LocalId,
        then: ExprId,
        otherwise: ExprId,
    },
    Let(LocalId, ExprId),
    /// A last step that is a table's key adds the key if it is absent.
    Assign(Place, ExprId),
    /// Finds the places from left to right, then evaluates the value: a tuple with one part of
    /// each place's type. Each place is then checked again and assigned, from left to right, and
    /// only after the last are the [`guards_in_order`] tested.
    AssignParts(Vec<Place>, ExprId),
    /// `op=`, `++` and `--`: reads the place into `old`, then evaluates and stores `value`.
    Update {
        place: Place,
        old: LocalId,
        value: ExprId,
        gives: Gives,
    },
    Block(Vec<ExprId>, Option<ExprId>),
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    /// Evaluates the subject once, and takes the first arm that matches. The arms without a guard
    /// cover the subject's type.
    Match {
        subject: ExprId,
        arms: Vec<Arm>,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
    For {
        source: Source,
        body: ExprId,
    },
    Break,
    Continue,
    Return(Option<ExprId>),
    /// The message, a `Text`, is evaluated only on failure.
    Assert {
        condition: ExprId,
        message: Option<ExprId>,
        is_unproven: bool,
    },
    /// Stands for code with a reported error; such a body is never run or lowered.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    Add,
    Sub,
    Mul,
    Neg,
    Div,
    Mod,
    Mod1,
    DivTrunc,
    RemTrunc,
    DivFloor,
    ModFloor,
    DivCeil,
    Pow,
    And,
    Or,
    Xor,
    AndNot,
    Not,
    Shl,
    Shr,
    Abs,
    Min,
    Max,
    Clamped,
    Sqrt,
    BitLength,
    Gcd,
    Lcm,
    Factorial,
    Choose,
    PowMod,
    /// Gives a result.
    InverseMod,
    NextPrime,
    PrevPrime,
    IsPrime,
    Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FitMode {
    /// Also a conversion that cannot fail.
    Trap,
    Wrap,
    Saturate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PowerOp {
    Shl,
    Pow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitsOp {
    /// The count traps if negative, and is taken modulo the width.
    RotateLeft,
    RotateRight,
    SwapBytes,
    ReverseBits,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl CompareOp {
    /// The comparison that holds whenever this one does not, among integers.
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LogicalOp {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Sqrt,
    Abs,
    Floor,
    Ceil,
    /// A tie goes to the even one.
    Round,
}

/// A conversion to the node's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// An integer or a float to the nearest float.
    ToFloat,
    /// Toward zero; traps if the result is not in the range.
    FloatToInt,
    /// Toward zero, and then to the nearest value of the range; traps if there is none.
    SaturateFloat,
    /// `T.to(x)`, of an integer or a float: gives a result.
    TryFit,
    /// An array or a list as a view of all of it.
    ToView,
    /// An array or a view copied into a list with the same element type.
    ToList,
    /// A view copied into an array with the same element type. It traps with `index out of bounds`
    /// unless their lengths are equal.
    ToArray,
    /// A plain enum as its number. The node's type is exact, with the enum's `number_range`.
    ToNumber,
    /// The reverse: the operand has that type, and is the number of a variant.
    ToVariant,
    /// A value of the result's own type as a success.
    Ok,
    /// An error as a result.
    Err,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    /// Arguments stand in the order of evaluation; each parameter has exactly one.
    pub param: u32,
    pub value: ArgumentValue,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArgumentValue {
    Value(ExprId),
    /// For a buffer the place may be an array, a list, a buffer or a slice. Places of one call may
    /// share a variable, and then their steps differ in a field. The other arguments may change
    /// the variable only if this is a method's receiver.
    Inout(Place),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub root: LocalId,
    pub steps: Vec<Step>,
    /// The structs with a condition that it is a part of, each with the number of steps that lead
    /// to it. The innermost comes first.
    pub guards: Vec<(usize, Instance)>,
    /// Where a failed index or key is reported.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Field(u32),
    /// An index or a table's key.
    Index(ExprId),
    /// A range of elements, which later steps count from. It is the last step only of an `inout`
    /// argument. No step leads into a view, but for a slice and a buffer.
    Slice {
        start: ExprId,
        end: Option<ExprId>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Nothing,
    Old,
    New,
}

/// A built-in function or a method that changes nothing. A method's subject is its first operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    /// `<=>`, of whatever `<` compares.
    ThreeWay,
    Len,
    /// `(x, digits)`.
    Hex,
    Octal,
    Binary,
    /// `(text)` or `(text, base)`, into the result type of the node.
    Parse,
    Concat,
    Bytes,
    Codepoints,
    /// An empty separator splits into characters.
    Split,
    /// Removes Unicode white space from both ends.
    Trim,
    /// `()` or `(count, fill)`.
    NewList,
    NewTable,
    /// `(collection, index)`, of an array, list or view.
    ElementGet,
    /// `(table, key)`. The key may be any integer where the table's keys are integers.
    TableGet,
    /// `(key, table)`, likewise.
    TableHas,
    /// `(element, collection)`: whether an array, list or view holds it.
    Contains,
    IsOk,
    Unwrap,
    Print,
    Eprint,
    Write,
    WriteBytes,
    ReadLine,
    ReadStdin,
    ReadFile,
    WriteFile,
    Exit,
    Keep,
    Intrinsic(Intrinsic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mutation {
    Push,
    Pop,
    Clear,
    /// Does nothing for an absent key, which may be any integer where the keys are integers.
    Remove,
    /// `(n)`: keeps the first `n <= len` elements.
    Truncate,
    /// Its operands are those after the target.
    Bulk(Bulk),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(Arc<str>),
    Value(ExprId, Format),
}

/// How a value prints. A width counts characters. `Text` inside another value, or
/// under `?`, is quoted and escaped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Format {
    pub align: Option<Align>,
    /// Pads with zeros after the sign, whatever the alignment.
    pub zero: bool,
    pub width: u32,
    pub style: Style,
}

impl Format {
    /// At least so many, with zeros in front.
    pub fn digits(width: u32, style: Style) -> Self {
        Self { align: None, zero: true, width, style }
    }

    /// Whether it shows a number even of a type that has its own `text`.
    pub fn wants_digits(self) -> bool {
        self.zero || !matches!(self.style, Style::Plain | Style::Debug)
    }

    pub fn alignment(self, ty: &Ty) -> Align {
        let is_number = matches!(ty, Ty::Int(_) | Ty::Float(_));
        self.align.unwrap_or(if is_number { Align::Right } else { Align::Left })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Style {
    #[default]
    Plain,
    Hex,
    UpperHex,
    Octal,
    Binary,
    Decimals(u32),
    Debug,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub pattern: Pattern,
    /// Evaluated once, after the pattern has matched and bound its locals. If it is false, the next
    /// arm is tried, on the subject's value as it was before.
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Any,
    /// Anything, which the local takes. It has exactly the type that is matched.
    Bind(LocalId),
    /// Anything, where alternatives bind one name with different types: `part` takes it, and then
    /// `local` takes `converted`, which reads only `part` and neither traps nor changes anything.
    BindAs {
        part: LocalId,
        converted: ExprId,
        local: LocalId,
    },
    /// For an integer, `Bool`, `Char` or `Codepoint`, or for a plain enum by its number.
    Within(ambit_interval::Interval),
    /// For a `Text`.
    Equal(Value),
    /// The first alternative that matches. Each binds the same locals, but for those of `BindAs::part`.
    Or(Vec<Pattern>),
    Tuple(Vec<Pattern>),
    /// For an enum that is not plain: the variant at that position, with a pattern for each part.
    Variant(u32, Vec<Pattern>),
    /// For an error or a result. It has a pattern for each part, or none at all.
    Error(ErrorId, Vec<Pattern>),
    /// For a result that has a value.
    Ok(Box<Pattern>),
    /// For a result: its error is bound to the local.
    Err(LocalId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// Evaluates `start`, `end` and `step` in that order. A reversed range has an end: it starts
    /// at its last value and goes down by `step`, unless `step_first`, when it visits the values
    /// of the stepped range backwards.
    Range {
        variable: LocalId,
        start: ExprId,
        end: Option<ExprId>,
        inclusive: bool,
        step: Option<ExprId>,
        reversed: bool,
        step_first: bool,
    },
    /// An array, list or view.
    Elements {
        /// Counts from 0. Its type holds every index.
        index: Option<LocalId>,
        variable: LocalId,
        subject: ExprId,
    },
    Table {
        key: LocalId,
        value: LocalId,
        subject: ExprId,
    },
}
