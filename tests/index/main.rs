//! The index through its public API.

mod checks;
mod examples;
mod histories;
mod oracle;
mod scenes;
