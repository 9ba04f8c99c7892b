//! Tokens, parser, syntax tree and formatter.
//!
//! Bytes become a tree in these steps:
//!
//! | Step | Gives |
//! |---|---|
//! | [`decode`] | Text with `\n` line ends |
//! | `chunk` | Pieces of whole items, which are parsed and cached one by one |
//! | `lexer` | Tokens |
//! | `layout` | Tokens with balanced brackets, and only the newlines that end a statement |
//! | `parser` | The [`ast`] |

pub mod ast;
mod chunk;
mod diagnostic;
mod display;
mod editing;
mod error;
mod format;
mod layout;
mod lexer;
mod operator;
mod parse;
mod parser;
mod printable;
mod source;
mod span;
mod token;

pub use diagnostic::{Code, Diagnostic, Edit, Fix, Label, Severity};
pub use editing::{KEYWORDS, is_code_at, is_incomplete, is_name, on_one_line};
pub use error::SyntaxError;
pub use format::{format, format_bytes};
pub use parse::{Parse, ParseCache, parse, parse_entry};
pub use printable::printable;
pub use source::{DecodeError, MAX_SOURCE_BYTES, decode, line_end, normalise};
pub use span::Span;
