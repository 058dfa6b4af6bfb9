//! Triangles in a BVH, with the meshes that they came from, which hold their normals, colours and cut-outs.

use std::sync::Arc;

use nalgebra::{Matrix3, Matrix3x4, Vector3};

use super::ClipPlane;
use super::bvh::Bvh;
use super::shapes::Shape;
use super::shapes::triangle::Triangle;
use super::traverse::Holes;
use crate::scene::{Mesh, Texture};
use crate::simd::{LANES, set_bits};

/// A mesh among those of one BVH.
#[derive(Clone, Debug)]
pub(crate) struct PlacedMesh {
    pub mesh: Arc<Mesh>,
    /// From the mesh's space to the BVH's.
    transform: Matrix3x4<f64>,
    /// The same for normals, up to their length.
    pub(super) normal_transform: Matrix3<f32>,
    /// Two corners then change places, so that the outside stays outside.
    is_mirrored: bool,
    /// Whether it is shaded by its vertices' normals.
    pub is_smooth: bool,
    /// It has holes where this texture's alpha is below this value.
    pub cutout: Option<(Texture, f32)>,
    /// The material tag.
    pub tag: u32,
    /// The caller's number for it.
    pub object: u32,
    /// The number of its first triangle among all.
    first: u32,
}

impl PlacedMesh {
    /// Flat and solid.
    pub fn new(mesh: Arc<Mesh>, transform: Matrix3x4<f64>) -> Self {
        let (normal_transform, is_mirrored) = normal_transform(&transform.fixed_columns::<3>(0).into());
        Self {
            mesh,
            transform,
            normal_transform,
            is_mirrored,
            is_smooth: false,
            cutout: None,
            tag: 0,
            object: 0,
            first: 0,
        }
    }

    /// The indices of a triangle's vertices, in the order of its corners in the BVH.
    #[inline]
    pub(super) fn vertices(&self, triangle: usize) -> [usize; 3] {
        let [a, b, c] = self.mesh.triangles[triangle].map(|vertex| vertex as usize);
        if self.is_mirrored { [a, c, b] } else { [a, b, c] }
    }

    /// A vertex is rounded alike in all its triangles, so a closed mesh stays closed.
    fn triangle(&self, index: usize) -> Triangle {
        let place = |vertex: usize| self.transform * Vector3::from(self.mesh.positions[vertex]).cast().push(1.0);
        let [a, b, c]: [[f32; 3]; 3] = self.vertices(index).map(|vertex| place(vertex).cast().into());
        if a == b || b == c || c == a { Triangle::EMPTY } else { Triangle([a, b, c]) }
    }

    fn is_solid_at(&self, triangle: usize, weights: [f32; 3]) -> bool {
        let Some((texture, cutoff)) = &self.cutout else { return true };
        let uvs = self.vertices(triangle).map(|vertex| self.mesh.uvs.get(vertex).copied().unwrap_or_default());
        let uv = [0, 1].map(|axis| (0..3).map(|corner| uvs[corner][axis] * weights[corner]).sum());
        texture.alpha_at(uv) >= *cutoff
    }
}

/// The transform for normals that goes with one for points, and whether that mirrors. The cofactors need no inverse.
pub(super) fn normal_transform(linear: &Matrix3<f64>) -> (Matrix3<f32>, bool) {
    let linear = linear / linear.amax();
    let cofactors =
        Matrix3::from_columns(&[1, 2, 3].map(|next| linear.column(next % 3).cross(&linear.column((next + 1) % 3))));
    let is_mirrored = linear.determinant() < 0.0;
    ((cofactors / if is_mirrored { -cofactors.amax() } else { cofactors.amax() }).cast(), is_mirrored)
}

#[derive(Clone, Debug)]
pub(crate) struct Meshes {
    pub(super) bvh: Arc<Bvh<Triangle>>,
    pub(super) placed: Arc<[PlacedMesh]>,
    /// Triangles that reach across these planes end at them.
    clip_planes: Vec<ClipPlane>,
    has_cutouts: bool,
    /// Whether any has smooth normals or vertex colours.
    pub(super) has_attributes: bool,
}

impl Meshes {
    /// Builds the BVH, unless no triangle can be seen.
    pub fn new(mut placed: Vec<PlacedMesh>) -> Option<Self> {
        let mut count = 0;
        for mesh in &mut placed {
            mesh.first = count as u32;
            count += mesh.mesh.triangles.len();
        }
        let triangle = |number| {
            let (mesh, index) = locate(&placed, number);
            mesh.triangle(index)
        };
        let bvh = Bvh::new(count, triangle, |number| (locate(&placed, number).0.tag, number))?;
        Some(Self::of(Arc::new(bvh), placed.into()))
    }

    /// The same BVH, which holds one mesh, for another use of that mesh in the same place.
    pub fn shared_with(&self, placed: PlacedMesh) -> Self {
        Self::of(self.bvh.clone(), Arc::new([placed]))
    }

    fn of(bvh: Arc<Bvh<Triangle>>, placed: Arc<[PlacedMesh]>) -> Self {
        let has_cutouts = placed.iter().any(|mesh| mesh.cutout.is_some());
        let has_attributes = placed.iter().any(|mesh| mesh.is_smooth || !mesh.mesh.colors.is_empty());
        Self { bvh, placed, clip_planes: Vec::new(), has_cutouts, has_attributes }
    }

    /// The mesh that has the triangle with this index in the BVH, and the triangle's index in that mesh.
    #[inline]
    pub(super) fn locate(&self, index: usize) -> (&PlacedMesh, usize) {
        locate(&self.placed, self.bvh.number(index))
    }

    /// Cut along a plane, in the same BVH.
    pub(super) fn clipped(&self, plane: ClipPlane) -> Self {
        Self { clip_planes: [&self.clip_planes[..], &[plane]].concat(), ..self.clone() }
    }

    /// With a copy of the BVH that lacks the triangles wholly beyond a plane, so that rays do not have to try them.
    pub(super) fn without_hidden(self, plane: ClipPlane) -> Self {
        Self {
            bvh: Arc::new(self.bvh.without(|triangle| triangle.0.iter().all(|&corner| plane.hides(corner)))),
            ..self
        }
    }

    pub(super) fn holes(&self) -> Option<&dyn Holes> {
        (self.has_cutouts || !self.clip_planes.is_empty()).then_some(self)
    }

    /// Whether no part of a triangle is cut out or clipped off.
    #[inline]
    pub(super) fn is_whole(&self, index: usize) -> bool {
        let corners = Triangle::in_lane(&self.bvh.leaves[index / LANES], index).0;
        !corners.into_iter().any(|corner| self.hides(corner)) && self.locate(index).0.cutout.is_none()
    }

    fn hides(&self, point: [f32; 3]) -> bool {
        self.clip_planes.iter().any(|plane| plane.hides(point))
    }
}

#[inline]
fn locate(placed: &[PlacedMesh], number: u32) -> (&PlacedMesh, usize) {
    let mesh = &placed[placed.partition_point(|mesh| mesh.first <= number) - 1];
    (mesh, (number - mesh.first) as usize)
}

impl Holes for Meshes {
    fn solid_lanes(&self, found: u16, indices: &[u32; LANES], barycentrics: &[[f32; LANES]; 3]) -> u16 {
        let is_solid = |&lane: &usize| {
            let (index, weights) = (indices[lane] as usize, [0, 1, 2].map(|corner| barycentrics[corner][lane]));
            let is_opaque = || {
                let (mesh, triangle) = self.locate(index);
                mesh.is_solid_at(triangle, weights)
            };
            let point = || Triangle::in_lane(&self.bvh.leaves[index / LANES], index).point(weights);
            (self.clip_planes.is_empty() || !self.hides(point())) && (!self.has_cutouts || is_opaque())
        };
        set_bits(found).filter(is_solid).fold(0, |lanes, lane| lanes | 1 << lane)
    }
}
