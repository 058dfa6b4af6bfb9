//! Three arrows that show where x, y and z point.

use super::Layout;
use super::drawing::{Drawing, Point};
use crate::camera::Camera;
use crate::sort;

const AXES: [(&str, [u8; 3]); 3] = [("x", [0xd9, 0x3b, 0x30]), ("y", [0x2f, 0x9e, 0x44]), ("z", [0x34, 0x78, 0xe0])];
/// The length of an arrow that lies in the picture's plane, in lines of text.
const LENGTH: f32 = 2.0;

pub(super) fn draw(layout: &Layout, camera: &Camera) -> Drawing {
    let (mut drawing, line) = (Drawing::default(), layout.line);
    let camera_from_world = camera.pose.rotation().transpose().cast::<f32>();
    let on_picture = |axis: usize| Point::new(camera_from_world[(0, axis)], -camera_from_world[(1, axis)]);
    let mut far_to_near = [0, 1, 2];
    sort::by(&mut far_to_near, |&one, &other| camera_from_world[(2, one)].total_cmp(&camera_from_world[(2, other)]));
    for axis in far_to_near {
        let ((name, color), tip) = (AXES[axis], on_picture(axis) * LENGTH * line);
        let label = if tip.norm() < 0.35 * line {
            // End on, it is a ring: with a dot if it points at the viewer, and with a cross if away.
            drawing.hull(&[tip], 0.36 * line, color);
            drawing.hull(&[tip], 0.27 * line, layout.background);
            if camera_from_world[(2, axis)] > 0.0 {
                drawing.hull(&[tip], 0.11 * line, color);
            } else {
                for arm in [Point::new(0.2, 0.2) * line, Point::new(0.2, -0.2) * line] {
                    drawing.hull(&[tip - arm, tip + arm], 0.04 * line, color);
                }
            }
            tip - (on_picture((axis + 1) % 3) + on_picture((axis + 2) % 3)).normalize() * 0.85 * line
        } else {
            let along = tip.normalize();
            let neck = tip - along * (0.6 * line * on_picture(axis).norm()).max(0.3 * line);
            let across = Point::new(-along.y, along.x) * 0.21 * line;
            drawing.hull(&[Point::zeros(), neck], 0.065 * line, color);
            drawing.hull(&[tip, neck + across, neck - across], 0.0, color);
            tip + along * 0.45 * line
        };
        // Small letters sit lower than capitals.
        drawing.text(name, label - Point::y() * 0.08 * line, 0.5, line, color);
    }
    // The same however the camera turns, so that the origin stands still in a film.
    drawing.with_bounds([-1.0, -1.0, 1.0, 1.0].map(|side| side * (LENGTH + 0.6) * line))
}
