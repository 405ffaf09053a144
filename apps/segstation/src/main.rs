//! The `segstation` command.

fn main() {}
