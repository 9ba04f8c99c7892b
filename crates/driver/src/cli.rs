//! The command line. Its doc comments are the help text and the man page.

use std::ffi::OsString;
use std::path::PathBuf;

use ambit_optimise::{PASSES, Pass};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

/// A compiler for a small language whose integers are always right.
#[derive(Debug, Parser)]
#[command(name = "ambit", version, after_help = EXIT_STATUSES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// How errors and warnings are printed
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,

    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,

    /// Print the time of each phase to standard error
    #[arg(long, global = true)]
    pub timings: bool,

    /// The budget of compile-time evaluation, in steps
    #[arg(long, global = true, value_name = "STEPS")]
    pub const_steps: Option<u64>,
}

const EXIT_STATUSES: &str = "Exit status: 0 for success; 1 for a compile error, an unreadable file or a \
    failed test; 2 for wrong usage; 70 for a trap. `run` passes on the program's status.";

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Compile a program for this processor and run it
    Run(Run),
    /// Make an executable, a WASI module or a library
    Build(Build),
    /// Report errors and warnings, those of `proven fn` included
    Check(Check),
    /// Show each variable's range, and each check as proved or kept
    Explain(Explain),
    /// Print an expression's value and type, or start a read-eval-print loop
    Eval(Eval),
    /// Run the `test` blocks, and the examples in doc comments
    Test(Test),
    /// Time the `bench` blocks
    Bench(Bench),
    /// Format source files in place
    Fmt(Fmt),
    /// Write a searchable reference page from the doc comments
    Doc(Doc),
    /// Make a package that runs and has a test
    New(New),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(hide = true)]
    Man { folder: PathBuf },
}

#[derive(Debug, Args)]
pub struct Run {
    /// Use the reference evaluator instead of compiling
    #[arg(long, conflicts_with = "link")]
    pub interpret: bool,

    /// Compile even if the program has not changed, and keep nothing
    #[arg(long)]
    pub no_cache: bool,

    #[command(flatten)]
    pub code: CodeOptions,

    /// The program's source, which a package need not give, then its arguments
    #[arg(trailing_var_arg = true, value_names = ["FILE", "ARGS"], num_args = 1..)]
    pub file_and_arguments: Vec<OsString>,
}

#[derive(Debug, Args)]
pub struct Build {
    /// The program's or the library's source, or a package's folder [default: this package]
    pub file: Option<PathBuf>,

    /// The output, or `-` for standard output; with --lib, a folder
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,

    /// Make a library of the `export fn`s: for C, or with --target wasm32 for JavaScript
    #[arg(long)]
    pub lib: bool,

    /// Make the library a package for this language; implies --lib
    #[arg(long = "for", value_name = "LANGUAGE")]
    pub language: Option<Language>,

    /// Stop at this form instead of linking
    #[arg(long, value_name = "FORM")]
    pub emit: Option<Emit>,

    /// With `--emit mir`, stop after this pass of the optimiser
    #[arg(long, value_name = "PASS", value_parser = pass_names())]
    pub after: Option<Pass>,

    /// Write a Make-style list of the sources read
    #[arg(long, value_name = "PATH")]
    pub depfile: Option<PathBuf>,

    #[command(flatten)]
    pub code: CodeOptions,
}

fn pass_names() -> impl TypedValueParser<Value = Pass> {
    PossibleValuesParser::new(PASSES.iter().map(|pass| pass.name))
        .map(|name| Pass::named(&name).expect("the name is that of a pass"))
}

#[derive(Debug, Args)]
pub struct Check {
    /// The sources or folders to check, with what they import [default: this package]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Treat every function as `proven`
    #[arg(long)]
    pub deny_checks: bool,

    /// Refuse every `unproven assert`, as --deny-checks does too
    #[arg(long)]
    pub deny_unproven: bool,

    /// Check again on each save
    #[arg(long)]
    pub watch: bool,

    #[command(flatten)]
    pub target: TargetOption,
}

#[derive(Debug, Args)]
pub struct Explain {
    /// The source to annotate
    pub file: PathBuf,

    /// Print JSON, for tools
    #[arg(long, conflicts_with = "html")]
    pub json: bool,

    /// Write one self-contained page, or with `-` print it
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,

    #[command(flatten)]
    pub target: TargetOption,
}

#[derive(Debug, Args)]
pub struct Eval {
    /// The expression; without one, read lines from standard input
    #[arg(allow_hyphen_values = true, value_name = "EXPR")]
    pub expression: Option<String>,

    #[command(flatten)]
    pub target: TargetOption,
}

#[derive(Debug, Args)]
pub struct Test {
    /// The sources or folders whose tests to run [default: this package]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Run only the tests whose title contains this
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,

    /// Chooses the random inputs of property tests
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,

    /// How many inputs each property test gets
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    pub inputs: u32,

    /// How long one input of a property test may take
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    pub input_seconds: u32,

    #[command(flatten)]
    pub code: CodeOptions,
}

#[derive(Debug, Args)]
pub struct Bench {
    /// The sources or folders whose benchmarks to time [default: this package]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Time only the benchmarks whose title contains this
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,

    #[command(flatten)]
    pub code: CodeOptions,
}

#[derive(Debug, Args)]
pub struct Fmt {
    /// The sources or folders; `-` formats standard input to standard output [default: this package]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Change nothing; fail if a file is not formatted
    #[arg(long)]
    pub check: bool,
}

#[derive(Debug, Args)]
pub struct Doc {
    /// The source, folder or package to document [default: this package]
    pub file: Option<PathBuf>,

    /// The page, a folder for it, or `-` for standard output [default: NAME.html]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,

    /// Document the standard library
    #[arg(long, conflicts_with = "file")]
    pub std: bool,

    /// Include the items that are not `pub`, and `private` fields
    #[arg(long)]
    pub private: bool,

    #[command(flatten)]
    pub target: TargetOption,
}

#[derive(Debug, Args)]
pub struct New {
    /// The folder to make, whose last part names the package
    #[arg(value_name = "NAME")]
    pub folder: PathBuf,

    /// Start with a library, src/lib.amb, in place of a program
    #[arg(long)]
    pub lib: bool,
}

#[derive(Clone, Debug, Args)]
pub struct TargetOption {
    /// `native`, `wasm32` or an LLVM triple
    #[arg(id = "target", long, value_name = "TARGET", default_value = "native")]
    pub name: String,
}

/// The options that shape generated code.
#[derive(Clone, Debug, Args)]
pub struct CodeOptions {
    #[command(flatten)]
    pub target: TargetOption,

    /// A processor's name, or `native` [default: the target's baseline for `build`, else native]
    #[arg(long, value_name = "NAME")]
    pub cpu: Option<String>,

    /// The optimisation level, 0 to 3
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 3, overrides_with = "level",
          value_parser = clap::value_parser!(u8).range(0..=3))]
    pub level: u8,

    /// Add DWARF lines and variables, for gdb and perf
    #[arg(short = 'g')]
    pub debug_info: bool,

    /// Keep every check, and test every range that the analysis derived
    #[arg(long)]
    pub keep_checks: bool,

    /// Pass this to the linker, for `extern fn`; may be repeated
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    pub link: Vec<OsString>,

    /// Link the system's shared GMP instead of the embedded one
    #[arg(long)]
    pub system_gmp: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Language {
    /// A wheel, for `pip install`
    Python,
    /// A crate with a safe interface
    Rust,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    LlvmIr,
    Asm,
    Obj,
    Mir,
    Smt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Short,
    Json,
}
