//! A file whose writes reach the disk within about a second.
//!
//! A killed process loses nothing that it wrote, but a power cut does. Syncing each line would slow a fast
//! oracle a thousandfold, and syncing at the next write would leave a slow oracle's answer unsynced for as
//! long as its next one takes. So a thread of its own syncs.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// A power cut loses at most about this much of a run. A guess.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct SyncedFile {
    file: File,
    has_unsynced: Arc<AtomicBool>,
    /// The thread, which syncs a last time and ends when the sender is dropped.
    syncer: Option<(Sender<()>, JoinHandle<io::Result<()>>)>,
}

impl SyncedFile {
    pub(super) fn new(file: File) -> io::Result<Self> {
        let copy = file.try_clone()?;
        Self::syncing_with(file, SYNC_INTERVAL, move || copy.sync_data())
    }

    fn syncing_with(
        file: File,
        interval: Duration,
        sync: impl Fn() -> io::Result<()> + Send + 'static,
    ) -> io::Result<Self> {
        let has_unsynced = Arc::new(AtomicBool::new(false));
        let (open, closed) = mpsc::channel();
        let flag = Arc::clone(&has_unsynced);
        let thread = thread::Builder::new().spawn(move || {
            loop {
                let is_last = closed.recv_timeout(interval) != Err(RecvTimeoutError::Timeout);
                if flag.swap(false, Ordering::AcqRel) {
                    sync()?;
                }
                if is_last {
                    return Ok(());
                }
            }
        })?;
        Ok(SyncedFile { file, has_unsynced, syncer: Some((open, thread)) })
    }

    /// Fails also if an earlier sync did.
    pub(super) fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.has_unsynced.store(true, Ordering::Release);
        if self.syncer.as_ref().is_some_and(|syncer| syncer.1.is_finished()) { self.finish() } else { Ok(()) }
    }

    /// Syncs what is left, and ends the thread.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        let Some((open, thread)) = self.syncer.take() else { return Ok(()) };
        drop(open);
        thread.join().expect("syncing does not panic")
    }
}

impl Drop for SyncedFile {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure calls `finish`.
        let _ = self.finish();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn watched(interval: Duration) -> (SyncedFile, mpsc::Receiver<()>) {
        let (report, syncs) = mpsc::channel();
        let sync = move || report.send(()).map_err(io::Error::other);
        (SyncedFile::syncing_with(tempfile::tempfile().unwrap(), interval, sync).unwrap(), syncs)
    }

    #[test]
    fn a_write_is_synced_without_a_later_one_and_at_the_end() {
        let (mut file, syncs) = watched(Duration::from_millis(1));
        file.append(b"a").unwrap();
        syncs.recv_timeout(Duration::from_secs(60)).unwrap();

        let (mut file, syncs) = watched(Duration::from_secs(3600));
        file.append(b"a").unwrap();
        drop(file);
        assert_eq!(syncs.try_iter().count(), 1);
    }

    #[test]
    fn a_failed_sync_is_reported() {
        let (mut file, syncs) = watched(Duration::from_secs(3600));
        drop(syncs);
        file.append(b"a").unwrap();
        assert!(file.finish().is_err());
    }
}
