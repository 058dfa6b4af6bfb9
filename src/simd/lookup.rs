//! Reading a different entry of a table in each lane.

#[cfg(target_arch = "x86_64")]
use fearless_simd::f32x8;

use super::*;

/// One row for each lane, out of a table that is stored in blocks of sixteen rows by `FIELDS` columns.
///
/// Neighbouring rays mostly want rows of one block. A shuffle then does the work of a gather, many times faster.
#[derive(Clone, Copy)]
pub(crate) struct TableRows<'a, S: Simd, const FIELDS: usize> {
    table: &'a [[Lanes; FIELDS]],
    sharing: Sharing,
    rows: UInt<S>,
}

/// What all lanes have in common.
#[derive(Clone, Copy)]
enum Sharing {
    Row(usize),
    Block(usize),
    Nothing,
}

impl<'a, S: Simd, const FIELDS: usize> TableRows<'a, S, FIELDS> {
    /// Lanes outside `wanted`, which is not empty, get an arbitrary valid row.
    #[inline(always)]
    pub fn new(table: &'a [[Lanes; FIELDS]], rows: UInt<S>, wanted: u16) -> Self {
        if table.len() == 1 {
            return Self { table, sharing: Sharing::Block(0), rows };
        }
        let first = rows[wanted.trailing_zeros() as usize % LANES];
        let rows = mask(rows.simd, wanted).select(rows, splat(rows.simd, first));
        let is_shared = (rows >> 4).simd_eq(first >> 4).all_true();
        Self { table, sharing: if is_shared { Sharing::Block(first as usize / LANES) } else { Sharing::Nothing }, rows }
    }

    /// One row in every lane.
    #[inline(always)]
    pub fn same(simd: S, table: &'a [[Lanes; FIELDS]], row: u32) -> Self {
        Self { table, sharing: Sharing::Row(row as usize), rows: splat(simd, row) }
    }

    /// The same rows of another table.
    #[inline(always)]
    pub fn of<const OTHERS: usize>(&self, table: &'a [[Lanes; OTHERS]]) -> TableRows<'a, S, OTHERS> {
        TableRows { table, sharing: self.sharing, rows: self.rows }
    }

    #[inline(always)]
    pub fn field(&self, field: usize) -> Float<S> {
        match self.sharing {
            Sharing::Row(row) => splat(self.rows.simd, self.table[row / LANES][field].0[row % LANES]),
            Sharing::Block(block) => shuffle(self.table[block][field].load(self.rows.simd), self.rows),
            Sharing::Nothing => {
                let indices = (self.rows & !15) * FIELDS as u32 + (self.rows & 15) + (field * LANES) as u32;
                Float::from_bits(gather(bytemuck::cast_slice(self.table.as_flattened()), indices))
            }
        }
    }

    /// [`TableRows::field`] in a fraction of the code, for a table that is read in many places and seldom needs a gather.
    #[inline(always)]
    pub fn field_of_small_table(&self, field: usize) -> Float<S> {
        #[cold]
        #[inline(never)]
        fn gather_field<const FIELDS: usize>(table: &[[Lanes; FIELDS]], field: usize, rows: Lanes<u32>) -> Lanes {
            Lanes(rows.0.map(|row| table[(row as usize / LANES).min(table.len() - 1)][field].0[row as usize % LANES]))
        }
        match self.sharing {
            Sharing::Row(row) => splat(self.rows.simd, self.table[row / LANES][field].0[row % LANES]),
            Sharing::Block(block) => shuffle(self.table[block][field].load(self.rows.simd), self.rows),
            Sharing::Nothing => gather_field(self.table, field, Lanes(*self.rows)).load(self.rows.simd),
        }
    }

    /// Three fields in a row.
    #[inline(always)]
    pub fn vector(&self, first: usize) -> Vec3<S> {
        Vec3::new(self.field(first), self.field(first + 1), self.field(first + 2))
    }
}

/// Rows as blocks of sixteen, filled up with zeros.
pub(crate) fn into_blocks<const FIELDS: usize>(
    rows: impl ExactSizeIterator<Item = [f32; FIELDS]>,
) -> Vec<[Lanes; FIELDS]> {
    let mut blocks = vec![[Lanes::default(); FIELDS]; rows.len().div_ceil(LANES)];
    for (index, row) in rows.enumerate() {
        for (column, value) in blocks[index / LANES].iter_mut().zip(row) {
            column.0[index % LANES] = value;
        }
    }
    blocks
}

/// `values[lane % 16]` for each of `lanes`.
#[inline(always)]
pub(crate) fn shuffle<S: Simd>(values: Float<S>, lanes: UInt<S>) -> Float<S> {
    let simd = lanes.simd;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        return shuffle_in_registers(values, lanes, avx2);
    }
    let mut shuffled = [0.0; LANES];
    for (value, lane) in shuffled.iter_mut().zip(*lanes) {
        *value = values[lane as usize % LANES];
    }
    shuffled.simd_into(simd)
}

/// Only this part of [`shuffle`] is `#[simd]`. With the loop in it too, frames on SSE2 take up to a tenth longer.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[simd]
fn shuffle_in_registers<S: Simd>(values: Float<S>, lanes: UInt<S>, avx2: fearless_simd::Avx2) -> Float<S> {
    let simd = lanes.simd;
    if let Some(avx512) = simd.level().as_avx512() {
        return x86::shuffle_avx512(avx512, values.into(), lanes.into()).simd_into(simd);
    }
    let ((low, high), (first, second)) = (values.split(), lanes.split());
    let first = x86::shuffle_avx2(avx2, low.into(), high.into(), first.into()).simd_into(simd);
    let second = x86::shuffle_avx2(avx2, low.into(), high.into(), second.into()).simd_into(simd);
    simd.combine_f32x8(first, second)
}

/// A shuffle that stretches a row: each lane's index is that of the lane before, or one more. On AVX2 each half then
/// needs only one load and one permutation.
#[derive(Clone, Copy)]
pub(crate) struct MonotonicShuffle<S: Simd> {
    /// The first index of each half, and each lane's counted from there.
    starts: [usize; 2],
    lanes: UInt<S>,
}

impl<S: Simd> MonotonicShuffle<S> {
    #[inline(always)]
    pub fn new(indices: UInt<S>) -> Self {
        let simd = indices.simd;
        let starts = [indices[0], indices[if has_one_register(simd) { 0 } else { LANES / 2 }]];
        let lanes = indices - mask(simd, 0xff).select(splat(simd, starts[0]), splat(simd, starts[1]));
        Self { starts: [starts[0] as usize, starts[1] as usize], lanes }
    }

    /// `row[index]` in each lane. Indices are below `N`, and the row goes on for a vector beyond that.
    #[inline(always)]
    pub fn read<const N: usize>(&self, row: &[f32]) -> Float<S> {
        let (simd, row) = (self.lanes.simd, &row[..N + LANES]);
        let (low, high) = (&row[self.starts[0] % N..], &row[self.starts[1] % N..]);
        if has_one_register(simd) {
            return shuffle(Float::from_slice(simd, &low[..LANES]), self.lanes);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = simd.level().as_avx2() {
            let (first, second) = self.lanes.split();
            let (low, high) = (f32x8::from_slice(simd, &low[..8]), f32x8::from_slice(simd, &high[..8]));
            let first = x86::shuffle_half_avx2(avx2, low.into(), first.into()).simd_into(simd);
            let second = x86::shuffle_half_avx2(avx2, high.into(), second.into()).simd_into(simd);
            return simd.combine_f32x8(first, second);
        }
        let mut values = [0.0; LANES];
        for (lane, value) in values.iter_mut().enumerate() {
            *value = [low, high][lane / 8][self.lanes[lane] as usize % 8];
        }
        values.simd_into(simd)
    }
}

/// `table[index]` for each of `indices`. Indices past the end read the last entry.
///
/// These are plain loads. On Zen 4 the gather instruction gained nothing that would be worth its `unsafe`.
#[inline(always)]
pub(crate) fn gather<S: Simd>(table: &[u32], indices: UInt<S>) -> UInt<S> {
    let last = table.len().checked_sub(1).expect("a table has entries");
    let mut values = [0; LANES];
    for (value, index) in values.iter_mut().zip(*indices) {
        *value = table[last.min(index as usize)];
    }
    values.simd_into(indices.simd)
}

/// Starts fetching the cache line in which each item begins, where that can be asked for.
#[inline(always)]
pub(crate) fn prefetch<S: Simd, T>(simd: S, lines: &[T]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        for line in lines {
            x86::prefetch(sse2, std::ptr::from_ref(line).cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, lines);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn prefetch(sse2: Sse2, line: *const i8) {
            _mm_prefetch::<_MM_HINT_T0>(line);
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn shuffle_avx512(avx512: Avx512, values: __m512, lanes: __m512i) -> __m512 {
            _mm512_permutexvar_ps(lanes, values)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn shuffle_half_avx2(avx2: Avx2, values: __m256, lanes: __m256i) -> __m256 {
            _mm256_permutevar8x32_ps(values, lanes)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn shuffle_avx2(avx2: Avx2, low: __m256, high: __m256, lanes: __m256i) -> __m256 {
            let wants_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(lanes));
            _mm256_blendv_ps(_mm256_permutevar8x32_ps(low, lanes), _mm256_permutevar8x32_ps(high, lanes), wants_high)
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[simd]
    fn stretched<S: Simd>(simd: S, indices: Lanes<u32>, row: &[f32]) -> [f32; LANES] {
        *MonotonicShuffle::new(indices.load(simd)).read::<32>(row)
    }

    #[test]
    fn a_stretch_reads_each_lane_s_index_at_every_level() {
        let row: Vec<f32> = (0..48).map(|index| index as f32).collect();
        for (first, tenths) in [(0, 10), (16, 10), (3, 7), (29, 1), (31, 0)] {
            let indices = Lanes(std::array::from_fn(|lane| first + lane as u32 * tenths / 10));
            for level in SimdLevel::available() {
                let values = with_simd!(level, simd => stretched(simd, indices, &row));
                assert_eq!(values, indices.0.map(|index| index as f32), "{}", level.name());
            }
        }
    }
}
