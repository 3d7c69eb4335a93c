//! The coordinate systems that OziExplorer names.

use std::ffi::CString;

use gdal::spatial_ref::SpatialRef;

use super::{Crs, engine};

impl Crs {
    /// The map's own CRS in a `.map` file, and longitude and latitude on its datum, as far as they are known.
    pub(crate) fn of_ozi(text: &str) -> (Option<Self>, Option<Self>) {
        let unprojected = text
            .lines()
            .map(|line| if line.starts_with("Map Projection") { "Map Projection,Latitude/Longitude" } else { line });
        (import(text.lines()), import(unprojected))
    }
}

#[expect(unsafe_code)]
fn import<'a>(lines: impl Iterator<Item = &'a str>) -> Option<Crs> {
    engine::start();
    // GDAL reads past the end of a line that has too few cells.
    let lines: Vec<_> =
        lines.map(|line| CString::new(format!("{line}{}", ",".repeat(20)))).collect::<Result<_, _>>().ok()?;
    let list: Vec<_> = lines.iter().map(|line| line.as_ptr()).chain([std::ptr::null()]).collect();
    let reference = SpatialRef::new().ok()?;
    // SAFETY: the handle and the null-terminated list outlive the call, and GDAL only reads the list.
    let status = unsafe { gdal_sys::OSRImportFromOzi(reference.to_c_hsrs(), list.as_ptr()) };
    (status == gdal_sys::OGRErr::OGRERR_NONE).then(|| Crs::of(&reference))?
}
