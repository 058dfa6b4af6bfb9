//! Radii, colours and what is hidden.

use std::collections::HashSet;

use freelook::{Shading, Source};

use crate::{list, open, options, read, read_with, sample};

/// The ends of viridis.
const LOW: [u8; 3] = [0x44, 0x01, 0x54];
const HIGH: [u8; 3] = [0xfd, 0xe7, 0x25];

fn colors(name: &str, text: &str, by: &str) -> Vec<[u8; 3]> {
    read_with(name, text, |options| options.color_by = Some(by.into())).colors
}

/// Which particles share a colour, as in `aab`.
fn pattern(colors: &[[u8; 3]]) -> String {
    let mut seen = HashSet::new();
    let distinct: Vec<_> = colors.iter().filter(|&color| seen.insert(color)).collect();
    colors.iter().map(|color| char::from(b'a' + distinct.iter().position(|&c| c == color).unwrap() as u8)).collect()
}

#[test]
fn spheres_of_a_lattice_just_touch_in_any_order_and_with_a_stray() {
    const SIDE: usize = 23;
    for step in [1, 7919] {
        let site = |index: usize| index * step % SIDE.pow(3);
        let row = |site: usize| format!("{},{},{}\n", site % SIDE * 3, site / SIDE % SIDE * 4, site / SIDE / SIDE * 5);
        let rows: String = (0..SIDE.pow(3)).map(site).map(row).collect();
        assert_eq!(read("a.csv", format!("x,y,z\n1e9,0,0\n{rows}")).radii[0], 1.5);
    }
    assert_eq!(read("a.csv", "x,y,z\n1,1,1\n1,1,1\n").radii, [0.5; 2], "with no spacing to go by");
}

#[test]
fn radii_can_be_set_and_scaled() {
    let beads = sample("beads.csv");
    assert_eq!(read_with("a.csv", &beads, |options| options.radius_scale = Some(2.0)).radii, [1.0, 0.5, 3.0]);
    let both = read_with("a.csv", &beads, |options| (options.radius, options.radius_scale) = (Some(3.0), Some(0.5)));
    assert_eq!(both.radii, [1.5; 3]);
}

#[test]
fn labels_give_colours() {
    for file in ["serine.pdb", "serine.cif"] {
        assert_eq!(pattern(&colors(file, &sample(file), "chain")), "aaaabb");
        assert_eq!(pattern(&colors(file, &sample(file), "Residue")), "aaaabc");
        assert_eq!(pattern(&colors(file, &sample(file), "element")), "abcdec");
        assert_eq!(pattern(&colors(file, &sample(file), "none")), "");
    }
    assert_eq!(colors("a.csv", &sample("beads.csv"), "color")[0], [255, 128, 0]);
    let table = "x,y,z,type,phase\n0,0,0,2,gas\n0,0,1,3,ice\n0,0,2,2,ice\n";
    assert_eq!(pattern(&read("a.csv", table).colors), "aba");
    assert_eq!(pattern(&colors("a.csv", table, "phase")), "abb");
    assert_eq!(colors("a.csv", "x,y,z,type\n0,0,0,3\n", "type")[0], read("a.csv", table).colors[1]);
    assert_eq!(pattern(&colors("serine.cif", &sample("serine.cif"), "group_PDB")), "aaaabb");
}

#[test]
fn numbers_span_the_colour_map() {
    for (file, column) in
        [("serine.pdb", "b"), ("serine.cif", "B-factor"), ("serine.extxyz", "charge"), ("serine.gro", "z")]
    {
        let colors = colors(file, &sample(file), column);
        assert_eq!((colors[0], colors[5]), (LOW, HIGH), "{file}");
        assert!(colors.is_sorted_by_key(|color| color[1]), "{file}");
    }
    let table = "x,y,z,vx,vy,vz,T (K)\n0,0,0,-3,-4,0,1\n0,0,1,1,0,0,NA\n0,0,2,0,0,5,9\n";
    assert_eq!(colors("a.csv", table, "speed"), [HIGH, LOW, HIGH]);
    assert_eq!(pattern(&colors("a.csv", table, "t")), "abc");
    let ranged = read_with("a.csv", table, |o| (o.color_by, o.color_range) = (Some("z".into()), Some([1.0, 0.0])));
    assert_eq!(ranged.colors, [HIGH, LOW, LOW]);
}

#[test]
fn an_unknown_column_gets_a_list_of_the_known() {
    let options = options(|options| options.color_by = Some("energy".into()));
    let error = Source::from_bytes("a.xyz", sample("serine.extxyz"), options).frame(0).unwrap_err();
    assert!(error.cause().contains("`energy`") && error.advice().unwrap().contains("`charge`"), "{error}");
}

#[test]
fn what_is_hidden_is_gone() {
    let left = |hide: &str| read_with("a.pdb", &sample("serine.pdb"), |options| options.hide = list(hide)).radii;
    assert_eq!(left("water"), [1.55, 1.7, 1.52, 1.2, 2.31]);
    assert_eq!(left("hydrogen,O"), [1.55, 1.7, 2.31]);
    assert_eq!(left("chain:A"), [2.31, 1.52]);
    assert_eq!(left("ser,ca"), [1.52]);
    let table = "x,y,z,r,type\n0,0,0,1,1\n0,0,1,2,2\n";
    assert_eq!(read_with("a.csv", table, |options| options.hide = list("1")).radii, [2.0]);

    let mut source = Source::from_bytes("a.csv", table, options(|options| options.hide = list("type:7")));
    assert_eq!(source.frame(0).unwrap().sphere_count(), 2);
    assert_eq!(source.take_warnings(), ["a.csv: there is no `type:7` to hide"]);
}

#[test]
fn a_bare_file_is_lit_and_holds_no_spare_memory() {
    let scene = open("a.pdb", sample("serine.pdb")).frame(0).unwrap();
    assert_eq!(scene.shading, Shading::Ao);
    assert_eq!(
        scene.lights.iter().filter(|light| light.shadows).map(|light| light.follows_camera).collect::<Vec<_>>(),
        [false]
    );
    let group = &scene.particles[0];
    assert_eq!([group.centers.capacity(), group.radii.capacity(), group.colors.capacity()], [6; 3]);
}
