//! The correlator and the splice filter, on portable and on vector instructions.

#![allow(missing_docs, reason = "criterion's macros write functions that have none")]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use ferrotone_contract::correlator::Search;
use ferrotone_contract::splicer::TAPS;
use ferrotone_dsp::Kernels;

const RATE: u32 = 44_100;
const FRAMES: usize = 4096;

fn noise(samples: usize) -> Vec<i16> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..samples).map(|_| random.i16(-8000..8000)).collect()
}

fn kernels() -> Vec<Kernels> {
    let mut kernels = vec![Kernels::PORTABLE, Kernels::detect()];
    kernels.dedup();
    kernels
}

fn search(criterion: &mut Criterion) {
    let classic =
        |decimation| Search { refine: false, ..Search::covering(50..=250, RATE, decimation) };
    let searches = [
        ("undecimated", classic(1)),
        ("decimated", classic(4)),
        ("refined", Search::covering(40..=100, RATE, 4)),
    ];
    let samples = noise(FRAMES);
    for kernels in kernels() {
        for (name, search) in searches {
            criterion.bench_function(&format!("search/{name}/{}", kernels.name()), |bencher| {
                bencher.iter(|| kernels.search(black_box(&samples), 1, search.history(), &search));
            });
        }
    }
}

fn splice(criterion: &mut Criterion) {
    let (input, mut output) = (noise(2 * (FRAMES + TAPS - 1)), noise(2 * FRAMES));
    for kernels in kernels() {
        criterion.bench_function(&format!("interpolate/{}", kernels.name()), |bencher| {
            bencher.iter(|| kernels.interpolate(black_box(&input), 2, 77, &mut output));
        });
        criterion.bench_function(&format!("cross_fade/{}", kernels.name()), |bencher| {
            bencher.iter(|| {
                kernels.cross_fade(&mut output, black_box(&input[..2 * FRAMES]), 2, FRAMES)
            });
        });
    }
}

criterion_group!(benches, search, splice);
criterion_main!(benches);
