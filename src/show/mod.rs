//! Pictures for people who do not have QGIS open.

mod canvas;
mod diagnosis;
mod lettering;
mod map_frame;

pub use diagnosis::diagnosis_page;
