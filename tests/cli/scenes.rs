//! The files in scenes/.

use std::collections::HashSet;
use std::fs;

use crate::common::{Folder, Image, freelook, project, succeed};
use crate::render;

#[test]
fn every_scene_opens_on_a_picture_of_many_colours() {
    let folder = Folder::new();
    let files = fs::read_dir(project("scenes")).unwrap().map(|entry| entry.unwrap().path());
    let scenes: Vec<_> = files.filter(|path| path.extension().is_some_and(|ending| ending == "toml")).collect();
    assert!(scenes.len() >= 6);
    for scene in scenes {
        succeed(render(&folder, "--samples 4 -o out.png").arg(&scene));
        let colors: HashSet<_> = Image::read(folder.join("out.png")).pixels.into_iter().collect();
        assert!(colors.len() > 300, "{} has {} colours", scene.display(), colors.len());
    }
}

#[test]
fn the_published_schema_is_printed() {
    let published = fs::read_to_string(project("docs/scene.schema.json")).unwrap().replace('\r', "");
    assert!(succeed(freelook().arg("schema")) == published);
}

#[test]
fn a_scene_can_list_a_hundred_thousand_spheres() {
    let folder = Folder::new();
    let spheres = (0..100_000).map(|index| format!("[[sphere]]\ncenter = [{index}, 0.5, -1.25]\nradius = 0.5\n"));
    folder.write("many.toml", spheres.collect::<String>());
    let info: serde_json::Value = serde_json::from_str(&succeed(&mut folder.command("info many.toml --json"))).unwrap();
    assert_eq!((&info["spheres"], &info["center_max"][0]), (&100_000.into(), &99_999.0.into()));
}
