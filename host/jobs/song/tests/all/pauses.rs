//! Tightening, and fitting by pauses.

use ferrotone_audio::Time;
use ferrotone_song::{Edit, EditOutcome, Error, Marker, PauseSearch, Project};

use crate::support::{Studio, cases, fade, markers, refusal, seconds, set, speech, track};

fn time(length: f64) -> Time {
    Time::Frames(seconds(length))
}

/// The samples that are louder than any hiss, in order.
fn words(studio: &Studio, index: usize) -> Vec<i16> {
    track::<i16>(studio, index).into_iter().filter(|sample| sample.abs() > 20).collect()
}

fn dialogue() -> Studio {
    let studio = Studio::with(&speech(1, "#####...#####....................#####..........###"));
    studio.add(1, 1, &speech(2, ".......................###..............."));
    studio
}

#[test]
fn only_what_is_a_long_pause_on_every_track_is_shortened() {
    let studio = dialogue();
    studio.mark(Marker::new("answer", seconds(2.3)..seconds(2.6))).unwrap();
    studio.mark(Marker::new("in a pause", seconds(4.3)..seconds(4.3))).unwrap();
    let (before, search) = (studio.song().unwrap(), PauseSearch::default());
    let pauses =
        [(1.3, 2.3), (2.6, 3.3), (3.8, 4.8)].map(|(start, end)| seconds(start)..seconds(end));
    assert_eq!(studio.pauses(&before, time(0.5), &search).unwrap(), pauses);
    let spoken = [words(&studio, 0), words(&studio, 1)];

    let outcome = studio.tighten(time(0.5), &search).unwrap();
    assert_eq!((outcome.frames, outcome.entry), (seconds(3.9), before.entry + 1));
    assert!([words(&studio, 0), words(&studio, 1)] == spoken);
    assert_eq!(markers(&studio)[0], ("answer".into(), seconds(1.8), seconds(2.1)));
    assert_eq!(markers(&studio).len(), 2);
    assert!(
        track::<i16>(&studio, 1)[seconds(1.8) as usize..][..99]
            == speech(2, &"#".repeat(24))[seconds(2.3) as usize..][..99]
    );
    assert_eq!(studio.tighten(time(0.5), &search).unwrap().entry, outcome.entry, "nothing is left");
    studio.undo().unwrap();
    assert_eq!(studio.song().unwrap(), before);
    assert!(refusal(studio.tighten(time(0.01), &search)).contains("inside words"));
}

#[test]
fn a_bed_hides_pauses_unless_it_is_muted_or_left_out() {
    let studio = dialogue();
    studio.add(2, 1, &speech(3, &"#".repeat(51)));
    let mut search = PauseSearch::default();
    let count = |search: &PauseSearch| {
        studio.pauses(&studio.song().unwrap(), time(0.5), search).unwrap().len()
    };
    assert_eq!(count(&search), 0);
    set(&studio, 2, |track| track.mute = Some(true));
    assert_eq!(count(&search), 3);
    search.threshold = Some(-90.0);
    assert_eq!(count(&search), 0);
    (search.threshold, search.tracks) = (None, vec![0, 1]);
    studio.tighten(time(0.5), &search).unwrap();
    assert_eq!(
        [0, 2].map(|it| studio.song().unwrap().tracks[it].frames()),
        [3.9, 5.1].map(seconds)
    );
}

fn nothing(project: &Project) -> Result<EditOutcome, Error> {
    project.edit(&Edit::Gain(0..1, 0.0), &fade(0))
}

#[test]
fn random_programmes_lose_no_word_to_a_tightening_or_a_fit() {
    for seed in 0..cases("FERROTONE_PROPERTY_CASES", 3000) / 300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut part = || ".".repeat(random.usize(..14)) + &"#".repeat(random.usize(1..5));
        let patterns = [0, 1].map(|_| String::from_iter((0..6).map(|_| part())));
        let studio = Studio::with(&speech(seed, &(patterns[0].clone() + &".".repeat(90) + "#")));
        studio.add(1, 1, &speech(seed + 99, &patterns[1]));
        let (before, spoken) = (studio.song().unwrap(), [words(&studio, 0), words(&studio, 1)]);
        let wanted = before.frames() - 40_000 + random.u64(..80_000);
        let outcome = studio.fit_pauses_first(Time::Frames(wanted), None, nothing).unwrap();
        assert_eq!((outcome.frames, outcome.entry), (wanted, before.entry + 1), "seed {seed}");
        assert!([words(&studio, 0), words(&studio, 1)] == spoken, "seed {seed}");

        let longest = Time::Frames(random.u64(2205..30_000));
        studio.tighten(longest, &PauseSearch::default()).unwrap();
        assert!([words(&studio, 0), words(&studio, 1)] == spoken, "seed {seed}");
        assert_eq!(
            studio.pauses(&studio.song().unwrap(), longest, &PauseSearch::default()).unwrap(),
            []
        );
        (0..2).for_each(|_| drop(studio.undo().unwrap()));
        assert!(studio.song().unwrap() == before && studio.check().unwrap().is_sound());
    }
}

#[test]
fn a_fit_whose_rest_fails_changes_nothing() {
    let studio = dialogue();
    let (song, history) = (studio.song().unwrap(), studio.history().unwrap());
    let failed = studio.fit_pauses_first(time(1.0), None, |project| {
        assert_eq!(
            project.song()?.frames(),
            seconds(5.1 - 2.0),
            "each pause keeps a quarter second"
        );
        Err(Error::Interrupted)
    });
    assert!(matches!(failed, Err(Error::Interrupted)));
    assert_eq!((studio.song().unwrap(), studio.history().unwrap()), (song, history));
}

#[test]
fn a_microphone_that_is_idle_or_seldom_used_hides_no_pause() {
    let studio = Studio::with(&speech(1, &"#####.......".repeat(20)));
    let count = || {
        studio.pauses(&studio.song().unwrap(), time(0.5), &PauseSearch::default()).unwrap().len()
    };
    let louder = |samples: Vec<i16>| Vec::from_iter(samples.iter().map(|it| it.saturating_mul(8)));
    let mut seldom = louder(speech(2, &".".repeat(240)));
    studio.add(1, 1, &seldom);
    assert_eq!(count(), 20);
    // One word, 12 dB under the host's.
    seldom.splice(
        seconds(0.8) as usize..seconds(0.9) as usize,
        speech(3, "#").iter().map(|it| it / 4),
    );
    studio.add(2, 1, &seldom);
    assert_eq!(count(), 19);
}
