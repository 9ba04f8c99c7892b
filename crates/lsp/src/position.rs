//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use ambit_hir::{FileSpan, SourceFile, Span};
use lsp_types::{Position, Range};

use crate::snapshot::Snapshot;

impl Snapshot {
    pub fn file_range(&self, FileSpan { file, span }: FileSpan) -> Range {
        Range::new(self.position(file, span.start), self.position(file, span.end))
    }

    pub fn span(&self, file: SourceFile, range: Range) -> Span {
        Span::at(self.offset(file, range.start)).to(Span::at(self.offset(file, range.end)))
    }

    /// A position beyond its line means the end of that line, and one beyond the text the end of that.
    pub fn offset(&self, file: SourceFile, position: Position) -> u32 {
        let text = file.text(&self.db);
        let Some(&start) = file.line_starts(&self.db).get(position.line as usize) else {
            return text.len() as u32;
        };
        let mut units = self.dropped_units(file, position.line) as usize;
        let before = text[start as usize..].chars().take_while(|&character| {
            units += character.len_utf16();
            character != '\n' && units <= position.character as usize
        });
        start + before.map(char::len_utf8).sum::<usize>() as u32
    }

    fn position(&self, file: SourceFile, offset: u32) -> Position {
        let place = file.line_column(&self.db, offset);
        let (line, characters) = (place.line - 1, place.column - 1);
        let start = file.line_starts(&self.db)[line as usize];
        let is_ascii = characters == offset - start;
        let before = file.text(&self.db).get(start as usize..offset as usize).unwrap_or_default();
        let units = if is_ascii { characters } else { before.encode_utf16().count() as u32 };
        Position::new(line, self.dropped_units(file, line) + units)
    }

    /// Decoding drops a byte-order mark, but an editor that sends one counts it as a column.
    fn dropped_units(&self, file: SourceFile, line: u32) -> u32 {
        let document = || self.document(file);
        u32::from(line == 0 && document().is_some_and(|it| it.text.starts_with('\u{FEFF}')))
    }
}
