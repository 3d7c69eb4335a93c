//! Layers in text files, as people save them. GDAL takes only UTF-8, and a table only with its header on top.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::{Table, read_text};
use crate::model::{Error, Result};

/// A tidied copy of a file, in GDAL's memory.
pub struct Transcoded(String);

impl Transcoded {
    /// `None` if the file is not text, or needs no tidying.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        /// Larger files come from programs that write what GDAL reads.
        const LONGEST: u64 = 32 << 20;
        static COPIES: AtomicUsize = AtomicUsize::new(0);
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() < LONGEST) {
            return Ok(None);
        }
        let (text, extension) = match extension.as_str() {
            "geojson" | "json"
                if std::fs::read(path).is_ok_and(|bytes| bytes.contains(&0) || str::from_utf8(&bytes).is_err()) =>
            {
                (read_text(path)?, "geojson")
            }
            // With these beside it, a table is GDAL's own.
            "csv" if ["csvt", "prj"].iter().all(|it| !path.with_extension(it).exists()) => {
                match Table::read(path, &["WKT"]) {
                    Ok(table) => (table.to_csv()?, "csv"),
                    Err(error) if error.cause() == Table::NO_HEADER => return Ok(None),
                    Err(error) => return Err(error),
                }
            }
            _ => return Ok(None),
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("/vsimem/urbichron/{}/{stem}.{extension}", COPIES.fetch_add(1, Ordering::Relaxed));
        super::engine::start();
        gdal::vsi::create_mem_file(&name, text.into_bytes())?;
        Ok(Some(Self(name)))
    }

    pub fn open(&self) -> Result<Dataset> {
        let open_flags = GdalOpenFlags::GDAL_OF_VECTOR | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR;
        Dataset::open_ex(&self.0, DatasetOptions { open_flags, ..Default::default() }).map_err(|_| {
            Error::new("this is not a readable vector layer").remedy("Check that the file is whole and opens in QGIS.")
        })
    }
}

impl Drop for Transcoded {
    fn drop(&mut self) {
        let _ = gdal::vsi::unlink_mem_file(&self.0);
    }
}
