//! The columns of the `Atoms` section of a data file, which depend on the atom style.

use crate::formats::LoadError;
use crate::formats::error::quote;
use crate::formats::number::{parse_real, parse_unsigned};
use crate::formats::text::words;
use crate::sort;

const IMAGE_FLAGS: [&str; 3] = ["ix", "iy", "iz"];
/// The names of a style, and its columns as the manual's `read_data` lists them. Guesses come from the first [`COMMON`].
const STYLES: [(&[&str], &str); 25] = [
    (&["atomic", "oxdna", "apip"], "id type x y z"),
    (&["molecular", "bond", "angle"], "id mol type x y z"),
    (&["charge"], "id type q x y z"),
    (&["full", "amoeba"], "id mol type q x y z"),
    (&["sphere", "granular"], "id type diameter density x y z"),
    (&["dipole"], "id type q x y z mux muy muz"),
    (&["bpm/sphere"], "id mol type diameter density x y z"),
    (&["body"], "id type bodyflag mass x y z"),
    (&["dielectric"], "id mol type q x y z mux muy muz area ed em epsilon curvature"),
    (&["dpd"], "id type theta x y z"),
    (&["edpd"], "id type edpd_temp edpd_cv x y z"),
    (&["electron"], "id type q espin eradius x y z"),
    (&["ellipsoid"], "id type ellipsoidflag density x y z"),
    (&["line"], "id mol type lineflag density x y z"),
    (&["mdpd"], "id type rho x y z"),
    (&["peri"], "id type volume density x y z"),
    (&["rheo"], "id type status rho x y z"),
    (&["rheo/thermal"], "id type status rho energy x y z"),
    (&["smd"], "id type mol volume mass kradius cradius x0 y0 z0 x y z"),
    (&["sph", "meso"], "id type rho esph cv x y z"),
    (&["spin"], "id type x y z spx spy spz sp"),
    (&["template"], "id mol template_index template_atom type x y z"),
    (&["tri"], "id mol type triangleflag density x y z"),
    (&["wavepacket"], "id type q espin eradius etag cs_re cs_im x y z"),
    (&["hybrid", "tdpd"], "id type x y z"),
];
const COMMON: usize = 6;
/// In these styles, any number of columns follow the listed ones.
const OPEN_ENDED: [&[u8]; 2] = [b"hybrid", b"tdpd"];

/// What the header says that helps to tell a style.
pub(super) struct Clues<'a> {
    /// The comment after `Atoms`.
    pub remark: &'a [u8],
    pub type_count: u64,
    pub has_bonds: bool,
    /// The style whose shapes are counted, as in `12 ellipsoids`.
    pub counted_style: Option<&'static str>,
}

/// A name for each column of the `sample` of rows.
pub(super) fn column_names(
    clues: &Clues<'_>,
    sample: &[Vec<&[u8]>],
    warnings: &mut Vec<String>,
) -> Result<Vec<String>, LoadError> {
    let width = sample.first().map_or(0, Vec::len);
    let remark = words(clues.remark).next().unwrap_or_default().to_ascii_lowercase();
    let remark = remark.strip_suffix(b"/kk").or(remark.strip_suffix(b":")).unwrap_or(&remark);
    let with_flags = |columns: &'static str| {
        let mut names: Vec<&str> = columns.split(' ').collect();
        names.extend(IMAGE_FLAGS.iter().filter(|_| width == columns.split(' ').count() + 3));
        names
    };
    let stated = STYLES.iter().find(|(names, _)| names.iter().any(|name| name.as_bytes() == remark));
    let mut names = match stated.map(|&(_, columns)| with_flags(columns)) {
        Some(names) if names.len() == width || sample.is_empty() || OPEN_ENDED.contains(&remark) => names,
        _ if sample.is_empty() => with_flags(STYLES[0].1),
        _ => {
            let counted = STYLES.iter().filter(|(names, _)| Some(names[0]) == clues.counted_style);
            let mut fitting: Vec<_> =
                counted.chain(&STYLES[..COMMON]).map(|&(style, columns)| (style[0], with_flags(columns))).collect();
            fitting.retain(|(_, names)| names.len() == width && sample.iter().all(|row| fits(names, row, clues)));
            // Without bonds, a third column of whole numbers is as likely a charge or a diameter.
            sort::by_key(&mut fitting, |(style, names)| {
                (Some(*style) != clues.counted_style, names.contains(&"mol") != clues.has_bonds)
            });
            let Some((style, names)) = fitting.into_iter().next() else {
                let stated =
                    if remark.is_empty() { "is not stated".into() } else { format!("is given as {}", quote(remark)) };
                return Err(LoadError::new(format!(
                    "the atom style {stated}, and no known one fits these {width} columns"
                ))
                .advise("state it, as in `Atoms # sphere`, or name the columns, as in --columns id,type,x,y,z"));
            };
            if width > 5 {
                warnings.push(format!("the atom style is taken to be {style}, with the columns {}", names.join(", ")));
            }
            names
        }
    };
    names.resize(names.len().max(width), "");
    Ok(names.into_iter().map(String::from).collect())
}

fn fits(names: &[&str], row: &[&[u8]], clues: &Clues<'_>) -> bool {
    names.iter().zip(row).all(|(&name, &field)| match name {
        // A type may be a label.
        "type" => {
            parse_real(field).is_none()
                || parse_unsigned(field).is_some_and(|kind| (1..=clues.type_count).contains(&kind))
        }
        "mol" => parse_unsigned(field).is_some(),
        "ix" | "iy" | "iz" => parse_unsigned(field.strip_prefix(b"-").unwrap_or(field)).is_some(),
        "diameter" => parse_real(field).is_some_and(|diameter| diameter >= 0.0),
        "density" => parse_real(field).is_some_and(|density| density > 0.0),
        _ if name.ends_with("flag") => matches!(field, b"0" | b"1"),
        "q" => parse_real(field).is_some(),
        _ => true,
    })
}
