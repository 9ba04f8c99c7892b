//! What can be read off a function or a program without changing it.

pub mod cfg;
