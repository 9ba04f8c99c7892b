//! The ways in which a command ends early.

use std::io;
use std::path::Path;

use ambit_syntax::Code;

pub type Result<T> = std::result::Result<T, Failure>;

/// Exit statuses.
pub mod status {
    pub const SUCCESS: u8 = 0;
    pub const ERROR: u8 = 1;
    pub const USAGE: u8 = 2;
    pub const TRAP: u8 = 70;
    pub const WRITE_FAILED: u8 = 74;
    pub const COMPILER_BUG: u8 = 101;
    /// What a shell reports for a process that a closed pipe ended.
    pub const CLOSED_PIPE: u8 = 141;
}

#[derive(Debug)]
pub enum Failure {
    /// The cause has been reported already; only the exit status is left.
    Status(u8),
    Problem(Problem),
}

/// An error that has no place in a source file.
#[derive(Debug)]
pub struct Problem {
    pub kind: Kind,
    pub message: String,
    pub help: Option<String>,
}

/// The driver's errors. The numbers are their stable codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Unreadable = 400,
    Unwritable = 401,
    ReplacesSource = 402,
    MissingTool = 403,
    ToolFailed = 404,
    Usage = 405,
    NoMain = 406,
    NoExports = 407,
    ReservedName = 408,
    TooLarge = 409,
    MissingExtern = 410,
    NoSources = 411,
    AlreadyExists = 412,
    CompilerBug = 499,
}

impl From<Kind> for Code {
    fn from(kind: Kind) -> Code {
        Code(kind as u16)
    }
}

impl Kind {
    pub fn because(self, message: impl Into<String>) -> Failure {
        Failure::Problem(Problem { kind: self, message: message.into(), help: None })
    }

    pub fn status(self) -> u8 {
        match self {
            Kind::Usage => status::USAGE,
            Kind::CompilerBug => status::COMPILER_BUG,
            _ => status::ERROR,
        }
    }
}

impl Failure {
    pub fn with_help(mut self, help: impl Into<String>) -> Failure {
        if let Failure::Problem(problem) = &mut self {
            problem.help = Some(help.into());
        }
        self
    }

    pub fn unreadable(path: &Path, error: &io::Error) -> Failure {
        Kind::Unreadable.because(format!("cannot read {}: {}", path.display(), reason(error)))
    }

    pub fn unwritable(path: &Path, error: &io::Error) -> Failure {
        Kind::Unwritable.because(format!("cannot write {}: {}", path.display(), reason(error)))
    }
}

/// Ends a command with this status, and no further message.
pub fn end_with(status: u8) -> Result<()> {
    if status == status::SUCCESS { Ok(()) } else { Err(Failure::Status(status)) }
}

/// The system's words for an error, without its number or the name of a temporary file.
pub fn reason(error: &impl ToString) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
