//! `direct` shading as docs/shading.md gives it: one ray at a time against every shape, in `f64`, with no epsilon.
//! It shares nothing with the tracer but the scene's types.

use std::f64::consts::{PI, TAU};

use freelook::nalgebra::{Point3, Vector3};
use freelook::{Color, LightSource, Material, Projection, Scene, Size, View};

type Rgb = Vector3<f64>;

enum Form {
    Sphere { center: Point3<f64>, radius: f64 },
    Plane { point: Point3<f64>, normal: Vector3<f64> },
}

#[derive(Clone, Copy)]
struct Ray {
    origin: Point3<f64>,
    direction: Vector3<f64>,
    /// The shape that it starts on.
    from: Option<usize>,
}

pub struct Oracle<'a> {
    scene: &'a Scene,
    shapes: Vec<(Form, Material)>,
    view: View,
    /// Right, up and forward.
    axes: [Vector3<f64>; 3],
    size: Size,
}

fn rgb(color: Color) -> Rgb {
    Vector3::from(color.0).cast()
}

/// The unpolarised reflectance and, unless that is total, the cosine of the refracted ray.
pub fn fresnel(cos_in: f64, from: f64, to: f64) -> (f64, Option<f64>) {
    let sin_out = from / to * (1.0 - cos_in * cos_in).max(0.0).sqrt();
    if sin_out >= 1.0 {
        return (1.0, None);
    }
    let cos_out = (1.0 - sin_out * sin_out).sqrt();
    let s = (from * cos_in - to * cos_out) / (from * cos_in + to * cos_out);
    let p = (to * cos_in - from * cos_out) / (to * cos_in + from * cos_out);
    ((s * s + p * p) / 2.0, Some(cos_out))
}

impl<'a> Oracle<'a> {
    pub fn new(scene: &'a Scene, size: Size) -> Self {
        let planes =
            scene.planes.iter().map(|p| (Form::Plane { point: p.point, normal: p.normal.normalize() }, p.material));
        let spheres = scene.spheres.iter().map(|s| (Form::Sphere { center: s.center, radius: s.radius }, s.material));
        let mut shapes: Vec<_> = planes.chain(spheres).collect();
        for group in &scene.particles {
            for (index, (&center, &radius)) in group.centers.iter().zip(&group.radii).enumerate() {
                let mut material = group.material;
                material.color = group.colors.get(index).map_or(material.color, |&own| Color::from_srgb(own));
                shapes.push((Form::Sphere { center, radius: radius.into() }, material));
            }
        }
        let view = scene.view.unwrap();
        let forward = (view.target - view.position).normalize();
        let right = forward.cross(&view.up).normalize();
        let (up, (sin, cos)) = (right.cross(&forward), view.roll.to_radians().sin_cos());
        Self { scene, shapes, view, axes: [right * cos - up * sin, right * sin + up * cos, forward], size }
    }

    /// The light seen at `x`, `y` pixels from the top left corner.
    pub fn pixel(&self, x: f64, y: f64) -> Rgb {
        let (width, height) = (f64::from(self.size.width), f64::from(self.size.height));
        let (fov, distance) = (self.view.fov.to_radians(), (self.view.target - self.view.position).norm());
        let (step, up) = (2.0 * (fov / 2.0).tan() / height, height / 2.0 - y);
        let right = x - width / 2.0;
        let (start, way) = match self.view.projection {
            Projection::Orthographic => ([right * step * distance, up * step * distance, 0.0], [0.0, 0.0, 1.0]),
            Projection::Fisheye => {
                let (angle, around) = (right.hypot(up) * fov / height, up.atan2(right));
                if angle > PI {
                    return Rgb::zeros();
                }
                ([0.0; 3], [angle.sin() * around.cos(), angle.sin() * around.sin(), angle.cos()])
            }
            Projection::Panorama => {
                let (longitude, latitude) = (right / width * TAU, up / height * PI);
                ([0.0; 3], [latitude.cos() * longitude.sin(), latitude.sin(), latitude.cos() * longitude.cos()])
            }
            Projection::Stereo => {
                let seam = (width / 2.0).floor();
                let (side, middle) = if x < seam { (-0.5, seam / 2.0) } else { (0.5, (seam + width) / 2.0) };
                let eye = side * self.view.eye_separation.unwrap_or(distance / 30.0);
                ([eye, 0.0, 0.0], [(x - middle) * step * distance - eye, up * step * distance, distance])
            }
            _ => ([0.0; 3], [right * step, up * step, 1.0]),
        };
        let ray = Ray {
            origin: self.view.position + self.turned(start),
            direction: self.turned(way).normalize(),
            from: None,
        };
        self.see(ray, self.scene.bounces.unwrap_or(5))
    }

    fn turned(&self, [right, up, forward]: [f64; 3]) -> Vector3<f64> {
        self.axes[0] * right + self.axes[1] * up + self.axes[2] * forward
    }

    /// The distances at which a ray crosses a shape, ahead of it.
    fn crossings(&self, index: usize, ray: Ray) -> impl Iterator<Item = f64> {
        let roots = match self.shapes[index].0 {
            Form::Plane { .. } if ray.from == Some(index) => [f64::NAN; 2],
            Form::Plane { point, normal } => [(point - ray.origin).dot(&normal) / ray.direction.dot(&normal), f64::NAN],
            Form::Sphere { center, radius } => {
                let middle = (center - ray.origin).dot(&ray.direction);
                let aside = (center - ray.origin - ray.direction * middle).norm();
                let half = ((radius - aside) * (radius + aside)).sqrt();
                if ray.from == Some(index) { [2.0 * middle, f64::NAN] } else { [middle - half, middle + half] }
            }
        };
        roots.into_iter().filter(|&distance| distance > 0.0 && distance.is_finite())
    }

    fn outward(&self, index: usize, point: Point3<f64>) -> Vector3<f64> {
        match self.shapes[index].0 {
            Form::Sphere { center, .. } => (point - center).normalize(),
            Form::Plane { normal, .. } => normal,
        }
    }

    fn color_at(&self, index: usize, point: Point3<f64>) -> Rgb {
        let (form, material) = &self.shapes[index];
        let Some(checker) = material.checker else { return rgb(material.color) };
        let (offset, dropped) = match form {
            Form::Sphere { center, .. } => (point - center, 3),
            Form::Plane { point: anchor, normal } => (point - anchor, normal.iamax()),
        };
        let cells: f64 = (0..3).filter(|&axis| axis != dropped).map(|axis| (offset[axis] / checker.size).floor()).sum();
        rgb(if cells.rem_euclid(2.0) == 1.0 { checker.color } else { material.color })
    }

    /// The share of light that gets along the first `length` of a ray.
    fn let_through(&self, ray: Ray, length: f64) -> Rgb {
        let mut share = Rgb::repeat(1.0);
        for (index, (_, material)) in self.shapes.iter().enumerate() {
            for distance in self.crossings(index, ray).filter(|&distance| distance < length) {
                let cos = self.outward(index, ray.origin + ray.direction * distance).dot(&ray.direction).abs();
                let passed = f64::from(material.transmit) * (1.0 - fresnel(cos, 1.0, material.ior.into()).0);
                share = share.component_mul(&rgb(material.tint)) * passed;
            }
        }
        share
    }

    fn see(&self, ray: Ray, bounces_left: u32) -> Rgb {
        let air = &self.scene.environment;
        let sky = rgb(air.horizon).lerp(&rgb(air.zenith), ray.direction.y.max(0.0));
        let hits = (0..self.shapes.len()).filter_map(|index| Some((self.crossings(index, ray).next()?, index)));
        let Some((distance, index)) = hits.min_by(|a, b| a.0.total_cmp(&b.0)) else { return sky };
        let (point, material) = (ray.origin + ray.direction * distance, self.shapes[index].1);
        let outward = self.outward(index, point);
        let is_inside = outward.dot(&ray.direction) > 0.0;
        let normal = if is_inside { -outward } else { outward };
        let leaving =
            |direction: Vector3<f64>| Ray { origin: point, direction: direction.normalize(), from: Some(index) };

        let (mut matte, mut gloss) = (rgb(air.ambient), Rgb::zeros());
        for light in &self.scene.lights {
            let carried = |v: Vector3<f64>| if light.follows_camera { self.turned([v.x, v.y, -v.z]) } else { v };
            let (toward, length, dimming) = match light.source {
                LightSource::Sun { direction, .. } => (-carried(direction).normalize(), f64::INFINITY, 1.0),
                LightSource::Point { position, falloff, .. } => {
                    let base = if light.follows_camera { self.view.position } else { Point3::origin() };
                    let offset = base + carried(position.coords) - point;
                    (offset.normalize(), offset.norm(), if falloff { offset.norm_squared() } else { 1.0 })
                }
                _ => unreachable!(),
            };
            if toward.dot(&normal) > 0.0 {
                let share = if light.shadows { self.let_through(leaving(toward), length) } else { Rgb::repeat(1.0) };
                let arriving = rgb(light.color).component_mul(&share) * f64::from(light.intensity) / dimming;
                matte += arriving * toward.dot(&normal);
                gloss += arriving
                    * (toward - ray.direction).normalize().dot(&normal).max(0.0).powf(material.shininess.into());
            }
        }

        let (reflect, transmit, tint) = (f64::from(material.reflect), f64::from(material.transmit), rgb(material.tint));
        let mut color = rgb(material.emission)
            + self.color_at(index, point).component_mul(&matte) * (1.0 - reflect - transmit)
            + gloss * f64::from(material.specular);
        if bounces_left > 0 && reflect + transmit > 0.0 {
            let cos_in = -ray.direction.dot(&normal);
            let mirrored = self.see(leaving(ray.direction + normal * 2.0 * cos_in), bounces_left - 1);
            let (from, to) = if is_inside { (material.ior.into(), 1.0) } else { (1.0, material.ior.into()) };
            let (reflectance, cos_out) = fresnel(cos_in, from, to);
            color += mirrored.component_mul(&tint) * reflect + mirrored * transmit * reflectance;
            if let Some(cos_out) = cos_out.filter(|_| transmit > 0.0) {
                let way = (ray.direction + normal * cos_in) * (from / to) - normal * cos_out;
                color += self.see(leaving(way), bounces_left - 1).component_mul(&tint) * transmit * (1.0 - reflectance);
            }
        }
        air.haze.map_or(color, |haze| haze.color.map_or(sky, rgb).lerp(&color, (-distance / haze.distance).exp()))
    }
}
