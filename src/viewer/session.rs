//! Connects the viewer's state to the clock, the threads and the files. It is all that a front end talks to.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use rayon::ThreadPoolBuilder;

use super::input::Input;
use super::keeper::{self, Darkroom, FlightFiles, Screenshot, Told};
use super::library::Library;
use super::look::{Look, Pass, Report};
use super::state::{Order, Request, Viewer};
use super::work::{Event, Post, Traced, Tracer, return_freed_memory};
use super::{Error, Options};
use crate::camera::Size;
use crate::import::plain;
use crate::overlay::Tone;

/// How long to wait for the first scene before anything is shown, so that a mistake in it flashes no window.
const HEAD_START: Duration = Duration::from_millis(250);

/// Something for the front end to do.
pub(super) enum Effect {
    Print(String),
    Note(String),
    ToggleFullScreen,
    Quit,
}

pub(super) struct Session {
    pub viewer: Viewer,
    pub effects: Vec<Effect>,
    /// The size of screenshots, where that is not the size of the screen.
    pub screenshot_size: Option<Size>,
    /// How many pictures have come since the front end last showed one.
    pub unseen: u32,
    began: Instant,
    post: Post,
    inbox: mpsc::Receiver<Event>,
    /// Here between passes.
    tracer: Option<Tracer>,
    cancel: Arc<AtomicBool>,
    pixels: Vec<u32>,
    /// What `pixels` show.
    report: Option<Report>,
    library: Library,
    flight_files: FlightFiles,
    darkroom: Darkroom,
    frame_log: Option<BufWriter<File>>,
}

impl Session {
    /// Starts loading the first scene. `wake` is called from other threads when [`Session::update`] has work.
    pub fn start(options: Options, size: Size, wake: impl Fn() + Send + Sync + 'static) -> Result<Self, Error> {
        return_freed_memory();
        let (post, inbox) = Post::new(wake);
        let pool = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let pool = Arc::new(pool.map_err(Error::new)?);
        let frame_log = options.frame_log.map(|path| {
            let log =
                File::create(&path).and_then(|mut log| writeln!(log, "shown_ms,trace_ms,width,height").map(|()| log));
            log.map(BufWriter::new).map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
        });
        let mut session = Self {
            viewer: Viewer::new(keeper::read_bindings()?, size, options.target_fps, options.shows_overlay),
            effects: Vec::new(),
            screenshot_size: None,
            unseen: 0,
            began: Instant::now(),
            tracer: Some(Tracer::new(options.simd, options.samples, pool.clone())),
            cancel: Arc::default(),
            pixels: Vec::new(),
            report: None,
            library: Library::new(options.scenes, options.frame, options.overrides, pool.clone(), post.clone()),
            flight_files: FlightFiles::default(),
            darkroom: Darkroom::new(options.simd, options.samples, pool, post.clone()),
            frame_log: frame_log.transpose()?,
            post,
            inbox,
        };
        session.library.load(&mut session.viewer);
        while session.library.shown().is_none()
            && let Ok(event) = session.inbox.recv_timeout(HEAD_START.saturating_sub(session.began.elapsed()))
        {
            session.receive(event)?;
        }
        Ok(session)
    }

    /// Starts the clock once the front end is ready, so that no part of a flight or an animation is missed.
    pub fn begin(&mut self) {
        self.began = Instant::now();
    }

    pub fn input(&mut self, input: Input) {
        self.viewer.advance(self.now());
        self.viewer.input(input);
        self.serve_requests();
    }

    /// Opens a file that was dropped on the picture.
    pub fn open(&mut self, path: &Path) {
        self.library.add(path, &mut self.viewer);
        self.viewer.needs_redraw = true;
    }

    /// Does all that is due, and says when to call again if nothing happens sooner. At rest that is never.
    pub fn update(&mut self, may_trace: bool) -> Result<Option<Instant>, Error> {
        self.viewer.advance(self.now());
        while let Ok(event) = self.inbox.try_recv() {
            self.receive(event)?;
        }
        if self.library.reload_due().is_some_and(|due| due <= self.now()) {
            self.library.load(&mut self.viewer);
        }
        self.viewer.advance(self.now());
        match may_trace.then(|| self.viewer.order()).flatten() {
            Some(Order::Cancel) => self.cancel.store(true, Ordering::Relaxed),
            Some(Order::Trace(look, pass)) => {
                let tracer = self.tracer.take().expect("no pass is ordered while one is under way");
                tracer.start(*look, pass, self.cancel.clone(), self.post.clone());
            }
            None => {}
        }
        self.serve_requests();
        let wake = self.viewer.next_wake(may_trace).into_iter().chain(self.library.reload_due()).reduce(f64::min);
        Ok(wake.map(|seconds| self.began + Duration::from_secs_f64(seconds)))
    }

    /// The latest picture, and what it shows.
    pub fn picture(&self) -> Option<(&[u32], &Report)> {
        self.report.as_ref().map(|report| (self.pixels.as_slice(), report))
    }

    /// Learns that the latest picture is on the screen.
    pub fn shown(&mut self) {
        let is_new = std::mem::take(&mut self.unseen) > 0;
        let shown_ms = self.now() * 1e3;
        if let (Some(log), Some(Report { pass: Pass::Preview(size), seconds, .. }), true) =
            (&mut self.frame_log, &self.report, is_new)
            && let Err(error) = writeln!(log, "{shown_ms:.3},{:.3},{},{}", seconds * 1e3, size.width, size.height)
        {
            self.frame_log = None;
            self.tell(Err(format!("cannot write the list of frames: {error}")));
        }
    }

    /// Saves all that is still to be saved, and writes out what has not been said yet.
    pub fn finish(mut self, print: fn(&str), note: fn(&str)) -> Result<(), Error> {
        self.cancel.store(true, Ordering::Relaxed);
        self.input(Input::Close);
        for effect in self.effects {
            match effect {
                Effect::Print(line) => print(&line),
                Effect::Note(line) => note(&line),
                Effect::ToggleFullScreen | Effect::Quit => {}
            }
        }
        if self.viewer.unsaved_screenshots > 0 {
            note("Finishing a screenshot; Ctrl+C gives it up");
        }
        self.darkroom.finish();
        for event in self.inbox.try_iter() {
            if let Event::Saved(told) = event {
                note(&plain(&told.map_err(Error::new)?));
            }
        }
        let flushed = self.frame_log.map_or(Ok(()), |mut log| log.flush());
        flushed.map_err(|error| Error::new(format!("cannot write the list of frames: {error}")))
    }

    fn now(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    fn receive(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Traced(traced) => {
                let Traced { mut tracer, report } = *traced;
                if report.is_some() {
                    std::mem::swap(&mut self.pixels, &mut tracer.pixels);
                    (self.report, self.unseen) = (report.clone(), self.unseen + 1);
                }
                self.tracer = Some(tracer);
                self.viewer.traced(report);
            }
            Event::Loaded(number, loaded) => self.library.receive(number, loaded, self.now(), &mut self.viewer)?,
            Event::FileChanged => self.library.file_changed(self.now()),
            Event::Saved(told) => {
                self.viewer.unsaved_screenshots -= 1;
                self.tell(told);
            }
        }
        Ok(())
    }

    fn serve_requests(&mut self) {
        while let Some(request) = self.viewer.requests.pop_front() {
            match request {
                Request::LoadFrame(frame) => self.library.load_frame(frame, &mut self.viewer),
                Request::SwitchScene(places) => self.library.switch(places, &mut self.viewer),
                Request::Reload => self.library.file_changed(self.now()),
                Request::StoreView(slot, camera) => {
                    let told = self.library.shown().map(|scene| keeper::store_view(scene, slot, &camera));
                    told.into_iter().for_each(|told| self.tell(told));
                }
                Request::RecallView(slot) => match self.library.shown().map(|scene| keeper::recall_view(scene, slot)) {
                    Some(Ok(Some(camera))) => self.viewer.jump(camera),
                    Some(Err(error)) => self.tell(Err(error)),
                    _ => self.viewer.notify(format!("No view is stored as {slot}"), Tone::Plain),
                },
                Request::Screenshot(look, flags) => self.take_screenshot(*look, flags),
                Request::SaveFlight { flight, is_new } => {
                    let told = self.flight_files.save(&flight, is_new);
                    self.tell(told);
                }
                Request::Print(line) => self.effects.push(Effect::Print(line)),
                Request::Note(text) => self.effects.extend(text.lines().map(plain).map(Effect::Note)),
                Request::ToggleFullScreen => self.effects.push(Effect::ToggleFullScreen),
                Request::Quit => self.effects.push(Effect::Quit),
            }
        }
    }

    fn take_screenshot(&mut self, mut look: Look, flags: String) {
        look.size = self.screenshot_size.unwrap_or(look.size);
        let finished = self.picture().filter(|(_, report)| report.look == look && report.is_finished());
        let pixels = finished.map(|(pixels, _)| pixels.to_vec());
        self.darkroom.add(Screenshot { look, flags, pixels });
        self.viewer.unsaved_screenshots += 1;
    }

    fn tell(&mut self, told: Told) {
        match told {
            Ok(text) => self.viewer.announce(text, Tone::Plain),
            Err(text) => self.viewer.announce(format!("error: {text}"), Tone::Alert),
        }
    }
}
