//! The runtime, called from small C programs on every target and under the sanitizers.

mod build;
mod calculator;
mod ints;
mod limbs;
mod patterns;
mod text;
