//! The files that outlast a run: the config, stored views, flights and screenshots.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};

use etcetera::BaseStrategy;
use rayon::ThreadPool;

use super::input::Bindings;
use super::look::Look;
use super::work::{Event, Post};
use crate::camera::{Camera, Flight, Key};
use crate::export::{Picture, save_flight, save_new_flight};
use crate::import::toml::read_flight;
use crate::import::{LoadError, Source, read_text};
use crate::overlay::draw_legend_of;
use crate::render::{Renderer, Shot, SimdLevel};

/// What to tell the user about something that was, or could not be, done.
pub(super) type Told = Result<String, String>;

/// The default keys, as changed by the user's config file if there is one.
pub(super) fn read_bindings() -> Result<Bindings, LoadError> {
    let path = etcetera::choose_base_strategy().map(|home| home.config_dir().join("freelook").join("config.toml"));
    match path {
        Ok(path) if path.exists() => Bindings::from_config(&read_text(&path)?).map_err(|error| error.in_file(path)),
        _ => Ok(Bindings::default()),
    }
}

/// Stores a view as a flight of one key. Each has its own file, so that two viewers cannot undo each other's work.
pub(super) fn store_view(scene: &Source, slot: usize, camera: &Camera) -> Told {
    let folder = views_folder(scene)?;
    fs::create_dir_all(&folder).map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
    let flight = Flight::new(vec![Key { time: 0.0, view: camera.view() }]).map_err(|error| error.to_string())?;
    save_flight(&folder.join(format!("{slot}.toml")), &flight).map_err(|error| error.to_string())?;
    Ok(format!("Stored view {slot}"))
}

/// The view in a slot, if one has been stored there.
pub(super) fn recall_view(scene: &Source, slot: usize) -> Result<Option<Camera>, String> {
    let path = views_folder(scene)?.join(format!("{slot}.toml"));
    let flight = path.exists().then(|| read_flight(&path, None)).transpose().map_err(|error| error.to_string())?;
    Ok(flight.map(|flight| flight.camera_at(flight.start())))
}

fn views_folder(scene: &Source) -> Result<PathBuf, String> {
    let home = etcetera::choose_base_strategy().map_err(|error| format!("views have nowhere to go: {error}"))?;
    let is_file = scene.files().first().is_some_and(|file| file == scene.path());
    let path = scene.path().canonicalize().ok().filter(|_| is_file).unwrap_or_else(|| scene.path().into());
    Ok(home.data_dir().join("freelook").join("views").join(folder_name(&path)))
}

/// The start of the file's name, then the FNV-1a hash of its whole path. Stored views are found by it, so it is fixed.
fn folder_name(path: &Path) -> String {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let hash = path.to_string_lossy().bytes().fold(0xcbf2_9ce4_8422_2325, step);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let safe: String = name.chars().take(40).map(|it| if it.is_ascii_alphanumeric() { it } else { '_' }).collect();
    format!("{safe}-{hash:016x}")
}

/// Saves flights in the working folder.
#[derive(Default)]
pub(super) struct FlightFiles {
    /// Only a file that this run made is ever written again.
    latest: Option<PathBuf>,
}

impl FlightFiles {
    pub fn save(&mut self, flight: &Flight, is_new: bool) -> Told {
        let saved = match self.latest.take().filter(|_| !is_new) {
            Some(path) => save_flight(&path, flight).map(|()| path),
            None => save_new_flight(Path::new(""), "flight", flight),
        };
        let path = self.latest.insert(saved.map_err(|error| error.to_string())?);
        let keys = flight.keys().len();
        Ok(format!("Saved {} with {keys} key{}", path.display(), if keys == 1 { "" } else { "s" }))
    }
}

/// A screenshot that is waiting to be saved.
pub(super) struct Screenshot {
    pub look: Look,
    /// The flags that give it, for its metadata.
    pub flags: String,
    /// The finished picture, if that was on the screen. Otherwise it is rendered.
    pub pixels: Option<Vec<u32>>,
}

/// Finishes screenshots one after another while the camera flies on, and saves them in the working folder.
pub(super) struct Darkroom {
    queue: mpsc::Sender<Screenshot>,
    worker: JoinHandle<()>,
}

impl Darkroom {
    pub fn new(simd: SimdLevel, samples: Option<u32>, pool: Arc<ThreadPool>, post: Post) -> Self {
        let (queue, waiting) = mpsc::channel::<Screenshot>();
        let worker = thread::spawn(move || {
            for screenshot in waiting {
                post.send(Event::Saved(pool.install(|| screenshot.save(simd, samples))));
            }
        });
        Self { queue, worker }
    }

    pub fn add(&self, screenshot: Screenshot) {
        self.queue.send(screenshot).ok();
    }

    /// Waits until every screenshot is saved.
    pub fn finish(self) {
        drop(self.queue);
        self.worker.join().ok();
    }
}

impl Screenshot {
    fn save(self, simd: SimdLevel, samples: Option<u32>) -> Told {
        let Look { subject, camera, size, settings } = self.look;
        let mut pixels = self.pixels.unwrap_or_else(|| {
            let world = if subject.cut.is_some() { subject.world().settled() } else { subject.world() };
            let (shot, mut pixels) = (Shot::new(&world, camera, size, settings), vec![0; size.area()]);
            Renderer::new(simd).still(&shot, samples.unwrap_or_else(|| shot.clean_samples()), &mut pixels, &|_| {});
            pixels
        });
        draw_legend_of(&mut pixels, size, &subject.stage.scene);
        let picture = Picture { size, pixels: &pixels, transparent: false, view: &self.flags };
        let path = picture.save_new(Path::new(""), "freelook").map_err(|error| error.to_string())?;
        Ok(format!("Saved {}", path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_of_a_scenes_views_never_changes() {
        // The hash of "foobar" is one of the published test vectors of FNV-1a.
        assert_eq!(folder_name(Path::new("foobar")), "foobar-85944171f73967e8");
        assert!(folder_name(Path::new("/a/b: c.toml")).starts_with("b__c_toml-"));
    }
}
