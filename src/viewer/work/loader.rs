//! Reads and builds the frames of one scene, on a thread of its own.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::{Event, Post};
use crate::import::{LoadError, Source};
use crate::viewer::Overrides;
use crate::viewer::look::Stage;

/// The least time between reports of progress. A load that is over sooner makes none.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// What a loader has to say.
pub(in crate::viewer) enum Loaded {
    /// The share of the first frame that has been read, if that is known.
    Progress(Option<f64>),
    Opened(Box<Opened>),
    /// The answer to [`Loader::request`]. A frame beyond the end is answered by `Counted` instead.
    Frame(Result<Arc<Stage>, LoadError>),
    Counted(usize),
    Warning(String),
}

/// How loading the first frame ended.
pub(in crate::viewer) struct Opened {
    pub stage: Result<Arc<Stage>, LoadError>,
    pub frames: Option<usize>,
    /// The files that were read, or tried.
    pub files: Vec<PathBuf>,
    /// Opens the same scene again, even if it came through a pipe.
    pub source: Source,
}

/// Starts loaders, each of which takes the place of the one before.
pub(in crate::viewer) struct Loader {
    /// The latest loader's, which tells its events from those of earlier ones.
    pub number: u64,
    requests: Option<mpsc::Sender<usize>>,
    /// Lives as long as the latest loader is wanted.
    lease: Arc<()>,
    shared: Shared,
}

#[derive(Clone)]
struct Shared {
    overrides: Arc<dyn Overrides>,
    pool: Arc<ThreadPool>,
    post: Post,
    /// Held while frames are counted, so that a file that is saved again and again is scanned once at a time.
    counting: Arc<Mutex<()>>,
}

impl Loader {
    pub fn new(overrides: Arc<dyn Overrides>, pool: Arc<ThreadPool>, post: Post) -> Self {
        let shared = Shared { overrides, pool, post, counting: Arc::default() };
        Self { number: 0, requests: None, lease: Arc::default(), shared }
    }

    /// Starts on a scene at `frame`. With `or_last`, a file that has become shorter gives its last frame.
    pub fn open(&mut self, mut source: Source, frame: usize, or_last: bool) {
        let (requests, wanted) = mpsc::channel();
        (self.number, self.requests, self.lease) = (self.number + 1, Some(requests), Arc::default());
        let (number, shared, lease) = (self.number, self.shared.clone(), Arc::downgrade(&self.lease));
        let post = shared.post.clone();
        let send = move |loaded| post.send(Event::Loaded(number, loaded));

        let (report, mut reported) = (send.clone(), Instant::now());
        source.on_progress(move |progress| {
            if reported.elapsed() > PROGRESS_INTERVAL {
                reported = Instant::now();
                report(Loaded::Progress(progress.share()));
            }
        });
        thread::spawn(move || {
            let is_gone = or_last && source.has_frame(frame) == Ok(false);
            let frame = if is_gone { source.frame_count().map_or(0, |frames| frames - 1) } else { frame };
            let stage = shared.stage(&mut source, frame, &send);
            let (is_open, frames) = (stage.is_ok(), source.known_frame_count());
            send(Loaded::Opened(Opened { stage, frames, files: source.files(), source: source.reopened() }.into()));
            if !is_open {
                return;
            }
            if frames.is_none() {
                let (mut source, counting, send) = (source.reopened(), shared.counting.clone(), send.clone());
                thread::spawn(move || {
                    let _turn = counting.lock();
                    if let Some(Ok(frames)) = lease.upgrade().map(|_| source.frame_count()) {
                        send(Loaded::Counted(frames));
                    }
                });
            }
            source.on_progress(|_| {});
            for frame in wanted {
                send(match source.has_frame(frame) {
                    Ok(false) => Loaded::Counted(source.known_frame_count().unwrap_or(frame)),
                    Ok(true) => Loaded::Frame(shared.stage(&mut source, frame, &send)),
                    Err(error) => Loaded::Frame(Err(error)),
                });
            }
        });
    }

    /// Asks for another frame. It returns whether there will be an answer: there is none from a scene that failed.
    pub fn request(&self, frame: usize) -> bool {
        self.requests.as_ref().is_some_and(|requests| requests.send(frame).is_ok())
    }

    /// Gives up on the present scene.
    pub fn close(&mut self) {
        (self.number, self.requests) = (self.number + 1, None);
    }
}

impl Shared {
    fn stage(&self, source: &mut Source, frame: usize, send: &impl Fn(Loaded)) -> Result<Arc<Stage>, LoadError> {
        let stage = self.pool.install(|| {
            let mut scene = source.frame(frame)?;
            self.overrides.adjust(&mut scene);
            Stage::new(scene, frame).map_err(|invalid| LoadError::new(invalid).in_file(source.path()))
        });
        source.take_warnings().into_iter().map(Loaded::Warning).for_each(send);
        stage
    }
}
