//! Cuts a file at the lines where an item must begin, so that each piece can be parsed by itself.
//! That keeps an unclosed bracket from spoiling later items, and lets an edit reuse the other pieces.

const ITEM_STARTS: [&str; 12] = [
    "pub enum ",
    "struct ",
    "pub fn ",
    "pub struct ",
    "pub const ",
    "pub proven fn ",
    "proven fn ",
    "export fn ",
    "export proven fn ",
    "extern fn ",
    "test \"",
    "bench \"",
];

/// The pieces cover the text. Each starts with the comment lines directly above its first item.
pub(crate) fn chunks(text: &str) -> Vec<&str> {
    let mut chunks = Vec::new();
    let (mut chunk_start, mut comments_start, mut offset) = (0, 0, 0);
    for line in text.split_inclusive('\n') {
        offset += line.len();
        if starts_item(line) && comments_start > chunk_start {
            chunks.push(&text[chunk_start..comments_start]);
            chunk_start = comments_start;
        }
        if !line.starts_with("//") {
            comments_start = offset;
        }
    }
    chunks.push(&text[chunk_start..]);
    chunks
}

/// No line inside a valid item passes this test, as no literal or comment spans lines.
fn starts_item(line: &str) -> bool {
    match line.split_once(' ') {
        Some(("", _)) | None => false,
        // `fn (a) { a }` is a literal, and `enum += 1` changes a variable.
        Some(("fn", rest)) => {
            rest.starts_with(|next: char| next.is_alphabetic() || matches!(next, '_' | '['))
        }
        Some(("enum", rest)) => rest.starts_with(char::is_uppercase),
        _ => ITEM_STARTS.iter().any(|start| line.starts_with(start)),
    }
}
