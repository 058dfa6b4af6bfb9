//! How large a scene is, and a view that shows it.

use nalgebra::{Point3, Vector3};

use super::{Scene, View};

/// Enough spheres for steady medians, and few enough to sort in no time.
const SAMPLE_SIZE: usize = 4096;
/// Spheres that reach this many times farther than most do not count toward the scene's size.
const STRAY_FACTOR: f64 = 8.0;

/// A ball around the bulk of a scene's spheres. Strays and huge backdrops are left out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// The middle of the bulk.
    pub center: Point3<f64>,
    /// In scene units, above 0.
    pub radius: f64,
    /// The median radius of the spheres: the size of the scene's detail.
    pub detail: f64,
}

impl Scene {
    /// Where the bulk of the scene is. With no spheres, that is around the camera's target.
    pub fn extent(&self) -> Extent {
        let sample = self.sample_of_spheres();
        if sample.is_empty() {
            let center = self.planes.first().map_or(Point3::origin(), |plane| plane.point);
            let (center, radius) = self.view.map_or((center, 4.0), |v| (v.target, (v.target - v.position).norm()));
            return Extent { center, radius, detail: radius / 4.0 };
        }
        let detail = median(sample.iter().map(|&(_, radius)| radius));
        let ordinary = || sample.iter().filter(|&&(_, radius)| radius < 100.0 * detail);
        let middle = Point3::from(Vector3::from_fn(|axis, _| median(ordinary().map(|(center, _)| center[axis]))));
        let reach = |(center, radius): &(Point3<f64>, f64)| (center - middle).norm() + radius;
        let limit = STRAY_FACTOR * median(sample.iter().map(reach));
        let bulk = || sample.iter().filter(|sphere| reach(sphere) <= limit);
        let low = bulk().fold(middle, |low, &(center, radius)| low.inf(&(center - Vector3::repeat(radius))));
        let high = bulk().fold(middle, |high, &(center, radius)| high.sup(&(center + Vector3::repeat(radius))));
        let center = nalgebra::center(&low, &high);
        let radius = bulk().map(|(other, radius)| (other - center).norm() + radius).fold(detail, f64::max);
        Extent { center, radius, detail }
    }

    /// The scene's own view, or else one that frames it in a picture of this width over height.
    pub fn opening_view(&self, aspect: f64) -> View {
        self.view.unwrap_or_else(|| self.framed_view(aspect))
    }

    /// A view that frames the scene in a picture of this width over height.
    pub fn framed_view(&self, aspect: f64) -> View {
        let extent = self.extent();
        let mut view = View::new(extent.center, extent.center);
        view.fov = 35.0;
        view.position += Vector3::new(0.45, 0.35, 1.0).normalize() * extent.viewing_distance(view.fov, aspect);
        view
    }

    /// Centres and radii of visible spheres, spread over the whole scene.
    fn sample_of_spheres(&self) -> Vec<(Point3<f64>, f64)> {
        // An odd, prime-like stride does not fall into step with the rows of a lattice.
        let stride = (self.sphere_count() / SAMPLE_SIZE) | 1;
        let spheres = self.spheres.iter().step_by(stride).map(|sphere| (sphere.center, sphere.radius));
        let particles = self.particles.iter().flat_map(|group| {
            group.centers.iter().zip(&group.radii).step_by(stride).map(|(&center, &radius)| (center, radius.into()))
        });
        spheres.chain(particles).filter(|&(_, radius)| radius > 0.0).collect()
    }
}

impl Extent {
    /// How far from `center` the bulk just fits a view `fov` degrees high, of this width over height.
    pub fn viewing_distance(&self, fov: f64, aspect: f64) -> f64 {
        let half_height = (fov.min(120.0).to_radians() / 2.0).tan();
        self.radius / (half_height * aspect.min(1.0)).atan().sin()
    }
}

/// The lower median, so that one small sphere on one huge one counts as small.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = (values.len() - 1) / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
