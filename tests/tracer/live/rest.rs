//! A camera at rest ends in the finished picture.

use freelook::{Budget, Live, Shading, SimdLevel, World};

use super::{SIZE, draw, fly, swung};
use crate::pictures::{distance, frame, shot, still};
use crate::refining::heap;

#[test]
fn at_rest_it_turns_into_the_still_with_no_jump_and_then_traces_nothing() {
    for (&shading, samples) in Shading::ALL.iter().zip([24, 40, 24]) {
        let scene = heap(shading);
        let world = World::new(&scene).unwrap();
        let (mut shot, mut live) = (shot(&scene, &world, SIZE), Live::default());
        live.samples = Some(samples);
        let mut pixels = fly(&mut live, &scene, &world, 30, 0.2, 0.4);
        let steady = distance(&pixels, &draw(&mut live, &shot, 0.4));
        for count in 1.. {
            let before = pixels.clone();
            let drawn = live.frame(&shot, Budget::Samples(0.4), &mut pixels);
            assert!(distance(&before, &pixels) < 2.0 * steady.max(0.5) && count < 200, "{shading:?}, frame {count}");
            if drawn.is_finished() {
                break;
            }
        }
        assert!(pixels == still(&shot, samples), "{shading:?}");
        let mut again = vec![0; SIZE.area()];
        let drawn = live.frame(&shot, Budget::Samples(0.4), &mut again);
        assert!(drawn.is_finished() && drawn.work.rays == 0 && again == pixels);

        shot.camera = swung(&scene, 0.001);
        let start = distance(&pixels, &draw(&mut live, &shot, 0.4));
        assert!(start < steady.max(0.2), "{shading:?} jumps by {start} on starting, against {steady} in flight");
    }
}

#[test]
fn with_one_sample_it_keeps_nothing_and_ends_in_the_unfiltered_frame() {
    let scene = heap(Shading::Ao);
    let world = World::new(&scene).unwrap();
    let (shot, mut lives) = (shot(&scene, &world, SIZE), [Live::default(), Live::default()]);
    lives.iter_mut().for_each(|live| live.samples = Some(1));
    assert!(fly(&mut lives[0], &scene, &world, 4, 1.0, 0.25) == draw(&mut lives[1], &shot, 0.25));
    draw(&mut lives[0], &shot, 0.25);
    assert!(draw(&mut lives[0], &shot, 1.0) == frame(&shot, SimdLevel::best()));
}
