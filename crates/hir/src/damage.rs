//! What a syntax error may have taken from an item, so that later stages do not report it as missing.

use crate::{Db, ItemId, Span, ast};

/// The words that stand before a name where it is declared.
const DECLARING_WORDS: [&str; 5] = ["let", "var", "const", "mut", "for"];

impl ItemId {
    /// Whether a line that the span touches has a syntax error.
    pub fn is_damaged_at(self, db: &dyn Db, span: Span) -> bool {
        self.syntax(db).has_errors
            && damaged_lines(db, self)
                .iter()
                .any(|line| line.start <= span.end && span.start <= line.end)
    }

    /// Whether parameters, a result's type or fields may be lost.
    pub fn has_damaged_heading(self, db: &dyn Db) -> bool {
        let syntax = self.syntax(db);
        let end = match syntax.kind {
            ast::ItemKind::Function(ast::Function { body: Some(body), .. }) => {
                syntax[body].span.start
            }
            _ => syntax.len,
        };
        self.is_damaged_at(db, Span::new(0, end))
    }

    /// Whether the declaration of a name may be lost, or the name be only a piece of broken code.
    pub fn may_have_lost(self, db: &dyn Db, name: &str) -> bool {
        if !self.syntax(db).has_errors {
            return false;
        }
        let words = |span| {
            self.text(db, span)
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .filter(|word| !word.is_empty())
        };
        let whole = Span::new(0, self.syntax(db).len);
        let is_declaration = |(before, word)| word == name && DECLARING_WORDS.contains(&before);
        damaged_lines(db, self).iter().any(|&line| words(line).any(|word| word == name))
            || words(whole).zip(words(whole).skip(1)).any(is_declaration)
    }
}

/// For an item with errors. If none of them is reported inside it, all of it counts as damaged.
#[salsa::tracked]
fn damaged_lines(db: &dyn Db, item: ItemId) -> Vec<Span> {
    let (offset, whole) = (item.offset(db), Span::new(0, item.syntax(db).len));
    let text = item.text(db, whole);
    let line = |at: u32| {
        let (before, after) = text.split_at_checked(at.checked_sub(offset)? as usize)?;
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Some(Span::from(start..before.len() + after.find('\n').unwrap_or(after.len())))
    };
    let errors = item.file(db).parse(db).diagnostics.iter().filter(|found| found.is_error());
    let lines: Vec<_> = errors.filter_map(|error| line(error.primary.span.start)).collect();
    if lines.is_empty() { vec![whole] } else { lines }
}
