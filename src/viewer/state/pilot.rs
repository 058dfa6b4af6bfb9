//! Steers the camera: by keys, by the mouse, and to chosen places.

use nalgebra::{Point3, Vector3};

use super::throttle::{EASING, Travel};
use crate::camera::{Camera, Pose, Size};
use crate::scene::{Extent, Projection, View};
use crate::viewer::input::Axis;

/// Radians a second: a loop takes a little under five.
const TURN_RATE: f64 = 1.3;
/// Below this field of view, in degrees, turning slows so that the picture moves at the same pace.
const ORDINARY_FOV: f64 = 50.0;
/// The widest that the keys make a flat projection, in degrees.
const WIDEST_FOV: f64 = 150.0;
/// Scene sizes a second.
const CRUISING_SPEED: f64 = 0.4;
/// Powers of e a second, for the field of view and for the size of an orthographic view.
const ZOOM_RATE: f64 = 0.8;
/// Powers of e for each notch of the wheel.
const WHEEL_STEP: f64 = 0.15;
/// Radians for a drag as long as the picture is high.
const ORBIT_RATE: f64 = 3.5;
const LOOK_RATE: f64 = 1.8;

/// A camera, and what it takes to move it at a pace that suits the scene.
#[derive(Clone, Debug)]
pub(super) struct Pilot {
    pub camera: Camera,
    /// The user's factor on the speed.
    pub gear: f64,
    extent: Extent,
    /// The length that speeds are measured in, in scene units.
    scale: f64,
    /// Up, when the horizon is level.
    zenith: Vector3<f64>,
    /// What the mouse turns the camera about. It is square to the camera's right, so no roll creeps in.
    vertical: Vector3<f64>,
    /// The point that the wheel is approaching, and the powers of e still to go.
    approach: Option<(Point3<f64>, f64)>,
}

impl Pilot {
    /// Starts at `view`, in a scene whose own view is `scene_view`.
    pub fn new(view: &View, scene_view: &View, extent: Extent) -> Self {
        // A printed view holds its tilt in `up`, so only an `up` along an axis is taken to say where the sky is.
        let is_axis = view.up.iter().filter(|&&part| part != 0.0).count() == 1;
        let zenith = if is_axis { view.up } else { scene_view.up }.normalize();
        let distance = (scene_view.target - scene_view.position).norm().max(extent.radius / 4.0);
        let scale = (extent.radius * distance).sqrt();
        Self { camera: Camera::new(view), gear: 1.0, extent, scale, zenith, vertical: zenith, approach: None }
    }

    /// Scene units a second.
    pub fn speed(&self) -> f64 {
        CRUISING_SPEED * self.scale * self.gear
    }

    /// Carries out what the keys have asked for.
    pub fn fly(&mut self, travel: &Travel) {
        let [pitch, yaw, roll] = [Axis::Pitch, Axis::Yaw, Axis::Roll].map(|axis| travel.along(axis) * TURN_RATE);
        if [pitch, yaw, roll] != [0.0; 3] {
            let steadiness = self.steadiness();
            self.camera.pose.turn(pitch * steadiness, yaw * steadiness, roll);
        }
        let [right, up, forward] = [Axis::Right, Axis::Up, Axis::Forward].map(|axis| travel.along(axis));
        if self.camera.projection == Projection::Orthographic {
            // Parallel rays show the same from any distance, so flying forward zooms, and sideways keeps pace with it.
            let speed = CRUISING_SPEED * self.camera.distance * self.gear;
            self.camera.pose.travel(right * speed, up * speed, 0.0);
            self.scale_about(self.camera.target(), -forward * ZOOM_RATE * self.gear);
        } else {
            self.camera.pose.travel(right * self.speed(), up * self.speed(), forward * self.speed());
        }
        if travel.along(Axis::Fov) != 0.0 {
            let widest = if self.camera.projection == Projection::Fisheye { 360.0 } else { WIDEST_FOV };
            let fov = self.camera.fov;
            self.camera.fov = (fov * (travel.along(Axis::Fov) * ZOOM_RATE).exp()).clamp(fov.min(0.01), widest.max(fov));
        }
    }

    /// Chooses the axis for a drag that is about to start.
    ///
    /// That is the scene's own vertical, unless the keys have rolled the camera: then it is the nearest axis about
    /// which a sideways drag still moves the picture sideways. Upside down, it points down.
    pub fn begin_drag(&mut self) {
        let (right, up) = (self.camera.pose.right(), self.camera.pose.up());
        let is_square = |axis: Vector3<f64>| axis.dot(&right).abs() < 1e-6;
        if is_square(self.zenith) || !is_square(self.vertical) {
            self.vertical = (self.zenith - right * right.dot(&self.zenith)).try_normalize(0.5).unwrap_or(up);
        }
        if self.vertical.dot(&up) < 0.0 {
            self.vertical = -self.vertical;
        }
    }

    /// Turns on the spot. `drag` is right and down, in picture heights.
    pub fn look(&mut self, drag: [f64; 2]) {
        self.swing(self.camera.pose.position, drag, LOOK_RATE * self.steadiness());
    }

    /// Circles `pivot`, so that the scene seems to turn with the cursor.
    pub fn orbit(&mut self, pivot: Point3<f64>, drag: [f64; 2]) {
        self.swing(pivot, drag, ORBIT_RATE);
    }

    fn swing(&mut self, pivot: Point3<f64>, [across, down]: [f64; 2], rate: f64) {
        let pose = &mut self.camera.pose;
        pose.orbit(pivot, self.vertical, -across * rate);
        pose.orbit(pivot, pose.right(), -down * rate);
    }

    /// Moves sideways, so that `grip` stays under the cursor.
    pub fn pan(&mut self, grip: Point3<f64>, [across, down]: [f64; 2]) {
        let camera = &mut self.camera;
        let (offset, fov) = (grip - camera.pose.position, camera.fov.to_radians());
        let height = match camera.projection {
            Projection::Orthographic => camera.distance * 2.0 * (fov / 2.0).tan(),
            Projection::Fisheye => offset.norm() * fov,
            Projection::Panorama => offset.norm() * std::f64::consts::PI,
            Projection::Perspective | Projection::Stereo => {
                offset.dot(&camera.pose.forward()) * 2.0 * (fov / 2.0).tan()
            }
        };
        camera.pose.travel(-across * height, down * height, 0.0);
    }

    /// Sets off toward `point`, or away from it.
    pub fn wheel(&mut self, point: Point3<f64>, notches: f64) {
        self.approach = Some((point, self.approach.map_or(0.0, |(_, left)| left) + notches * WHEEL_STEP));
    }

    pub fn is_approaching(&self) -> bool {
        self.approach.is_some()
    }

    /// Lets the wheel's movement go on for `seconds`, which may be infinite.
    pub fn glide(&mut self, seconds: f64) {
        if let Some((point, left)) = self.approach {
            let later = Some(left * (-seconds / EASING).exp()).filter(|later| later.abs() > WHEEL_STEP / 50.0);
            self.approach = later.map(|later| (point, later));
            self.scale_about(point, later.unwrap_or(0.0) - left);
        }
    }

    /// Multiplies the camera's distance from `point` by e to this power. The point keeps its place in the picture.
    fn scale_about(&mut self, point: Point3<f64>, power: f64) {
        let camera = &mut self.camera;
        let offset = camera.pose.position - point;
        let (nearest, farthest) = (self.extent.detail.min(self.scale) * 1e-2, self.scale * 1e4);
        let factor = power.exp().clamp((nearest / offset.norm()).min(1.0), (farthest / offset.norm()).max(1.0));
        if factor != 1.0 {
            camera.pose.position = point + offset * factor;
            camera.distance = (camera.distance * factor).max(nearest.min(camera.distance));
            camera.focus = camera.focus.map(|focus| (focus * factor).max(nearest.min(focus)));
        }
    }

    /// What the mouse takes hold of: the point that it hit, unless that is off at the horizon; or else the middle
    /// of the scene if that is ahead.
    pub fn grip(&self, hit: Option<Point3<f64>>) -> Point3<f64> {
        let pose = &self.camera.pose;
        let to_middle = self.extent.center - pose.position;
        let is_near = |hit: &Point3<f64>| (hit - pose.position).norm() < 4.0 * (to_middle.norm() + self.extent.radius);
        let is_ahead = to_middle.dot(&pose.forward()) > 0.5 * to_middle.norm();
        hit.filter(is_near).unwrap_or(if is_ahead { self.extent.center } else { self.camera.target() })
    }

    /// Goes to another camera at once.
    pub fn jump(&mut self, camera: Camera) {
        (self.camera, self.approach) = (camera, None);
    }

    /// Takes the roll out, and keeps the line of sight.
    pub fn level(&mut self) {
        self.camera.pose = Pose::look_at(self.camera.pose.position, self.camera.target(), self.zenith, 0.0);
    }

    /// Backs off along the line of sight until `extent` just fits.
    pub fn frame(&mut self, extent: &Extent, size: Size) {
        let camera = &mut self.camera;
        let eyes = if camera.projection == Projection::Stereo { 2.0 } else { 1.0 };
        camera.distance = extent.viewing_distance(camera.fov, size.aspect() / eyes);
        camera.pose.position = extent.center - camera.pose.forward() * camera.distance;
        camera.focus = None;
    }

    /// Makes `point` the target, which is what is sharp.
    pub fn focus_on(&mut self, point: Point3<f64>) {
        self.begin_drag();
        let camera = &mut self.camera;
        let offset = point - camera.pose.position;
        if camera.projection == Projection::Orthographic {
            // The distance is the zoom here, so slide over and leave it alone.
            camera.pose.travel(offset.dot(&camera.pose.right()), offset.dot(&camera.pose.up()), 0.0);
            camera.focus = Some(offset.dot(&camera.pose.forward())).filter(|&depth| depth > 0.0);
        } else if offset.norm() > 0.0 {
            camera.pose = Pose::look_at(camera.pose.position, point, self.vertical, 0.0);
            (camera.distance, camera.focus) = (offset.norm(), None);
        }
    }

    /// Changes the projection. A field of view that only a fisheye can have is narrowed to one that the others can.
    pub fn set_projection(&mut self, projection: Projection) {
        self.camera.projection = projection;
        if self.camera.fov > projection.widest_fov() {
            self.camera.fov = WIDEST_FOV;
        }
    }

    /// Multiplies the lens's diameter. Below a size that blurs nothing, it snaps to a pinhole.
    pub fn scale_aperture(&mut self, factor: f64) {
        let camera = &mut self.camera;
        let focus = camera.focus.unwrap_or(camera.distance);
        let (wanted, least) = ((camera.aperture * factor).min(focus), focus / 200.0);
        camera.aperture = match wanted {
            small if small < least && factor < 1.0 => 0.0,
            _ => wanted.max(least),
        };
    }

    fn steadiness(&self) -> f64 {
        if self.camera.projection == Projection::Panorama { 1.0 } else { (self.camera.fov / ORDINARY_FOV).min(1.0) }
    }
}
