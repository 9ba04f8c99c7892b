//! Symbols of other languages, and characters that word processors leave behind.

use super::text::quoted_len;
use super::{Lexer, symbol};
use crate::ast::BinaryOp;
use crate::error::respell;
use crate::token::Kind;
use crate::{Diagnostic, SyntaxError};

impl Lexer<'_, '_> {
    /// Reads a symbol from another language as what it means, and tells whether there was one.
    pub(super) fn foreign_symbol(&mut self) -> bool {
        match self.rest().as_bytes() {
            [b'.', b'.', b'.' | b'<', ..] => return false,
            [b'.', b'.', b'=', ..] => {
                self.foreign(SyntaxError::RangeSpelling, 3, "...", Kind::Through)
            }
            [b'.', b'.', ..] => self.two_dots(),
            [b':', b':', b'<', ..] => self.turbofish(),
            [b':', b':', ..] => self.foreign(SyntaxError::ForeignSpelling, 2, ".", Kind::Dot),
            [b'=', b'=', b'=', ..] => {
                self.foreign(SyntaxError::ForeignSpelling, 3, "==", Kind::Op(BinaryOp::Eq))
            }
            [b'!', b'=', b'=', ..] => {
                self.foreign(SyntaxError::ForeignSpelling, 3, "!=", Kind::Op(BinaryOp::Ne))
            }
            [b'<', b'>', ..] => {
                self.foreign(SyntaxError::ForeignSpelling, 2, "!=", Kind::Op(BinaryOp::Ne))
            }
            [b'/', b'*', ..] | [b'*', b'/', ..] => self.block_comment(),
            [b'#', ..] => self.hash(),
            _ => return false,
        }
        true
    }

    fn foreign(&mut self, code: SyntaxError, len: usize, meant: &str, kind: Kind) {
        let message = format!("Ambit has no `{}`", &self.rest()[..len]);
        self.report.error(respell(code, self.span(len), message, meant));
        self.take(kind, len);
    }

    fn turbofish(&mut self) {
        let error =
            Diagnostic::error(SyntaxError::ForeignSpelling, self.span(3), "Ambit has no `::<…>`");
        self.report.damage(
            error.with_help(
                "compile-time arguments stand in parentheses: `List(u8)()`, `low(5)(x)`",
            ),
        );
        self.take(Kind::Invalid, 3);
    }

    fn two_dots(&mut self) {
        let has_no_end =
            self.rest()[2..].trim_start_matches(' ').starts_with([')', ']', '{', '\n', '=']);
        let (meant, kind) = if has_no_end { ("...", Kind::Through) } else { ("..<", Kind::UpTo) };
        let diagnostic =
            respell(SyntaxError::RangeSpelling, self.span(2), "Ambit has no `..`", meant)
                .with_help("write `lo..<hi` to leave `hi` out, or `lo...hi` to include it");
        self.report.error(diagnostic);
        self.take(kind, 2);
    }

    fn block_comment(&mut self) {
        let rest = self.rest();
        // A text literal ends on its line, and so must a comment inside one.
        let reach = if self.open_texts.is_empty() { rest } else { &rest[..2] };
        let len = match reach.strip_prefix("/*") {
            Some(inside) => inside.find("*/").map_or(reach.len(), |end| end + 4),
            None => 2,
        };
        let message = "Ambit has no `/* */` comments";
        let mut diagnostic = Diagnostic::error(SyntaxError::ForeignSpelling, self.span(2), message)
            .with_help("start each line of a comment with `//`");
        let ends_line = rest[len..].is_empty() || rest[len..].starts_with('\n');
        let inside = rest[..len].strip_prefix("/*").and_then(|comment| comment.strip_suffix("*/"));
        if let Some(inside) = inside.filter(|inside| ends_line && !inside.contains('\n')) {
            diagnostic = diagnostic.with_fix(
                "write a `//` comment",
                self.span(len),
                format!("// {}", inside.trim()),
            );
        }
        self.report.damage(diagnostic);
        self.take(Kind::Comment, len);
    }

    fn hash(&mut self) {
        let line = self.rest_of_line();
        let error =
            |message| Diagnostic::error(SyntaxError::ForeignSpelling, self.span(1), message);
        let diagnostic = if line.starts_with("#[derive") {
            error("Ambit has no attributes").with_help(
                "remove this line: every struct and enum can be copied, compared and printed",
            )
        } else if line.starts_with("#[") {
            error("Ambit has no attributes")
                .with_help("remove this line; a test is written `test \"title\" { … }`")
        } else if line.starts_with("#include") || line.starts_with("#define") {
            error("Ambit has no preprocessor").with_help(
                "write `import name` for a file, and `const NAME = value` for a constant",
            )
        } else {
            respell(
                SyntaxError::ForeignSpelling,
                self.span(1),
                "a comment starts with `//`, not `#`",
                "//",
            )
        };
        self.report.damage(diagnostic);
        self.take(Kind::Comment, line.len());
    }

    pub(super) fn stray_character(&mut self) {
        let Some(character) = self.rest().chars().next() else { return };
        let len = character.len_utf8();
        if let Some(name) = reordering_control(character).or_else(|| direction_mark(character)) {
            self.report.error(bidirectional(self.at, character, name));
            self.at += len;
            return;
        }
        let Some((name, meant)) = lookalike(character) else {
            return self.unknown_character(character);
        };
        let message = format!(
            "this is {name} (U+{:04X}), which is not allowed in code",
            u32::from(character)
        );
        if matches!(meant, "\"" | "'") {
            return self.typographic_quote(len, message, meant);
        }
        let diagnostic = respell(SyntaxError::Lookalike, self.span(len), message, meant);
        // An invisible character may have split a word in two.
        if meant.is_empty() {
            self.report.damage(diagnostic)
        } else {
            self.report.error(diagnostic)
        }
        match symbol(meant.as_bytes()) {
            Some((kind, _)) => self.take(kind, len),
            None => self.at += len,
        }
    }

    fn typographic_quote(&mut self, opening: usize, message: String, quote: &str) {
        let rest = &self.rest()[opening..];
        let closes = |character| {
            character == '\n'
                || quote.starts_with(character)
                || lookalike(character).is_some_and(|(_, meant)| meant == quote)
        };
        let end = rest.char_indices().find(|&(_, character)| closes(character));
        let diagnostic = Diagnostic::error(SyntaxError::Lookalike, self.span(opening), message)
            .with_help(format!("write the straight quote `{quote}`"));
        match end {
            Some((inside, closing)) if closing != '\n' => {
                let len = opening + inside + closing.len_utf8();
                let straight = format!("{quote}{}{quote}", &rest[..inside]);
                self.report.error(diagnostic.with_fix(
                    "write straight quotes",
                    self.span(len),
                    straight,
                ));
                self.take(Kind::Invalid, len);
            }
            _ => {
                self.report.damage(diagnostic);
                self.take(Kind::Invalid, self.rest_of_line().len());
            }
        }
    }

    fn unknown_character(&mut self, character: char) {
        let len = match character {
            '`' => quoted_len(self.rest(), 1, b'`').unwrap_or(1),
            _ => self.rest().len() - self.rest().trim_start_matches(character).len(),
        };
        let code = u32::from(character);
        let message = match character {
            _ if character.is_control() => {
                format!("the control character U+{code:04X} is not allowed in code")
            }
            '`' => "a backtick has no meaning in Ambit".to_owned(),
            _ if character.is_ascii() => format!("`{character}` has no meaning in Ambit"),
            _ => format!("`{character}` (U+{code:04X}) has no meaning in Ambit"),
        };
        let help = match character {
            '\\' => {
                "a line continues by itself after an operator or a comma, and inside `( )` or `[ ]`"
            }
            '`' => "text stands between `\"`, and inserts values with `{value}`",
            '$' => "a name needs no sigil; text inserts values with `{value}`",
            _ => "remove it, or put it in a text literal or a comment",
        };
        self.report.damage(
            Diagnostic::error(SyntaxError::UnknownCharacter, self.span(len), message)
                .with_help(help),
        );
        self.take(Kind::Invalid, len);
    }

    /// Even in a comment or a literal, these can make the rest of the line read differently.
    pub(super) fn refuse_bidirectional(&mut self, len: usize) {
        let piece = &self.rest()[..len];
        if piece.is_ascii() {
            return;
        }
        for (offset, character) in piece.char_indices() {
            if let Some(name) = reordering_control(character) {
                self.report.error(bidirectional(self.at + offset, character, name));
            }
        }
    }
}

fn bidirectional(at: usize, character: char, name: &str) -> Diagnostic {
    let code = u32::from(character);
    let span = (at..at + character.len_utf8()).into();
    let message = format!(
        "the bidirectional control character U+{code:04X} ({name}) changes how this line is shown"
    );
    respell(SyntaxError::BidirectionalControl, span, message, "")
        .with_help(format!("remove it; in a literal, write `\\u{{{code:04X}}}`"))
}

fn reordering_control(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{202A}' => "left-to-right embedding",
        '\u{202B}' => "right-to-left embedding",
        '\u{202C}' => "pop directional formatting",
        '\u{202D}' => "left-to-right override",
        '\u{202E}' => "right-to-left override",
        '\u{2066}' => "left-to-right isolate",
        '\u{2067}' => "right-to-left isolate",
        '\u{2068}' => "first strong isolate",
        '\u{2069}' => "pop directional isolate",
        _ => return None,
    })
}

/// Prose in right-to-left scripts needs these, so comments and literals may have them.
fn direction_mark(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{200E}' => "left-to-right mark",
        '\u{200F}' => "right-to-left mark",
        '\u{061C}' => "Arabic letter mark",
        _ => return None,
    })
}

/// What a character is called, and the ASCII that it stands for.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' | '＂' => {
            ("a typographic quote", "\"")
        }
        '‘' | '’' | '‚' | '′' | '´' => ("a typographic quote", "'"),
        '−' => ("a typographic minus sign", "-"),
        '–' => ("an en dash", "-"),
        '—' => ("an em dash", "-"),
        '\u{2010}' | '\u{2011}' | '\u{2012}' => ("a typographic hyphen", "-"),
        '×' | '∗' | '⋅' => ("a multiplication sign", "*"),
        '÷' | '∕' => ("a division sign", "/"),
        '≤' => ("a less-or-equal sign", "<="),
        '≥' => ("a greater-or-equal sign", ">="),
        '≠' => ("a not-equal sign", "!="),
        '…' => ("a typographic ellipsis", "..."),
        '→' => ("an arrow", "->"),
        '⇒' => ("a double arrow", "=>"),
        '（' => ("a full-width parenthesis", "("),
        '）' => ("a full-width parenthesis", ")"),
        '，' => ("a full-width comma", ","),
        '：' => ("a full-width colon", ":"),
        '；' => ("a full-width semicolon", ";"),
        '\u{037E}' => ("a Greek question mark", ";"),
        '\u{00A0}' => ("a no-break space", " "),
        '\u{202F}' => ("a narrow no-break space", " "),
        '\u{2000}'..='\u{200A}' | '\u{205F}' | '\u{3000}' => ("a typographic space", " "),
        '\u{0085}' | '\u{2028}' | '\u{2029}' => ("a Unicode line separator", " "),
        '\u{200B}'..='\u{200D}' | '\u{2060}' => ("a zero-width space", ""),
        '\u{00AD}' => ("a soft hyphen", ""),
        '\u{FEFF}' => ("a byte-order mark", ""),
        _ => return None,
    })
}
