//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use ambit_hir::{Db, FileSpan, SourceFile, Span};
use lsp_types::{Position, Range};

pub fn position(db: &dyn Db, file: SourceFile, offset: u32) -> Position {
    let place = file.line_column(db, offset);
    let start = file.line_starts(db)[place.line as usize - 1];
    let characters = place.column - 1;
    let is_ascii = characters == offset - start;
    let before = file.text(db).get(start as usize..offset as usize).unwrap_or_default();
    let units = if is_ascii { characters } else { before.encode_utf16().count() as u32 };
    Position::new(place.line - 1, units)
}

pub fn range(db: &dyn Db, FileSpan { file, span }: FileSpan) -> Range {
    Range::new(position(db, file, span.start), position(db, file, span.end))
}

/// A position beyond its line means the end of that line, and one beyond the text the end of that.
pub fn offset(db: &dyn Db, file: SourceFile, position: Position) -> u32 {
    let text = file.text(db);
    let Some(&start) = file.line_starts(db).get(position.line as usize) else {
        return text.len() as u32;
    };
    let mut units = 0;
    let before = text[start as usize..].chars().take_while(|&character| {
        units += character.len_utf16();
        character != '\n' && units <= position.character as usize
    });
    start + before.map(char::len_utf8).sum::<usize>() as u32
}

pub fn span(db: &dyn Db, file: SourceFile, range: Range) -> Span {
    Span::at(offset(db, file, range.start)).to(Span::at(offset(db, file, range.end)))
}
