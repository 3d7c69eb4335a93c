//! Links the PROJ that the system's GDAL uses. Left alone, `proj-sys` would
//! compile a second PROJ, and two in one process give different results.

fn main() {
    if let Err(cause) = pkg_config::probe_library("proj") {
        println!("cargo::error=PROJ was not found. Install GDAL's development files (Debian: libgdal-dev).");
        eprintln!("{cause}");
    }
}
