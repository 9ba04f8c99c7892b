//! The built-in functions that reach outside the program.

use super::machine::{Flow, Machine, Unwind};
use super::{Host, Reason};
use crate::value::{BuiltinError, Value};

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
        if self.host()?.input().read_until(b'\n', &mut bytes).is_err() {
            return Ok(BuiltinError::Io.into());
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
        match self.host()?.read_file(path) {
            Ok(bytes) => Ok(self.byte_list(&bytes)?.ok()),
            Err(_) => Ok(BuiltinError::Io.into()),
        }
    }

    pub fn write_file(&mut self, path: &str, bytes: &[u8]) -> Flow {
        let written = self.host()?.write_file(path, bytes);
        Ok(written.map(|()| Value::Int(bytes.len().into())).map_err(|_| BuiltinError::Io).into())
    }

    pub fn exit(&self, status: u8) -> Unwind {
        if self.host.is_some() { Reason::Exit(status) } else { Reason::InputOutput }.into()
    }

    fn host(&mut self) -> Flow<&mut (dyn Host + 'host)> {
        self.host.as_deref_mut().ok_or_else(|| Reason::InputOutput.into())
    }
}
