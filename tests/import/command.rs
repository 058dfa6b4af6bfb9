//! `freelook info`, and the flags that say how a file is read.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::common::{Folder, fail, freelook, project, succeed};
use crate::{gzip, sample};

fn info(arguments: &str) -> std::process::Command {
    let mut command = freelook();
    command.current_dir(project("tests/import/samples")).arg("info").args(arguments.split(' '));
    command
}

fn report(arguments: &str) -> Value {
    serde_json::from_str(&succeed(info(arguments).arg("--json"))).unwrap()
}

#[test]
fn the_report_for_people_is_the_one_in_the_manual() {
    let printed = succeed(&mut info("serine.pdb"));
    assert!(printed.contains("spheres   6\nx         -3.5 to 6.5\n"), "{printed}");
    assert!(
        std::fs::read_to_string(project("docs/formats.md")).unwrap().replace('\r', "").contains(&printed),
        "{printed}"
    );
}

#[test]
fn json_tells_of_the_chosen_frame_without_what_is_hidden() {
    let report = report("serine.cif --frame 2 --hide water,hydrogen --radius 0.25");
    let expected = json!({
        "frames": 2, "spheres": 4, "planes": 0, "radius_max": 0.25,
        "center_min": [1.125, 1.0, -2.25], "center_max": [7.5, 2.75, 0.5],
        "elements": {"C": 1, "Ca": 1, "N": 1, "O": 1}, "chains": {"A": 3, "B": 1},
    });
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&report[key], value, "{key}"));
}

#[test]
fn flags_override_the_keys_of_a_scene() {
    let own = report("beads.toml");
    assert_eq!([&own["spheres"], &own["planes"], &own["radius_max"]], [&json!(3), &json!(1), &json!(3.0)]);
    assert_eq!(report("beads.toml --radius-scale 4")["radius_max"], 6.0);
}

#[test]
fn standard_input_may_be_a_packed_trajectory() {
    let mut child = info("- --frame 2 --json").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&gzip(sample("serine.dump"))).unwrap();
    let report: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!([&report["format"], &report["center_max"][0]], [&json!("lammps"), &json!(7.5)]);
}

#[test]
fn the_format_flag_outranks_the_name() {
    let folder = Folder::new();
    folder.write("table.pdb", sample("beads.csv"));
    assert!(fail(&mut folder.command("info table.pdb"), 1).contains("--format"));
    assert!(succeed(&mut folder.command("info table.pdb --format CSV")).contains("spheres   3"));
}

#[test]
fn warnings_go_to_standard_error_and_names_stay_plain() {
    let folder = Folder::new();
    folder.write("a.xyz", "1\n\nq\u{9b}2J 0 0 0\n2\n");
    let output = folder.command("info a.xyz").output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().contains(r"types     q\u{9b}2J (1)"));
    assert!(String::from_utf8(output.stderr).unwrap().starts_with("warning: a.xyz: frame 2 is cut short"));
}

#[test]
fn wrong_flags_have_status_2_and_wrong_files_status_1() {
    for flags in ["--frame 0", "--radius -1", "--radius-scale nan", "--format docx", "--color-range 1,1"] {
        fail(&mut info(&format!("serine.pdb {flags}")), 2);
    }
    assert!(fail(&mut info("serine.pdb --frame 3"), 1).contains("no frame 3"));
    assert!(fail(&mut info("missing.pdb"), 1).contains("missing.pdb: there is no such file"));
}
