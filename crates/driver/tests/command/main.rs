//! Tests of the `ambit` command as its users meet it: through the real binary, in an empty folder.

mod browser;
mod build;
mod cache;
mod conditions;
mod decoders;
mod diagnostics;
mod doc;
mod editor;
mod eval;
mod examples;
mod explain;
mod generated_code;
mod growth;
mod hosts;
mod javascript;
mod library;
mod limits;
mod packages;
mod run;
mod sandbox;
mod signals;
mod smt;
mod sources;
mod tools;
mod tutorial;
mod wide;
