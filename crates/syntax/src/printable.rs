//! Making source text safe to show.

/// Replaces, one for one, each character that could command a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\n' | '\t' => character,
        '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            '\u{FFFD}'
        }
        _ if character.is_control() => '\u{FFFD}',
        _ => character,
    };
    text.chars().map(replace).collect()
}
