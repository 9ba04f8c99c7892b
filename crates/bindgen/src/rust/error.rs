//! The module of the type `Error`, and the one that reads a failed call's error from the library.

use ambit_interface::{Member, Variant};

use super::spelling::{text_value, with_members};
use super::{Writer, listed};

const OWN_VARIANTS: &str = "    \
    /// The code trapped, as on an overflow or a division by zero. The text has the place and the values.
    Trap(String),
    /// An argument was refused, and nothing ran. The text names it.
    BadArgument(String),
";

impl Writer<'_> {
    pub(super) fn error(&self) -> String {
        let (mut variants, mut arms) = (String::new(), String::new());
        for (error, name, parts) in self.errors() {
            let docs = if error.docs.is_empty() {
                format!("    /// `{}`\n", error.name)
            } else {
                String::new()
            };
            variants += &(docs + &self.declare_variant(error, name, parts));
            let bound = with_members(parts, (0..parts.len()).map(|at| format!("part{at}")));
            arms += &format!(
                "            Self::{name}{bound} => write!(f, {}),\n",
                format_of(error, parts)
            );
        }
        let derives =
            self.derives(self.errors().flat_map(|(.., parts)| parts).map(|it| &it.ty), false);
        format!(
            "//! Why a call failed.\n\nuse std::fmt;\n\n\
             /// Why a call failed: a trap, a bad argument, or an error that the function returned.\n\
             {derives}#[non_exhaustive]\npub enum Error {{\n{OWN_VARIANTS}{variants}}}\n\n\
             impl fmt::Display for Error {{\n    \
             fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {{\n        match self {{\n            \
             Self::Trap(text) | Self::BadArgument(text) => f.write_str(text),\n{arms}        }}\n    }}\n}}\n\n\
             impl std::error::Error for Error {{}}\n"
        )
    }

    /// Each error with its variant's name and parts. An `Error` must be `Debug`, so its parts must.
    fn errors(&self) -> impl Iterator<Item = (&Variant, &str, &[Member])> + Clone {
        self.interface.errors.iter().zip(&self.names.errors).map(|(error, name)| {
            let prints = !error.parts.iter().any(|part| self.has_long_tuple(&part.ty));
            (error, name.as_str(), if prints { &error.parts[..] } else { &[] })
        })
    }

    pub(super) fn library(&self) -> String {
        let interface = self.interface;
        let has_host = !interface.externs.is_empty();
        let symbols = [
            ("last_error", "() -> *const c_char", true),
            ("last_cause", "() -> i32", true),
            ("last_error_parts", "() -> *const c_void", interface.has_error_parts()),
            ("free", "(block: *const c_void)", interface.has_free()),
            ("fail", "()", has_host),
        ];
        let symbols = symbols.iter().filter(|(.., exists)| *exists).map(|(name, signature, _)| {
            format!(
                "    #[link_name = \"{}_{name}\"]\n    pub(crate) fn {name}{signature};\n",
                interface.prefix
            )
        });
        let mut text = format!(
            "//! The library's own functions.\n\nuse std::ffi::{{c_char, c_void, CStr}};\n\n\
             use crate::convert::{{take, Raw}};\nuse crate::Error;\n\nextern \"C\" {{\n{}}}\n",
            String::from_iter(symbols)
        );
        if self.has_memory() && !interface.has_free() {
            text +=
                "\n/// No export gives a handle.\npub(crate) unsafe fn free(_: *const c_void) {}\n";
        }
        let trap = match has_host {
            true => "crate::callback::failure().unwrap_or_else(|| Error::Trap(text()))",
            false => "Error::Trap(text())",
        };
        let can_fail = interface.exports.iter().any(|export| export.is_fallible);
        let arms = self.errors().filter(|_| can_fail).map(|it| self.read_error(it));
        text + &format!(
            "\n/// # Safety\n///\n/// This thread's last call of the library gave the status.\n#[inline]\n\
             pub(crate) unsafe fn outcome(status: i32) -> Result<(), Error> {{\n    \
             if status == 0 {{ Ok(()) }} else {{ Err(error(status)) }}\n}}\n\n\
             #[cold]\nunsafe fn error(status: i32) -> Error {{\n    \
             let text = || CStr::from_ptr(last_error()).to_string_lossy().into_owned();\n    \
             match status {{\n{}        _ if last_cause() == 0 => {trap},\n        \
             _ => Error::BadArgument(text()),\n    }}\n}}\n",
            String::from_iter(arms),
        )
    }

    fn read_error(&self, (error, name, parts): (&Variant, &str, &[Member])) -> String {
        let status = &error.number;
        if parts.is_empty() {
            return format!("        {status} => Error::{name},\n");
        }
        let taken = with_members(parts, (0..parts.len()).map(|at| format!("take(&parts.{at})")));
        format!(
            "        {status} => {{\n            #[repr(C)]\n            struct Parts{};\n            \
             let parts = &*last_error_parts().cast::<Parts>();\n            Error::{name}{taken}\n        }}\n",
            self.raw_parts(parts)
        )
    }
}

/// The format that spells an error as Ambit does: `bad_amount(line=7)`.
fn format_of(error: &Variant, parts: &[Member]) -> String {
    let part = |(at, part): (usize, &Member)| match part.name == at.to_string() {
        true => format!("{{part{at}:?}}"),
        false => format!("{}={{part{at}:?}}", part.name),
    };
    let shown = listed(parts.iter().enumerate().map(part));
    text_value(&if parts.is_empty() {
        error.name.clone()
    } else {
        format!("{}({shown})", error.name)
    })
}
