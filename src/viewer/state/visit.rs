//! The state that belongs to one scene, and ends when another is opened.

use std::sync::Arc;

use nalgebra::Vector3;

use super::flights::Flights;
use super::mouse::{Drag, Picked};
use super::pilot::Pilot;
use super::playback::Playback;
use super::throttle::{Throttle, Travel};
use crate::camera::{Camera, Size};
use crate::export::{Moment, view_flags};
use crate::render::{Cut, Settings};
use crate::scene::Shading;
use crate::viewer::Opening;
use crate::viewer::input::Axis;
use crate::viewer::look::{Look, Report, Stage, Subject};

/// Moving and turning at once is worked out in steps of this many seconds, whatever the frame rate.
const SUBSTEP: f64 = 0.002;
const MOST_SUBSTEPS: f64 = 1000.0;
/// The clipping plane's speed, as a share of the camera's.
const CUT_SPEED: f64 = 0.3;

#[derive(Debug)]
pub(super) struct Visit {
    pub pilot: Pilot,
    pub throttle: Throttle,
    pub playback: Playback,
    pub flights: Flights,
    pub home: Camera,
    /// The user's choice, which overrides the scene's.
    pub shading: Option<Shading>,
    pub cut: Option<Cut>,
    pub drag: Option<Drag>,
    pub picked: Option<Picked>,
    /// The picture on the screen.
    pub shown: Option<Report>,
}

impl Visit {
    pub fn new(stage: Arc<Stage>, frames: Option<usize>, opening: Opening, size: Size, now: f64) -> Self {
        let scene = &stage.scene;
        let pilot = Pilot::new(&opening.view, &scene.opening_view(size.aspect()), scene.extent());
        let mut flights = Flights::default();
        flights.flight = opening.flight;
        flights.replay(now);
        Self {
            home: flights.replayed_camera(now).unwrap_or(pilot.camera),
            pilot,
            throttle: Throttle::default(),
            playback: Playback::new(stage, frames, opening.moment),
            flights,
            shading: None,
            cut: opening.cut,
            drag: None,
            picked: None,
            shown: None,
        }
    }

    /// Takes a new version of the scene. The camera stays, but shows a change to the lens's blur.
    pub fn reload(&mut self, stage: Arc<Stage>, frames: Option<usize>, opening: Opening, size: Size) {
        let fresh = Self::new(stage, frames, opening, size, 0.0);
        let mut camera = self.pilot.camera;
        if (fresh.home.aperture, fresh.home.focus) != (self.home.aperture, self.home.focus) {
            (camera.aperture, camera.focus) = (fresh.home.aperture, fresh.home.focus);
        }
        if fresh.playback.stage.scene.shading != self.playback.stage.scene.shading {
            self.shading = None;
        }
        let gear = self.pilot.gear;
        (self.pilot, self.home, self.picked) = (fresh.pilot, fresh.home, None);
        (self.pilot.camera, self.pilot.gear) = (camera, gear);
        self.playback.replace(fresh.playback.stage, frames);
    }

    /// Lets `elapsed` seconds pass, up to `now`.
    pub fn advance(&mut self, now: f64, elapsed: f64) {
        self.playback.advance(now, elapsed);
        if self.throttle.is_active() {
            let steps = (elapsed / SUBSTEP).ceil().min(MOST_SUBSTEPS);
            for _ in 0..steps as u32 {
                let travel = self.throttle.advance(elapsed / steps);
                self.travel(&travel);
            }
        }
        self.pilot.glide(elapsed);
        if let Some(camera) = self.flights.replayed_camera(now) {
            self.pilot.jump(camera);
        }
        self.flights.observe(now, self.pilot.camera);
    }

    /// Hands the camera to a user who is leaving this view: ends a replay, and forgets what was clicked.
    pub fn take_over(&mut self) {
        self.flights.stop_replay();
        self.picked = None;
    }

    /// Ends all coasting, so that the view is the one that the camera would have come to rest at.
    pub fn settle(&mut self) {
        let travel = self.throttle.finish_coasting();
        self.travel(&travel);
        self.pilot.glide(f64::INFINITY);
    }

    fn travel(&mut self, travel: &Travel) {
        self.pilot.fly(travel);
        if let Some(cut) = &mut self.cut {
            cut.point -= cut.normal.normalize() * (travel.along(Axis::Cut) * CUT_SPEED * self.pilot.speed());
        }
    }

    /// Whether the look will change with no further input.
    pub fn is_moving(&self) -> bool {
        self.throttle.is_active() || self.pilot.is_approaching() || self.playback.playing || self.flights.is_replaying()
    }

    /// The clipping plane. A new one faces the camera, through what was clicked or else the middle of the scene.
    pub fn ensure_cut(&mut self) -> &mut Cut {
        self.cut.get_or_insert_with(|| Cut {
            point: self.pilot.grip(self.picked.as_ref().map(|picked| picked.point)),
            normal: -self.pilot.camera.pose.forward(),
        })
    }

    /// Turns the clipping plane square to the axis that points most nearly at the camera.
    pub fn align_cut(&mut self) {
        let back = -self.pilot.camera.pose.forward();
        self.ensure_cut().normal = Vector3::ith(back.iamax(), back[back.iamax()].signum());
    }

    pub fn look(&self, size: Size) -> Look {
        let stage = self.playback.stage.clone();
        let mut settings = Settings::of(&stage.scene);
        settings.shading = self.shading.unwrap_or(settings.shading);
        Look {
            subject: Subject { stage, seconds: self.seconds(), cut: self.cut },
            camera: self.pilot.camera,
            size,
            settings,
        }
    }

    /// The flags that make `render` draw this look.
    pub fn flags(&self) -> String {
        let stage = &self.playback.stage;
        let shading = self.shading.filter(|&shading| shading != stage.scene.shading);
        let moment = Moment { shading, frame: Some(stage.frame), time: self.seconds(), clip: self.cut };
        view_flags(&self.pilot.camera.view(), stage.scene.view.as_ref()) + &moment.flags()
    }

    /// How far the animation has come, if there is one.
    fn seconds(&self) -> f64 {
        if self.playback.is_animated() { self.playback.seconds } else { 0.0 }
    }
}
