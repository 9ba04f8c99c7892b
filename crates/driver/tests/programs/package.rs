//! Building a package once for all its tests, running it, and counting what its proofs cost.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::sandbox::{Sandbox, repository};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Native,
    Wasm32,
}

pub const TARGETS: [Target; 2] = [Target::Native, Target::Wasm32];

/// A package or a file with a `main`. Keep it in a `static`: it is built for each target on first use.
pub struct Program {
    /// From the top of the repository.
    path: &'static str,
    options: &'static str,
    built: [OnceLock<PathBuf>; 2],
}

pub struct Run {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Program {
    pub const fn at(path: &'static str) -> Program {
        Program::with_options(path, "")
    }

    /// With options for `ambit build`, such as `--keep-checks`.
    pub const fn with_options(path: &'static str, options: &'static str) -> Program {
        Program { path, options, built: [OnceLock::new(), OnceLock::new()] }
    }

    /// The executable, or the WASI module.
    pub fn file(&self, target: Target) -> &Path {
        self.built[target as usize].get_or_init(|| {
            let target = format!("{target:?}").to_lowercase();
            let name = format!("{}{}-{target}", self.path, self.options).replace(['/', ' '], "-");
            let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
            let line = format!("ambit build --target {target} {} -o", self.options);
            Sandbox::with(&[]).run_with(&line, &[&file, &repository(self.path)]).prints("");
            file
        })
    }

    pub fn command(&self, target: Target) -> Command {
        match target {
            Target::Native => Command::new(self.file(target)),
            Target::Wasm32 => {
                let mut node = Command::new("node");
                node.arg("--no-warnings")
                    .arg(repository("benches/wasi.mjs"))
                    .arg(self.file(target));
                node
            }
        }
    }

    /// A run on wasm32 starts Node.js, which takes about 50 ms: batch many small inputs.
    pub fn run(&self, target: Target, arguments: &[&str], input: &[u8]) -> Run {
        feed(self.command(target).args(arguments), input)
    }
}

pub fn feed(command: &mut Command, input: &[u8]) -> Run {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    file.rewind().unwrap();
    let output =
        command.stdin(file).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Run { status: output.status.code(), stdout: output.stdout, stderr }
}

impl Run {
    /// Requires status 0 and nothing on standard error, and gives standard output.
    #[track_caller]
    pub fn success(self) -> Vec<u8> {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    /// Requires status 1, and this text on standard error.
    #[track_caller]
    pub fn refuses(&self, cause: &str) {
        let (status, said) = (self.status, &self.stderr);
        assert!(status == Some(1) && said.contains(cause), "not {cause:?}: {status:?}, {said}");
    }
}

/// Requires that a package passes `ambit check` for both targets, that each public function of its
/// `src/lib.amb` is `proven` and has no `where`, and that under 2% of its lines of code have a `where`
/// or an `unproven assert`. Gives the number of `unproven assert`s.
pub fn assert_proofs_are_cheap(package: &str) -> usize {
    let folder = repository(package);
    for target in ["native", "wasm32"] {
        Sandbox::with(&[])
            .run_with(&format!("ambit check --target {target}"), &[&folder])
            .prints("");
    }
    let library = code_of(&folder.join("src/lib.amb")).join("\n");
    for start in ["\npub ", "\nexport "].into_iter().flat_map(|word| library.match_indices(word)) {
        let head = library[start.0..].split('{').next().unwrap();
        if head.split_whitespace().take(4).any(|word| word == "fn") {
            assert!(head.contains("proven fn") && !has_where(head), "{head}");
        }
    }

    let lines = code_of(&folder.join("src"));
    let unproven = lines.iter().filter(|line| line.contains("unproven assert")).count();
    let annotated = unproven + lines.iter().filter(|line| has_where(line)).count();
    assert!(annotated * 50 < lines.len(), "{annotated} of {} lines are annotations", lines.len());
    unproven
}

fn has_where(code: &str) -> bool {
    code.split_whitespace().any(|word| word == "where")
}

/// The lines of a file, or of all under a folder, that are neither empty nor comments.
fn code_of(path: &Path) -> Vec<String> {
    if path.is_dir() {
        return fs::read_dir(path)
            .unwrap()
            .flat_map(|entry| code_of(&entry.unwrap().path()))
            .collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let is_code = |line: &&str| !line.trim().is_empty() && !line.trim().starts_with("//");
    text.lines().filter(is_code).map(str::to_owned).collect()
}
