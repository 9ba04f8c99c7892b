//! From the bytes of a file to text with `\n` line ends.

use crate::{Diagnostic, Span, SyntaxError};

pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// Why a file cannot be read as source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// As much of the text as could be made out, for the diagnostic to point into.
    pub text: String,
    pub diagnostic: Diagnostic,
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark. The result has no mark and no `\r`.
pub fn decode(bytes: &[u8]) -> Result<String, Box<DecodeError>> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(Box::new(DecodeError { text: String::new(), diagnostic: too_large() }));
    }
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(bad_encoding("", "", "this file is in UTF-32".into()))
        }
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [1..0x80, 0, 1..0x80, 0, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Err(bad_encoding(
            "",
            "",
            "this file looks like UTF-16 without a byte-order mark".into(),
        )),
        _ => decode_utf8(bytes),
    }
}

/// Drops a byte-order mark, and turns CRLF and CR into `\n`.
pub fn normalise(text: &str) -> String {
    unify_line_ends(text.strip_prefix('\u{FEFF}').unwrap_or(text))
}

/// The first line end of a file, which stands for all of them. It is `\n` if there is none.
pub fn line_end(bytes: &[u8]) -> &'static str {
    Encoding::of(bytes).line_end
}

/// How a file that [`decode`] accepts was saved.
pub(crate) struct Encoding {
    has_mark: bool,
    /// The order of the bytes, if it is UTF-16.
    utf16: Option<fn(u16) -> [u8; 2]>,
    line_end: &'static str,
}

impl Encoding {
    /// The first line end stands for all of them.
    pub fn of(bytes: &[u8]) -> Encoding {
        let utf16 = match bytes {
            [0xFF, 0xFE, ..] => Some(u16::to_le_bytes as fn(u16) -> [u8; 2]),
            [0xFE, 0xFF, ..] => Some(u16::to_be_bytes as _),
            _ => None,
        };
        let has_mark = utf16.is_some() || bytes.starts_with("\u{FEFF}".as_bytes());
        let encoding = Encoding { has_mark, utf16, line_end: "\n" };
        let [lf, cr] = ["\n", "\r"].map(|end| encoding.bytes(end));
        let mut units = bytes.chunks(lf.len()).skip_while(|&unit| unit != lf && unit != cr);
        let line_end = match units.next() {
            Some(first) if first == cr && units.next() == Some(&lf) => "\r\n",
            Some(first) if first == cr => "\r",
            _ => "\n",
        };
        Encoding { line_end, ..encoding }
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mark = if self.has_mark { "\u{FEFF}" } else { "" };
        self.bytes(&format!("{mark}{}", text.replace('\n', self.line_end)))
    }

    fn bytes(&self, text: &str) -> Vec<u8> {
        match self.utf16 {
            Some(order) => text.encode_utf16().flat_map(order).collect(),
            None => text.into(),
        }
    }
}

fn unify_line_ends(text: &str) -> String {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

pub(crate) fn too_large() -> Diagnostic {
    Diagnostic::error(SyntaxError::FileTooLarge, Span::at(0), "this file is larger than 64 MiB")
        .with_help("split it into modules, or load its data with `read_file`")
}

fn decode_utf8(bytes: &[u8]) -> Result<String, Box<DecodeError>> {
    let valid = match str::from_utf8(bytes) {
        Ok(text) => return Ok(normalise(text)),
        Err(error) => error.valid_up_to(),
    };
    let byte = bytes[valid];
    let mut message = format!("byte 0x{byte:02X} is not UTF-8: ");
    match windows_1252(byte) {
        _ if bytes.contains(&0) => message += "this looks like a binary file",
        Some(meant) => {
            message += &format!(
                "the file seems to be in a legacy code page (in Windows-1252 it is `{meant}`)"
            )
        }
        None => message += "the file seems to be in a legacy code page",
    }
    let (before, after) = bytes.split_at(valid);
    let line = after.split(|byte| matches!(byte, b'\n' | b'\r' | 0)).next().unwrap_or(after);
    Err(bad_encoding(&String::from_utf8_lossy(before), &String::from_utf8_lossy(line), message))
}

/// The printable character that a byte above 0x7F is in the most common legacy code page.
fn windows_1252(byte: u8) -> Option<char> {
    const FROM_0X80: &str = "€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ ";
    let character = FROM_0X80.chars().nth(usize::from(byte & 0x7F)).unwrap_or(char::from(byte));
    (character != ' ').then_some(character)
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Box<DecodeError>> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(error) => {
                let message = format!(
                    "this UTF-16 file has the lone surrogate 0x{:04X}",
                    error.unpaired_surrogate()
                );
                return Err(bad_encoding(&text, "\u{FFFD}", message));
            }
        }
    }
    if !odd_byte.is_empty() {
        return Err(bad_encoding(
            &text,
            "\u{FFFD}",
            "this UTF-16 file ends in the middle of a character".into(),
        ));
    }
    Ok(unify_line_ends(&text))
}

/// An error at the first character of `after`.
fn bad_encoding(before: &str, after: &str, message: String) -> Box<DecodeError> {
    let mut text = normalise(before);
    let span = text.len()..text.len() + after.chars().next().map_or(0, char::len_utf8);
    text += after;
    let diagnostic = Diagnostic::error(SyntaxError::Encoding, span.into(), message)
        .with_help("save the file as UTF-8");
    Box::new(DecodeError { text, diagnostic })
}
