use ferrotone_audio::{Note, Time, TimeRange, clock};

#[test]
fn times() {
    for (text, frames) in [
        ("1.5", 72_000),
        ("1.5s", 72_000),
        (".5", 24_000),
        ("250ms", 12_000),
        ("0.5 ms", 24),
        ("1:02.5", 3_000_000),
        ("1:00:00", 172_800_000),
        ("1,5", 72_000),
        ("1M30s", 4_320_000),
        ("4800smp", 4800),
        ("0.00001042", 1),
    ] {
        assert_eq!(text.parse::<Time>().unwrap().frames(48_000), frames, "{text}");
    }
    for text in ["", "-1", "1:60", "1.5smp", "nan", "inf", "1e3", "s", "99999999999999999999"] {
        assert!(text.parse::<Time>().unwrap_err().to_string().contains("250ms"), "{text}");
    }
}

#[test]
fn ranges() {
    for (text, frames) in
        [("1..2.5", 100..250), ("..3smp", 0..3), ("1.5..", 150..999), ("1smp..1s", 1..100)]
    {
        assert_eq!(text.parse::<TimeRange>().unwrap().frames(100, 999), frames, "{text}");
    }
    for text in ["1", "2..1", "1..2..3", "a..b", "1...5"] {
        assert!(text.parse::<TimeRange>().is_err(), "{text}");
    }
}

#[test]
fn a_clock_is_padded_and_carries_into_the_minutes() {
    assert_eq!(
        [clock(62.5, 3), clock(59.9996, 3), clock(5.0, 0)],
        ["1:02.500", "1:00.000", "0:05"]
    );
}

#[test]
fn notes() {
    for (text, number) in
        [("60", 60), ("C4", 60), ("f#2", 42), ("Bb-1", 10), ("b3", 59), ("G9", 127)]
    {
        assert_eq!(text.parse::<Note>().unwrap().number(), number, "{text}");
    }
    for text in ["128", "G#9", "Cb-1", "H2", "C", "-1", ""] {
        assert!(text.parse::<Note>().is_err(), "{text}");
    }
}
