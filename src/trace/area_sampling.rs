//! Random points on triangles and cylinders, so that those that glow can be sampled as lights.

use std::f32::consts::{PI, TAU};

use nalgebra::Vector3;

use super::Primitives;
use super::shapes::cylinder::Cylinder;
use super::shapes::triangle::Triangle;
use super::surface::RELATIVE_OFFSET;

/// A point on a primitive.
pub(crate) struct AreaSample {
    pub point: Vector3<f32>,
    /// A unit vector, to either side.
    pub normal: Vector3<f32>,
    /// Over area.
    pub pdf: f32,
    /// How far off the surface a ray must end so as not to hit it.
    pub offset: f32,
}

/// A primitive, as sampling needs it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sampleable {
    /// It is better sampled by the cone that it fills, which is the caller's job.
    Sphere {
        center: Vector3<f32>,
        radius: f32,
    },
    Triangle(Triangle),
    Capsule(Cylinder),
    /// Only its side is sampled.
    CappedCone(Cylinder),
}

impl Primitives {
    /// The primitive with this index, unless its lane is empty or it has holes.
    #[inline]
    pub fn sampleable(&self, index: usize) -> Option<Sampleable> {
        Some(match self {
            Self::Spheres(bvh) => {
                let sphere = bvh.primitive(index)?;
                Sampleable::Sphere { center: sphere.center.into(), radius: sphere.radius }
            }
            Self::Capsules(bvh) => Sampleable::Capsule(bvh.primitive(index)?.0),
            Self::CappedCones(bvh) => Sampleable::CappedCone(bvh.primitive(index)?.0),
            Self::Triangles(meshes) => {
                Sampleable::Triangle(meshes.bvh.primitive(index).filter(|_| meshes.is_whole(index))?)
            }
        })
    }
}

impl Sampleable {
    /// The centre and radius of a sphere about as large, and the mean area of its outline over π.
    #[inline(always)]
    pub fn extent(&self) -> (Vector3<f32>, f32, f32) {
        match *self {
            Self::Sphere { center, radius } => (center, radius, radius * radius),
            Self::Triangle(triangle) => {
                let center = Vector3::from(triangle.point([1.0 / 3.0; 3]));
                let radius =
                    triangle.0.into_iter().map(|corner| (Vector3::from(corner) - center).norm()).fold(0.0, f32::max);
                (center, radius, double_area(triangle).norm() / (4.0 * PI))
            }
            Self::Capsule(cylinder) | Self::CappedCone(cylinder) => {
                let [low, high] = cylinder.ends;
                let (middle, half) = ((low + high) / 2.0, (high - low) / 2.0);
                let radius = cylinder.radius_at(middle);
                (cylinder.point_at(middle), half + radius, radius * (half + radius))
            }
        }
    }

    /// From two uniform random numbers. Nothing for a sphere.
    #[inline]
    pub fn sample(&self, [u, v]: [f32; 2]) -> Option<AreaSample> {
        let around = |cylinder: &Cylinder| {
            let axis = Vector3::from(cylinder.axis);
            let first = axis.cross(&Vector3::ith(axis.iamin(), 1.0)).normalize();
            first * (TAU * v).cos() + axis.cross(&first) * (TAU * v).sin()
        };
        self.at(match self {
            Self::Sphere { .. } => return None,
            Self::Triangle(triangle) => triangle.point([1.0 - u.sqrt(), u.sqrt() * (1.0 - v), u.sqrt() * v]).into(),
            // Equal slices of a sphere have equal areas, so height is uniform over the ends too.
            Self::Capsule(cylinder @ Cylinder { ends: [low, high], radius, .. }) => {
                let height = low - radius + u * (high - low + 2.0 * radius);
                let beyond = height - height.clamp(*low, *high);
                cylinder.point_at(height) + around(cylinder) * (radius * radius - beyond * beyond).max(0.0).sqrt()
            }
            Self::CappedCone(cylinder @ Cylinder { ends: [low, high], .. }) => {
                let height = low + u * (high - low);
                cylinder.point_at(height) + around(cylinder) * cylinder.radius_at(height)
            }
        })
    }

    /// What [`Sampleable::sample`] gives for a point on the surface, if it ever gives that point.
    #[inline(always)]
    pub fn at(&self, point: Vector3<f32>) -> Option<AreaSample> {
        let height_of =
            |cylinder: &Cylinder| (point - Vector3::from(cylinder.anchor)).dot(&Vector3::from(cylinder.axis));
        let (normal, area) = match self {
            Self::Sphere { .. } => return None,
            Self::Triangle(triangle) => (double_area(*triangle), double_area(*triangle).norm() / 2.0),
            Self::Capsule(cylinder @ Cylinder { ends: [low, high], radius, .. }) => {
                let nearest = cylinder.point_at(height_of(cylinder).max(*low).min(*high));
                (point - nearest, TAU * radius * (high - low + 2.0 * radius))
            }
            Self::CappedCone(cylinder @ Cylinder { ends: [low, high], slope, .. }) => {
                let height = height_of(cylinder);
                let (radial, radius, slant) =
                    (point - cylinder.point_at(height), cylinder.radius_at(height), slope.hypot(1.0));
                if (height - low).min(high - height) < (radius - radial.norm()) / slant {
                    return None;
                }
                (radial.normalize() - Vector3::from(cylinder.axis) * *slope, TAU * radius * (high - low) * slant)
            }
        };
        let offset = RELATIVE_OFFSET * (point.amax() + 2.0 * self.extent().1);
        Some(AreaSample { point, normal: normal.try_normalize(0.0)?, pdf: 1.0 / area, offset })
    }
}

/// Along the normal.
#[inline]
fn double_area(triangle: Triangle) -> Vector3<f32> {
    let [a, b, c] = triangle.0.map(Vector3::from);
    (b - a).cross(&(c - a))
}
