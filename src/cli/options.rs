use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

/// The options that every command takes.
#[derive(Args)]
#[command(next_help_heading = "General options")]
pub struct Common {
    /// Replace the output if it exists
    #[arg(long, global = true)]
    pub force: bool,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Print no progress and no summary, only warnings and errors
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// Also write the results, warnings and stage times as JSON
    #[arg(long, global = true, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
}
