//! The kinds of syntax error, and the list that collects them.

use crate::{Code, Diagnostic, Span};

macro_rules! syntax_errors {
    ($($name:ident = $code:literal: $explanation:literal,)*) => {
        /// Each kind has a stable code from `E0001` to `E0099`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum SyntaxError {
            $(#[doc = $explanation] $name = $code,)*
        }

        impl SyntaxError {
            pub const ALL: &[SyntaxError] = &[$(SyntaxError::$name,)*];

            pub fn explanation(self) -> &'static str {
                match self {
                    $(SyntaxError::$name => $explanation,)*
                }
            }
        }
    };
}

syntax_errors! {
    FileTooLarge = 1: "A source file is larger than 64 MiB.",
    Encoding = 2: "A source file is neither UTF-8 nor UTF-16 with a byte-order mark.",
    UnknownCharacter = 3: "A character has no meaning outside text and comments.",
    Lookalike = 4: "A typographic quote, dash or space stands where the ASCII one is meant.",
    BidirectionalControl = 5: "An invisible character can make the code look different from what it does.",
    UnclosedLiteral = 6: "A text or character literal is not closed on its line.",
    Escape = 7: "A backslash starts no known escape.",
    CharLiteral = 8: "A character literal does not hold exactly one character, or a byte literal is not ASCII.",
    Insertion = 9: "A brace in a text literal neither inserts a value nor is doubled.",
    Format = 10: "The format after the colon in `{value:format}` is not valid.",
    LeadingZero = 11: "A decimal literal starts with a zero.",
    NumberLiteral = 12: "A number has a wrong digit or an unknown suffix.",
    LiteralTooLarge = 13: "An integer literal needs more than 2**24 bits.",
    Bracket = 14: "A bracket has no partner, or the wrong one.",
    TooDeep = 15: "Brackets and blocks are nested more than 256 deep.",
    Expected = 16: "The grammar does not allow this token here.",
    ForeignSpelling = 17: "Ambit spells this differently from the language that it comes from.",
    RangeSpelling = 18: "An interval is written `lo...hi` or `lo..<hi`.",
    Chain = 19: "Comparisons and intervals do not chain.",
    Modifier = 20: "`pub`, `export`, `extern` or `proven` does not apply to this item.",
    Pattern = 21: "The alternatives of a `match` arm are separated by `or`.",
    MissingReason = 22: "An `unproven assert` does not say why its condition holds.",
    Operator = 23: "A type cannot declare this operator, or not with these parameters.",
    MisplacedSelf = 24: "A `self` without a type is not the first parameter of a method.",
    Tuple = 25: "A tuple has only one part, or a part is not selected by a plain number.",
}

impl From<SyntaxError> for Code {
    fn from(error: SyntaxError) -> Code {
        Code(error as u16)
    }
}

/// More errors than this in one item mean that the text is not a program.
const MAX_ERRORS: usize = 100;

/// Collects diagnostics, and leaves out those that only follow from an earlier one.
pub(crate) struct Report<'a> {
    text: &'a str,
    diagnostics: Vec<Diagnostic>,
    /// Lines whose tokens are not what the author meant.
    damaged_lines: Vec<Span>,
}

impl<'a> Report<'a> {
    pub fn new(text: &'a str) -> Self {
        Report { text, diagnostics: Vec::new(), damaged_lines: Vec::new() }
    }

    /// A mistake after which the tokens still say what was meant.
    pub fn error(&mut self, diagnostic: Diagnostic) {
        if !self.is_full() {
            self.diagnostics.push(diagnostic);
        }
    }

    /// A mistake that may confuse the passes that read its line later.
    pub fn damage(&mut self, diagnostic: Diagnostic) {
        if self.is_full() {
            return;
        }
        let at = diagnostic.primary.span.start as usize;
        let start = self.text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let end = self.text[at..].find('\n').map_or(self.text.len(), |newline| at + newline);
        let line = (start..end).into();
        if self.damaged_lines.last() != Some(&line) {
            self.damaged_lines.push(line);
        }
        self.diagnostics.push(diagnostic);
    }

    /// Forgets what was said about the text from `offset` on, which is about to be read in another way.
    pub fn retract_from(&mut self, offset: u32) {
        self.diagnostics.retain(|diagnostic| diagnostic.primary.span.start < offset);
    }

    /// Whether something has been said about the text from `offset` on.
    pub fn has_error_from(&self, offset: u32) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.primary.span.start >= offset)
    }

    pub fn is_damaged(&self, span: Span) -> bool {
        self.damaged_lines.iter().any(|line| line.touches(span.start))
    }

    pub fn is_full(&self) -> bool {
        self.diagnostics.len() >= MAX_ERRORS
    }

    /// The diagnostics in the order of the source.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
        self.diagnostics
    }
}

/// An error whose cure is to write `replacement` in place of `span`.
pub(crate) fn respell(
    code: SyntaxError,
    span: Span,
    message: impl Into<String>,
    replacement: &str,
) -> Diagnostic {
    let title = match replacement.trim() {
        "" if replacement.is_empty() => "remove it".to_owned(),
        "" => "write a plain space".to_owned(),
        visible => format!("write `{visible}`"),
    };
    Diagnostic::error(code, span, message).with_help(title.clone()).with_fix(
        title,
        span,
        replacement,
    )
}

/// The start of `text`, so that a huge token does not make a huge message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
