//! Plans and renders the pictures that flags ask for.

use super::buffer::{check_memory, pixel_buffer};
use super::scene_cache::SceneWithoutShapes;
use super::timeline::Timeline;
use super::{FinishedPicture, JobError, Pixels, RenderOptions, SceneCache};
use crate::camera::Camera;
use crate::export::{SceneState, view_flags};
use crate::load::FrameRange;
use crate::overlay::missing_glyphs;
use crate::render::{Renderer, Settings, Shot};
use crate::scene::{Scene, View};

/// Called from the pool's threads with how much of a picture is done, from 0 to 1.
type OnProgress<'a> = &'a (dyn Fn(f64) + Sync);

/// The pictures of one `freelook render`. Each depends only on its index, so they can be rendered in any order, and by
/// any process that plans the same job. Work runs on the current rayon pool.
///
/// ```
/// use std::sync::Arc;
///
/// use freelook::{LoadOptions, Pixels, RenderJob, RenderOptions, SceneCache, Source};
///
/// let source = Source::from_bytes("argon.xyz", "1\n\nAr 0 0 0\n", LoadOptions::default());
/// let mut cache = SceneCache::new(source, Arc::new(()));
/// let options = RenderOptions::from_flags(["--size=64x36", "--background=white", "--turntable=2", "--fps=5"])?;
/// let job = RenderJob::sequence(&mut cache, &options)?;
/// assert_eq!(job.picture_count(), 10);
/// let Pixels::Srgb(pixels) = job.render(&mut cache, 3, &|_| {})?.pixels else { unreachable!() };
/// assert_eq!(pixels[0], 0xffff_ffff);
/// # Ok::<(), freelook::JobError>(())
/// ```
#[derive(Debug)]
pub struct RenderJob {
    options: RenderOptions,
    setting: SceneWithoutShapes,
    timeline: Timeline,
    /// The view in the scene's file, which flags override.
    scene_view: Option<View>,
}

impl RenderJob {
    /// Plans one picture.
    pub fn still(cache: &mut SceneCache, options: &RenderOptions) -> Result<Self, JobError> {
        Self::plan(cache, options, false)
    }

    /// Plans the pictures of a trajectory, a flight, a turntable or an animation.
    pub fn sequence(cache: &mut SceneCache, options: &RenderOptions) -> Result<Self, JobError> {
        Self::plan(cache, options, true)
    }

    /// How many pictures there are.
    pub fn picture_count(&self) -> usize {
        self.timeline.len()
    }

    /// The view of the picture at an index from 0.
    pub fn view(&self, index: usize) -> View {
        self.timeline.picture(index).view
    }

    /// The picture at an index from 0, in 8-bit sRGB. `cache` must be of the source that the job was planned for.
    pub fn render(
        &self,
        cache: &mut SceneCache,
        index: usize,
        on_progress: OnProgress<'_>,
    ) -> Result<FinishedPicture, JobError> {
        self.picture(cache, index, Pixels::Srgb, |renderer, scene, shot, pixels| {
            let draw = if self.options.denoise { Renderer::denoised } else { Renderer::still };
            draw(renderer, shot, self.samples(shot), pixels, on_progress);
            renderer.finish_figure(scene, shot, pixels);
        })
    }

    /// [`RenderJob::render`] in linear light.
    pub fn render_linear(
        &self,
        cache: &mut SceneCache,
        index: usize,
        on_progress: OnProgress<'_>,
    ) -> Result<FinishedPicture, JobError> {
        self.picture(cache, index, Pixels::Linear, |renderer, scene, shot, pixels| {
            let draw = if self.options.denoise { Renderer::denoised_linear } else { Renderer::still_linear };
            draw(renderer, shot, self.samples(shot), pixels, on_progress);
            if let Some(outlines) = renderer.outlines(scene, shot) {
                outlines.draw_linear(pixels);
            }
        })
    }

    /// What a picture shows at `pixel`, measured from its top left corner, as [`Scene::describe`] gives it.
    pub fn describe(
        &self,
        cache: &mut SceneCache,
        index: usize,
        pixel: [f64; 2],
    ) -> Result<Option<Vec<(&'static str, String)>>, JobError> {
        let seconds = self.timeline.picture(index).time;
        self.with_shot(cache, index, None, |_, scene, shot| {
            let pick = shot.world.pick(&shot.camera, shot.size, pixel);
            Ok(pick.map(|pick| scene.describe(pick.object, pick.point, seconds)))
        })
    }

    fn plan(cache: &mut SceneCache, options: &RenderOptions, is_sequence: bool) -> Result<Self, JobError> {
        options.check(is_sequence)?;
        let (setting, (timeline, scene_view)) = cache.adjust(options.first_frame(), |cache, scene| {
            options.shared.apply(scene);
            options.figure.apply(&mut scene.figure);
            scene.lighting_hint().into_iter().for_each(|hint| cache.monitor.warn(hint));
            missing_glyphs(scene).iter().for_each(|warning| cache.monitor.warn(warning));
            let mut timeline = Timeline::single(options, scene, None)?;
            if is_sequence {
                timeline = extend(timeline, cache, scene, options)?;
            }
            // Worlds are built for this view, so that what it looks at keeps its precision.
            let scene_view = scene.view.replace(timeline.picture(0).view);
            Ok((timeline, scene_view))
        })?;
        Ok(Self { options: options.clone(), setting, timeline, scene_view })
    }

    fn samples(&self, shot: &Shot<'_>) -> u32 {
        self.options.samples.unwrap_or(if self.options.denoise {
            shot.denoised_samples()
        } else {
            shot.clean_samples()
        })
    }

    /// Has `draw` fill the pixels of a picture, and adds its layers and its flags.
    fn picture<Pixel: Clone + Default>(
        &self,
        cache: &mut SceneCache,
        index: usize,
        wrap: fn(Vec<Pixel>) -> Pixels,
        draw: impl FnOnce(&mut Renderer, &Scene, &Shot<'_>, &mut [Pixel]),
    ) -> Result<FinishedPicture, JobError> {
        let size = self.options.size;
        if self.options.denoise {
            check_memory(size, size_of::<Pixel>() + Renderer::denoiser_bytes(size).div_ceil(size.area()))?;
        }
        let mut pixels = pixel_buffer(size)?;
        let next_frame = self.guess_next_frame(cache, index);
        let layers = self.with_shot(cache, index, next_frame, |renderer, scene, shot| {
            draw(renderer, scene, shot, &mut pixels);
            let mut layers = self.options.layers.then(|| pixel_buffer(size)).transpose()?;
            layers.iter_mut().for_each(|layers| renderer.layers(shot, self.samples(shot), layers));
            Ok(layers)
        })?;
        let (spec, appearance) = (self.timeline.picture(index), &self.options.shared.appearance);
        let state =
            SceneState { shading: appearance.shading, frame: Some(spec.frame), time: spec.time, clip: appearance.clip };
        let flags = view_flags(&spec.view, self.scene_view.as_ref()) + &state.flags();
        Ok(FinishedPicture { size, pixels: wrap(pixels), layers, flags })
    }

    /// A shard takes every so many pictures, so the next is guessed to be as far on as this one is from the last.
    fn guess_next_frame(&self, cache: &mut SceneCache, index: usize) -> Option<usize> {
        let last = cache.last_picture.replace(index).filter(|&last| last < index)?;
        let next = index.checked_add(index - last).filter(|&next| next < self.picture_count())?;
        Some(self.timeline.picture(next).frame)
    }

    /// `next_frame` is read meanwhile.
    pub(super) fn with_shot<T>(
        &self,
        cache: &mut SceneCache,
        index: usize,
        next_frame: Option<usize>,
        work: impl FnOnce(&mut Renderer, &Scene, &Shot<'_>) -> Result<T, JobError>,
    ) -> Result<T, JobError> {
        if index >= self.picture_count() {
            return Err(JobError::usage(format!("there is no picture at index {index}")));
        }
        let (spec, options) = (self.timeline.picture(index), &self.options);
        let (clip, simd) = (options.shared.appearance.clip, options.shared.cpu.simd());
        cache.with_world((spec.frame, next_frame), &self.setting, clip, simd, |scene, world, renderer| {
            let settings = Settings { transparent: options.transparent, ..Settings::of(scene) };
            let world = world.posed(spec.time, None);
            work(renderer, scene, &Shot::new(&world, Camera::new(&spec.view), options.size, settings))
        })
    }
}

/// Extends the timeline of one picture to the whole sequence. It looks ahead at the frames: for their time stamps, and
/// for what to frame.
fn extend(
    mut timeline: Timeline,
    cache: &mut SceneCache,
    scene: &mut Scene,
    options: &RenderOptions,
) -> Result<Timeline, JobError> {
    let frames = frames_shown(cache, options)?;
    cache.read(|source| source.fit_time_stamp(scene, frames))?;
    if options.shared.view.frames(scene) && frames.count() > 1 {
        let sample = cache.read(|source| source.framing_sample(scene, frames))?;
        timeline = Timeline::single(options, scene, Some(&sample))?;
    }
    timeline.into_sequence(options, frames)
}

fn frames_shown(cache: &mut SceneCache, options: &RenderOptions) -> Result<FrameRange, JobError> {
    let (first, sequence) = (options.first_frame(), &options.sequence);
    let last = cache.read(|source| match sequence.frame_range {
        _ if options.shared.input.frame.is_some() => Ok(first),
        Some([_, Some(last)]) if source.has_frame(last - 1)? => Ok(last - 1),
        // Reading a frame that is not there gives the error.
        Some([_, Some(last)]) => source.frame(last - 1).map(|_| last - 1),
        _ => source.frame_count().map(|count| count - 1),
    })?;
    Ok(FrameRange::new(first, last, sequence.stride.unwrap_or(1) as usize))
}
