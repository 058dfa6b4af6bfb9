//! The side that a scene is seen from.

use nalgebra::{Matrix3, Vector3};

use super::FramingSample;
use crate::scene::extent::SampledSphere;
use crate::sort;

/// Degrees to the right of the front and above it: the side from which a box shows three faces.
const USUAL_SIDE: (i32, i32) = (25, 20);
/// The most spheres that are tested for standing before a selection.
const MOST_OBSTACLES: usize = 4096;

/// Where a camera stands. With y up, the front is +z and the right +x; with z up, the front is −y.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Side {
    /// A little to the right of the front and above it, unless another side shows much more of the particles.
    Auto,
    /// On the axis along which the scene is thinnest, with its longest axis along the picture's longer side.
    Principal,
    /// Level, and before the scene.
    Front,
    /// Opposite the front.
    Back,
    /// On the left, as seen from the front.
    Left,
    /// On the right, as seen from the front.
    Right,
    /// Above, with the front at the bottom of the picture.
    Top,
    /// Below, with the front at the top of the picture.
    Bottom,
    /// In this direction from the target; any length but 0.
    Toward(Vector3<f64>),
}

impl Side {
    /// The sides that scene files and flags call by a name.
    pub fn by_name() -> Vec<(&'static str, Self)> {
        let toward = |axis: usize, sign: f64| Self::Toward(Vector3::ith(axis, sign));
        let mut sides = vec![("auto", Self::Auto), ("principal", Self::Principal), ("front", Self::Front)];
        sides.extend([
            ("back", Self::Back),
            ("left", Self::Left),
            ("right", Self::Right),
            ("top", Self::Top),
            ("bottom", Self::Bottom),
        ]);
        for (axis, [positive, negative]) in [["x", "-x"], ["y", "-y"], ["z", "-z"]].into_iter().enumerate() {
            sides.extend([(positive, toward(axis, 1.0)), (negative, toward(axis, -1.0))]);
        }
        sides
    }

    /// The camera's right, up and back as columns, and the hint that gives that up.
    pub(super) fn camera_axes(
        self,
        up: Vector3<f64>,
        sample: &FramingSample,
        aspect: f64,
    ) -> (Matrix3<f64>, Vector3<f64>) {
        let level = level_axes(up);
        let [right, top, front] = [0, 1, 2].map(|axis| Vector3::from(level.column(axis)));
        let back = match self {
            Self::Auto => return (best_side(&level, sample, aspect), up),
            Self::Principal => {
                let axes = principal_axes(&level, sample, aspect);
                return (axes, axes.column(1).into());
            }
            Self::Front => front,
            Self::Back => -front,
            Self::Left => -right,
            Self::Right => right,
            Self::Top => top,
            Self::Bottom => -top,
            Self::Toward(direction) => direction.normalize(),
        };
        let hint = if top.cross(&back).norm() < 1e-6 { -front * top.dot(&back).signum() } else { up };
        let right = hint.cross(&back).normalize();
        (Matrix3::from_columns(&[right, back.cross(&right), back]), hint)
    }
}

/// Right, up and front as columns: x, y and z after the shortest turn that takes y to `up`.
fn level_axes(up: Vector3<f64>) -> Matrix3<f64> {
    let up = up.normalize();
    if up.y < 1e-9 - 1.0 {
        return Matrix3::from_diagonal(&Vector3::new(-1.0, -1.0, 1.0));
    }
    let turn = Vector3::y().cross(&up).cross_matrix();
    Matrix3::identity() + turn + turn * turn / (1.0 + up.y)
}

/// Near the usual side, unless another shows much more.
fn best_side(level: &Matrix3<f64>, sample: &FramingSample, aspect: f64) -> Matrix3<f64> {
    let axes = |(azimuth, elevation): (i32, i32)| {
        let [(sin_a, cos_a), (sin_e, cos_e)] =
            [azimuth, elevation].map(|angle| f64::from(angle).to_radians().sin_cos());
        let (right, back) = (Vector3::new(cos_a, 0.0, -sin_a), Vector3::new(sin_a * cos_e, sin_e, cos_a * cos_e));
        level * Matrix3::from_columns(&[right, back.cross(&right), back])
    };
    let usual = axes(USUAL_SIDE);
    if sample.has_front && sample.walls.is_empty() {
        return usual;
    }
    let (spread, obstacles) = (spread(sample), Obstacles::around(sample));
    let score = |axes: &Matrix3<f64>| {
        let closeness = 2.0 + axes.column(2).dot(&usual.column(2));
        if !sample.walls.is_empty() {
            let behind = sample.walls.iter().filter(|(_, normal)| axes.column(2).dot(normal) < 0.2);
            return closeness - behind.count() as f64 * 2.0;
        }
        // The larger its outline, the less of the bulk hides behind the rest.
        let seen = axes.transpose() * spread * axes;
        let outline = (seen.m11 * seen.m22 - seen.m12 * seen.m21).sqrt();
        let picture = (seen.m11 / (aspect * aspect)).max(seen.m22);
        closeness * outline / picture.powf(0.25) * obstacles.clearness(axes.column(2).into())
    };
    let sides = (-35..=36).flat_map(|azimuth| (-6..=15).map(move |elevation| (5 * azimuth, 5 * elevation)));
    let rated = sides.map(axes).map(|axes| (score(&axes), axes));
    rated.fold((score(&usual), usual), |best, side| if side.0 > best.0 { side } else { best }).1
}

/// The eigenvectors of the spread, each turned to its clearer end, or else to that nearer the `level` one.
fn principal_axes(level: &Matrix3<f64>, sample: &FramingSample, aspect: f64) -> Matrix3<f64> {
    let eigen = spread(sample).symmetric_eigen();
    let mut thin_to_long = [0, 1, 2];
    sort::by(&mut thin_to_long, |&one, &other| eigen.eigenvalues[one].total_cmp(&eigen.eigenvalues[other]));
    let axis = |rank: usize, like: usize| {
        let axis = eigen.eigenvectors.column(thin_to_long[rank]);
        axis * axis.dot(&level.column(like)).signum()
    };
    let (mut back, up, obstacles) = (axis(0, 2), axis(if aspect < 1.0 { 2 } else { 1 }, 1), Obstacles::around(sample));
    if obstacles.before(-back) < obstacles.before(back) {
        back = -back;
    }
    Matrix3::from_columns(&[up.cross(&back), up, back])
}

/// The covariance of the bulk, in units of its radius.
fn spread(FramingSample { extent, bulk, atoms, .. }: &FramingSample) -> Matrix3<f64> {
    let bulk = if atoms.is_empty() { bulk } else { atoms };
    let offset = |sphere: &SampledSphere| (sphere.center - extent.center) / extent.radius;
    let mean = bulk.iter().map(offset).sum::<Vector3<f64>>() / bulk.len() as f64;
    let moment = |sphere: &SampledSphere| {
        let arm = offset(sphere) - mean;
        arm * arm.transpose() + Matrix3::identity() * (sphere.radius / extent.radius).powi(2) / 5.0
    };
    bulk.iter().map(moment).sum::<Matrix3<f64>>() / bulk.len() as f64
}

/// What may stand between the camera and a selection.
struct Obstacles {
    /// From the selection's middle, in units of its radius.
    offsets: Vec<Vector3<f64>>,
    /// The mean of [`Obstacles::before`] over the axes.
    usual: f64,
}

impl Obstacles {
    fn around(FramingSample { extent, surroundings, .. }: &FramingSample) -> Self {
        let some = surroundings.iter().step_by(surroundings.len().div_ceil(MOST_OBSTACLES).max(1));
        let offsets = some.map(|sphere| (sphere.center - extent.center) / extent.radius).collect();
        let obstacles = Self { offsets, usual: 0.0 };
        let axes = (0..6).map(|side| Vector3::ith(side / 2, if side % 2 == 0 { 1.0 } else { -1.0 }));
        Self { usual: axes.map(|back| obstacles.before(back)).sum::<f64>() / 6.0, ..obstacles }
    }

    /// How many stand before the selection. Those before its middle count the most.
    fn before(&self, back: Vector3<f64>) -> f64 {
        let weight = |offset: &Vector3<f64>| {
            let along = offset.dot(&back);
            if along > 0.3 { (1.0 - (offset.norm_squared() - along * along) / 0.64).max(0.0) } else { 0.0 }
        };
        self.offsets.iter().map(weight).sum()
    }

    /// 1 where nothing is in the way.
    fn clearness(&self, back: Vector3<f64>) -> f64 {
        if self.usual > 0.0 { (-2.5 * self.before(back) / self.usual).exp() } else { 1.0 }
    }
}
