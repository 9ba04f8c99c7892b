//! The language server.
//!
//! One thread reads messages and is the only one that changes the database. Each answer is worked
//! out on a [`snapshot::Snapshot`] in a thread of its own, which the next edit cancels.

mod dependents;
mod describe;
mod diagnostics;
mod features;
mod jsonrpc;
mod names;
mod notes;
mod position;
mod server;
mod snapshot;
mod std_folder;
mod unchecked;
mod uri;
mod workspace;

use std::error::Error;
use std::io::{self, BufReader};
use std::path::PathBuf;

pub use server::serve;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// Serves one editor on standard input and output, until it asks the server to exit.
/// Under `cache` it writes the files of the standard library that the editor is sent to.
pub fn run(cache: Option<PathBuf>) -> Result<()> {
    serve(BufReader::new(io::stdin()), io::stdout(), cache)
}
