//! Accessors: typed arrays within buffers, which may be interleaved, quantised or sparse.

use std::cell::Cell;

use nalgebra::Matrix4;

use super::buffers::Buffers;
use super::json::{Document, SparseData, Whole};
use crate::formats::binary::{ByteOrder, Scalar};
use crate::formats::mesh::model::check_capacity;
use crate::formats::{LoadError, quote};
use crate::sort;

/// Any number of meshes may read the same bytes, or an accessor of zeros that has none. So a file may unpack to this
/// many indices and vertices, and a few more for each byte of its buffers.
const FREE_ELEMENTS: usize = 1 << 22;
const ELEMENTS_PER_BYTE: usize = 2;
/// The types of elements, with their numbers of components.
const SHAPES: [(&str, usize); 5] = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];

/// A document with its buffers.
pub(super) struct Data {
    pub document: Document,
    pub buffers: Buffers,
    /// The transform of each node, if there are skins to need them.
    pub scene_from_nodes: Vec<Matrix4<f64>>,
    unpacked: Cell<usize>,
}

pub(super) struct Accessor<'a> {
    pub count: usize,
    /// From the first element on. With none, all are zero.
    bytes: Option<&'a [u8]>,
    stride: usize,
    scalar: Scalar,
    /// What stands for 1, if integers are normalised.
    full_scale: Option<f64>,
    /// The elements that are replaced, sorted, with their bytes.
    sparse: Vec<(usize, &'a [u8])>,
}

impl Data {
    pub fn new(document: Document, buffers: Buffers) -> Self {
        Self { document, buffers, scene_from_nodes: Vec::new(), unpacked: Cell::new(0) }
    }

    /// To be called before so many elements are copied out.
    pub fn charge(&self, count: usize) -> Result<(), LoadError> {
        let (before, size) = (self.unpacked.get(), self.buffers.size);
        let total = before.saturating_add(count);
        if total > FREE_ELEMENTS + ELEMENTS_PER_BYTE * size {
            let cause = format!("the meshes claim {total} indices and vertices or more, from buffers of {size} bytes");
            return Err(LoadError::new(cause));
        }
        self.unpacked.set(total);
        if total >> 20 == before >> 20 { Ok(()) } else { check_capacity(total / 3, "triangles") }
    }

    /// An accessor whose elements have at least this many components.
    pub fn accessor(&self, index: Whole, components: usize) -> Result<Accessor<'_>, LoadError> {
        let json = index.of(&self.document.accessors, "accessor")?;
        let read = || {
            let own = SHAPES.iter().find(|(shape, _)| *shape == json.shape).map(|&(_, own)| own);
            let own = own
                .filter(|&own| own == components || components > 1 && (components..=4).contains(&own))
                .ok_or_else(|| {
                    LoadError::new(format!("its type is {}, which does not suit its use", quote(json.shape.as_bytes())))
                })?;
            let (scalar, count) = (scalar_of(json.component_type)?, json.count.0);
            let size = own * scalar.size() as usize;
            let (bytes, stride) = match json.buffer_view {
                Some(view) => {
                    self.elements(view, json.byte_offset, count, size).map(|(bytes, by)| (Some(bytes), by))?
                }
                None => (None, size),
            };
            let full_scale = match scalar {
                Scalar::Unsigned(bytes) if json.normalized => Some(2f64.powi(8 * i32::from(bytes)) - 1.0),
                Scalar::Signed(bytes) if json.normalized => Some(2f64.powi(8 * i32::from(bytes) - 1) - 1.0),
                _ => None,
            };
            let mut sparse = Vec::new();
            if let Some(json) = &json.sparse {
                let index_scalar = scalar_of(json.indices.component_type)?;
                let each = |data: &SparseData, size| {
                    let (bytes, stride) = self.elements(data.buffer_view, data.byte_offset, json.count.0, size)?;
                    Ok::<_, LoadError>(bytes.chunks(stride).take(json.count.0))
                };
                let (indices, values) = (each(&json.indices, index_scalar.size() as usize)?, each(&json.values, size)?);
                self.charge(json.count.0)?;
                sparse.extend(indices.map(|index| index_scalar.number(index, ByteOrder::Little) as usize).zip(values));
                sort::by_key(&mut sparse, |&(index, _)| index);
                if let Some((index, _)) = sparse.last().filter(|&&(index, _)| index >= count) {
                    return Err(LoadError::new(format!(
                        "the sparse index {index} is out of range: it has {count} elements"
                    )));
                }
            }
            Ok(Accessor { count, bytes, stride, scalar, full_scale, sparse })
        };
        read().map_err(|error| error.in_part(format_args!("accessor {}", index.0)))
    }

    /// An accessor that has an element for each of `vertices`.
    pub fn attribute(&self, index: Whole, components: usize, vertices: usize) -> Result<Accessor<'_>, LoadError> {
        let accessor = self.accessor(index, components)?;
        if accessor.count < vertices {
            return Err(LoadError::new(format!("an attribute has {} of {vertices} vertices", accessor.count)));
        }
        Ok(accessor)
    }

    /// The bytes of a view from `offset` on, which hold `count` elements of `size`, and their stride.
    fn elements(&self, view: Whole, offset: Whole, count: usize, size: usize) -> Result<(&[u8], usize), LoadError> {
        let (bytes, stride) = self.buffers.view(&self.document, view)?;
        if (1..size).contains(&stride) {
            return Err(LoadError::new(format!("its elements have {size} bytes, and are only {stride} apart")));
        }
        let stride = stride.max(size);
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let elements = bytes.get(offset.0..).filter(|elements| elements.len() >= needed).ok_or_else(|| {
            LoadError::new(format!("it claims {count} elements, more than the {} bytes of its view hold", bytes.len()))
        })?;
        Ok((elements, stride))
    }
}

impl Accessor<'_> {
    /// The first `N` components of an element below `count`.
    #[inline]
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replaced = self.sparse.binary_search_by_key(&index, |&(index, _)| index).map(|at| self.sparse[at].1);
        let Some(bytes) = replaced.ok().or_else(|| Some(&self.bytes?[index * self.stride..])) else { return [0.0; N] };
        std::array::from_fn(|component| {
            let number = self.scalar.number(&bytes[component * self.scalar.size() as usize..], ByteOrder::Little);
            self.full_scale.map_or(number, |full| (number / full).max(-1.0))
        })
    }

    /// Colours are always shares of the full scale, though some writers do not say so.
    pub fn normalized(mut self) -> Self {
        if let Scalar::Unsigned(bytes) = self.scalar {
            self.full_scale = Some(2f64.powi(8 * i32::from(bytes)) - 1.0);
        }
        self
    }
}

fn scalar_of(component_type: Whole) -> Result<Scalar, LoadError> {
    Ok(match component_type.0 {
        5120 => Scalar::Signed(1),
        5121 => Scalar::Unsigned(1),
        5122 => Scalar::Signed(2),
        5123 => Scalar::Unsigned(2),
        5124 => Scalar::Signed(4),
        5125 => Scalar::Unsigned(4),
        5126 => Scalar::F32,
        other => return Err(LoadError::new(format!("{other} is not a component type"))),
    })
}
