//! Functions of sixteen numbers, as accurate as a picture needs and no slower.

use std::f32::consts::{FRAC_PI_2, PI};

use super::*;

pub(crate) trait LaneMath<S: Simd>: Sized {
    /// 1 / √x to 11 bits or better.
    fn rough_inverse_sqrt(self) -> Self;
    /// 1 / √x to within a few roundings.
    fn inverse_sqrt(self) -> Self;
    /// The polynomial with these coefficients, the constant first.
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self;
    /// 2^x to 5 digits, for x up to 0. It stops at 2^−60, clear of subnormal numbers, which are slow.
    fn exp2(self) -> Self;
    /// log₂ x to 5 digits, for x above 0. It is exact at 1.
    fn log2(self) -> Self;
    /// x^`exponent` for x in [0, 1] and exponents from 0.
    fn pow(self, exponent: Self) -> Self;
    /// The first half of [`pow`](Self::pow), which `exp2` completes.
    fn log2_of_pow(self, exponent: Self) -> Self;
    /// The cosine and sine of 2π · (x − ½), for x in [0, 1].
    fn cos_sin_of_turns(self) -> (Self, Self);
    /// The angle of the point (`x`, self), to a few millionths of a radian.
    fn atan2(self, x: Self) -> Self;

    /// For x from 0, keys that sort as x does but never tie: its bits, with the lane's number as the last four.
    fn sort_keys(self) -> UInt<S>;
    /// For x from 0, how many of the lanes `among` are greater than one of them. It sorts with no branch.
    fn rank_from_greatest(self, lane: usize, among: Mask<S>) -> usize;
    /// x in the chosen lanes, and `other` in the rest.
    fn or_else(self, chosen: Mask<S>, other: f32) -> Self;
}

impl<S: Simd> LaneMath<S> for Float<S> {
    #[inline(always)]
    fn rough_inverse_sqrt(self) -> Self {
        rough_inverse_sqrt(self)
    }

    #[inline(always)]
    fn inverse_sqrt(self) -> Self {
        refine_inverse_sqrt(self, self.rough_inverse_sqrt())
    }

    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = splat(self.simd, coefficients[N - 1]);
        for &coefficient in coefficients[..N - 1].iter().rev() {
            sum = sum.mul_add(self, coefficient);
        }
        sum
    }

    #[inline(always)]
    fn exp2(self) -> Self {
        // Adding 1.5 · 2^23 rounds to a whole number and leaves that in the low bits.
        const ROUNDER: f32 = 12_582_912.0;
        let power = self.max(-60.0);
        let whole = power + ROUNDER;
        let fraction =
            (power - (whole - ROUNDER)).polynomial([1.0, 0.693_136_7, 0.240_223_5, 0.055_838_5, 0.009_666_4]);
        Float::from_bits(fraction.to_bits() + (whole.to_bits() << 23))
    }

    #[inline(always)]
    fn log2(self) -> Self {
        // Split x into 2^octave · (1 + rest) with 1 + rest in [√½, √2), so that the logarithm is exact at 1.
        let bits = self.to_bits().cast_signed();
        let octave = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits().cast_signed()) >> 23;
        let rest = Float::from_bits((bits - (octave << 23)).cast_unsigned()) - 1.0;
        let slope = rest.polynomial([1.442_701_8, -0.721_208_4, 0.479_793_4, -0.366_414_2, 0.318_414, -0.206_862_8]);
        slope.mul_add(rest, octave.to_float::<Self>())
    }

    #[inline(always)]
    fn pow(self, exponent: Self) -> Self {
        self.log2_of_pow(exponent).exp2()
    }

    #[inline(always)]
    fn log2_of_pow(self, exponent: Self) -> Self {
        self.max(1e-30).min(1.0).log2() * exponent
    }

    #[inline(always)]
    fn cos_sin_of_turns(self) -> (Self, Self) {
        // The half angle lies within ±90°, where short polynomials do.
        let half = self - 0.5;
        let sin = half * (half * half).polynomial([3.141_590_3, -5.167_406_5, 2.544_008_7, -0.559_457_6]);
        let cos = (half * half).polynomial([1.0, -4.934_793, 4.058_411, -1.331_875_8, 0.219_688_1]);
        (cos.mul_sub(cos, sin * sin), (sin + sin) * cos)
    }

    #[inline(always)]
    #[simd]
    fn atan2(self, x: Self) -> Self {
        let ratio = self.abs().min(x.abs()) / self.abs().max(x.abs()).max(1e-30);
        let octant = ratio
            * (ratio * ratio)
                .polynomial([0.999_997, -0.333_183, 0.198_131, -0.132_470, 0.079_801, -0.033_717, 0.006_840]);
        let quadrant = self.abs().simd_gt(x.abs()).select(FRAC_PI_2 - octant, octant);
        x.simd_lt(0.0).select(PI - quadrant, quadrant).copysign(self)
    }

    #[inline(always)]
    fn sort_keys(self) -> UInt<S> {
        (self.to_bits() & !15) | lane_numbers(self.simd)
    }

    #[inline(always)]
    fn rank_from_greatest(self, lane: usize, among: Mask<S>) -> usize {
        let keys = self.sort_keys();
        bits(among & keys.simd_gt(keys[lane % LANES])).count_ones() as usize
    }

    #[inline(always)]
    fn or_else(self, chosen: Mask<S>, other: f32) -> Self {
        chosen.select(self, splat(self.simd, other))
    }
}

/// Apart from the method, since `#[simd]` cannot take the level from `self`.
#[inline(always)]
#[simd]
fn rough_inverse_sqrt<S: Simd>(x: Float<S>) -> Float<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = x.simd.level().as_avx512() {
        return x86::inverse_sqrt_avx512(avx512, x.into()).simd_into(x.simd);
    } else if let Some(avx2) = x.simd.level().as_avx2() {
        let (low, high) = x.split();
        let low = x86::inverse_sqrt_avx2(avx2, low.into()).simd_into(x.simd);
        let high = x86::inverse_sqrt_avx2(avx2, high.into()).simd_into(x.simd);
        return x.simd.combine_f32x8(low, high);
    }
    1.0 / x.sqrt()
}

/// One step of Newton's method doubles the bits.
#[inline(always)]
#[simd]
fn refine_inverse_sqrt<S: Simd>(x: Float<S>, rough: Float<S>) -> Float<S> {
    (rough * 0.5).mul_add((-x * rough).mul_add(rough, 1.0), rough)
}

/// a · b − c · d to within two roundings of the result, however much cancels, so its sign is exact (Kahan's method).
#[inline(always)]
pub(crate) fn difference_of_products<S: Simd>([a, b]: [Float<S>; 2], [c, d]: [Float<S>; 2]) -> Float<S> {
    // With no fused multiply-add, the way to exact products is through `f64`.
    #[cfg(target_arch = "x86_64")]
    if a.simd.level().as_avx2().is_none() {
        return difference_in_f64([&a, &b, &c, &d]).simd_into(a.simd);
    }
    let rounded = c * d;
    a.mul_sub_precise(b, rounded) - c.mul_sub_precise(d, rounded)
}

#[cfg(target_arch = "x86_64")]
#[inline(never)]
fn difference_in_f64(factors: [&[f32; LANES]; 4]) -> [f32; LANES] {
    let ([a, b, c, d], mut differences) = (factors, [0.0; LANES]);
    for lane in 0..LANES {
        differences[lane] = (f64::from(a[lane]) * f64::from(b[lane]) - f64::from(c[lane]) * f64::from(d[lane])) as f32;
    }
    differences
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn inverse_sqrt_avx512(avx512: Avx512, values: __m512) -> __m512 {
            _mm512_rsqrt14_ps(values)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn inverse_sqrt_avx2(avx2: Avx2, values: __m256) -> __m256 {
            _mm256_rsqrt_ps(values)
        }
    );
}
