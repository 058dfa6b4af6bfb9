//! Sixteen points, directions or colours.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::*;

#[derive(Clone, Copy)]
pub(crate) struct Vec3<S: Simd> {
    pub x: Float<S>,
    pub y: Float<S>,
    pub z: Float<S>,
}

impl<S: Simd> ExtractToken for Vec3<S> {
    type S = S;

    #[inline(always)]
    fn token(&self) -> S {
        self.x.simd
    }
}

impl<S: Simd> Vec3<S> {
    #[inline(always)]
    pub fn new(x: Float<S>, y: Float<S>, z: Float<S>) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    #[simd]
    pub fn splat(simd: S, vector: impl Into<[f32; 3]>) -> Self {
        let [x, y, z] = vector.into();
        Self::new(splat(simd, x), splat(simd, y), splat(simd, z))
    }

    /// The same number in all three components.
    #[inline(always)]
    pub fn repeat(value: Float<S>) -> Self {
        Self::new(value, value, value)
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, [0.0; 3])
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y, z]: &[Lanes; 3]) -> Self {
        Self::new(x.load(simd), y.load(simd), z.load(simd))
    }

    #[inline(always)]
    #[simd]
    pub fn dot(self, other: Self) -> Float<S> {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    /// `self · other + addend`, in three instructions.
    #[inline(always)]
    #[simd]
    pub fn dot_add(self, other: Self, addend: Float<S>) -> Float<S> {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z.mul_add(other.z, addend)))
    }

    #[inline(always)]
    #[simd]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y.mul_sub(other.z, self.z * other.y),
            self.z.mul_sub(other.x, self.x * other.z),
            self.x.mul_sub(other.y, self.y * other.x),
        )
    }

    /// [`Vec3::cross`], also for vectors that are nearly parallel.
    #[inline(always)]
    #[simd]
    pub fn precise_cross(self, other: Self) -> Self {
        Self::new(
            difference_of_products([self.y, other.z], [self.z, other.y]),
            difference_of_products([self.z, other.x], [self.x, other.z]),
            difference_of_products([self.x, other.y], [self.y, other.x]),
        )
    }

    #[inline(always)]
    pub fn length_squared(self) -> Float<S> {
        self.dot(self)
    }

    /// The unit vector. A zero vector stays zero.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        self * self.dot_add(self, splat(self.x.simd, 1e-36)).inverse_sqrt()
    }

    /// 1 / `self`, componentwise, kept finite: a ray along an axis would otherwise meet boxes at 0 · ∞.
    #[inline(always)]
    pub fn finite_inverse(self) -> Self {
        let size = self.abs().max(Self::splat(self.x.simd, [1e-19; 3]));
        Self::new((1.0 / size.x).copysign(self.x), (1.0 / size.y).copysign(self.y), (1.0 / size.z).copysign(self.z))
    }

    /// `self + step · amount`.
    #[inline(always)]
    pub fn add_scaled(self, step: Self, amount: Float<S>) -> Self {
        step.mul_add(Self::repeat(amount), self)
    }

    /// `self · factor + addend`, componentwise.
    #[inline(always)]
    #[simd]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self::new(
            self.x.mul_add(factor.x, addend.x),
            self.y.mul_add(factor.y, addend.y),
            self.z.mul_add(factor.z, addend.z),
        )
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs(), self.z.abs())
    }

    #[inline(always)]
    #[simd]
    pub fn min(self, other: Self) -> Self {
        Self::new(self.x.min(other.x), self.y.min(other.y), self.z.min(other.z))
    }

    #[inline(always)]
    #[simd]
    pub fn max(self, other: Self) -> Self {
        Self::new(self.x.max(other.x), self.y.max(other.y), self.z.max(other.z))
    }

    #[inline(always)]
    pub fn max_component(self) -> Float<S> {
        self.x.max(self.y).max(self.z)
    }

    /// The linear colour of 8-bit sRGB in the low three bytes, as 0xRRGGBB.
    #[inline(always)]
    pub fn from_srgb(bytes: UInt<S>) -> Self {
        Self::new(from_srgb(bytes >> 16), from_srgb(bytes >> 8), from_srgb(bytes))
    }

    /// Of a linear sRGB colour.
    #[inline(always)]
    pub fn luminance(self) -> Float<S> {
        self.dot(Self::splat(self.x.simd, [0.2126, 0.7152, 0.0722]))
    }

    /// `self` in the chosen lanes, and `other` in the rest.
    #[inline(always)]
    #[simd]
    pub fn or(self, chosen: Mask<S>, other: Self) -> Self {
        Self::new(chosen.select(self.x, other.x), chosen.select(self.y, other.y), chosen.select(self.z, other.z))
    }

    /// `-self` in the chosen lanes, and `self` in the rest.
    #[inline(always)]
    pub fn flipped(self, chosen: Mask<S>) -> Self {
        self * splat(self.x.simd, -1.0).or_else(chosen, 1.0)
    }

    /// `self` in the chosen lanes, and zero in the rest.
    #[inline(always)]
    pub fn only(self, chosen: Mask<S>) -> Self {
        self.or(chosen, Self::zero(self.x.simd))
    }
}

/// Decodes the low byte. The polynomial is within a fiftieth of a level of the sRGB curve.
#[inline(always)]
#[simd]
fn from_srgb<S: Simd>(bytes: UInt<S>) -> Float<S> {
    let level: Float<S> = (bytes & 255).cast_signed().to_float();
    let curve =
        level.polynomial([9.240_676e-4, 1.273_715_6e-4, 8.026_885e-6, 3.971_022_6e-8, -6.995_038e-11, 7.609_608e-14]);
    level.simd_gt(10.0).select(curve.min(1.0), level * (1.0 / (255.0 * 12.92)))
}

/// One 3 × 3 matrix in every lane, by its columns.
#[derive(Clone, Copy)]
pub(crate) struct Mat3<S: Simd>([Vec3<S>; 3]);

impl<S: Simd> Mat3<S> {
    #[inline(always)]
    pub fn splat(simd: S, matrix: &nalgebra::Matrix3<f32>) -> Self {
        let [first, second, third] = matrix.data.0;
        Self([Vec3::splat(simd, first), Vec3::splat(simd, second), Vec3::splat(simd, third)])
    }
}

impl<S: Simd> Mul<Vec3<S>> for Mat3<S> {
    type Output = Vec3<S>;

    #[inline(always)]
    #[simd]
    fn mul(self, vector: Vec3<S>) -> Vec3<S> {
        (self.0[0] * vector.x).add_scaled(self.0[1], vector.y).add_scaled(self.0[2], vector.z)
    }
}

macro_rules! componentwise {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Vec3<S> {
            type Output = Self;

            #[inline(always)]
            #[simd]
            fn $method(self, other: Self) -> Self {
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }
    )*};
}

componentwise!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Mul<Float<S>> for Vec3<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Float<S>) -> Self {
        self * Self::repeat(factor)
    }
}

impl<S: Simd> Neg for Vec3<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}
