//! The file that holds an output until it is finished.
//!
//! On Linux a draft has no name (`O_TMPFILE`), so the system removes it even if the process is killed. Other
//! systems, and file systems without that feature, get a hidden file that is removed on drop or on Ctrl-C.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tempfile::{Builder, TempPath};

const PREFIX: &str = ".ksum-";

/// The paths of the named drafts that are open.
static NAMED: Mutex<Vec<Weak<Path>>> = Mutex::new(Vec::new());

#[derive(Debug)]
pub(crate) enum Draft {
    #[cfg(target_os = "linux")]
    Unnamed,
    Named {
        path: TempPath,
        _listed: Arc<Path>,
    },
}

impl Draft {
    /// Opens a draft in the folder of `destination`, which is absolute.
    pub(crate) fn beside(destination: &Path) -> io::Result<(File, Draft)> {
        #[cfg(target_os = "linux")]
        if let Some(file) = unnamed::open(folder_of(destination)) {
            return Ok((file, Draft::Unnamed));
        }
        Draft::named(folder_of(destination))
    }

    fn named(folder: &Path) -> io::Result<(File, Draft)> {
        let mut builder = Builder::new();
        builder.prefix(PREFIX);
        // The mode of any new file, not the private one of a temporary file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
        let (file, path) = builder.tempfile_in(folder)?.into_parts();
        let listed = Arc::from(&*path);
        named.retain(|draft| draft.strong_count() > 0);
        named.push(Arc::downgrade(&listed));
        Ok((file, Draft::Named { path, _listed: listed }))
    }

    /// Puts `file`, which came with this draft, in the place of `destination`.
    pub(crate) fn rename(self, file: File, destination: &Path) -> io::Result<()> {
        let path = match self {
            // A link cannot replace a file, so the draft has a name for the moment before the rename.
            #[cfg(target_os = "linux")]
            Draft::Unnamed => Builder::new()
                .prefix(PREFIX)
                .make_in(folder_of(destination), |path| unnamed::link(&file, path))?
                .into_temp_path(),
            Draft::Named { path, .. } => path,
        };
        drop(file);
        Ok(path.persist(destination)?)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub(crate) fn remove_all() {
    for path in NAMED.lock().unwrap_or_else(PoisonError::into_inner).iter().filter_map(Weak::upgrade) {
        // A draft that is gone has just been committed.
        let _ = fs::remove_file(path);
    }
}

/// The recipe in the manual page open(2), under `O_TMPFILE`.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` if the file system has no such files, or there is no /proc to name one through.
    pub(super) fn open(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        if descriptor_path(&file).exists() { Some(file) } else { None }
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_draft_is_renamed_dropped_or_removed() {
        let folder = tempfile::tempdir().unwrap();
        let files = || fs::read_dir(folder.path()).unwrap().count();
        drop(Draft::named(folder.path()).unwrap());
        assert_eq!(files(), 0);
        let (file, draft) = Draft::named(folder.path()).unwrap();
        draft.rename(file, &folder.path().join("out")).unwrap();
        assert!(files() == 1 && folder.path().join("out").exists());
        // Elsewhere this would remove the drafts of the tests that run beside this one.
        if cfg!(target_os = "linux") {
            let _open = Draft::named(folder.path()).unwrap();
            remove_all();
            assert_eq!(files(), 1);
        }
    }
}
