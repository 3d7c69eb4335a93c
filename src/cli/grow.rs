use std::path::PathBuf;

use clap::Args;
use urbichron::Scenario;

use super::{Console, Failure};

/// Make up streets, lots and buildings where no map exists, or a town's future
#[derive(Args)]
#[command(after_help = "Example:\n  urbichron grow sample-data/scenarios/lsystem.toml -o town.gpkg")]
pub struct Arguments {
    /// The scenario file
    scenario: PathBuf,
    /// The GeoPackage to write. A QGIS project, OUT.qgz, goes beside it
    #[arg(long, short, value_name = "OUT.gpkg")]
    output: PathBuf,
    /// Another seed gives another town [default: the scenario's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

pub fn run(Arguments { scenario, output, seed }: Arguments, console: &mut Console) -> Result<(), Failure> {
    let scenario = seed.into_iter().fold(Scenario::open(scenario)?, Scenario::seed);
    let summary = scenario.grow(&output, console.overwrite(), &console.report)?;
    let ([first, last], qgis_project) = (summary.years, output.with_extension("qgz"));
    console.say(format_args!("Wrote {}: {first} to {last}, in {}.\n{summary}", output.display(), summary.crs));
    console.say(format_args!(
        "Next: open {} in QGIS, or make a film or a 3D page with render or view.",
        qgis_project.display()
    ));
    console.record("summary", summary);
    Ok(())
}
