//! Refining, playing, recording and reloading.

use super::*;
use crate::scene::Motion;

#[test]
fn it_previews_at_the_target_rate_then_refines_and_goes_idle() {
    let mut rig = Rig::new();
    rig.wait(5.0);
    rig.passes.clear();
    rig.hold("W", 2.0);
    let (previews, refining) = rig.passes.split_at(rig.passes.len() - GOAL as usize);
    assert!(previews.iter().all(|&(_, pass)| pass == Pass::Preview(SIZE)));
    assert!((119..=122).contains(&previews.iter().filter(|&&(time, _)| time < 7.0).count()));
    assert!(refining.iter().all(|&(time, pass)| pass == Pass::Refine && time < 7.4));
    assert_eq!((rig.viewer.order(), rig.viewer.next_wake(true)), (None, None));
}

#[test]
fn a_key_cuts_a_refining_pass_short() {
    let Rig { mut viewer, .. } = Rig::new();
    viewer.advance(1.0);
    assert!(matches!(viewer.order(), Some(Order::Trace(_, Pass::Refine))));
    assert_eq!((viewer.order(), viewer.next_wake(true)), (None, None));
    viewer.input(Input::KeyDown("A".parse().unwrap()));
    let wake = viewer.next_wake(true).unwrap();
    viewer.advance(wake);
    assert!(wake < 1.01 && viewer.order() == Some(Order::Cancel));
    viewer.traced(None);
    assert!(matches!(viewer.order(), Some(Order::Trace(_, Pass::Preview(_)))));
}

#[test]
fn slow_previews_shrink_and_refining_does_not() {
    let Rig { mut viewer, .. } = Rig::new();
    viewer.input(Input::KeyDown("A".parse().unwrap()));
    let mut frame = |now: f64| {
        viewer.input(if now < 5.0 { Input::Cursor([0.0; 2]) } else { Input::FocusLost });
        viewer.advance(now);
        let Some(Order::Trace(look, pass)) = viewer.order() else { panic!("idle at {now}") };
        let report = Report { world: look.subject.world(), look: *look, pass, samples: [1, 1], rays: 1, seconds: 0.2 };
        let size = report.size();
        viewer.traced(Some(report));
        size
    };
    assert_eq!(frame(1.0), SIZE);
    assert!(frame(2.0).width < 400 && frame(5.0).width < 400);
    assert_eq!(frame(6.0), SIZE);
}

#[test]
fn an_animation_plays_until_it_is_paused_and_then_rests() {
    let mut scene = scene();
    scene.spheres[1].motion = Some(Motion::Bob { offset: Vector3::y(), period: 4.0 });
    let mut rig = Rig::with(scene, Some(1));
    rig.wait(1.5);
    assert!(rig.passes.len() > 80 && rig.passes.iter().all(|&(_, pass)| pass != Pass::Refine));
    rig.tap("Space");
    rig.wait(10.0);
    assert_eq!((rig.samples, rig.viewer.next_wake(true)), (GOAL, None));
    let time = |rig: &mut Rig| rig.printed().split_once("--time ").map(|(_, time)| time.parse::<f64>().unwrap());
    assert!((time(&mut rig).unwrap() - 1.5).abs() < 1e-9);
    rig.tap(",");
    assert!((time(&mut rig).unwrap() - 1.4).abs() < 1e-9);
    rig.tap("Backspace");
    assert_eq!(time(&mut rig), None);
}

/// Answers requests as the loader of a trajectory of three frames would, and lists the frames that it was asked for.
fn serve(rig: &mut Rig) -> Vec<usize> {
    let mut asked = Vec::new();
    while let Some(request) = rig.viewer.requests.pop_front() {
        let Request::LoadFrame(frame) = request else { continue };
        asked.push(frame);
        match frame {
            0..3 => rig.viewer.frame_loaded(Some(stage(scene(), frame))),
            _ => rig.viewer.frames_counted(3),
        }
        rig.viewer.advance(rig.now);
    }
    asked
}

#[test]
fn a_trajectory_loads_one_frame_ahead_shows_each_and_starts_over() {
    let mut rig = Rig::with(scene(), None);
    rig.wait(1.0);
    assert!(serve(&mut rig).is_empty());
    rig.tap(".");
    assert_eq!((serve(&mut rig), rig.viewer.frame()), (vec![1, 2], Some(1)));
    assert!(rig.printed().ends_with("--frame 2"));

    rig.tap("Space");
    let mut shown = Vec::new();
    for _ in 0..100 {
        shown.extend(rig.viewer.frame());
        serve(&mut rig);
        rig.wait(0.01);
    }
    shown.dedup();
    assert!(shown.starts_with(&[2, 0, 1, 2, 0]) && (19..=22).contains(&shown.len()), "{shown:?}");

    for (key, frame) in [("Space", None), ("Backspace", Some(0)), (",", Some(2))] {
        rig.tap(key);
        serve(&mut rig);
        rig.wait(1.0);
        assert!(frame.is_none_or(|frame| rig.viewer.frame() == Some(frame)));
    }
    assert_eq!(rig.viewer.next_wake(true), None);
}

#[test]
fn a_frame_that_cannot_be_read_pauses_on_the_last_good_one() {
    let mut rig = Rig::with(scene(), Some(3));
    rig.tap("Space");
    rig.requests();
    rig.viewer.fail("line 9 is bad".into());
    rig.wait(1.0);
    assert!(serve(&mut rig).is_empty() && rig.viewer.frame() == Some(0) && rig.viewer.next_wake(true).is_none());
    assert!(format!("{:?}", rig.viewer.panels([80, 24])).contains("line 9 is bad"));
}

#[test]
fn a_recording_replays_what_was_flown_with_its_rests() {
    let mut rig = Rig::new();
    rig.tap("J");
    let mut flown = Vec::new();
    for key in ["", "W", "", "", "Left", "R", ""] {
        (!key.is_empty()).then(|| rig.down(key));
        for _ in 0..10 {
            rig.wait(0.07);
            flown.push(rig.camera().pose);
        }
        rig.viewer.input(Input::FocusLost);
    }
    rig.tap("J");
    let [Request::SaveFlight { flight, is_new: true }] = &rig.requests()[..] else { panic!("nothing was saved") };
    assert!(flight.keys().len() < 38);
    rig.tap("U");
    for pose in flown {
        rig.wait(0.07);
        assert_near(rig.camera().pose.position.coords, pose.position.coords, 0.03);
        assert_near(rig.camera().pose.forward(), pose.forward(), 0.03);
    }
    rig.wait(5.0);
    assert_eq!(rig.viewer.next_wake(true), None);
}

#[test]
fn keys_are_added_two_seconds_apart_and_steering_ends_a_replay() {
    let mut rig = Rig::new();
    rig.tap("K");
    rig.hold("D", 1.0);
    rig.tap("K");
    let [Request::SaveFlight { is_new: true, .. }, Request::SaveFlight { flight, is_new: false }] = &rig.requests()[..]
    else {
        panic!("it was not saved twice");
    };
    assert_eq!((flight.end(), flight.keys()[1].view), (2.0, rig.camera().view()));
    rig.tap("U");
    rig.wait(1.0);
    let midway = rig.camera().pose.position.x;
    rig.hold("R", 0.5);
    assert!(midway > 0.1 && rig.camera().pose.position.x == midway);
}

#[test]
fn quitting_saves_a_recording_first() {
    let mut rig = Rig::new();
    rig.tap("J");
    rig.viewer.input(Input::Close);
    assert!(matches!(rig.requests()[..], [Request::SaveFlight { .. }, Request::Quit]));
}

#[test]
fn a_reload_leaves_the_camera_and_moves_home() {
    let mut rig = Rig::new();
    rig.hold("A", 0.5);
    let (camera, mut scene) = (rig.camera(), scene());
    scene.view = Some(View::new([5.0, 5.0, 5.0], [0.0; 3]));
    let opening = Opening::of(&scene, SIZE);
    rig.viewer.reload(stage(scene, 0), Some(1), opening);
    assert!(rig.camera() == camera && matches!(rig.viewer.order(), Some(Order::Trace(..))));
    rig.tap("Home");
    assert_eq!(rig.camera().pose.position, Point3::new(5.0, 5.0, 5.0));
}
