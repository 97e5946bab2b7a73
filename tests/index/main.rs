//! The index through its public API.

mod checks;
mod examples;
mod histories;
mod huge;
mod oracle;
mod scenes;
