//! `freelook [SCENE...]`: flies through scenes.

use std::path::PathBuf;

use super::{Failure, Outcome};

#[derive(Clone, Debug, clap::Args)]
pub(super) struct FlyArgs {
    /// TOML scenes or particle files [default: the built-in demo]
    #[arg(value_name = "SCENE")]
    scenes: Vec<PathBuf>,
}

pub(super) fn run(_args: FlyArgs) -> Outcome {
    Err(Failure::new("flying is not built yet"))
}
