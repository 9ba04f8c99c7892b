//! Parses a whole file, afresh or by reusing the parts that an edit left alone.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::ast::{File, PlacedItem};
use crate::chunk::chunks;
use crate::error::Report;
use crate::layout;
use crate::parser::{parse_chunks, parse_statements};
use crate::source::too_large;
use crate::{Diagnostic, MAX_SOURCE_BYTES};

/// A tree and what is wrong with its source. The spans of the diagnostics count from the file's start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parse {
    pub file: File,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses decoded text. It never fails: broken code gives a tree with holes, and diagnostics.
pub fn parse(text: &str) -> Parse {
    ParseCache::default().parse(text)
}

/// Parses an entry of `ambit eval`: either items, or statements as the body of one nameless test.
pub fn parse_entry(text: &str) -> Parse {
    let tokens = layout::tokens(text, &mut Report::new(text));
    if tokens.first().is_some_and(|first| first.kind.starts_item()) {
        parse(text)
    } else {
        parse_statements(text)
    }
}

/// Remembers the parts of the text that it parsed last. Keep one for each file.
#[derive(Debug, Default)]
pub struct ParseCache {
    chunks: Mutex<FxHashMap<Box<str>, Parse>>,
}

impl ParseCache {
    /// The same as [`parse`], but an unchanged item is not parsed again, and keeps its `Arc`.
    pub fn parse(&self, text: &str) -> Parse {
        // UTF-16 within the limit can grow by half when it is decoded.
        if text.len() > MAX_SOURCE_BYTES / 2 * 3 {
            return Parse { diagnostics: vec![too_large()], ..Parse::default() };
        }
        let mut current = self.chunks.lock().unwrap_or_else(PoisonError::into_inner);
        let mut previous = std::mem::take(&mut *current);
        let chunks = chunks(text);
        let known: Vec<_> = chunks.iter().map(|&chunk| previous.remove_entry(chunk)).collect();
        let changed = chunks.iter().zip(&known).filter(|(_, known)| known.is_none());
        let mut fresh = parse_chunks(&Vec::from_iter(changed.map(|(&chunk, _)| chunk))).into_iter();

        current.reserve(chunks.len());
        let (mut whole, mut offset) = (Parse::default(), 0);
        for (chunk, known) in chunks.into_iter().zip(known) {
            let (key, part) =
                known.unwrap_or_else(|| (chunk.into(), fresh.next().unwrap_or_default()));
            whole.append(offset, &part);
            offset += chunk.len() as u32;
            current.insert(key, part);
        }
        whole
    }
}

impl Parse {
    fn append(&mut self, offset: u32, part: &Parse) {
        let items = part.file.items.iter().cloned();
        self.file
            .items
            .extend(items.map(|placed| PlacedItem { offset: placed.offset + offset, ..placed }));
        let diagnostics = part.diagnostics.iter().cloned();
        self.diagnostics.extend(
            diagnostics.map(|diagnostic| diagnostic.map_spans(|span| span.shifted(offset))),
        );
    }
}
