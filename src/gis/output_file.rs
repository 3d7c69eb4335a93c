//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::model::{Error, Result};

const WORK_FOLDER_PREFIX: &str = ".urbichron-work-";
const LOCK: &str = ".lock";

/// Whether an output may take the place of a file that is already there. An input never gives way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Overwrite {
    /// Stop with an error.
    #[default]
    Refuse,
    /// Replace the file once the new one is whole.
    Replace,
}

/// An output under way. It is written in a hidden folder beside its target,
/// with any companion files, and moved into place by [`Self::commit`].
#[derive(Debug)]
pub struct OutputFile {
    target: PathBuf,
    draft: PathBuf,
    overwrite: Overwrite,
    inputs: Vec<PathBuf>,
    /// Held while this run lives, which is how another run tells its folder from litter.
    _lock: File,
    folder: TempDir,
}

impl OutputFile {
    /// Call this before the work, so that a refusal costs the user no time.
    pub fn create(target: &Path, overwrite: Overwrite, inputs: &[PathBuf]) -> Result<Self> {
        let inputs: Vec<_> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        check_target(target, overwrite, &inputs)?;
        let name = target.file_name().ok_or_else(|| Error::io(target, &io::ErrorKind::IsADirectory.into()))?;
        let parent = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let prepare = || {
            fs::create_dir_all(parent)?;
            remove_litter(parent);
            let folder = tempfile::Builder::new().prefix(WORK_FOLDER_PREFIX).tempdir_in(parent)?;
            // Locked before it gets its name, or another run could take the folder for litter.
            let unnamed = folder.path().join(".locking");
            let lock = File::create(&unnamed)?;
            // Some network drives have no locks. There, litter stays.
            let _ = lock.try_lock();
            fs::rename(unnamed, folder.path().join(LOCK))?;
            Ok((folder, lock))
        };
        let (folder, lock) = prepare().map_err(|cause| Error::io(target, &cause))?;
        Ok(Self { target: target.to_owned(), draft: folder.path().join(name), overwrite, inputs, _lock: lock, folder })
    }

    /// Where the file will be. Messages name this.
    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Where to write. Files written beside it, such as a Shapefile's parts, move with it.
    pub fn draft(&self) -> &Path {
        &self.draft
    }

    /// Where to write the companion with this extension, if its target may be written.
    pub fn companion(&self, extension: &str) -> Result<PathBuf> {
        check_target(&self.target.with_extension(extension), self.overwrite, &self.inputs)?;
        Ok(self.draft.with_extension(extension))
    }

    /// A file for intermediate results, which goes away with the work folder.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.folder.path().join(format!(".scratch-{name}"))
    }

    /// Writes the whole file and commits it.
    pub fn write(self, contents: &[u8]) -> Result<()> {
        fs::write(&self.draft, contents).map_err(|cause| Error::io(&self.target, &cause))?;
        self.commit()
    }

    /// Moves the file and its companions into place.
    pub fn commit(self) -> Result<()> {
        let failed = |cause: io::Error| Error::io(&self.target, &cause);
        let mut moves = Vec::new();
        for entry in fs::read_dir(self.folder.path()).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let name = entry.file_name();
            if name != LOCK && !name.as_encoded_bytes().starts_with(b".scratch-") {
                let target = self.target.with_file_name(name);
                check_target(&target, self.overwrite, &self.inputs)?;
                let draft = File::options().write(true).open(entry.path());
                draft.and_then(|draft| draft.sync_all()).map_err(failed)?;
                moves.push((entry.path(), target));
            }
        }
        // The main file goes last: once it is there, so are its companions.
        moves.sort_by_key(|(draft, _)| *draft == self.draft);
        moves.iter().for_each(|(_, target)| remove_stale_companions(target));
        moves
            .iter()
            .try_for_each(|(draft, target)| fs::rename(draft, target).map_err(|cause| Error::io(target, &cause)))
    }
}

fn check_target(target: &Path, overwrite: Overwrite, inputs: &[PathBuf]) -> Result<()> {
    let Ok(existing) = target.canonicalize() else { return Ok(()) };
    let refusal = if inputs.contains(&existing) {
        Error::new("the output would replace an input").remedy("Choose another name.")
    } else if !existing.is_file() {
        Error::new("this is a folder or a device").remedy("Name a file.")
    } else if overwrite == Overwrite::Refuse {
        Error::new("the file already exists").remedy("Add --force to replace it, or choose another name.")
    } else {
        return Ok(());
    };
    Err(refusal.in_file(target))
}

/// Removes the work folders of runs that were killed.
fn remove_litter(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let is_ours = entry.file_name().to_string_lossy().starts_with(WORK_FOLDER_PREFIX);
        if is_ours && File::open(entry.path().join(LOCK)).is_ok_and(|lock| lock.try_lock().is_ok()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// Removes the files that describe the old `target` and would be applied to the new one.
/// Above all, SQLite would play an old write-ahead log into a new GeoPackage.
fn remove_stale_companions(target: &Path) {
    let beside = |suffix: &str| {
        let mut name = target.as_os_str().to_owned();
        name.push(suffix);
        PathBuf::from(name)
    };
    if target.exists() && beside("-wal").exists() {
        // The old file must be whole without its log, in case this run dies before the move.
        let _ = rusqlite::Connection::open(target).and_then(|old| old.execute_batch("PRAGMA wal_checkpoint(FULL)"));
    }
    for suffix in ["-wal", "-shm", "-journal", ".aux.xml", ".ovr"] {
        let _ = fs::remove_file(beside(suffix));
    }
    if target.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("shp")) {
        for spatial_index in ["qix", "sbn", "sbx"] {
            let _ = fs::remove_file(target.with_extension(spatial_index));
        }
    }
}
