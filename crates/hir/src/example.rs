//! The examples in doc comments, as files of their own.
//!
//! An example's file has the path of the documented one and sees its items. Its code stays at its line
//! and column, and the fences become a test's braces:
//!
//! ````text
//! /// ```ambit
//! /// import std.bits                    import std.bits; test "example" {
//! /// assert double(2) == 4              assert double(2) == 4
//! /// ```                            }
//! ````

use crate::{Db, ItemId, ItemKind, SourceFile};

pub struct Example {
    pub file: SourceFile,
    /// `None` if a syntax error hides it.
    pub test: Option<ItemId>,
    /// Such as "example of double (line 3)".
    pub title: String,
    /// Whether its fence says `ambit`. One that says nothing may be no code at all.
    pub is_marked: bool,
    /// What it must print, from a block marked `output` that follows it.
    pub output: Option<String>,
}

/// A fenced block in a doc comment.
struct Block<'a> {
    mark: &'a str,
    /// The line of the opening fence, counted from 0, and its offset.
    line: usize,
    offset: u32,
    /// Each with the width of what precedes it, which is the margin and the slashes.
    lines: Vec<(usize, &'a str)>,
}

impl SourceFile {
    /// Every call makes new files.
    pub fn examples(self, db: &dyn Db) -> Vec<Example> {
        let blocks = blocks(self.text(db));
        let owner = |block: &Block| {
            let follows = |item: &&ItemId| item.offset(db) + item.syntax(db).len > block.offset;
            self.items(db).iter().find(follows).copied()
        };
        let example = |(at, block): (usize, &Block)| {
            let file = SourceFile::example(db, self, &block.source());
            let name = owner(block).filter(|item| item.kind(db) != ItemKind::Import);
            let name =
                name.map_or(self.module_name(db), |item| item.qualified_name(db).to_string());
            let is_output = |next: &&Block| next.mark == "output" && owner(next) == owner(block);
            Example {
                file,
                test: file.items(db).last().copied().filter(|item| item.kind(db) == ItemKind::Test),
                title: format!("example of {name} (line {})", block.line + 1),
                is_marked: block.mark == "ambit",
                output: blocks.get(at + 1).filter(is_output).map(Block::text),
            }
        };
        let is_code = |(_, block): &(usize, &Block)| matches!(block.mark, "" | "ambit");
        blocks.iter().enumerate().filter(is_code).map(example).collect()
    }
}

/// A block that is not closed ends with its comment, as in Markdown.
fn blocks(text: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut open_fence, mut offset) = (Vec::<Block>::new(), None, 0);
    for (line, whole) in text.split('\n').enumerate() {
        let comment = whole.trim_start().strip_prefix("///").filter(|rest| !rest.starts_with('/'));
        let fence = comment.and_then(|comment| {
            let mark = comment.trim().trim_start_matches('`');
            Some((comment.trim().len() - mark.len(), mark.trim()))
                .filter(|&(ticks, mark)| ticks >= 3 && !mark.contains('`'))
        });
        match (comment, open_fence, fence) {
            (None, ..) => open_fence = None,
            (_, Some(opening), Some((ticks, ""))) if ticks >= opening => open_fence = None,
            (Some(code), Some(_), _) => {
                let block = blocks.last_mut().expect("a fence has opened it");
                block.lines.push((whole.len() - code.len(), code));
            }
            (_, None, Some((ticks, mark))) => {
                open_fence = Some(ticks);
                blocks.push(Block { mark, line, offset, lines: Vec::new() });
            }
            (_, None, None) => {}
        }
        offset += whole.len() as u32 + 1;
    }
    blocks
}

impl Block<'_> {
    fn text(&self) -> String {
        let lines = self.lines.iter().map(|(_, line)| line.strip_prefix(' ').unwrap_or(line));
        lines.flat_map(|line| [line, "\n"]).collect()
    }

    /// The longest run of first lines that are whole items stays outside the test.
    fn source(&self) -> String {
        let indented = |&(margin, code): &(usize, &str)| format!("\n{:margin$}{code}", "");
        let lines = Vec::from_iter(self.lines.iter().map(indented));
        let as_items = |count: usize| {
            let parse = ambit_syntax::parse(&lines[..count].concat());
            let has_main = parse.file.items.iter().any(|placed| &*placed.item.name.text == "main");
            parse.diagnostics.is_empty().then_some((count, has_main))
        };
        let (count, has_main) = (1..=lines.len()).rev().find_map(as_items).unwrap_or_default();
        let (items, statements) = (lines[..count].concat(), lines[count..].concat());
        // The test opens on the last line of the items, before any comment there.
        let code_end = ambit_syntax::parse(&items)
            .file
            .items
            .last()
            .map_or(0, |last| (last.offset + last.item.len) as usize);
        let (code, comments) = items.split_at(code_end);
        let separator = if code.is_empty() { "" } else { "; " };
        let call = if has_main && statements.is_empty() { "main()" } else { "" };
        let above = "\n".repeat(self.line);
        format!("{above}{code}{separator}test \"example\" {{{comments}{statements}\n{call}}}\n")
    }
}
