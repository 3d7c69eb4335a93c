//! Tests of the real binary, one module for each command or topic. They are
//! one program because each program takes seconds to link.

mod landuse;
mod support;
