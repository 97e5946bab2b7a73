//! The index through its public API.

mod checks;
mod histories;
mod oracle;
mod scenes;
