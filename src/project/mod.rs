//! The project file, and the short functions that run the stages in order.

mod report_file;

pub use report_file::ReportFile;
