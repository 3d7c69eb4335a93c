//! Layers in text files, as people save them. GDAL takes only UTF-8, and a table only with its header on top.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Table, read_text};
use crate::model::{Error, Result};

/// A tidied copy of a file, for as long as this lives.
pub struct Transcoded {
    pub path: PathBuf,
    _folder: TempDir,
}

impl Transcoded {
    /// `None` if the file is not text, or needs no tidying.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        /// Larger files come from programs that write what GDAL reads.
        const LONGEST: u64 = 32 << 20;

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
        let write = || {
            let folder = TempDir::new()?;
            let path = folder.path().join(path.file_stem().unwrap_or_default()).with_added_extension(extension);
            std::fs::write(&path, text).map(|()| Self { path, _folder: folder })
        };
        write().map(Some).map_err(|cause| Error::io(&std::env::temp_dir(), &cause))
    }
}
