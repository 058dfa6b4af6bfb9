//! The files of a series, in numeric order.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::formats::{Format, LoadError};
use crate::sort;

const MATCHING: MatchOptions =
    MatchOptions { case_sensitive: !cfg!(windows), require_literal_separator: true, require_literal_leading_dot: true };

/// Which files a name stands for.
#[derive(Clone, Debug, Default)]
pub(super) enum Members {
    /// Itself, or those that it matches if it is a pattern.
    #[default]
    Named,
    /// Those that differ from it only in its last number.
    Numbered,
    Listed(Vec<PathBuf>),
}

impl Members {
    /// At least one.
    pub fn of(&self, path: &Path) -> Result<Vec<PathBuf>, LoadError> {
        let mut paths = match self {
            Self::Named | Self::Numbered if is_pattern(path) => matching(path)?,
            Self::Named => vec![path.into()],
            Self::Numbered => numbered_like(path)?,
            Self::Listed(paths) => {
                paths.iter().map(|path| Self::Named.of(path)).collect::<Result<Vec<_>, _>>()?.concat()
            }
        };
        sort_numerically(&mut paths);
        Ok(paths)
    }

    /// A pattern that matches all files that may yet join them, if any can.
    pub fn pattern(&self, path: &Path) -> Option<PathBuf> {
        match self {
            Self::Named | Self::Numbered if is_pattern(path) => Some(path.into()),
            Self::Numbered => {
                around_last_number(path).map(|[before, after]| path.with_file_name(format!("{before}*{after}")))
            }
            Self::Named | Self::Listed(_) => None,
        }
    }
}

/// A file may have a star in its own name.
pub(crate) fn is_pattern(path: &Path) -> bool {
    path.to_str().is_some_and(|name| name.trim_start_matches(r"\\?\").contains(['*', '?'])) && !path.exists()
}

/// What a pattern that no shell has seen most likely means: itself if its files are numbered alike, so that they play
/// as a series, and else each file, as a scene of its own. TOML scenes make no series.
pub(crate) fn expand_unless_series(path: &Path) -> Vec<PathBuf> {
    let files = Members::Named.of(path).unwrap_or_default();
    let unnumbered = |file: &PathBuf| file.to_string_lossy().replace(|c: char| c.is_ascii_digit() || c == '.', "");
    let is_series = files.len() > 1
        && files.iter().all(|file| unnumbered(file) == unnumbered(&files[0]))
        && Format::suggested_by(&files[0]) != Some(Format::Toml);
    if files.is_empty() || is_series { vec![path.into()] } else { files }
}

/// Whether a pattern stands for this path.
pub(crate) fn matches_pattern(pattern: &Path, path: &Path) -> bool {
    Pattern::new(&as_glob(pattern)).is_ok_and(|pattern| pattern.matches_path_with(path, MATCHING))
}

/// Only `*` and `?` are special, so that brackets in the name of a folder do no harm.
fn as_glob(pattern: &Path) -> String {
    let escape = |part: &str| match part.strip_suffix(['*', '?']) {
        Some(literal) => Pattern::escape(literal) + &part[literal.len()..],
        None => Pattern::escape(part),
    };
    pattern.to_string_lossy().split_inclusive(['*', '?']).map(escape).collect()
}

fn matching(pattern: &Path) -> Result<Vec<PathBuf>, LoadError> {
    let found = glob::glob_with(&as_glob(pattern), MATCHING);
    let found = found.map_err(|error| LoadError::new(format!("the pattern is not valid: {}", error.msg)))?;
    let files: Vec<PathBuf> = found.flatten().filter(|path| path.is_file()).collect();
    if files.is_empty() {
        Err(LoadError::io(std::io::ErrorKind::NotFound, "no file matches the pattern"))
    } else {
        Ok(files)
    }
}

/// What comes before and after the last number in a file's name.
fn around_last_number(path: &Path) -> Option<[String; 2]> {
    let name = path.file_name()?.to_string_lossy();
    // The digit of `.bz2` and `.mol2` numbers nothing.
    let blanked = [".bz2", ".mol2"]
        .iter()
        .fold(name.to_ascii_lowercase(), |name, ending| name.replace(ending, &" ".repeat(ending.len())));
    let last_digit = blanked.rfind(|c: char| c.is_ascii_digit())?;
    Some([name[..last_digit].trim_end_matches(|c: char| c.is_ascii_digit()), &name[last_digit + 1..]].map(String::from))
}

fn numbered_like(path: &Path) -> Result<Vec<PathBuf>, LoadError> {
    let [before, after] = around_last_number(path).ok_or_else(|| {
        LoadError::new("the name has no number to make a series of").advise("name all its files, or a pattern")
    })?;
    let mut files = matching(&path.with_file_name(format!("{before}*{after}")))?;
    files.retain(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let number = name.strip_prefix(&before).and_then(|rest| rest.strip_suffix(&after));
        number.is_some_and(|number| !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()))
    });
    if files.is_empty() { Err(LoadError::io(std::io::ErrorKind::NotFound, "there is no such file")) } else { Ok(files) }
}

/// Runs of digits compare as numbers, so that `dump.20` comes before `dump.100`.
fn sort_numerically(paths: &mut [PathBuf]) {
    let names: Vec<String> = paths.iter().map(|path| path.to_string_lossy().into()).collect();
    if let Some(times) = decimals(&names) {
        let mut timed: Vec<(f64, PathBuf)> = times.into_iter().zip(paths.iter().cloned()).collect();
        sort::by(&mut timed, |a, b| a.0.total_cmp(&b.0));
        paths.iter_mut().zip(timed).for_each(|(path, (_, sorted))| *path = sorted);
        return;
    }
    let key = |path: &PathBuf| {
        let name = path.as_os_str().as_encoded_bytes();
        let runs = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| match run[0] {
            b'0'..=b'9' => {
                let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
                (digits.len(), digits.to_vec())
            }
            _ => (usize::MAX, run.to_vec()),
        });
        (runs.collect::<Vec<_>>(), path.clone())
    };
    let mut keyed: Vec<_> = paths.iter().map(key).collect();
    sort::by(&mut keyed, Ord::cmp);
    paths.iter_mut().zip(keyed).for_each(|(path, (_, sorted))| *path = sorted);
}

/// The times in names such as `t_0.25.xyz` and `t_0.5.xyz`, if names differ in nothing else.
///
/// In `dump.1.20` and `dump.1.100` the point only parts two whole numbers. There a point comes before the number too.
fn decimals(names: &[String]) -> Option<Vec<f64>> {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let first = names.first()?;
    let common =
        |name: &String| first.char_indices().zip(name.chars()).find(|((_, a), b)| a != b).map(|((at, _), _)| at);
    let before = first[..names.iter().filter_map(common).min()?].trim_end_matches(is_numeric);
    let after = first[before.len()..].trim_start_matches(is_numeric);
    let time = |name: &String| {
        let number = name.strip_prefix(before)?.strip_suffix(after)?;
        number.strip_suffix('.').unwrap_or(number).parse().ok().filter(|_| !number.starts_with('.'))
    };
    names.iter().map(time).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_stands_for_several_scenes_unless_its_files_are_a_series() {
        let folder = tempfile::tempdir().unwrap();
        let paths = |names: &str| Vec::from_iter(names.split(' ').map(|name| folder.path().join(name)));
        for path in paths("1crn.pdb 4hhb.pdb t_0.5.xyz t_1.xyz take2.toml take10.toml") {
            std::fs::write(path, "").unwrap();
        }
        for (pattern, expected) in [
            ("*.pdb", "1crn.pdb 4hhb.pdb"),
            ("take*", "take2.toml take10.toml"),
            ("t_?.xyz", "t_1.xyz"),
            ("*.xyz", "*.xyz"),
            ("*.none", "*.none"),
            ("missing.pdb", "missing.pdb"),
            ("*.PDB", if cfg!(windows) { "1crn.pdb 4hhb.pdb" } else { "*.PDB" }),
        ] {
            assert_eq!(expand_unless_series(&folder.path().join(pattern)), paths(expected));
        }
    }

    #[test]
    fn a_list_may_hold_patterns() {
        let folder = tempfile::tempdir().unwrap();
        let files = ["a.1", "a.2", "b.1"].map(|name| folder.path().join(name));
        files.iter().for_each(|file| std::fs::write(file, "").unwrap());
        let patterns = ["b.*", "a.*"].map(|name| folder.path().join(name));
        assert_eq!(Members::Listed(patterns.to_vec()).of(&patterns[0]).unwrap(), files);
    }

    #[test]
    fn names_sort_by_their_numbers() {
        for sorted in [
            "dump.0.gz dump.20.gz dump.100.gz dump.0101.gz",
            "dump.1.20 dump.1.100 dump.2.3",
            "t_0.125.xyz t_0.25.xyz t_0.5.xyz t_1.xyz t_10.5.xyz",
            "run2/a10 run10/a2 run10/a10",
        ] {
            let expected: Vec<PathBuf> = sorted.split(' ').map(PathBuf::from).collect();
            let mut paths: Vec<PathBuf> = expected.iter().rev().cloned().collect();
            sort_numerically(&mut paths);
            assert_eq!(paths, expected);
        }
    }
}
