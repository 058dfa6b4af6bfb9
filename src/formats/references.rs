//! The files that a model or a scene names. They are only ever opened as ordinary local files.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::index_cache::lock;
use super::{Input, LoadError, image};
use crate::scene::{Texels, Texture};
use crate::sort;

/// What has been asked for and read on behalf of one source. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct ReferencedFiles(Arc<Mutex<Known>>);

#[derive(Default)]
struct Known {
    tried: BTreeSet<PathBuf>,
    /// By canonical path.
    images: HashMap<PathBuf, Texture>,
    /// For each folder, its entries by their names in lower case.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
}

impl ReferencedFiles {
    /// Every file that was asked for, whether or not it could be read.
    pub fn tried(&self) -> Vec<PathBuf> {
        lock(&self.0).tried.iter().cloned().collect()
    }

    /// Notes a file as asked for, and opens it unless it is a folder, a pipe or a device.
    pub fn open(&self, path: &Path) -> Result<Input, LoadError> {
        self.note(path);
        match path.metadata() {
            Ok(metadata) if !metadata.is_file() => Err(LoadError::new("it is not an ordinary file")),
            // Some files of the kernel pass for empty ones, and would keep a reader waiting.
            Ok(metadata) if metadata.len() == 0 => Err(LoadError::empty()),
            // This keeps `-` from meaning standard input.
            _ => Input::open(&Path::new(".").join(path)),
        }
    }

    /// Notes a file, or a pattern of files, as asked for.
    pub fn note(&self, path: &Path) {
        lock(&self.0).tried.insert(path.into());
    }

    /// Notes a file as asked for, and gives a path that is the same however the file is named.
    pub fn identify(&self, path: &Path) -> PathBuf {
        self.note(path);
        path.canonicalize().unwrap_or_else(|_| path.into())
    }

    /// An image, which is decoded once however often it is named.
    pub fn image(&self, path: &Path) -> Result<Texture, LoadError> {
        let key = self.identify(path);
        if let Some(known) = lock(&self.0).images.get(&key) {
            return Ok(known.clone());
        }
        let texture = image::read(&self.open(path)?)?;
        lock(&self.0).images.insert(key, texture.clone());
        Ok(texture)
    }

    /// Frees the images that nothing else holds any longer.
    pub fn drop_unused_images(&self) {
        lock(&self.0).images.retain(|_, texture| match &texture.texels {
            Texels::Bytes(texels) => Arc::strong_count(texels) > 1,
            Texels::Floats(texels) => Arc::strong_count(texels) > 1,
        });
    }

    /// For the names in the file at `path`.
    pub(super) fn beside(&self, path: &Path) -> References {
        References { files: self.clone(), folder: path.parent().unwrap_or(Path::new("")).into() }
    }

    /// The file at `path`, or one beside it whose name differs only in letter case.
    fn in_any_case(&self, path: &Path) -> Option<PathBuf> {
        if path.exists() {
            return Some(path.into());
        }
        let (folder, mut known) = (path.parent()?, lock(&self.0));
        let listing = known.listings.entry(folder.into()).or_insert_with(|| {
            let names = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
            let names = sort::distinct(names.map(|entry| entry.file_name()).collect());
            names.into_iter().map(|name| (name.to_string_lossy().to_lowercase(), folder.join(name))).collect()
        });
        listing.get(&path.file_name()?.to_string_lossy().to_lowercase()).cloned()
    }
}

/// Finds the files that one file names.
pub(super) struct References {
    pub files: ReferencedFiles,
    folder: PathBuf,
}

impl References {
    /// Where a named file is. Models travel, so it may have a path from another computer, and now lie beside the model.
    pub fn find(&self, name: &str) -> Result<PathBuf, LoadError> {
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let name = name.strip_prefix("file://").filter(|path| path.starts_with('/')).unwrap_or(&name);
        // On Windows, two slashes lead to another computer.
        if name.contains("://") || name.starts_with("//") || name.starts_with("/??/") {
            return Err(LoadError::new("it is not a local file, and nothing is fetched from a network"));
        }
        let as_named: PathBuf = self.folder.join(name).components().collect();
        let last = name.rsplit('/').next().unwrap_or(name);
        let places = [as_named, self.folder.join(last), self.folder.join("textures").join(last)];
        places.iter().find_map(|place| self.files.in_any_case(place)).ok_or_else(|| {
            // A scene that is watched is then loaded again when the file appears.
            self.files.note(&places[0]);
            LoadError::new("there is no such file")
        })
    }

    pub fn image(&self, name: &str) -> Result<Texture, LoadError> {
        self.files.image(&self.find(name)?)
    }
}
