//! Reads the phrases of other languages as the Ambit that they mean, with an error and a fix for each.
//! No valid program holds any of these sequences of tokens.

use crate::ast::{BinaryOp, BindingKind};
use crate::error::{Report, excerpt, respell};
use crate::token::{Bracket, Kind, Token};
use crate::{Span, SyntaxError};

pub(super) fn translate(text: &str, tokens: &[Token], report: &mut Report<'_>) -> Vec<Token> {
    let mut translated: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut rest = tokens;
    let mut is_in_heading = false;
    while let [token, after @ ..] = rest {
        let previous = translated.last().map_or(Kind::Newline, |token| token.kind);
        is_in_heading = match previous {
            Kind::Fn => true,
            Kind::Assign(_) | Kind::Where | Kind::Open(Bracket::Curly) | Kind::Newline => false,
            _ => is_in_heading,
        };
        let Some(habit) = recognise(&Phrase { text, previous, is_in_heading, tokens: rest }) else {
            translated.push(*token);
            rest = after;
            continue;
        };
        let (phrase, after) = rest.split_at(habit.len);
        let span = token.span.to(phrase[habit.len - 1].span);
        if habit.meaning.first() == Some(&Kind::Else) {
            translated.pop_if(|token| token.kind == Kind::Newline);
        }
        translated.extend(habit.meaning.iter().map(|&kind| match kind {
            Kind::Name => *token,
            Kind::Binding(_) => Token { kind, span: Span::at(span.start) },
            _ => Token { kind, span },
        }));
        report.error(respell(SyntaxError::ForeignSpelling, span, habit.message, &habit.spelling));
        rest = after;
    }
    translated
}

struct Habit {
    /// How many tokens the foreign phrase has.
    len: usize,
    message: String,
    spelling: String,
    /// The tokens to read instead. A name among them is the phrase's first token.
    meaning: &'static [Kind],
}

struct Phrase<'a> {
    text: &'a str,
    previous: Kind,
    /// Whether it comes after the `fn` of an item, and before any expression.
    is_in_heading: bool,
    tokens: &'a [Token],
}

impl Phrase<'_> {
    fn kind(&self, index: usize) -> Kind {
        self.tokens.get(index).map_or(Kind::Newline, |token| token.kind)
    }

    fn word(&self, index: usize) -> &str {
        &self.text[self.tokens[index].span.range()]
    }

    fn starts_statement(&self) -> bool {
        self.previous.ends_statement()
            || matches!(self.previous, Kind::Open(Bracket::Curly) | Kind::Modifier(_))
    }
}

fn recognise(phrase: &Phrase<'_>) -> Option<Habit> {
    use Kind::*;
    const VAR: Kind = Binding(BindingKind::Var);
    const AMPERSAND: Kind = Op(BinaryOp::BitAnd);
    const BLOCK: Kind = Open(Bracket::Curly);
    let habit = |len, message: &str, spelling: &str, meaning| {
        Some(Habit { len, message: message.to_owned(), spelling: spelling.to_owned(), meaning })
    };
    let renamed = |spelling, meaning| {
        habit(1, &format!("Ambit has no `{}`", excerpt(phrase.word(0))), spelling, meaning)
    };
    let is_mut = || {
        phrase.kind(1) == Name
            && phrase.word(1) == "mut"
            && matches!(phrase.kind(2), Name | Open(Bracket::Square))
    };
    let in_type = phrase.previous == Colon;
    let is_self =
        |index| phrase.is_in_heading && phrase.kind(index) == Name && phrase.word(index) == "self";

    match (phrase.kind(0), phrase.kind(1)) {
        (Binding(_), Name) if is_mut() && phrase.kind(2) == Name => {
            habit(2, "a variable that can change is declared with `var`", "var", &[VAR])
        }
        (AMPERSAND, _) if is_mut() && is_self(2) => {
            habit(2, "a method that changes its receiver takes `inout self`", "inout", &[Inout])
        }
        (AMPERSAND, _) if is_self(1) => {
            habit(1, "Ambit has no references: `self` is passed without a copy", "", &[])
        }
        (Name, _) if is_self(1) && phrase.word(0) == "mut" => {
            habit(1, "a method that changes its receiver takes `inout self`", "inout", &[Inout])
        }
        (AMPERSAND, _) if in_type && is_mut() => {
            habit(2, "a parameter that can change is `inout`", "inout", &[Inout])
        }
        (AMPERSAND, _) if in_type => {
            habit(1, "Ambit has no references: a parameter is passed without a copy", "", &[])
        }
        (AMPERSAND, Name) if is_mut() && phrase.kind(2) == Name => {
            let spelling = format!("&{}", phrase.word(2));
            habit(
                3,
                "an `inout` argument is marked with `&` alone",
                &spelling,
                &[AMPERSAND, Invalid],
            )
        }
        (Name, Colon) if phrase.kind(2) == Assign(None) && phrase.starts_statement() => habit(
            3,
            "Ambit has no `:=`",
            &format!("var {} =", phrase.word(0)),
            &[VAR, Name, Assign(None)],
        ),
        (Name, Bang) if phrase.kind(2) == Open(Bracket::Round) => {
            let name = if phrase.word(0) == "println" { "print" } else { phrase.word(0) };
            habit(2, "Ambit has no macros", name, &[Invalid])
        }
        (Name, Open(Bracket::Quote))
            if phrase.word(0) == "f"
                && phrase.tokens[0].span.end == phrase.tokens[1].span.start =>
        {
            habit(1, "text needs no `f` before it: every literal inserts `{value}`", "", &[])
        }
        (Name, next)
            if phrase.previous == Close(Bracket::Curly)
                || next == Name
                || next == Not
                || next == Integer =>
        {
            match (phrase.word(0), next) {
                ("elif" | "elsif" | "elseif", _) if next.starts_operand() => {
                    renamed("else if", &[Else, If])
                }
                _ if !phrase.starts_statement() => None,
                ("def" | "func" | "function" | "fun" | "proc", Name) => renamed("fn", &[Fn]),
                ("switch" | "when", _) => renamed("match", &[Match]),
                ("use" | "include" | "require", Name) => renamed("import", &[Import]),
                ("val", Name) => renamed("let", &[Binding(BindingKind::Let)]),
                ("raise" | "throw", Name) => renamed("return", &[Return]),
                ("class" | "record", Name) => renamed("struct", &[Struct]),
                _ => None,
            }
        }
        (Name, BLOCK) if phrase.starts_statement() && phrase.word(0) == "loop" => {
            renamed("while true", &[While, Bool(true)])
        }
        (For, BLOCK) => {
            habit(1, "an endless loop is written with `while`", "while true", &[While, Bool(true)])
        }
        _ => None,
    }
}
