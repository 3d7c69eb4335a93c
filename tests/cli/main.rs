//! Tests of the real binary, one module for each command or topic. They are
//! one program because each program takes seconds to link.

mod build;
mod check;
mod evidence;
mod export;
mod import;
mod init;
mod landuse;
mod library;
mod qgis;
mod schedule;
mod support;
