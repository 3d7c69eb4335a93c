//! One file a command: parse, call the library, report.

mod console;
mod landuse;
mod options;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use console::Console;
use options::Common;

/// Reconstructs how a city grew, from today's map, old scans and dated facts.
#[derive(Parser)]
#[command(version, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Landuse(landuse::Arguments),
}

/// Why a command ends with exit code 1.
type Failure = Box<dyn std::error::Error>;

pub fn run() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    Console::run(common, |console| match command {
        Command::Landuse(arguments) => landuse::run(arguments, console),
    })
}
