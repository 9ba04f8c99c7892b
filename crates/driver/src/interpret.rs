//! Running code on the reference evaluator, with this process's input and output.

use std::ffi::OsString;
use std::io::{self, BufRead, BufWriter, IsTerminal, StdinLock, StdoutLock, Write};

use ambit_hir::{Db, Diagnostic, ItemId, SourceFile};
use ambit_types::Definitions;
use ambit_types::eval::{self, CommandLine, Parameter, Reason, Refusal, Stop};
use ambit_types::tree::Body;
use ambit_types::ty::Ty;
use ambit_types::value::{ErrorId, Value};

use crate::failure::{Failure, Kind, Result, reason, status};
use crate::output;
use crate::project::Project;

/// Runs `main`, and gives its exit status.
pub fn main(project: &Project, root: SourceFile, arguments: &[OsString]) -> Result<u8> {
    let (db, main) = (project.db(), project.main(root)?);
    let command_line = command_line(db, main);
    let arguments = match command_line.parse(arguments) {
        Ok(arguments) => arguments,
        Err(Refusal::Help) => return output::print(command_line.usage()).map(|()| status::SUCCESS),
        Err(Refusal::Mistake(text)) => {
            say(&text);
            return Ok(status::USAGE);
        }
    };
    let body = ambit_types::body(db, main).expect("a checked `main` has a body");
    let stopped = |stop| explain(project, main, &stop);
    let mut result = &run(project, main, &body, arguments).map_err(stopped)?;
    while let Value::Ok(inner) = result {
        result = inner;
    }
    Ok(match result {
        Value::Int(number) => number.to_u32().map_or(status::ERROR, |status| status as u8),
        Value::Error(error, parts) => {
            let mut line = show(project, result, &Ty::Error).map_err(stopped)?;
            if let (ErrorId::Builtin(_), [Value::Text(reason)]) = (error, &parts[..]) {
                line += &format!(": {reason}");
            }
            say(&format!("error: {line}\n"));
            status::ERROR
        }
        _ => status::SUCCESS,
    })
}

fn command_line(db: &dyn Db, main: ItemId) -> CommandLine {
    let parameters = ambit_types::signature(db, main).params.iter().map(|param| Parameter {
        name: param.name.clone(),
        ty: param.ty.clone(),
        default: param.default.clone(),
    });
    CommandLine::new(&Definitions(db), &main.file(db).module_name(db), parameters.collect())
}

/// Standard output is flushed at the end, also after a trap.
pub fn run(
    project: &Project,
    item: ItemId,
    body: &Body,
    arguments: Vec<Value>,
) -> std::result::Result<Value, Stop> {
    with_host(|host| eval::run(&Definitions(project.db()), host, item, body, arguments))
}

/// The value as `print` shows it.
pub fn show(project: &Project, value: &Value, ty: &Ty) -> std::result::Result<String, Stop> {
    with_host(|host| eval::show(&Definitions(project.db()), Some(host), value, ty))
}

fn with_host<T>(
    work: impl FnOnce(&mut Host) -> std::result::Result<T, Stop>,
) -> std::result::Result<T, Stop> {
    let mut host = Host::new();
    let outcome = work(&mut host);
    match (host.stdout.flush(), outcome) {
        (Err(error), Ok(_) | Err(Stop { reason: Reason::Exit(_), .. })) => Err(Stop {
            reason: Reason::WriteFailed(error.kind(), error.to_string()),
            stack: Vec::new(),
        }),
        (_, outcome) => outcome,
    }
}

/// Says why the code of `item` stopped, as a compiled program would.
pub fn explain(project: &Project, item: ItemId, stop: &Stop) -> Failure {
    let db = project.db();
    let file = item.file(db).path(db).display();
    let innermost = stop.place(db).map(|(item, span)| item.file_span(db, span));
    Failure::Status(match &stop.reason {
        Reason::Exit(status) => *status,
        Reason::Trap(trap) => {
            match innermost.filter(|_| trap.has_place()) {
                Some(place) => say(&format!("{}: {trap}\n", place.location(db))),
                None => say(&format!("{file}: {trap}\n")),
            }
            status::TRAP
        }
        Reason::WriteFailed(io::ErrorKind::BrokenPipe, _) => status::CLOSED_PIPE,
        Reason::WriteFailed(_, why) => {
            say(&format!("{file}: cannot write to standard output: {}\n", reason(why)));
            status::WRITE_FAILED
        }
        Reason::NoBody(function) => {
            let message = format!("the evaluator cannot call `extern fn {}`", function.name(db));
            let place = innermost.unwrap_or_else(|| function.name_span(db).in_file(db));
            let diagnostic = Diagnostic::error(Kind::MissingExtern, place, message)
                .with_help("compile the program, and name the function's code with --link");
            project.console.say(&project.console.render(db, &[diagnostic]));
            status::ERROR
        }
        Reason::OutOfSteps | Reason::InputOutput => {
            unreachable!("only a constant has these limits")
        }
    })
}

/// Writes the program's own text to standard error, unchanged by any colour setting.
fn say(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

struct Host {
    stdout: BufWriter<StdoutLock<'static>>,
    stdin: StdinLock<'static>,
    is_terminal: bool,
}

impl Host {
    fn new() -> Host {
        let stdout = io::stdout().lock();
        Host {
            is_terminal: stdout.is_terminal(),
            stdout: BufWriter::new(stdout),
            stdin: io::stdin().lock(),
        }
    }

    /// An error is ignored here: the bytes stay in the buffer, so the next write reports it.
    fn show_pending_output(&mut self) {
        let _ = self.stdout.flush();
    }
}

impl eval::Host for Host {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stdout.write_all(bytes)?;
        if self.is_terminal { self.stdout.flush() } else { Ok(()) }
    }

    fn write_error(&mut self, bytes: &[u8]) {
        self.show_pending_output();
        let _ = io::stderr().write_all(bytes);
    }

    fn input(&mut self) -> &mut dyn BufRead {
        self.show_pending_output();
        &mut self.stdin
    }

    fn read_file(&mut self, path: &str) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }

    fn write_file(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        self.show_pending_output();
        std::fs::write(path, bytes)
    }

    fn read_file_at(&mut self, path: &str, offset: u64, count: usize) -> io::Result<Vec<u8>> {
        use io::{Read, Seek};
        let (mut file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
        file.seek(io::SeekFrom::Start(offset))?;
        file.take(count as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn append_file(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        self.show_pending_output();
        std::fs::File::options().append(true).create(true).open(path)?.write_all(bytes)
    }
}
