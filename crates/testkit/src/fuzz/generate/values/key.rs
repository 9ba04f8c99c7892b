//! The keys of tables.

use std::fmt;

use super::Generator;

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Text,
    U16,
    Int,
    Tuple,
    Struct,
    Enum,
}

const STRUCT_KEY: &str = "struct Cell { row: Int, column: u8 }\n";
const ENUM_KEY: &str = r#"enum Tag { Zero, Even(u16), Odd(Text) }
fn tag(n: u16) -> Tag { if n == 0 { Tag.Zero } else if n.bit(0) { Tag.Odd("{n}") } else { Tag.Even(n) } }
"#;

impl Key {
    /// A different key for each value of `number`, an expression that is small and not negative.
    pub fn numbered(self, number: &str) -> String {
        match self {
            Key::Text if number.parse::<u32>().is_ok() => format!("\"{number}\""),
            Key::Text => format!("\"{{{number}}}\""),
            Key::U16 => number.into(),
            Key::Int => format!("Int({number}) << 61"),
            Key::Tuple => format!("({number} / 2, \"{{{number} mod 2}}\")"),
            Key::Struct => format!("Cell(Int({number} / 3) << 62, {number} mod 3)"),
            Key::Enum => format!("tag({number})"),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Key::Text => "Text",
            Key::U16 => "u16",
            Key::Int => "Int",
            Key::Tuple => "(u16, Text)",
            Key::Struct => "Cell",
            Key::Enum => "Tag",
        })
    }
}

impl Generator {
    pub fn any_key(&mut self) -> Key {
        use Key::*;
        let key = self.pick(&[Text, Text, U16, U16, U16, Int, Int, Tuple, Struct, Enum]);
        match key {
            Struct => self.require(STRUCT_KEY),
            Enum => self.require(ENUM_KEY),
            Text | U16 | Int | Tuple => {}
        }
        key
    }
}
