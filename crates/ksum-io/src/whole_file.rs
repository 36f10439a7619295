//! Output files that appear whole or not at all.
//!
//! The bytes go to a draft in the destination's folder, which is synced and then renamed over the
//! destination. A rename within one folder is atomic, so a reader sees the old file or the new one.

use std::fs;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::draft::{self, Draft};

/// A file that is written beside its destination, and takes its place on [`WholeFile::commit`].
/// Dropped before that, it leaves the destination as it was.
///
/// Create it before the work starts, so that a bad path costs nothing.
#[derive(Debug)]
pub struct WholeFile {
    contents: BufWriter<fs::File>,
    draft: Draft,
    destination: PathBuf,
}

impl WholeFile {
    /// Starts a file that will replace `path`, or the file that `path` links to.
    ///
    /// # Errors
    /// If `path` is not a regular file, or no file can be made in its folder. The message names the path.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        Self::start(path).map_err(|cause| about(path, cause))
    }

    fn start(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let destination = follow_links(path)?;
        // The kind alone: the full error names the draft, which means nothing to the user.
        let (file, draft) = Draft::beside(&destination).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => io::Error::new(cause.kind(), "its folder does not exist"),
            kind => kind.into(),
        })?;
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok(WholeFile { contents: BufWriter::new(file), draft, destination })
    }

    /// Removes every unfinished file. It is for a process that is about to exit without dropping them.
    pub fn discard_all() {
        draft::remove_all();
    }

    /// Puts the finished file in place.
    ///
    /// # Errors
    /// If the file cannot be written, synced or renamed. The destination is then as it was.
    pub fn commit(self) -> io::Result<()> {
        let place = || -> io::Result<()> {
            let file = self.contents.into_inner()?;
            file.sync_all()?;
            self.draft.rename(file, &self.destination)
        };
        place().map_err(|cause| about(&self.destination, cause))
    }
}

/// The end of a chain of symbolic links. Unlike `fs::canonicalize`, it need not exist.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    /// Linux's own limit.
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn about(path: &Path, cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("cannot write {}: {cause}", path.display()))
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.contents.write(bytes).map_err(|cause| about(&self.destination, cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.contents.flush().map_err(|cause| about(&self.destination, cause))
    }
}

impl Seek for WholeFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.contents.seek(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_destination_changes_only_on_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        fs::write(&path, "old").unwrap();
        WholeFile::create(&path).unwrap().write_all(b"lost").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        let mut file = WholeFile::create(&path).unwrap();
        file.write_all(b"new").unwrap();
        file.commit().unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert!(WholeFile::create(folder.path()).unwrap_err().to_string().contains("not a regular file"));
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed_even_to_a_file_that_does_not_exist_yet() {
        use std::os::unix::fs::symlink;
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::create_dir(path("sub")).unwrap();
        symlink("sub/second", path("first")).unwrap();
        symlink("target", path("sub/second")).unwrap();
        let mut file = WholeFile::create(path("first")).unwrap();
        file.write_all(b"new").unwrap();
        file.commit().unwrap();
        assert!(path("first").is_symlink() && path("sub/second").is_symlink());
        assert_eq!(fs::read_to_string(path("sub/target")).unwrap(), "new");

        symlink("loop", path("loop")).unwrap();
        assert!(WholeFile::create(path("loop")).unwrap_err().to_string().contains("form a loop"));
    }
}
