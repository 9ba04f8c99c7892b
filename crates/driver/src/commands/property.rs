//! Property tests: runs the compiled test on many inputs, and shrinks one that fails.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Output, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use ambit_hir::ItemId;
use ambit_types::harness::{INPUT_MARK, Pools};
use ambit_types::signature;
use ambit_types::ty::Ty;
use ambit_witness::property_inputs;
use ambit_witness::values::{Input, Shapes, shrink};

use super::harness::{InMemoryProgram, describe_failure, indented, input_from};
use crate::cli::Test;
use crate::failure::Result;
use crate::project::Project;
use crate::report::{counted, quoted};
use crate::tools;

/// So many inputs share a process.
const BATCH: usize = 500;
/// Each attempt to shrink is a process, which starts far more slowly under an engine or an emulator.
const NATIVE_SHRINK_RUNS: usize = 3000;
const HOSTED_SHRINK_RUNS: usize = 300;
/// How much is kept of what a run prints, on each stream.
const KEPT_BYTES: usize = 1 << 20;

struct Property<'a> {
    project: &'a Project<'a>,
    options: &'a Test,
    program: &'a InMemoryProgram,
    /// The test's position in the program.
    index: u64,
    test: ItemId,
    shapes: &'a Shapes,
    pools: Pools<'a>,
}

/// How a process ended.
struct Run {
    /// How many of its inputs it began.
    started: usize,
    has_hung: bool,
    /// Its standard error is that of the last input alone.
    output: Output,
}

/// Gives what to show of a failure.
pub fn run(
    project: &Project,
    options: &Test,
    program: &InMemoryProgram,
    (index, test): (u64, ItemId),
) -> Result<Option<String>> {
    let db = project.db();
    let Some(shapes) = &Shapes::new(db, test.into()) else {
        return Ok(Some(indented("one of its parameters has no values, or only huge ones")));
    };
    let pools = Pools::new(db, test);
    let property = Property { project, options, program, index, test, shapes, pools };
    let mut inputs =
        property_inputs(db, test.into(), shapes, options.seed, options.inputs as usize);
    let (mut batch, mut passed) = (Vec::new(), 0);
    loop {
        batch.extend(inputs.by_ref().take(BATCH - batch.len()));
        if batch.is_empty() {
            let none = "no input was found whose structs meet their `where`";
            return Ok((passed == 0).then(|| indented(none)));
        }
        let run = property.run(&batch)?;
        if run.started == 0 {
            return Ok(Some(describe_failure(&run.output)));
        }
        if !run.output.status.success() {
            let number = passed + run.started;
            return property.report(batch.swap_remove(run.started - 1), run, number).map(Some);
        }
        // An input that calls `exit(0)` passes, and leaves the rest to another process.
        passed += batch.drain(..run.started.min(batch.len())).count();
    }
}

impl Property<'_> {
    fn report(&self, input: Input, run: Run, number: usize) -> Result<String> {
        let db = self.project.db();
        let (input, run) = if run.has_hung { (input, run) } else { self.shrunk(input, run)? };
        let mut text = format!("it fails for input {number} of --seed {}", self.options.seed);
        text += if run.has_hung { ":\n" } else { ", shrunk to:\n" };
        for (param, value) in
            signature(db, self.test).params.iter().zip(self.shapes.arguments(&input))
        {
            let value = match (quoted(db, &value, &param.ty), &param.ty) {
                // Printed as itself, a space or a NUL would not show.
                (shown, Ty::Char | Ty::Codepoint) => format!("'{}'", shown.escape_debug()),
                (shown, _) => shown,
            };
            text += &format!("    {} = {value}\n", param.name);
        }
        if run.has_hung {
            let limit = counted(self.options.input_seconds as usize, "second");
            text +=
                &format!("it had not ended after {limit}: narrow a type, or raise --input-seconds");
            return Ok(indented(&text));
        }
        Ok(indented(&text) + &describe_failure(&run.output))
    }

    /// The simplest input found that fails in the same way, with its run.
    fn shrunk(&self, input: Input, first: Run) -> Result<(Input, Run)> {
        let is_native = self.project.target.is_host();
        let mut runs = 0..if is_native { NATIVE_SHRINK_RUNS } else { HOSTED_SHRINK_RUNS };
        let wanted = first.cause();
        let smaller = shrink(self.shapes, input.clone(), &mut |candidate| {
            runs.next()?;
            if !self.shapes.admits(self.project.db(), candidate) {
                return Some(false);
            }
            let run = self.run(std::slice::from_ref(candidate)).ok()?;
            (!run.has_hung).then(|| run.cause() == wanted)
        });
        // Alone, so that the output is its own. A test that depends on the outside may not fail again.
        let again = self.run(std::slice::from_ref(&smaller))?;
        Ok(if again.cause() == wanted { (smaller, again) } else { (input, first) })
    }

    fn run(&self, inputs: &[Input]) -> Result<Run> {
        let encoded = self.pools.encode(inputs.iter().map(|input| self.shapes.arguments(input)));
        let mut command = self.program.command();
        command.arg(self.index.to_string()).stdin(input_from(encoded.as_bytes())?);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let limit = Duration::from_secs(self.options.input_seconds.into());
        child
            .and_then(|child| watch(child, limit))
            .map_err(|error| tools::cannot_start(&command, &error))
    }
}

impl Run {
    /// The status, and the place and the kind of a trap without its values.
    fn cause(&self) -> (Option<i32>, Option<String>) {
        let printed = String::from_utf8_lossy(&self.output.stderr);
        let trap = printed.lines().rfind(|line| line.contains(".amb:"));
        (self.output.status.code(), trap.map(|line| line.split(": ").take(2).collect()))
    }
}

/// Follows the process to its end, and ends it if one input takes longer than `limit`.
fn watch(mut child: Child, limit: Duration) -> std::io::Result<Run> {
    let mut stdout = child.stdout.take().expect("it is piped");
    let stdout = thread::spawn(move || {
        let mut kept = Vec::new();
        let _ = stdout.by_ref().take(KEPT_BYTES as u64).read_to_end(&mut kept);
        let _ = std::io::copy(&mut stdout, &mut std::io::sink());
        kept
    });
    let lines = lines_of(child.stderr.take().expect("it is piped"));
    let (mut started, mut stderr, mut since) = (0, Vec::new(), Instant::now());
    let has_hung = loop {
        let Some(left) = limit.checked_sub(since.elapsed()) else { break true };
        match lines.recv_timeout(left) {
            Ok(line) if line == INPUT_MARK.as_bytes() => {
                (started, since) = (started + 1, Instant::now());
                stderr.clear();
            }
            Ok(line) => {
                // A trap's line comes last, so it is the start that is dropped.
                stderr.drain(..if stderr.len() > KEPT_BYTES { KEPT_BYTES / 2 } else { 0 });
                stderr.extend(line.into_iter().chain(*b"\n"));
            }
            Err(error) => break error == RecvTimeoutError::Timeout,
        }
    };
    if has_hung {
        child.kill()?;
    }
    let output =
        Output { status: child.wait()?, stdout: stdout.join().unwrap_or_default(), stderr };
    Ok(Run { started, has_hung, output })
}

fn lines_of(stream: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::sync_channel(64);
    let mut lines = BufReader::new(stream).split(b'\n').map_while(|line| line.ok());
    thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
    receiver
}
