//! Axis-aligned boxes, for building.

use std::array::from_fn;

use super::Ball;
use crate::trace::balls::Block;

/// The fourth number is padding, so that each corner is one register.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub low: [f32; 4],
    pub high: [f32; 4],
}

/// Unlike `f32::min`, one instruction. It gives `kept` if `other` is NaN.
fn lesser(kept: f32, other: f32) -> f32 {
    if other < kept { other } else { kept }
}

fn greater(kept: f32, other: f32) -> f32 {
    if other > kept { other } else { kept }
}

impl Bounds {
    pub const EMPTY: Self = Self { low: [f32::MAX; 4], high: [f32::MIN; 4] };

    pub fn of_ball(ball: &Ball) -> Self {
        let ([x, y, z], radius) = (ball.center, ball.radius);
        Self { low: [x, y, z, radius].map(|part| part - radius), high: [x, y, z, radius].map(|part| part + radius) }
    }

    /// The range of the centres, with the range of the radii as the fourth number.
    pub fn of_centers<'a>(balls: impl IntoIterator<Item = &'a Ball>) -> Self {
        balls.into_iter().fold(Self::EMPTY, |bounds, ball| {
            let parts = [ball.center[0], ball.center[1], ball.center[2], ball.radius];
            bounds.union(Self { low: parts, high: parts })
        })
    }

    pub fn of_block(block: &Block) -> Self {
        let mut bounds = Self::EMPTY;
        for axis in 0..3 {
            for (center, radius) in block[axis].0.into_iter().zip(block[3].0) {
                bounds.low[axis] = lesser(bounds.low[axis], center - radius);
                bounds.high[axis] = greater(bounds.high[axis], center + radius);
            }
        }
        bounds
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            low: from_fn(|axis| lesser(self.low[axis], other.low[axis])),
            high: from_fn(|axis| greater(self.high[axis], other.high[axis])),
        }
    }

    pub fn size(&self) -> [f32; 4] {
        from_fn(|axis| self.high[axis] - self.low[axis])
    }

    /// Half the surface area, to which the chance that a ray meets it is proportional.
    pub fn area(&self) -> f32 {
        let [x, y, z, _] = self.size();
        x * y + y * z + z * x
    }

    /// The box as nodes hold it, grown by more than the rounding of any test against it.
    pub fn padded_center_and_half(&self) -> ([f32; 3], [f32; 3]) {
        if self.low[0] > self.high[0] {
            return ([0.0; 3], [-1e19; 3]);
        }
        let center: [f32; 3] = from_fn(|axis| (self.low[axis] + self.high[axis]) / 2.0);
        let half: [f32; 3] = from_fn(|axis| self.size()[axis] / 2.0);
        (center, from_fn(|axis| half[axis] + (center[axis].abs() + half[axis]) * 4.0 * f32::EPSILON))
    }
}
