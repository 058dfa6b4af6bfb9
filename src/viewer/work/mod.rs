//! What runs beside the front end, so that input never waits: tracing, loading and watching files.
//!
//! Frames are traced on rayon's global pool. All else is built on a second pool, so no frame queues behind a load.

mod loader;
mod tracer;
mod watcher;

pub(super) use loader::{Loaded, Loader, Opened};
pub(super) use tracer::{Traced, Tracer};
pub(super) use watcher::Watcher;

use std::sync::{Arc, mpsc};

/// Has large buffers go back to the system when they are freed.
///
/// glibc would otherwise keep them for each thread, and with scenes and sizes coming and going, that grows to several
/// times what is in use.
pub(super) fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointers, and only changes a setting of the allocator, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
    }
}

/// News from another thread.
pub(super) enum Event {
    Traced(Box<Traced>),
    /// From the loader with this number.
    Loaded(u64, Loaded),
    FileChanged,
    /// How saving a screenshot ended, in words.
    Saved(Result<String, String>),
}

/// Sends events to the front end's thread, and wakes it.
#[derive(Clone)]
pub(super) struct Post {
    sender: mpsc::Sender<Event>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

impl Post {
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> (Self, mpsc::Receiver<Event>) {
        let (sender, receiver) = mpsc::channel();
        (Self { sender, wake: Arc::new(wake) }, receiver)
    }

    pub fn send(&self, event: Event) {
        if self.sender.send(event).is_ok() {
            (self.wake)();
        }
    }
}
