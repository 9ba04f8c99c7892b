//! A row of the table of built-in functions, spelt as the standard library spells its own methods.

use super::{Absent, BuiltinFunction, Parameter, Receiver, Returns, Rule, Takes};
use crate::tree::{BitsOp, IntOp};

impl BuiltinFunction {
    /// `fn List(T).pop(inout self) -> result(T)`. A result whose range follows from the operands'
    /// is written `integer`, and that of an expansion is left out.
    pub fn declaration(&self) -> String {
        let (owner, has_self) = match self.receiver {
            Receiver::Nothing | Receiver::Intrinsic => ("", false),
            Receiver::Integer => ("integer(T).", true),
            Receiver::IntegerType => ("integer(T).", false),
            Receiver::EnumType => ("enum(T).", false),
            Receiver::Float => ("float(T).", true),
            Receiver::FloatType => ("float(T).", false),
            Receiver::Text => ("Text.", true),
            Receiver::Sequence => ("[T].", true),
            Receiver::List => ("List(T).", true),
            Receiver::Table => ("Table(K, V).", true),
            Receiver::Result => ("result(T).", true),
        };
        let subject = if matches!(self.rule, Rule::Mutate(..)) { "inout self" } else { "self" };
        let params = self.params.iter().map(Parameter::declaration);
        let params = Vec::from_iter(has_self.then(|| subject.into()).into_iter().chain(params));
        let result = self.result().map(|ty| format!(" -> {ty}")).unwrap_or_default();
        format!("fn {owner}{}({}){result}", self.name, params.join(", "))
    }

    fn result(&self) -> Option<String> {
        Some(match self.rule {
            Rule::Plain(_, returns) | Rule::Mutate(_, returns) => return self.spelt(returns),
            Rule::Expand(_) | Rule::Library | Rule::LibraryOfWidth => return None,
            Rule::Exact(IntOp::IsPrime | IntOp::Bit) => "Bool".into(),
            Rule::Exact(IntOp::InverseMod) => "result(integer)".into(),
            Rule::Operator(_)
            | Rule::Exact(_)
            | Rule::Bits(BitsOp::CountOnes | BitsOp::LeadingZeros | BitsOp::TrailingZeros) => {
                "integer".into()
            }
            Rule::Bits(_) | Rule::Float(_) | Rule::Fit(_) | Rule::FromBits => "T".into(),
            Rule::TryFit | Rule::Variant => "result(T)".into(),
            Rule::Digits(_) => "Text".into(),
        })
    }

    fn spelt(&self, returns: Returns) -> Option<String> {
        Some(match returns {
            Returns::Nothing | Returns::Never => return None,
            Returns::Bool => "Bool".into(),
            Returns::Text => "Text".into(),
            Returns::Byte => "u8".into(),
            Returns::Codepoint => "Codepoint".into(),
            Returns::Usize => "usize".into(),
            Returns::Length => "integer(0...2 ** 48)".into(),
            Returns::Unsigned(bits) => format!("u{bits}"),
            Returns::Inner if self.receiver == Receiver::Table => "V".into(),
            Returns::Subject | Returns::Inner => "T".into(),
            Returns::List(element) => format!("List({})", self.spelt(*element)?),
            Returns::Result(value) => format!("result({})", self.spelt(*value)?),
        })
    }
}

impl Parameter {
    fn declaration(&self) -> String {
        let ty = match self.takes {
            Takes::Integer => ": Int",
            Takes::Bool => ": Bool",
            Takes::Text => ": Text",
            Takes::Bytes => ": [u8]",
            Takes::Status => ": u8",
            Takes::Element | Takes::Anything => ": T",
            Takes::Key => ": K",
            Takes::Convertible | Takes::Sought | Takes::Type | Takes::Printable => "",
        };
        let default = match self.absent {
            Absent::Error => "",
            Absent::Skipped => " = …",
            Absent::Zero => " = 0",
            Absent::True => " = true",
            Absent::EmptyText => " = \"\"",
        };
        format!("{}{ty}{default}", self.name)
    }
}
