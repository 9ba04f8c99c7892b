//! Locations in the source: in an item, in a file, and as a line and a column.

use std::fmt;
use std::path::Path;

use crate::{Db, ItemId, SourceFile, Span};

/// A span that counts from its item's start, so that an edit elsewhere leaves it alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemSpan {
    pub item: ItemId,
    pub span: Span,
}

/// A span that counts from its file's start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileSpan {
    pub file: SourceFile,
    pub span: Span,
}

/// Both count from 1; the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

/// Prints as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location<'db> {
    pub path: &'db Path,
    pub line: u32,
    pub column: u32,
}

impl ItemSpan {
    pub fn in_file(self, db: &dyn Db) -> FileSpan {
        self.item.file_span(db, self.span)
    }
}

impl FileSpan {
    /// Where the span starts.
    pub fn location(self, db: &dyn Db) -> Location<'_> {
        let LineColumn { line, column } = self.file.line_column(db, self.span.start);
        Location { path: self.file.path(db), line, column }
    }
}

impl SourceFile {
    pub fn line_column(self, db: &dyn Db, offset: u32) -> LineColumn {
        let lines = lines(db, self);
        let line = lines.starts.partition_point(|&start| start <= offset);
        let start = lines.starts[line - 1];
        let continued = |end| lines.continuation_bytes.partition_point(|&at| at < end) as u32;
        let column = offset - start - (continued(offset) - continued(start)) + 1;
        LineColumn { line: line as u32, column }
    }

    /// The byte offset of each line. A line ends in LF, CRLF or CR.
    pub fn line_starts(self, db: &dyn Db) -> &[u32] {
        &lines(db, self).starts
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path.display(), self.line, self.column)
    }
}

struct Lines {
    starts: Vec<u32>,
    /// The bytes that start no character, so that a column on a long line needs no scan.
    continuation_bytes: Vec<u32>,
}

#[salsa::tracked(no_eq)]
fn lines(db: &dyn Db, file: SourceFile) -> Lines {
    let bytes = file.text(db).as_bytes();
    let mut lines = Lines { starts: vec![0], continuation_bytes: Vec::new() };
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'\r' if bytes.get(at + 1) == Some(&b'\n') => {}
            b'\r' | b'\n' => lines.starts.push(at as u32 + 1),
            0x80..0xC0 => lines.continuation_bytes.push(at as u32),
            _ => {}
        }
    }
    lines
}
