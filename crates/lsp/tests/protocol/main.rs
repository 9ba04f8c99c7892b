//! The server as a client sees it on the wire. `editors/neovim/test` tries each feature in an editor.

mod abstractions;
mod client;
mod edits;
mod lifecycle;
mod malformed;
mod packages;
mod project;
mod uris;
