//! The built-in functions that reach outside the program.

use super::machine::{Flow, Machine, Unwind};
use super::{Host, Reason, STANDARD_INPUT};
use crate::value::{BuiltinError, ErrorId, Value};

impl<'host> Machine<'_, 'host> {
    pub fn write(&mut self, bytes: &[u8]) -> Flow {
        if self.observer.is_some() {
            return self.spend(bytes.len() as u64).map(|()| Value::Unit);
        }
        self.host()?
            .write(bytes)
            .map_err(|error| Reason::WriteFailed(error.kind(), error.to_string()))?;
        Ok(Value::Unit)
    }

    pub fn write_error(&mut self, text: &str) -> Flow {
        if self.observer.is_some() {
            return self.write(text.as_bytes());
        }
        self.host()?.write_error(text.as_bytes());
        Ok(Value::Unit)
    }

    pub fn read_line(&mut self) -> Flow {
        let mut bytes = Vec::new();
        if let Err(error) = self.host()?.input().read_until(b'\n', &mut bytes) {
            return Ok(io_error(STANDARD_INPUT, &error));
        }
        let text = String::from_utf8_lossy(&bytes);
        let is_first = !std::mem::replace(&mut self.has_read_input, true);
        let line = text.strip_prefix('\u{FEFF}').filter(|_| is_first).unwrap_or(&text);
        if line.is_empty() {
            return Ok(BuiltinError::EndOfInput.into());
        }
        let line = line.strip_suffix("\r\n").or(line.strip_suffix('\n')).unwrap_or(line);
        Ok(Value::from(line).ok())
    }

    /// A failure ends the input, as the function has no way to report it.
    pub fn read_stdin(&mut self) -> Flow {
        let mut bytes = Vec::new();
        self.host()?.input().read_to_end(&mut bytes).ok();
        self.has_read_input = true;
        self.byte_list(&bytes)
    }

    pub fn read_file(&mut self, path: &str) -> Flow {
        let read = self.host()?.read_file(path);
        self.bytes_read(path, read)
    }

    pub fn write_file(&mut self, path: &str, bytes: &[u8]) -> Flow {
        Ok(count_written(path, bytes, self.host()?.write_file(path, bytes)))
    }

    pub fn read_input(&mut self, count: usize) -> Flow {
        let mut bytes = vec![0; count];
        let read = self.host()?.input().read(&mut bytes);
        self.has_read_input = true;
        self.bytes_read(STANDARD_INPUT, read.map(|count| bytes[..count].to_vec()))
    }

    pub fn read_at(&mut self, path: &str, offset: u64, count: usize) -> Flow {
        let read = self.host()?.read_file_at(path, offset, count);
        self.bytes_read(path, read)
    }

    pub fn append_file(&mut self, path: &str, bytes: &[u8]) -> Flow {
        Ok(count_written(path, bytes, self.host()?.append_file(path, bytes)))
    }

    fn bytes_read(&mut self, path: &str, read: std::io::Result<Vec<u8>>) -> Flow {
        match read {
            Ok(bytes) => Ok(self.byte_list(&bytes)?.ok()),
            Err(error) => Ok(io_error(path, &error)),
        }
    }

    pub fn exit(&self, status: u8) -> Unwind {
        if self.host.is_some() { Reason::Exit(status) } else { Reason::InputOutput }.into()
    }

    fn host(&mut self) -> Flow<&mut (dyn Host + 'host)> {
        self.host.as_deref_mut().ok_or_else(|| Reason::InputOutput.into())
    }
}

fn count_written(path: &str, bytes: &[u8], written: std::io::Result<()>) -> Value {
    written.map_or_else(|error| io_error(path, &error), |()| Value::Int(bytes.len().into()).ok())
}

/// Its one part shows only when `main` ends with it.
fn io_error(path: &str, error: &std::io::Error) -> Value {
    let words = error.to_string();
    // Only a path with a NUL in it is refused before the system sees it.
    let reason = words.split_once(" (os error").map_or("Invalid argument", |(reason, _)| reason);
    let part = format!("{path}: {reason}").as_str().into();
    Value::Error(ErrorId::Builtin(BuiltinError::Io), vec![part].into())
}
