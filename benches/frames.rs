//! Whole frames of each scene in scenes/, as a moving camera gets them: `cargo bench --bench frames`.

use std::error::Error;
use std::path::Path;

use criterion::{Criterion, Throughput};
use freelook::{Camera, Renderer, Settings, Shading, Shot, Size, World};

const SIZE: Size = Size::new(1280, 720);

fn main() -> Result<(), Box<dyn Error>> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes").read_dir()?;
    let mut paths = folder.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    paths.sort();

    let (mut renderer, mut pixels) = (Renderer::default(), vec![0; SIZE.area()]);
    for path in paths {
        let scene = freelook::load(&path)?;
        let world = World::new(&scene)?;
        let mut shot = Shot::new(&world, Camera::new(&scene.opening_view(SIZE.aspect())), SIZE, Settings::of(&scene));
        let mut group = criterion.benchmark_group(path.file_stem().unwrap_or_default().to_string_lossy());
        group.throughput(Throughput::Elements(SIZE.area() as u64));
        for &shading in Shading::ALL {
            shot.settings.shading = shading;
            group.bench_function(shading.name(), |bencher| bencher.iter(|| renderer.preview(&shot, &mut pixels)));
        }
    }
    criterion.final_summary();
    Ok(())
}
