//! The `freelook` command.

fn main() {}
