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
    /// For a `test` or a `bench`, its title; for a method, what follows the dot; for an import,
    /// what the file calls the module. Empty if the parser found none.
    pub name: Name,
    /// The compile-time parameters. Those of a method's type are in its [`Method`].
    pub generics: Vec<GenericParam>,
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

    pub fn method(&self) -> Option<&Method> {
        match &self.kind {
            ItemKind::Function(function) => function.method.as_ref(),
            _ => None,
        }
    }

    /// Whether it has compile-time parameters, is a method of a type that has, or takes a function.
    pub fn is_generic(&self) -> bool {
        let is_function = |it: &Param| matches!(self[it.ty].kind, ExprKind::FunctionType { .. });
        !self.generics.is_empty()
            || matches!(&self.kind, ItemKind::Function(it) if it.params.iter().any(is_function))
            || self.method().is_some_and(|method| !method.type_params.is_empty())
    }

    /// The name, if that is the whole pattern of a binding or a `for`.
    pub fn bound_name(&self, id: PatternId) -> Option<&Name> {
        match &self[id].kind {
            PatternKind::Binding(name) => Some(name),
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
        /// `type Usd = distinct ty`
        is_distinct: bool,
    },
    Struct {
        fields: Vec<Field>,
        /// What follows `where`.
        condition: Option<ExprId>,
    },
    Enum {
        variants: Vec<Variant>,
    },
    /// `error bad_header` or `error bad_amount(line: u32)`
    Error {
        parts: Vec<Part>,
    },
    /// `import a.b`, whose item is named `b`, or `import a.b as c`, whose item is named `c`.
    Import {
        /// Never empty.
        path: Vec<Name>,
    },
    Test {
        /// With any, it is a property test.
        params: Vec<Param>,
        body: ExprId,
    },
    Bench {
        body: ExprId,
    },
}

/// `T`, which is a type, or `N: ty`, which is a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GenericParam {
    pub name: Name,
    pub ty: Option<ExprId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// For `fn Type.name`.
    pub method: Option<Method>,
    pub is_proven: bool,
    pub linkage: Linkage,
    pub params: Vec<Param>,
    pub return_type: Option<ExprId>,
    /// What follows `where`.
    pub condition: Option<ExprId>,
    /// A block, or [`ExprKind::Missing`]. `None` exactly for [`Linkage::Extern`].
    pub body: Option<ExprId>,
}

/// What makes a function a method: `fn Stack(T).push(inout self, x: T)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Method {
    /// `Stack`. For `fn [T].name` it is [`Method::OF_SEQUENCES`].
    pub type_name: Name,
    /// `T`: the method's names for the type's compile-time parameters.
    pub type_params: Vec<Name>,
    /// `Stack(T)` as an expression, which is what `Self` stands for.
    pub ty: ExprId,
    /// Whether the first parameter is `self`. Its type is `ty`, unless another is written.
    pub has_self: bool,
    /// The item's name is then the operator's spelling.
    pub operator: Option<Operator>,
}

impl Method {
    pub const OF_SEQUENCES: &str = "[]";
}

/// An operator that a type can declare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// One of `+ - * / mod ** <=>`.
    Binary(BinaryOp),
    /// Prefix `-`.
    Neg,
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
    pub is_private: bool,
    pub ty: ExprId,
    pub default: Option<ExprId>,
    pub docs: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: Name,
    pub parts: Vec<Part>,
    /// The `255` of `Halt = 255`.
    pub number: Option<ExprId>,
    pub docs: Option<String>,
}

/// What a variant or an error carries: `u32` or `width: u32`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub name: Option<Name>,
    pub ty: ExprId,
}

/// An identifier where it is declared or selected. `_` is a name like any other here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

impl Name {
    /// The number, for the `0` of `t.0`.
    pub fn position(&self) -> Option<usize> {
        self.text.parse().ok()
    }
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
    /// `(a, b)`, the type `(A, B)`, and the places of `(p, q) = …`. It has two or more parts.
    Tuple(Vec<ExprId>),
    /// `fn(T, T) -> Bool`
    FunctionType {
        params: Vec<ParamType>,
        return_type: Option<ExprId>,
    },
    /// `fn(a, b) { a < b }`. The body is a block.
    FunctionLiteral {
        params: Vec<LiteralParam>,
        return_type: Option<ExprId>,
        body: ExprId,
    },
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
    /// A field, a method, a variant, a constant of a type, an item of a module, or a part of a
    /// tuple, whose name has a [`Name::position`]. The name is empty in `a.`.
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
        first: PatternId,
        second: Option<PatternId>,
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

/// A parameter of a function type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParamType {
    pub is_inout: bool,
    pub ty: ExprId,
}

/// A parameter of a function literal. Its type need not be written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LiteralParam {
    pub name: Name,
    pub ty: Option<ParamType>,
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

/// What follows the colon in `{value:format}`: `>08.2` has all four parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Format {
    pub align: Option<Align>,
    pub zeros: bool,
    /// 0 if it is left out.
    pub width: u32,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Align {
    /// `<`
    Left,
    /// `>`
    Right,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Style {
    #[default]
    Plain,
    LowerHex,
    UpperHex,
    Octal,
    Binary,
    /// `.3`
    Decimals(u32),
    /// `?`
    Debug,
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
    /// The condition of `pattern if condition`.
    pub guard: Option<ExprId>,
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
    /// A name that `let`, `var`, `const` or `for` declares; `_` too. Their patterns hold only
    /// these and tuples, and those of a `match` hold none.
    Binding(Name),
    /// A bare name in a `match`, as an [`ExprKind::Name`]: a variant, an error or a constant; or else,
    /// inside a [`PatternKind::Call`] or a tuple, a new variable.
    Name(ExprId),
    /// Any other expression: a constant, whose value may be an interval, or `Shape.Empty`.
    Constant(ExprId),
    /// `callee(P, Q)`: a variant, `ok` or an error, with its parts. If the callee is none of these, as
    /// in `u8(n)`, the pattern is the constant `whole`, an [`ExprKind::Call`] with one argument for each part.
    Call { callee: ExprId, parts: Vec<PatternId>, whole: ExprId },
    /// `(P, Q)`, with two or more parts.
    Tuple(Vec<PatternId>),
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
    /// For a `const`, always a name.
    pub pattern: PatternId,
    pub ty: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BindingKind {
    Let,
    Var,
    Const,
}
