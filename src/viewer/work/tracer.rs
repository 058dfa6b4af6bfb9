//! Carries out one pass at a time, away from the front end's thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::{Event, Post};
use crate::render::{Refinement, Renderer, Shot, SimdLevel, World};
use crate::viewer::look::{Look, Pass, Report, Subject};

/// How long a clipping plane must stand still before its shadows are worth speeding up.
const SETTLING: Duration = Duration::from_millis(150);

/// The renderer and a buffer to draw in. It travels to the pool with each pass, and comes back in a [`Traced`].
pub(in crate::viewer) struct Tracer {
    /// What the latest pass drew. Swap it for another buffer to keep it.
    pub pixels: Vec<u32>,
    renderer: Renderer,
    samples: Option<u32>,
    background: Arc<ThreadPool>,
    posed: Option<Posed>,
    refinement: Option<(Look, Refinement)>,
}

/// The end of a pass. One that was given up has no report.
pub(in crate::viewer) struct Traced {
    pub tracer: Tracer,
    pub report: Option<Report>,
}

/// The world of the latest subject.
struct Posed {
    subject: Subject,
    world: World,
    since: Instant,
    /// A quicker form of a world that is cut, which is built in the background.
    settled: Option<Arc<OnceLock<World>>>,
}

impl Tracer {
    /// Refines up to `samples`, or else to a clean picture.
    pub fn new(simd: SimdLevel, samples: Option<u32>, background: Arc<ThreadPool>) -> Self {
        Self { pixels: Vec::new(), renderer: Renderer::new(simd), samples, background, posed: None, refinement: None }
    }

    /// Starts a pass and returns at once. Setting `cancel` cuts a refining pass short.
    pub fn start(mut self, look: Look, pass: Pass, cancel: Arc<AtomicBool>, post: Post) {
        cancel.store(false, Ordering::Relaxed);
        rayon::spawn(move || {
            let report = self.trace(look, pass, &cancel);
            post.send(Event::Traced(Traced { tracer: self, report }.into()));
        });
    }

    fn trace(&mut self, look: Look, pass: Pass, cancel: &AtomicBool) -> Option<Report> {
        let world = self.world(&look.subject);
        let mut shot = Shot::new(&world, look.camera, look.size, look.settings);
        let goal = self.samples.unwrap_or_else(|| shot.clean_samples());
        let earlier = self.refinement.take().filter(|(refined, _)| *refined == look);
        if let Pass::Preview(size) = pass {
            shot.size = size;
        }
        self.pixels.resize(shot.size.area(), 0);

        let start = Instant::now();
        let (work, samples) = match pass {
            // One sample is promised to be unfiltered.
            Pass::Preview(_) if goal == 1 => (self.renderer.frame(&shot, &mut self.pixels), 1),
            Pass::Preview(_) => (self.renderer.preview(&shot, &mut self.pixels), 1),
            Pass::Refine => {
                let mut refinement = earlier.map_or_else(|| Refinement::new(goal), |(_, refinement)| refinement);
                let work = self.renderer.refine(&shot, &mut refinement, &mut self.pixels, cancel)?;
                // A first pass that only draws the preview still shows one sample.
                let samples = refinement.samples().max(1);
                self.refinement = (!refinement.is_done()).then(|| (look.clone(), refinement));
                (work, samples)
            }
        };
        let seconds = start.elapsed().as_secs_f64();
        Some(Report { look, world, pass, samples: [samples, goal], rays: work.rays, seconds })
    }

    fn world(&mut self, subject: &Subject) -> World {
        self.posed.take_if(|posed| posed.subject != *subject);
        let pose = || Posed { subject: subject.clone(), world: subject.world(), since: Instant::now(), settled: None };
        let posed = self.posed.get_or_insert_with(pose);
        if subject.cut.is_some() && posed.settled.is_none() && posed.since.elapsed() > SETTLING {
            let (slot, world) = (Arc::downgrade(posed.settled.insert(Arc::default())), posed.world.clone());
            self.background.spawn(move || {
                if let Some(slot) = slot.upgrade() {
                    slot.get_or_init(|| world.settled());
                }
            });
        }
        posed.settled.as_ref().and_then(|slot| slot.get()).unwrap_or(&posed.world).clone()
    }
}
