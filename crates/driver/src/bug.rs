//! What the user sees when the compiler itself fails.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, Write};

use crate::failure::status;

pub const WHAT_TO_REPORT: &str = concat!(
    "this is a compiler bug, not a fault in your program. Please report it with this message, ",
    "the command, the source files and the version (ambit ",
    env!("CARGO_PKG_VERSION"),
    ")"
);

/// Turns panics, and crashes inside LLVM or GMP, into a request for a report.
pub fn install_handlers() {
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|place| format!(" at {place}")).unwrap_or_default();
        let message = panic.payload_as_str().unwrap_or("no message");
        let mut text = format!("error[E0499]: internal error{place}: {message}\n");
        text += &format!("help: {WHAT_TO_REPORT}\n");
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Captured {
            text += &backtrace.to_string();
        }
        let _ = io::stderr().write_all(text.as_bytes());
    }));
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT] {
        // SAFETY: all zeros is a valid `sigaction`, and the handler calls only `write` and `_exit`.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = report_crash as extern "C" fn(libc::c_int) as libc::sighandler_t;
            // Rust gives each thread a second stack, so this also runs after a stack overflow.
            action.sa_flags = libc::SA_ONSTACK;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn report_crash(_signal: libc::c_int) {
    let opening = "error[E0499]: the compiler crashed\nhelp: unless memory ran out, ";
    for text in [opening, WHAT_TO_REPORT, "\n"] {
        // SAFETY: the pointer and the length are those of a static string.
        unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
    }
    // SAFETY: `_exit` may be called from a signal handler.
    unsafe { libc::_exit(status::COMPILER_BUG.into()) }
}
