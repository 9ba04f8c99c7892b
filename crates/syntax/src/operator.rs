//! The operators and their spelling.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Neg,
    /// `~a`, also `^a`
    Complement,
    /// `!a`, for `Bool` only
    LogicalNot,
    /// `not a`, for `Bool` and integers
    Not,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
}

impl UnaryOp {
    pub fn spelling(self) -> &'static str {
        match self {
            UnaryOp::Neg => "-",
            UnaryOp::Complement => "~",
            UnaryOp::LogicalNot => "!",
            UnaryOp::Not => "not",
            UnaryOp::PreIncrement | UnaryOp::PostIncrement => "++",
            UnaryOp::PreDecrement | UnaryOp::PostDecrement => "--",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Pow,
    Mul,
    Div,
    /// `mod`, also `%`
    Mod,
    Mod1,
    Shl,
    Shr,
    /// `<<<`
    PatternShl,
    /// `>>>`
    PatternShr,
    BitAnd,
    BitAndNot,
    Add,
    Sub,
    BitOr,
    BitXor,
    /// `??`
    OrElse,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// `<=>`
    Compare,
    In,
    /// `and`, for `Bool` and integers
    And,
    /// `&&`, for `Bool` only
    LogicalAnd,
    Xor,
    /// `or`, for `Bool` and integers
    Or,
    /// `||`, for `Bool` only
    LogicalOr,
}

impl BinaryOp {
    pub fn spelling(self) -> &'static str {
        match self {
            BinaryOp::Pow => "**",
            BinaryOp::Mul => "*",
            BinaryOp::Div => "/",
            BinaryOp::Mod => "mod",
            BinaryOp::Mod1 => "mod1",
            BinaryOp::Shl => "<<",
            BinaryOp::Shr => ">>",
            BinaryOp::PatternShl => "<<<",
            BinaryOp::PatternShr => ">>>",
            BinaryOp::BitAnd => "&",
            BinaryOp::BitAndNot => "&^",
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::BitOr => "|",
            BinaryOp::BitXor => "^",
            BinaryOp::OrElse => "??",
            BinaryOp::Eq => "==",
            BinaryOp::Ne => "!=",
            BinaryOp::Lt => "<",
            BinaryOp::Le => "<=",
            BinaryOp::Gt => ">",
            BinaryOp::Ge => ">=",
            BinaryOp::Compare => "<=>",
            BinaryOp::In => "in",
            BinaryOp::And => "and",
            BinaryOp::LogicalAnd => "&&",
            BinaryOp::Xor => "xor",
            BinaryOp::Or => "or",
            BinaryOp::LogicalOr => "||",
        }
    }
}
