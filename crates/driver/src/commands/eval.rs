//! `ambit eval`.

use std::io::{self, IsTerminal};

use ambit_types::Session;
use ambit_types::eval::Reason;
use ambit_types::value::Value;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::cli::Eval;
use crate::failure::{Failure, Kind, Result, end_with, reason, status};
use crate::project::Project;
use crate::{cache, interpret, output};

/// How an entry ended, if it did not end the command.
enum Ending {
    Done,
    Failed(u8),
}

pub fn run(project: &mut Project, options: &Eval) -> Result<()> {
    let mut session = Session::default();
    let status = match &options.expression {
        Some(text) if text.trim().is_empty() => {
            return Err(Kind::Usage.because("the expression is empty"));
        }
        Some(text) => match evaluate(project, &mut session, text)? {
            Ending::Done => status::SUCCESS,
            Ending::Failed(status) => status,
        },
        None => converse(project, &mut session)?,
    };
    end_with(status)
}

fn evaluate(project: &mut Project, session: &mut Session, text: &str) -> Result<Ending> {
    let entry = session.check(&mut project.db, text);
    let db = project.db();
    if project.report(&entry.diagnostics).is_err() {
        return Ok(Ending::Failed(status::ERROR));
    }
    let Some((item, body)) = entry.code.clone() else {
        session.accept(entry, Value::Unit);
        return Ok(Ending::Done);
    };
    let line = interpret::run(project, item, &body, Vec::new()).and_then(|result| {
        let Some((value, ty)) = session.accept(entry, result) else { return Ok(String::new()) };
        Ok(format!("{} : {}\n", interpret::show(project, &value, &ty)?, ty.name(db)))
    });
    match line {
        Ok(line) => output::print(line)?,
        Err(stop) => {
            let failure = interpret::explain(project, item, &stop);
            return match stop.reason {
                Reason::Exit(_) | Reason::WriteFailed(..) => Err(failure),
                _ => Ok(Ending::Failed(project.console.conclude(failure))),
            };
        }
    }
    Ok(Ending::Done)
}

/// The read-eval-print loop. It goes on after an error, and ends with the input.
fn converse(project: &mut Project, session: &mut Session) -> Result<u8> {
    let mut lines = Lines::open()?;
    if matches!(lines, Lines::Terminal(_)) {
        output::print(concat!("Ambit ", env!("CARGO_PKG_VERSION"), ". Press Ctrl-D to leave.\n"))?;
    }
    while let Some(text) = lines.entry()? {
        if !text.trim().is_empty() {
            evaluate(project, session, &text)?;
        }
    }
    Ok(status::SUCCESS)
}

enum Lines {
    Terminal(Box<DefaultEditor>),
    Piped,
}

impl Lines {
    fn open() -> Result<Lines> {
        if !io::stdin().is_terminal() {
            return Ok(Lines::Piped);
        }
        let mut editor = DefaultEditor::new().map_err(unreadable)?;
        // Having no history is no reason to stop.
        let _ = history_path().map(|path| editor.load_history(&path));
        Ok(Lines::Terminal(Box::new(editor)))
    }

    /// One line, or more while a bracket is open.
    fn entry(&mut self) -> Result<Option<String>> {
        let mut text = String::new();
        loop {
            match self.line(if text.is_empty() { ">> " } else { ".. " }) {
                Ok(line) => text += &line,
                Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                Err(ReadlineError::Eof) => return Ok(Some(text).filter(|text| !text.is_empty())),
                Err(error) => return Err(unreadable(error)),
            }
            if !ambit_syntax::is_incomplete(&text) {
                break;
            }
            text.push('\n');
        }
        if let Lines::Terminal(editor) = self {
            let _ = editor.add_history_entry(&text);
            let _ = history_path().map(|path| editor.append_history(&path));
        }
        Ok(Some(text))
    }

    fn line(&mut self, prompt: &str) -> rustyline::Result<String> {
        match self {
            Lines::Terminal(editor) => editor.readline(prompt),
            Lines::Piped => {
                let line = io::stdin().lines().next().ok_or(ReadlineError::Eof)??;
                Ok(line.trim_start_matches('\u{FEFF}').to_owned())
            }
        }
    }
}

fn history_path() -> Option<std::path::PathBuf> {
    let folder = cache::user_folder()?;
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

fn unreadable(error: ReadlineError) -> Failure {
    Kind::Unreadable.because(format!("cannot read standard input: {}", reason(&error)))
}
