//! Peaks and regions.

use ferrotone_song::{Edit, RegionKind};

use crate::properties::random_edit;
use crate::support::{Studio, fade, noise, track};

#[test]
fn peaks_cover_the_samples_at_every_zoom() {
    let swell =
        |(frame, &x): (usize, &i16)| f32::from(x) / 32768.0 * (frame as f32 / 30_000.0).sin();
    let samples: Vec<_> = noise(1, 1_100_000).iter().enumerate().map(swell).collect();
    let (studio, mut random) = (Studio::with(&samples), fastrand::Rng::with_seed(1));
    studio.edit(&Edit::Copy(0..9000), &fade(0)).unwrap();
    for _ in 0..40 {
        let edit = random_edit(&mut random, studio.song().unwrap().frames(), 50_000);
        studio.edit(&edit, &fade(441)).unwrap();
    }
    let (song, audio) = (studio.song().unwrap(), track::<f32>(&studio, 0));
    for width in [1, 7, 255, 256, 3000, 20_000, 100_000] {
        let columns = (audio.len() / width).min(300);
        let start = random.usize(..=audio.len() - columns * width);
        let range = start as u64..(start + columns * width) as u64;
        let peaks = studio.peaks(&song.tracks[0], range, columns).unwrap();
        let (mut drawn, mut real) = (0.0, 0.0);
        for (peak, samples) in peaks.iter().zip(audio[start..].chunks(width)) {
            let peak = peak.unwrap_or_default();
            let (low, high) =
                samples.iter().fold((f32::MAX, f32::MIN), |(l, h), &x| (l.min(x), h.max(x)));
            assert!(peak.low <= low + 0.03 && peak.high >= high - 0.03, "width {width}");
            (drawn, real) = (drawn + peak.high - peak.low, real + high - low);
        }
        assert!(drawn <= real * 1.3, "width {width}: {drawn} for {real}");
    }
}

#[test]
fn wide_columns_read_no_audio_and_miss_no_click() {
    let mut samples = vec![0i16; 1_100_000];
    samples[777_777] = i16::MIN;
    let mut studio = Studio::with(&samples);
    studio.tamper("DELETE FROM clusters");
    let song = studio.song().unwrap();
    for columns in [1, 2, 110, 4000] {
        let peaks = studio.peaks(&song.tracks[0], 0..1_100_000, columns).unwrap();
        let loud: Vec<_> = (0..columns).filter(|&at| peaks[at].unwrap().low == -1.0).collect();
        assert!(loud.contains(&(777_777 * columns / 1_100_000)) && loud.len() <= 2, "{loud:?}");
    }
    assert_eq!(studio.peaks(&song.tracks[0], 1_100_000..2_000_000, 2).unwrap(), [None, None]);
}

#[test]
fn regions_list_takes_and_fades_in_order() {
    let studio = Studio::with(&noise(1, 1000));
    for edit in [Edit::Cut(100..200), Edit::Clear(500..600), Edit::Reverse(0..890)] {
        studio.edit(&edit, &fade(10)).unwrap();
    }
    let track = &studio.song().unwrap().tracks[0];
    let take = |offset| RegionKind::Take { take: 1, name: "in.wav".into(), offset, reversed: true };
    let regions = studio.regions(track, 0..890, 0).unwrap().into_iter();
    assert_eq!(
        regions.map(|region| (region.frames, region.kind)).collect::<Vec<_>>(),
        [
            (0..280, take(720)),
            (280..290, RegionKind::FadeOut),
            (390..400, RegionKind::FadeIn),
            (400..790, take(210)),
            (790..800, RegionKind::CrossFade),
            (800..890, take(0)),
        ]
    );
    assert_eq!(studio.regions(track, 395..401, 0).unwrap().len(), 2);
    assert_eq!(studio.regions(track, 0..890, 890).unwrap()[0].kind, RegionKind::Several);
}
