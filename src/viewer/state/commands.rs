//! What each command does.

use super::mouse::brief;
use super::{Request, Viewer, Visit};
use crate::overlay::Tone;
use crate::scene::{Projection, Shading};
use crate::viewer::input::Command;

/// The factor of one press, on the speed and on the aperture.
const NOTCH: f64 = 1.5;
const MOST_GEAR: f64 = 1e6;

impl Viewer {
    /// `slot` says which of the command's keys it was, from 1.
    pub(super) fn obey(&mut self, command: Command, slot: usize) {
        match command {
            Command::Quit if self.visit.as_mut().and_then(|visit| visit.drag.take()).is_some() => {}
            Command::Quit => self.quit(),
            Command::Help => self.help = Some(self.help.map_or(0, |page| page + 1)).filter(|&it| it < self.help_pages),
            Command::Overlay => self.shows_overlay = !self.shows_overlay,
            Command::FullScreen => self.requests.push_back(Request::ToggleFullScreen),
            Command::NextScene => self.requests.push_back(Request::SwitchScene(1)),
            Command::PreviousScene => self.requests.push_back(Request::SwitchScene(-1)),
            Command::Reload => self.requests.push_back(Request::Reload),
            _ => {
                if let Some(notice) = self.obey_in_scene(command, slot) {
                    self.notify(notice, Tone::Plain);
                }
            }
        }
    }

    /// Carries out a command that needs a scene, and returns what to tell the user.
    fn obey_in_scene(&mut self, command: Command, slot: usize) -> Option<String> {
        let visit = self.visit.as_mut()?;
        // Whatever is printed, stored or saved must be the view that stays on the screen.
        visit.settle();
        let (camera, size) = (visit.pilot.camera, self.size);
        match command {
            Command::Home | Command::FrameAll => visit.take_over(),
            Command::Level | Command::Focus => visit.flights.stop_replay(),
            _ => {}
        }
        match command {
            Command::Home => visit.pilot.jump(visit.home),
            Command::Level => visit.pilot.level(),
            Command::FrameAll => visit.pilot.frame(&visit.playback.stage.scene.extent(), size),
            Command::Focus => {
                let middle = [size.width, size.height].map(|length| f64::from(length) / 2.0);
                match visit.picked.clone().or_else(|| visit.pick(middle, size, self.now)) {
                    Some(picked) => visit.pilot.focus_on(picked.point),
                    None => return Some("Click on something to focus on".into()),
                }
            }
            Command::StoreView => self.requests.push_back(Request::StoreView(slot, camera)),
            Command::RecallView => self.requests.push_back(Request::RecallView(slot)),
            Command::ToggleCut if visit.cut.take().is_some() => {}
            Command::ToggleCut => _ = visit.ensure_cut(),
            Command::AlignCut => visit.align_cut(),
            Command::Play | Command::StepBack | Command::StepForward | Command::Rewind
                if !visit.playback.has_time() =>
            {
                return Some("Nothing moves in this scene".into());
            }
            Command::Play => visit.playback.toggle(),
            Command::StepBack | Command::StepForward => visit.playback.step(command == Command::StepForward),
            Command::Rewind => visit.playback.rewind(),
            Command::PrintView => {
                self.requests.push_back(Request::Print(visit.flags()));
                return Some(visit.flags());
            }
            Command::Screenshot => self.requests.push_back(Request::Screenshot(visit.look(size).into(), visit.flags())),
            Command::Record if visit.flights.recorded(self.now).is_some() => self.finish_recording(),
            Command::Record => visit.flights.start_recording(self.now, camera),
            Command::AddKey | Command::NewFlight => {
                visit.flights.flight.take_if(|_| command == Command::NewFlight);
                let flight = visit.flights.add_key(camera)?.clone();
                self.requests.push_back(Request::SaveFlight { is_new: flight.keys().len() == 1, flight });
            }
            Command::Replay if visit.flights.flight.is_none() => {
                return Some("There is no flight to replay yet".into());
            }
            Command::Replay => visit.flights.replay(self.now),
            _ => return adjust(visit, command),
        }
        None
    }

    /// Asks to quit, after saving a recording that is under way.
    pub(super) fn quit(&mut self) {
        self.finish_recording();
        self.requests.push_back(Request::Quit);
    }

    pub(super) fn finish_recording(&mut self) {
        let flight = self.visit.as_mut().and_then(|it| it.flights.finish_recording(self.now, it.pilot.camera));
        self.requests.extend(flight.map(|flight| Request::SaveFlight { flight: flight.clone(), is_new: true }));
    }
}

/// Changes a setting, and says what it has become.
fn adjust(visit: &mut Visit, command: Command) -> Option<String> {
    let pilot = &mut visit.pilot;
    let factor = if matches!(command, Command::Faster | Command::MoreBlur) { NOTCH } else { 1.0 / NOTCH };
    match command {
        Command::Slower | Command::Faster => {
            pilot.gear = (pilot.gear * factor).clamp(1.0 / MOST_GEAR, MOST_GEAR);
            Some(format!("Speed {} a second", brief(pilot.speed(), 2)))
        }
        Command::LessBlur | Command::MoreBlur => {
            pilot.scale_aperture(factor);
            Some(format!("Aperture {}", brief(pilot.camera.aperture, 2)))
        }
        Command::NextShading => {
            let shading = next(Shading::ALL, visit.shading.unwrap_or(visit.playback.stage.scene.shading));
            visit.shading = Some(shading);
            Some(format!("Shading: {}", shading.name()))
        }
        Command::NextProjection => {
            pilot.set_projection(next(Projection::ALL, pilot.camera.projection));
            Some(format!("Projection: {}", pilot.camera.projection.name()))
        }
        _ => None,
    }
}

fn next<T: Copy + PartialEq>(all: &[T], present: T) -> T {
    all[all.iter().position(|&one| one == present).map_or(0, |index| (index + 1) % all.len())]
}
