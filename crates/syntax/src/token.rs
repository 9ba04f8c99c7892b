//! Tokens. One holds only its kind and place; its text is in the source.

use crate::Span;
use crate::ast::{BinaryOp, BindingKind, Policy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Comment,
    Newline,
    /// Stands for source that has been reported already.
    Invalid,

    Name,
    Integer,
    Float,
    Char,
    Byte,
    Bool(bool),
    /// A run of characters inside a text literal.
    TextRun,
    /// The colon and the format in `{value:format}`.
    TextFormat,

    Open(Bracket),
    Close(Bracket),
    Op(BinaryOp),
    /// `=` or `op=`
    Assign(Option<BinaryOp>),
    Tilde,
    Bang,
    Question,
    /// The lexer gives these; [`layout`](crate::layout) tells the postfix ones apart.
    Increment,
    Decrement,
    PostIncrement,
    PostDecrement,
    /// `...`
    Through,
    /// `..<`
    UpTo,
    Dot,
    Comma,
    Colon,
    Semicolon,
    Arrow,
    FatArrow,

    As,
    Assert,
    Binding(BindingKind),
    Break,
    Continue,
    Else,
    Fn,
    /// The `fn` of a function literal or type. [`layout`](crate::layout) tells it apart.
    AnonymousFn,
    For,
    If,
    /// The `if` of `pattern if condition =>`. [`layout`](crate::layout) tells it apart.
    Guard,
    Match,
    Not,
    Return,
    Struct,
    While,

    // These words are keywords only where a name could not stand, and else are names.
    Bench,
    Distinct,
    Enum,
    Error,
    Import,
    Inout,
    Modifier(Modifier),
    Policy(Policy),
    Private,
    Test,
    Type,
    Unproven,
    Where,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// The quotes of a text literal.
    Quote,
    /// The braces around a value in a text literal.
    Insert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Pub,
    Export,
    Extern,
    Proven,
}

impl Bracket {
    pub fn opener(self) -> &'static str {
        match self {
            Bracket::Round => "(",
            Bracket::Square => "[",
            Bracket::Curly | Bracket::Insert => "{",
            Bracket::Quote => "\"",
        }
    }

    pub fn closer(self) -> &'static str {
        match self {
            Bracket::Round => ")",
            Bracket::Square => "]",
            Bracket::Curly | Bracket::Insert => "}",
            Bracket::Quote => "\"",
        }
    }
}

impl Kind {
    /// The kind of a word that is never a name.
    pub fn reserved(word: &str) -> Option<Kind> {
        Some(match word {
            "and" => Kind::Op(BinaryOp::And),
            "as" => Kind::As,
            "assert" => Kind::Assert,
            "break" => Kind::Break,
            "const" => Kind::Binding(BindingKind::Const),
            "continue" => Kind::Continue,
            "else" => Kind::Else,
            "false" => Kind::Bool(false),
            "fn" => Kind::Fn,
            "for" => Kind::For,
            "if" => Kind::If,
            "in" => Kind::Op(BinaryOp::In),
            "let" => Kind::Binding(BindingKind::Let),
            "match" => Kind::Match,
            "not" => Kind::Not,
            "or" => Kind::Op(BinaryOp::Or),
            "return" => Kind::Return,
            "struct" => Kind::Struct,
            "true" => Kind::Bool(true),
            "var" => Kind::Binding(BindingKind::Var),
            "while" => Kind::While,
            _ => return None,
        })
    }

    /// Whether an operand can end with this token, so that an operator after it is infix or postfix.
    pub fn ends_operand(self) -> bool {
        self.is_atom()
            || matches!(
                self,
                Kind::Close(_) | Kind::Question | Kind::PostIncrement | Kind::PostDecrement
            )
    }

    pub fn starts_operand(self) -> bool {
        use Kind::*;
        self.is_atom()
            || matches!(
                self,
                Open(_)
                    | Op(BinaryOp::Sub | BinaryOp::BitXor)
                    | Tilde
                    | Bang
                    | Not
                    | Increment
                    | Decrement
            )
            || matches!(self, If | Match | Return | Break | Continue | Policy(_) | AnonymousFn)
    }

    pub fn is_operator(self) -> bool {
        use Kind::*;
        matches!(self, Op(_) | Assign(_) | Tilde | Bang | Not | Increment | Decrement)
    }

    pub fn starts_item(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Fn | Struct
                | Binding(BindingKind::Const)
                | Bench
                | Enum
                | Error
                | Import
                | Modifier(_)
                | Test
                | Type
        )
    }

    /// Whether a body in braces follows the phrase that this keyword starts.
    pub fn heads_body(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Fn | AnonymousFn | Struct | Enum | Test | Bench | If | Else | Match | While | For
        )
    }

    pub fn ends_statement(self) -> bool {
        matches!(self, Kind::Newline | Kind::Semicolon)
    }

    /// How the depth of brackets changes at this token.
    pub fn depth_change(self) -> i32 {
        match self {
            Kind::Open(_) => 1,
            Kind::Close(_) => -1,
            _ => 0,
        }
    }

    fn is_atom(self) -> bool {
        use Kind::*;
        matches!(self, Invalid | Name | Integer | Float | Char | Byte | Bool(_))
    }
}
