//! Pieces of JavaScript source.

use std::fmt::{self, Display};

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn commas(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

pub fn array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", commas(items))
}

/// An object literal, from names and expressions.
pub fn object<'a>(entries: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let entries = entries.into_iter().map(|(name, value)| entry(name, &value));
    format!("{{ {} }}", commas(entries))
}

/// A property of an object literal.
pub fn entry(name: &str, value: &str) -> String {
    match name {
        // Any other spelling would set the object's prototype.
        "__proto__" => format!("[{}]: {value}", quoted(name)),
        _ => format!("{}: {value}", key(name)),
    }
}

/// `head { … }`, with each statement on lines of its own.
pub fn block(head: &str, statements: impl IntoIterator<Item = String>) -> String {
    let mut text = format!("{head} {{\n");
    for statement in statements {
        for line in statement.lines() {
            text += format!("  {line}").trim_end();
            text += "\n";
        }
    }
    text + "}"
}

pub fn try_finally(statements: Vec<String>, cleanup: Vec<String>) -> String {
    block(&format!("{} finally", block("try", statements)), cleanup)
}

/// A name as it stands in a declaration or a pattern.
pub fn key(name: &str) -> String {
    if is_plain(name) { name.to_owned() } else { quoted(name) }
}

pub fn property(object: &str, name: &str) -> String {
    if is_plain(name) { format!("{object}.{name}") } else { format!("{object}[{}]", quoted(name)) }
}

fn is_plain(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|each| each.is_ascii_alphanumeric() || each == '_')
}

/// A place in the module's memory.
#[derive(Clone)]
pub struct Address {
    base: String,
    offset: u64,
}

impl Address {
    pub fn new(base: &str) -> Address {
        Address { base: base.to_owned(), offset: 0 }
    }

    /// That of the element `i` in a loop over those at `at`.
    pub fn element(size: u64) -> Address {
        Address::new(&if size == 1 { "at + i".into() } else { format!("at + {size} * i") })
    }

    pub fn plus(&self, offset: u64) -> Address {
        Address { base: self.base.clone(), offset: self.offset + offset }
    }

    /// The index into the memory as an array of elements of this size.
    pub fn index(&self, size: u64) -> String {
        let address = self.to_string();
        match size.ilog2() {
            0 => address,
            shift if address.contains(' ') => format!("({address}) >>> {shift}"),
            shift => format!("{address} >>> {shift}"),
        }
    }

    /// Reads the address, the length or the handle that lies here.
    pub fn word(&self) -> String {
        format!("host.view.getUint32({self}, true)")
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.offset {
            0 => write!(f, "{}", self.base),
            offset => write!(f, "{} + {offset}", self.base),
        }
    }
}

/// The expression that names a value in messages. It holds the inside of a template literal, which
/// costs nothing where it stands in the branch for a bad value.
#[derive(Clone)]
pub struct Label(String);

impl Label {
    /// `text` is made of the program's names, which need no escapes.
    pub fn new(text: String) -> Label {
        Label(text)
    }

    pub fn variable(name: &str) -> Label {
        Label(format!("${{{name}}}"))
    }

    pub fn then(&self, suffix: &str) -> Label {
        Label(format!("{}{suffix}", self.0))
    }

    pub fn element(&self) -> Label {
        Label(format!("an element of {}", self.0))
    }
}

impl Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0.strip_prefix("${").and_then(|rest| rest.strip_suffix('}')) {
            Some(variable) => write!(f, "{variable}"),
            None if self.0.contains("${") => write!(f, "`{}`", self.0),
            None => write!(f, "{}", quoted(&self.0)),
        }
    }
}
