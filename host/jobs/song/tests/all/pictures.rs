//! Peaks and regions.

use ferrotone_song::{Edit, Peak, Place, RegionKind};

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

    // Nor do they read summaries that are much finer than they are.
    studio.tamper("DELETE FROM summaries WHERE level = 0");
    for (range, columns) in [(0..1_000_000, 50), (700_001..800_001, 1)] {
        let peaks = studio.peaks(&song.tracks[0], range, columns).unwrap();
        assert!(peaks.iter().flatten().any(|peak| peak.low == -1.0), "{columns}");
    }
    studio.tamper("DELETE FROM summaries WHERE level = 1");
    let peaks = studio.peaks(&song.tracks[0], 700_000..900_000, 1).unwrap();
    assert_eq!(peaks[0].unwrap().low, -1.0);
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

/// A level that the summaries hold exactly. It rises with `rank`, up to 32,000.
fn level(rank: usize) -> f32 {
    f32::from_bits((rank as u32 + 128) << 16)
}

#[test]
fn a_column_has_its_own_peaks_and_none_from_over_a_quarter_of_its_width_away() {
    // Rising levels show how far a column reaches, and shuffled ones what it leaves out.
    const BLOCKS: usize = 4400;
    let mut random = fastrand::Rng::with_seed(1);
    let rising: Vec<_> = (0..BLOCKS).map(level).collect();
    let mut shuffled = rising.clone();
    random.shuffle(&mut shuffled);
    for levels in [rising, shuffled] {
        let studio = Studio::with(&levels.iter().map(|&x| [x; 256]).collect::<Vec<_>>().concat());
        for round in 0..200 {
            // This divides the take into spans, and changes no sample.
            if round % 20 == 19 {
                let at = random.u64(..1_000_000);
                studio.edit(&Edit::Gain(at..at + random.u64(1..9000), 0.0), &fade(0)).unwrap();
            }
            let (columns, width) =
                (random.usize(1..4), 256 + (random.usize(..370_000) >> random.u8(..8)));
            let last = BLOCKS * 256 - columns * width;
            let start = if round % 4 == 0 { last } else { random.usize(..last) };
            let range = start as u64..(start + columns * width) as u64;
            let peaks = studio.peaks(&studio.song().unwrap().tracks[0], range, columns).unwrap();
            for (peak, start) in peaks.into_iter().flatten().zip((start..).step_by(width)) {
                let [own, near] = [0, width / 4].map(|reach| {
                    let end = (start + width + reach).div_ceil(256).min(BLOCKS);
                    let levels = &levels[start.saturating_sub(reach) / 256..end];
                    levels.iter().fold((f32::MAX, 0f32), |(l, h), &x| (l.min(x), h.max(x)))
                });
                assert!((near.0..=own.0).contains(&peak.low), "{width} from {start}");
                assert!((own.1..=near.1).contains(&peak.high), "{width} from {start}");
            }
        }
    }
}

#[test]
fn narrow_columns_are_exact() {
    let (studio, samples) = (Studio::new(), noise(1, 2000));
    studio.add(0, 2, &samples);
    let track = &studio.song().unwrap().tracks[0];
    let peaks = |range, columns| {
        let peaks = studio.peaks(track, range, columns).unwrap().into_iter();
        let pair = |peak: Peak| ((peak.low * 32768.0) as i16, (peak.high * 32768.0) as i16);
        peaks.map(|peak| peak.map(pair)).collect::<Vec<_>>()
    };
    let of = |part: &[i16]| part.iter().min().copied().zip(part.iter().max().copied());
    for width in [1, 3, 21, 255] {
        let expected: Vec<_> = samples[20..].chunks(2 * width).take(3).map(of).collect();
        assert_eq!(peaks(10..10 + 3 * width as u64, 3), expected);
    }
    let last = of(&samples[1998..]);
    assert_eq!(peaks(999..1001, 4), [last, last, None, None]);
    assert_eq!((peaks(5..5, 1), peaks(0..5, 0)), (vec![None], vec![]));
}

#[test]
fn peaks_follow_effects_without_reading_audio() {
    let swing = |level: f32| [-level, level / 2.0].repeat(256);
    let mut studio = Studio::with(&[swing(0.5), swing(0.25)].concat());
    studio.edit(&Edit::Copy(0..1024), &fade(0)).unwrap();
    studio.tamper("DELETE FROM clusters");
    // Each with the depths of its four columns. The heights are half of those.
    let cases = [
        (Edit::Gain(0..1024, -20.0), 0, [0.05, 0.05, 0.025, 0.025]),
        (Edit::Reverse(0..1024), 0, [0.25, 0.25, 0.5, 0.5]),
        (Edit::Mix(Place::Caret(256)), 0, [0.5, 1.0, 0.75, 0.5]),
        (Edit::FadeIn(0..1024), 0, [0.125, 0.25, 0.1875, 0.25]),
        (Edit::FadeOut(0..1024), 0, [0.5, 0.375, 0.125, 0.0625]),
        (Edit::Insert(Place::Caret(1024)), 512, [0.5, 0.5, 0.5, 0.5]),
        (Edit::Clear(256..768), 0, [0.5, 0.0, 0.0, 0.25]),
    ];
    for (edit, frames, depths) in cases {
        studio.edit(&edit, &fade(frames)).unwrap();
        let peaks = studio.peaks(&studio.song().unwrap().tracks[0], 0..1024, 4).unwrap();
        for (peak, depth) in peaks.into_iter().zip(depths) {
            let Peak { low, high } = peak.unwrap_or_default();
            assert!((low + depth).abs() + (high - depth / 2.0).abs() < 0.002, "{edit:?}: {peak:?}");
            assert_eq!(peak.is_none(), depth == 0.0, "{edit:?}");
        }
        studio.undo().unwrap();
    }
}

#[test]
fn a_column_over_many_regions_needs_only_the_peaks_in_their_links() {
    let mut studio = Studio::with(&[-0.5f32, 0.25].repeat(500));
    studio.edit(&Edit::Cut(400..500), &fade(0)).unwrap();
    studio.tamper("DELETE FROM clusters; DELETE FROM summaries");
    let peaks = studio.peaks(&studio.song().unwrap().tracks[0], 10..900, 1).unwrap();
    assert_eq!(peaks, [Some(Peak { low: -0.5, high: 0.25 })]);
}

#[test]
fn regions_that_play_on_are_one() {
    let studio = Studio::with(&noise(1, 100));
    let edits = [
        Edit::Gain(10..20, 6.0),
        Edit::Copy(0..10),
        Edit::Mix(Place::Caret(30)),
        Edit::Mix(Place::Caret(40)),
        Edit::Cut(60..65),
        Edit::Reverse(70..80),
    ];
    edits.iter().for_each(|edit| drop(studio.edit(edit, &fade(0)).unwrap()));
    // Another take that goes on from the same offset, and a gap of silence inside it.
    let (mut options, other) = (fade(0), studio.wav(1, &noise(2, 100)));
    (options.from, options.align_end) = (Some(other), true);
    studio.edit(&Edit::Paste(Place::Area(85..95)), &options).unwrap();
    studio.edit(&Edit::Clear(88..90), &fade(0)).unwrap();

    let take =
        |take, offset, reversed| RegionKind::Take { take, name: "in.wav".into(), offset, reversed };
    let regions = studio.regions(&studio.song().unwrap().tracks[0], 0..200, 0).unwrap().into_iter();
    assert_eq!(
        regions.map(|region| (region.frames, region.kind)).collect::<Vec<_>>(),
        [
            (0..30, take(1, 0, false)),
            (30..50, RegionKind::Mix),
            (50..60, take(1, 50, false)),
            (60..70, take(1, 65, false)),
            (70..80, take(1, 75, true)),
            (80..85, take(1, 85, false)),
            (85..88, take(2, 90, false)),
            (90..95, take(2, 95, false)),
        ]
    );
}
