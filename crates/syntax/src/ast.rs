//! The syntax tree.
//!
//! Each [`Item`] stands alone: it owns its expressions and patterns, and its spans count from its
//! own start, so an edit elsewhere in the file leaves it equal. Types are expressions, as `List(u8)`
//! and `f(x)` differ only in what their names stand for. Parentheses leave no node:
//! the span of `(a + b)` is that of `a + b`, but the span of `(a + b) / 2` starts at the `(`.
//! A flat chain makes a deep tree, so a recursive walk needs `stacker::maybe_grow`.

use std::ops::Index;
use std::sync::Arc;

use ambit_interval::Number;
use la_arena::{Arena, Idx};

use crate::Span;
pub use crate::operator::{BinaryOp, UnaryOp};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct File {
    pub items: Vec<PlacedItem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlacedItem {
    /// Where the item's first token is in the file.
    pub offset: u32,
    pub item: Arc<Item>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    /// For a `test` or a `bench`, its title. Empty if the parser found none.
    pub name: Name,
    pub kind: ItemKind,
    pub is_pub: bool,
    /// The `///` lines above the item, without their slashes.
    pub docs: Option<String>,
    /// The item covers `0..len`.
    pub len: u32,
    /// Whether the item has a syntax error, so that parts of it may be lost.
    pub has_errors: bool,
    /// Children come before their parents. The parser may leave nodes that nothing refers to.
    pub exprs: Arena<Expr>,
    pub patterns: Arena<Pattern>,
}

impl Item {
    /// What follows the `where` of a function or a struct.
    pub fn condition(&self) -> Option<ExprId> {
        match self.kind {
            ItemKind::Function(Function { condition, .. }) | ItemKind::Struct { condition, .. } => {
                condition
            }
            _ => None,
        }
    }
}

impl Index<ExprId> for Item {
    type Output = Expr;

    #[inline]
    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id]
    }
}

impl Index<PatternId> for Item {
    type Output = Pattern;

    #[inline]
    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Function(Function),
    Const {
        ty: Option<ExprId>,
        value: ExprId,
    },
    TypeAlias {
        ty: ExprId,
    },
    Struct {
        fields: Vec<Field>,
        /// What follows `where`.
        condition: Option<ExprId>,
    },
    /// `error bad_header`
    Error,
    Import,
    Test {
        body: ExprId,
    },
    Bench {
        body: ExprId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub is_proven: bool,
    pub linkage: Linkage,
    pub params: Vec<Param>,
    pub return_type: Option<ExprId>,
    /// What follows `where`.
    pub condition: Option<ExprId>,
    /// A block, or [`ExprKind::Missing`]. `None` exactly for [`Linkage::Extern`].
    pub body: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Linkage {
    Internal,
    Export,
    Extern,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Param {
    pub name: Name,
    pub is_inout: bool,
    pub ty: ExprId,
    pub default: Option<ExprId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: Name,
    pub ty: ExprId,
    pub docs: Option<String>,
}

/// An identifier where it is declared or selected. `_` is a name like any other here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

pub type ExprId = Idx<Expr>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Stands where a syntax error was reported.
    Missing,
    /// Also `b'A'`. Never negative.
    Integer {
        value: Number,
        suffix: Option<IntegerSuffix>,
    },
    /// The literal without underscores, ready for `str::parse` as `f32` or `f64`.
    Float(Arc<str>),
    /// `true` or `false`. `yes` and `no` are names, which a program may hide.
    Bool(bool),
    /// `is_codepoint` is false for an ASCII character that is not written as `\u{…}`.
    Char {
        value: char,
        is_codepoint: bool,
    },
    /// No part is an empty literal, so `""` has no parts.
    Text(Vec<TextPart>),
    /// A variable, a function, a type (`u8`, `integer`, `List`), a module, an error or `_`.
    Name(Arc<str>),
    /// `[a, b]`, and the view type `[T]`.
    Array(Vec<ExprId>),
    /// `[0; 256]`, and the array type `[T; N]`.
    Repeat {
        element: ExprId,
        count: ExprId,
    },
    /// `wrapping T`. It takes in the calls and fields after `T`: `wrapping integer(1...12)`.
    Policy {
        policy: Policy,
        ty: ExprId,
    },
    Unary {
        op: UnaryOp,
        operand: ExprId,
    },
    Binary {
        op: BinaryOp,
        op_span: Span,
        lhs: ExprId,
        rhs: ExprId,
    },
    /// `lo...hi` or `lo..<hi`; `hi` is there in the latter.
    Range {
        lo: Option<ExprId>,
        hi: Option<ExprId>,
        is_inclusive: bool,
    },
    /// `value as ty`
    Cast {
        value: ExprId,
        ty: ExprId,
    },
    Call {
        callee: ExprId,
        args: Vec<Arg>,
    },
    /// Also a slice, where `index` is an interval.
    Index {
        base: ExprId,
        index: ExprId,
    },
    /// A field, a method, a constant of a type or an item of a module. The name is empty in `a.`.
    Field {
        base: ExprId,
        name: Name,
    },
    /// `operand?`
    Try(ExprId),
    /// `place = value` or `place op= value`: only a statement, or the body of a `match` arm.
    Assign {
        op: Option<BinaryOp>,
        op_span: Span,
        place: ExprId,
        value: ExprId,
    },
    /// `tail` is the last statement if that is an expression, with or without a `;` after it.
    Block {
        stmts: Vec<Stmt>,
        tail: Option<ExprId>,
    },
    /// An `if` with all its `else if`s. The bodies are blocks.
    If {
        branches: Vec<Branch>,
        otherwise: Option<ExprId>,
    },
    Match {
        subject: ExprId,
        arms: Vec<Arm>,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
    /// `for first in subject`, or `for first, second in subject`.
    For {
        first: Name,
        second: Option<Name>,
        subject: ExprId,
        body: ExprId,
    },
    Assert {
        condition: ExprId,
        /// For an `unproven assert`, its reason.
        message: Option<ExprId>,
        is_unproven: bool,
    },
    Return(Option<ExprId>),
    Break,
    Continue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntegerSuffix {
    /// `123U`
    Unsigned,
    /// `123S`
    Signed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Policy {
    Checked,
    Wrapping,
    Saturating,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TextPart {
    /// With its escapes and doubled braces resolved.
    Literal(Arc<str>),
    Insert {
        value: ExprId,
        format: Format,
    },
}

/// What follows the colon in `{value:format}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Plain,
    /// `08x`, `5`, `b`. A width that is left out is 0.
    Padded {
        zeros: bool,
        width: u32,
        radix: Radix,
    },
    /// `.3`
    Decimals(u32),
    /// `?`
    Debug,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Radix {
    Decimal,
    LowerHex,
    UpperHex,
    Octal,
    Binary,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arg {
    /// `by` in `by=3`.
    pub name: Option<Name>,
    /// The span of the `&` before an `inout` argument.
    pub inout: Option<Span>,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub condition: ExprId,
    pub body: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub pattern: PatternId,
    pub body: ExprId,
}

pub type PatternId = Idx<Pattern>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatternKind {
    /// `_`
    Wildcard,
    /// A constant expression. Its value may be an interval.
    Constant(ExprId),
    /// `lo...hi` or `lo..<hi`, whose ends are constant expressions.
    Range { lo: Option<ExprId>, hi: Option<ExprId>, is_inclusive: bool },
    /// `P or Q or …`: two or more alternatives, none of which is an `Or`.
    Or(Vec<PatternId>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stmt {
    Binding(Binding),
    Expr(ExprId),
}

/// `let`, `var`, or `const` in a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub kind: BindingKind,
    /// The `let`, `var` or `const`.
    pub keyword: Span,
    pub name: Name,
    pub ty: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BindingKind {
    Let,
    Var,
    Const,
}
