//! The language server.
//!
//! One thread reads messages and is the only one that changes the database. Each answer is worked
//! out on a [`snapshot::Snapshot`] in a thread of its own, which the next edit cancels.

mod describe;
mod diagnostics;
mod features;
mod jsonrpc;
mod names;
mod position;
mod server;
mod snapshot;
mod unchecked;
mod uri;
mod workspace;

use std::error::Error;
use std::io::{self, BufReader};

pub use server::serve;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// Serves one editor on standard input and output, until it asks the server to exit.
pub fn run() -> Result<()> {
    serve(BufReader::new(io::stdin()), io::stdout())
}
