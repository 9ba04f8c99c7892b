//! Gives every bracket a partner, so that the grammar can recover by skipping whole groups.
//!
//! A stack finds *that* a bracket is missing, but blames the outermost one, at the end of the text.
//! So on broken code the pass runs twice. The second run knows how many braces are missing or extra
//! and which `(` and `[` stay open, and mends each at the first place where the layout suggests it:
//!
//! ```text
//! fn f() {          first run: this `{` is never closed
//!     if a {        second run: this one is, as the line `h()` is not indented beyond it
//!         g()       so a `}` is supplied here
//!     h()
//! }
//! ```
//!
//! Indentation plays no part in code whose brackets balance.

use crate::error::{Report, respell};
use crate::token::{Bracket, Kind, Token};
use crate::{Diagnostic, Span, SyntaxError};

pub const MAX_NESTING: usize = 256;

pub(super) fn balance(text: &str, tokens: &[Token], report: &mut Report<'_>) -> Vec<Token> {
    let mut pass = Pass::run(text, tokens, Faults::default());
    // Only the end shows that a bracket is missing. A second pass, knowing that, finds the likely place.
    if !pass.diagnostics.is_empty() {
        pass.found.unclosed.sort();
        pass = Pass::run(text, tokens, pass.found);
    }
    for diagnostic in pass.diagnostics {
        if !report.is_damaged(diagnostic.primary.span) {
            report.damage(diagnostic);
        }
    }
    pass.balanced
}

#[derive(Default)]
struct Faults {
    /// The `(` and `[` that have no partner.
    unclosed: Vec<Span>,
    missing_braces: usize,
    extra_braces: usize,
}

#[derive(Clone, Copy)]
struct Opener {
    bracket: Bracket,
    span: Span,
    /// The indentation of the statement that the bracket is in.
    indent: usize,
}

impl Opener {
    fn is_list(self) -> bool {
        matches!(self.bracket, Bracket::Round | Bracket::Square)
    }
}

#[derive(Default)]
struct Pass {
    known: Faults,
    found: Faults,
    open: Vec<Opener>,
    indent: usize,
    balanced: Vec<Token>,
    diagnostics: Vec<Diagnostic>,
}

impl Pass {
    fn run(text: &str, tokens: &[Token], known: Faults) -> Pass {
        let mut pass =
            Pass { known, balanced: Vec::with_capacity(tokens.len()), ..Pass::default() };
        let mut rest = tokens;
        while let [token, after @ ..] = rest {
            rest = after;
            match (token.kind, after.first()) {
                (Kind::Open(_), _) if pass.open.len() == MAX_NESTING => {
                    rest = pass.skip_too_deep(*token, after)
                }
                (Kind::Open(bracket), _) => pass.open(bracket, *token),
                (Kind::Close(bracket), _) => pass.close(bracket, *token),
                (Kind::Newline, Some(next)) => {
                    let indent = text[..next.span.start as usize]
                        .bytes()
                        .rev()
                        .take_while(|&byte| byte != b'\n')
                        .count();
                    if pass.is_extra_brace(next.kind, indent) {
                        pass.known.extra_braces -= 1;
                        pass.stray(Bracket::Curly, next.span);
                        rest = &after[1..];
                    } else {
                        pass.line_break(*token, next.kind, indent);
                    }
                }
                (Kind::Arrow, _) => {
                    pass.close_unclosed_lists();
                    pass.balanced.push(*token);
                }
                _ => pass.balanced.push(*token),
            }
        }
        while !pass.open.is_empty() {
            pass.supply_closer();
        }
        pass
    }

    fn open(&mut self, bracket: Bracket, token: Token) {
        if bracket == Bracket::Curly {
            self.close_unclosed_lists();
        }
        self.open.push(Opener { bracket, span: token.span, indent: self.indent });
        self.balanced.push(token);
    }

    fn close(&mut self, bracket: Bracket, token: Token) {
        if matches!(bracket, Bracket::Round | Bracket::Square) {
            if let [.., outer, inner] = self.open[..]
                && inner.is_list()
                && inner.bracket != bracket
                && outer.bracket == bracket
            {
                self.supply_closer();
            }
        } else {
            while self.open.last().is_some_and(|opener| {
                opener.is_list() || (opener.bracket == Bracket::Curly && bracket != Bracket::Curly)
            }) {
                self.supply_closer();
            }
        }
        let Some(opener) = self.open.pop_if(|opener| opener.bracket == bracket || opener.is_list())
        else {
            return self.stray(bracket, token.span);
        };
        if opener.bracket != bracket {
            let message =
                format!("`{}` is closed by `{}`", opener.bracket.opener(), bracket.closer());
            let diagnostic =
                respell(SyntaxError::Bracket, token.span, message, opener.bracket.closer());
            self.note(diagnostic.with_secondary(opener.span, "opened here"));
        }
        self.indent = opener.indent;
        self.balanced.push(Token { kind: Kind::Close(opener.bracket), ..token });
    }

    fn line_break(&mut self, newline: Token, next: Kind, indent: usize) {
        // No list holds a declaration.
        while matches!(next, Kind::Binding(_)) && self.open.last().is_some_and(|it| it.is_list()) {
            self.supply_closer();
        }
        if self.balanced.last().is_some_and(|last| last.kind.ends_operand()) {
            self.close_unclosed_lists();
        }
        while self.known.missing_braces > 0
            && let Some(&opener) = self.open.last()
            && opener.bracket == Bracket::Curly
            && (indent < opener.indent
                || (indent == opener.indent && next != Kind::Close(Bracket::Curly)))
        {
            self.known.missing_braces -= 1;
            self.supply_closer();
        }
        if !self.open.last().is_some_and(|opener| opener.is_list()) {
            self.indent = indent;
        }
        self.balanced.push(newline);
    }

    fn is_extra_brace(&self, first_on_line: Kind, indent: usize) -> bool {
        self.known.extra_braces > 0
            && first_on_line == Kind::Close(Bracket::Curly)
            && self
                .open
                .last()
                .is_some_and(|opener| opener.bracket == Bracket::Curly && indent > opener.indent)
    }

    fn close_unclosed_lists(&mut self) {
        while self
            .open
            .last()
            .is_some_and(|opener| self.known.unclosed.binary_search(&opener.span).is_ok())
        {
            self.supply_closer();
        }
    }

    /// Closes the innermost bracket after the last token.
    fn supply_closer(&mut self) {
        let Some(opener) = self.open.pop() else { return };
        if opener.is_list() {
            self.found.unclosed.push(opener.span);
        } else {
            self.found.missing_braces += 1;
        }
        let span = Span::at(self.balanced.last().map_or(0, |token| token.span.end));
        let message = format!("this `{}` is never closed", opener.bracket.opener());
        let help = format!("add the `{}` that is missing", opener.bracket.closer());
        self.note(Diagnostic::error(SyntaxError::Bracket, opener.span, message).with_help(help));
        self.balanced.push(Token { kind: Kind::Close(opener.bracket), span });
    }

    fn stray(&mut self, bracket: Bracket, span: Span) {
        self.found.extra_braces += usize::from(bracket == Bracket::Curly);
        let message = format!("this `{}` closes nothing", bracket.closer());
        let help = format!("remove it, or add the `{}` that is missing", bracket.opener());
        self.note(Diagnostic::error(SyntaxError::Bracket, span, message).with_help(help));
    }

    /// Puts one invalid token in place of the group that `opener` starts, and gives the tokens after it.
    fn skip_too_deep<'t>(&mut self, opener: Token, inside: &'t [Token]) -> &'t [Token] {
        let message = format!("brackets and blocks are nested more than {MAX_NESTING} deep");
        let help = "give the inner parts names with `let`, or move them into functions";
        self.note(Diagnostic::error(SyntaxError::TooDeep, opener.span, message).with_help(help));
        self.balanced.push(Token { kind: Kind::Invalid, ..opener });
        let mut depth = 1;
        let closer = inside.iter().position(|token| {
            depth += token.kind.depth_change();
            depth == 0
        });
        closer.map_or(&[], |closer| &inside[closer + 1..])
    }

    fn note(&mut self, diagnostic: Diagnostic) {
        // Beyond this, each would only repeat the ones before.
        if self.diagnostics.len() < MAX_NESTING {
            self.diagnostics.push(diagnostic);
        }
    }
}
