//! `freelook render`: writes a picture, numbered pictures or a film.

mod output;
mod stage;
mod timeline;

use std::path::{Path, PathBuf};

use self::output::{Output, Shard};
use self::stage::Stage;
use self::timeline::{Cue, Timeline};
use super::buffer::pixel_buffer;
use super::flags::{LookArgs, MachineArgs, ViewArgs};
use super::input::InputArgs;
use super::progress::Progress;
use super::{Failure, Outcome, note, values};
use crate::camera::{Camera, Size};
use crate::export::{Film, LinearPicture, Picture, PictureFormat, check_writable, remove_drafts_on_interrupt};
use crate::overlay::draw_legend_of;
use crate::render::{Renderer, Settings, Shot};

pub(super) const EXAMPLES: &str = "\
Examples:
  freelook render scene.toml -o out.png
  freelook render protein.pdb -o figure.png --size 3000x2000 --transparent
  freelook render scene.toml -o light.exr --shading path --samples 1024
  freelook render protein.pdb -o turn.mp4 --turntable 8
  freelook render scene.toml -o frames/%04d.png --flight flight.toml --fps 60 --resume";

#[derive(Debug, clap::Args)]
pub(super) struct RenderArgs {
    /// A TOML scene or a particle file; - is standard input
    scene: PathBuf,

    /// A .png, .ppm or .exr picture, numbered ones as in frames/%04d.png, or an .mp4 film
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Width and height in pixels
    #[arg(long, value_name = "WxH", value_parser = values::size, default_value = "1280x720")]
    size: Size,

    /// Samples a pixel; 1 is exactly its centre [default: enough for a clean picture]
    #[arg(long, value_name = "N", value_parser = values::samples)]
    samples: Option<u32>,

    /// Leave the background out of a PNG or EXR
    #[arg(long)]
    transparent: bool,

    /// Leave out the key to a colour map
    #[arg(long)]
    no_legend: bool,

    #[command(flatten)]
    view: ViewArgs,

    #[command(flatten)]
    look: LookArgs,

    #[command(flatten)]
    sequence: SequenceArgs,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    machine: MachineArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Numbered pictures and films")]
struct SequenceArgs {
    /// Circle the target once in this time
    #[arg(long, value_name = "SECONDS", value_parser = values::between(0.001..=1e6), conflicts_with = "flight")]
    turntable: Option<f64>,

    /// Hold the camera still for this long, while the scene moves
    #[arg(long, value_name = "SECONDS", value_parser = values::between(0.001..=1e6))]
    #[arg(conflicts_with_all = ["flight", "turntable"])]
    duration: Option<f64>,

    /// Pictures a second
    #[arg(long, value_name = "N", value_parser = values::between(0.001..=1000.0), default_value = "30")]
    fps: f64,

    /// Write only the K-th of N shares: pictures K, K+N, K+2N and so on
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,

    /// Keep the numbered pictures that are there already
    #[arg(long)]
    resume: bool,
}

pub(super) fn run(args: &RenderArgs) -> Outcome {
    let output = Output::chosen_by(args)?;
    let renderer = Renderer::new(args.machine.start()?);
    remove_drafts_on_interrupt()?;
    if let Output::Picture(format) = output {
        check_writable(&args.output, format.fewest_bytes(args.size))?;
    }
    let mut stage = Stage::load(args)?;
    let timeline = Timeline::new(args, &output, &mut stage)?;
    stage.open_with(timeline.cue(0).view);
    let mut studio = Studio { args, stage, renderer };
    match output {
        Output::Picture(format) => {
            let progress = Progress::start("rendering");
            studio.save(&timeline.cue(0), &args.output, format, &|share| progress.set(share))
        }
        Output::Numbered(pattern, format) => studio.save_numbered(&timeline, |index| pattern.path(index + 1), format),
        Output::Film => studio.save_film(&timeline),
    }
}

/// Hears how much of a picture is done, from 0 to 1.
type Listener<'a> = &'a (dyn Fn(f64) + Sync);

/// Turns cues into files.
struct Studio<'a> {
    args: &'a RenderArgs,
    stage: Stage<'a>,
    renderer: Renderer,
}

impl Studio<'_> {
    fn save_numbered(
        &mut self,
        timeline: &Timeline,
        path: impl Fn(usize) -> PathBuf,
        format: PictureFormat,
    ) -> Outcome {
        let SequenceArgs { shard, resume, .. } = self.args.sequence;
        let mut wanted: Vec<_> = (0..timeline.len()).filter(|&i| shard.is_none_or(|shard| shard.holds(i))).collect();
        if resume {
            // A picture gets its name only once it is whole, so what is there can be trusted.
            let all = wanted.len();
            wanted.retain(|&index| !path(index).metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
            note(format!("{} of {all} pictures are there already", all - wanted.len()));
        }
        let progress = Progress::start(format!("rendering {} pictures", wanted.len()));
        for (done, &index) in wanted.iter().enumerate() {
            let path = path(index);
            let folder = path.parent().unwrap_or(&path);
            std::fs::create_dir_all(folder)
                .map_err(|error| Failure::new(format!("cannot make the folder {}: {error}", folder.display())))?;
            check_writable(&path, format.fewest_bytes(self.args.size))?;
            let listener = |share| progress.set((done as f64 + share) / wanted.len() as f64);
            self.save(&timeline.cue(index), &path, format, &listener)?;
        }
        Ok(())
    }

    fn save_film(&mut self, timeline: &Timeline) -> Outcome {
        check_writable(&self.args.output, 1)?;
        let mut film = Film::start(&self.args.output, self.args.size, self.args.sequence.fps)?;
        let progress = Progress::start(format!("rendering {} frames", timeline.len()));
        for index in 0..timeline.len() {
            let listener = |share| progress.set((index as f64 + share) / timeline.len() as f64);
            film.push(&self.draw(&timeline.cue(index), &listener)?)?;
        }
        Ok(film.finish()?)
    }

    fn save(&mut self, cue: &Cue, path: &Path, format: PictureFormat, listener: Listener<'_>) -> Outcome {
        let RenderArgs { size, transparent, .. } = *self.args;
        let view = &self.stage.flags(cue);
        if format == PictureFormat::Exr {
            let pixels = &self.shoot(cue, |renderer, shot, samples, pixels| {
                renderer.still_linear(shot, samples, pixels, listener);
            })?;
            return Ok(LinearPicture { size, pixels, view }.save(path)?);
        }
        Ok(Picture { size, pixels: &self.draw(cue, listener)?, transparent, view }.save(path)?)
    }

    /// An 8-bit picture with its legend.
    fn draw(&mut self, cue: &Cue, listener: Listener<'_>) -> Result<Vec<u32>, Failure> {
        let mut pixels = self.shoot(cue, |renderer, shot, samples, pixels| {
            renderer.still(shot, samples, pixels, listener);
        })?;
        if !self.args.no_legend {
            draw_legend_of(&mut pixels, self.args.size, self.stage.scene());
        }
        Ok(pixels)
    }

    /// Sets up the shot of a cue, and has `expose` fill a picture with so many samples a pixel.
    fn shoot<Pixel: Clone + Default>(
        &mut self,
        cue: &Cue,
        expose: impl FnOnce(&mut Renderer, &Shot<'_>, u32, &mut [Pixel]),
    ) -> Result<Vec<Pixel>, Failure> {
        let mut pixels = pixel_buffer(self.args.size)?;
        let world = self.stage.world(cue)?;
        let settings = Settings { transparent: self.args.transparent, ..Settings::of(self.stage.scene()) };
        let shot = Shot::new(&world, Camera::new(&cue.view), self.args.size, settings);
        expose(&mut self.renderer, &shot, self.args.samples.unwrap_or_else(|| shot.clean_samples()), &mut pixels);
        Ok(pixels)
    }
}
