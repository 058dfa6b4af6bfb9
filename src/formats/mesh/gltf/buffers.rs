//! Where glTF keeps its bytes: in the chunks of a GLB file, in other files, or in data URIs.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::json::{Document, Whole, old_version};
use crate::formats::binary::{Bytes, Fields};
use crate::formats::references::References;
use crate::formats::text::{decode, read_to_string};
use crate::formats::{Format, LoadError, ProgressReporter, quote};
use crate::sort;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// The JSON of a file, and if it is GLB, its binary chunk.
pub(super) fn read_chunks(bytes: &Bytes) -> Result<(Vec<u8>, Option<Vec<u8>>), LoadError> {
    let head = bytes.read_up_to(0, 64)?;
    if !head.starts_with(b"glTF") {
        if head.starts_with(&[0xff, 0xfe]) || head.starts_with(&[0xfe, 0xff]) {
            // A Windows shell has turned it into UTF-16.
            return Ok((read_to_string(&mut bytes.lines()?)?.into(), None));
        }
        if !matches!(head.trim_ascii_start(), [] | [b'{' | 0xef, ..]) {
            return Err(LoadError::lacks_signature(Format::Gltf));
        }
        return Ok((bytes.read(0, bytes.length, "the JSON")?, None));
    }
    let version = Fields::little_endian(&head[4..]).u32()?;
    if version != 2 {
        return Err(old_version(version));
    }
    // Each chunk has its length and its kind before it.
    let chunk = |offset: u64, kind: &[u8], what: &str| {
        let head = bytes.read(offset, 8, what)?;
        let length = Fields::little_endian(&head).unsigned(4)?;
        (head[4..] == *kind).then(|| bytes.read(offset + 8, length, what)).transpose()
    };
    let json = chunk(12, b"JSON", "the JSON")?.ok_or_else(|| LoadError::new("the first chunk is not JSON"))?;
    let next = 20 + json.len() as u64;
    Ok((json, if bytes.holds(next, 8) { chunk(next, b"BIN\0", "the binary chunk")? } else { None }))
}

pub(super) enum Uri {
    Data(Vec<u8>),
    File(PathBuf),
}

impl Uri {
    pub fn resolve(uri: &str, references: &References) -> Result<Self, LoadError> {
        let Some(data) = uri.strip_prefix("data:") else {
            // Some writers leave a name's own per cent signs as they are.
            let unescaped = percent_encoding::percent_decode_str(uri).collect::<Vec<u8>>();
            return references.find(&decode(&unescaped)).or_else(|_| references.find(uri)).map(Self::File);
        };
        match data.split_once(',') {
            Some((kind, data)) if kind.ends_with("base64") => BASE64.decode(data.trim()).ok(),
            Some((_, data)) => Some(percent_encoding::percent_decode_str(data).collect()),
            None => None,
        }
        .map(Self::Data)
        .ok_or_else(|| LoadError::new("its data URI is damaged"))
    }
}

/// A buffer that cannot be read is an error only when something needs it.
pub(super) struct Buffers {
    buffers: Vec<Result<Rc<Vec<u8>>, LoadError>>,
    /// How many bytes they hold, with each file counted once.
    pub size: usize,
}

impl Buffers {
    pub fn read(document: &Document, chunk: Option<Vec<u8>>, references: &References) -> Self {
        let (chunk, mut files) = (chunk.map(Rc::new), HashMap::new());
        let mut size = chunk.as_ref().map_or(0, |chunk| chunk.len());
        let mut read = |uri: Option<&str>, length: Whole| {
            let Some(uri) = uri else { return chunk.clone().ok_or_else(|| LoadError::new("it has no `uri`")) };
            let (data, key) = match Uri::resolve(uri, references)? {
                Uri::Data(data) => (data, None),
                Uri::File(path) => {
                    let key = references.files.identify(&path);
                    if let Some(known) = files.get(&key) {
                        return Ok(Rc::clone(known));
                    }
                    let file = Bytes::plain(&references.files.open(&path)?, &ProgressReporter::default())?;
                    (file.read(0, file.length.min(length.0 as u64), "a buffer")?, Some(key))
                }
            };
            size += data.len();
            let data = Rc::new(data);
            files.extend(key.map(|key| (key, data.clone())));
            Ok(data)
        };
        // The longest first, so that a file that several buffers name is read once.
        let mut order: Vec<_> = document.buffers.iter().enumerate().collect();
        sort::by_key(&mut order, |(_, buffer)| Reverse(buffer.byte_length.0));
        let mut buffers = vec![Ok(Rc::default()); order.len()];
        for (index, buffer) in order {
            let uri = buffer.uri.as_deref();
            let name =
                uri.filter(|uri| !uri.starts_with("data:")).map_or(index.to_string(), |uri| quote(uri.as_bytes()));
            buffers[index] = read(uri, buffer.byte_length).map_err(|error| error.in_part(format!("the buffer {name}")));
        }
        Self { buffers, size }
    }

    /// The bytes of a buffer view, and its stride, which is 0 where elements are packed.
    pub fn view(&self, document: &Document, index: Whole) -> Result<(&[u8], usize), LoadError> {
        let view = index.of(&document.buffer_views, "buffer view")?;
        let buffer = view.buffer.of(&self.buffers, "buffer")?.as_ref().map_err(Clone::clone)?;
        let end = view.byte_offset.0.saturating_add(view.byte_length.0);
        let bytes = buffer.get(view.byte_offset.0..end).ok_or_else(|| {
            LoadError::new(format!("buffer view {} ends at byte {end} of a buffer that has {}", index.0, buffer.len()))
        })?;
        Ok((bytes, view.byte_stride.0))
    }
}
