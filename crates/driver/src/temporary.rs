//! Temporary files and folders that are removed even if a signal ends the command.
//!
//! A signal handler cannot safely remove them. So while any exists, the handler only notes the
//! signal and stops the running tool. The command then unwinds as after any failure, and the signal
//! takes effect when the last temporary is gone.

use std::fs::Permissions;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicUsize};

use libc::c_int;
use tempfile::TempDir;

const ENDING_SIGNALS: [c_int; 4] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM];

static POSTPONEMENTS: AtomicUsize = AtomicUsize::new(0);
/// The signal that has arrived, or 0.
static PENDING_SIGNAL: AtomicI32 = AtomicI32::new(0);
/// The process group of the running tool, or 0.
static TOOL_GROUP: AtomicI32 = AtomicI32::new(0);

/// While this lives, signals that would end the process wait. Make it before the temporary that it
/// protects, drop it after, and do nothing in between that may block for long.
pub struct PostponedSignals(());

impl PostponedSignals {
    pub fn new() -> PostponedSignals {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(install_handlers);
        if POSTPONEMENTS.fetch_add(1, SeqCst) == 0 {
            // The handler may be ending the process on another thread.
            obey_pending_signal();
        }
        PostponedSignals(())
    }
}

impl Drop for PostponedSignals {
    fn drop(&mut self) {
        if POSTPONEMENTS.fetch_sub(1, SeqCst) == 1 {
            obey_pending_signal();
        }
    }
}

/// A private folder for tools to work in, removed when it is dropped.
pub struct ScratchFolder {
    folder: TempDir,
    /// Fields are dropped in order, so this outlives the folder.
    _signals: PostponedSignals,
}

impl ScratchFolder {
    pub fn new() -> io::Result<ScratchFolder> {
        let signals = PostponedSignals::new();
        let private = Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix("ambit-").permissions(private).tempdir()?;
        Ok(ScratchFolder { folder, _signals: signals })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Runs a tool, with its own temporary files in this folder. It gets a process group, so that a
    /// signal can stop it together with the programs that it starts.
    pub fn run(&self, tool: &mut Command) -> io::Result<Output> {
        tool.env("TMPDIR", self.path()).process_group(0);
        let child =
            tool.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        TOOL_GROUP.store(child.id().cast_signed(), SeqCst);
        if PENDING_SIGNAL.load(SeqCst) != 0 {
            stop_tool();
        }
        let output = child.wait_with_output();
        TOOL_GROUP.store(0, SeqCst);
        output
    }
}

fn install_handlers() {
    for signal in ENDING_SIGNALS {
        // SAFETY: all zeros is a valid `sigaction`, and the handler uses only atomics and calls that
        // are allowed in one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            // A signal that is ignored, as under `nohup`, stays so.
            if action.sa_sigaction == libc::SIG_DFL {
                action.sa_sigaction = note_signal as extern "C" fn(c_int) as libc::sighandler_t;
                action.sa_flags = libc::SA_RESTART;
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }
}

extern "C" fn note_signal(signal: c_int) {
    PENDING_SIGNAL.store(signal, SeqCst);
    if POSTPONEMENTS.load(SeqCst) == 0 { obey_pending_signal() } else { stop_tool() }
}

fn stop_tool() {
    let group = TOOL_GROUP.load(SeqCst);
    if group != 0 {
        // SAFETY: `killpg` has no preconditions. The group is that of a child of this process.
        unsafe { libc::killpg(group, libc::SIGKILL) };
    }
}

/// Ends the process by the signal itself, so that a shell or Make sees why it ended.
fn obey_pending_signal() {
    let signal = PENDING_SIGNAL.load(SeqCst);
    if signal != 0 {
        // SAFETY: both calls are allowed anywhere, in a signal handler too.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}
