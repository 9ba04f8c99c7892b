//! Plain identifiers that later stages can hold without the database's lifetime.

/// A function, constant, type, struct, error, test or benchmark. It stays the same across edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(pub(crate) u32);

impl ItemId {
    /// A small number that no other item of this database has.
    pub fn index(self) -> u32 {
        self.0
    }
}
