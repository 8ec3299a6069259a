//! Markers: how they move, how they are named, and Audacity's labels.

use ferrotone_audio::Time;
use ferrotone_song::{Edit, Error, Marker, Place, read_labels, write_labels};

use crate::support::{Studio, fade, markers, noise, on, refusal};

fn marked() -> Studio {
    let studio = Studio::with(&noise(1, 10_000));
    for (name, span) in [("a", 1000..1000), ("verse", 3000..6000), ("z", 9000..9000)] {
        studio.mark(Marker::new(name, span)).unwrap();
    }
    studio
}

#[test]
fn markers_move_with_each_edit_and_come_back_with_undo() {
    let studio = marked();
    let before = markers(&studio);
    studio.edit(&Edit::Copy(0..500), &fade(0)).unwrap();
    type Spans = &'static [(u64, u64)];
    let cases: [(Edit, u64, Spans); 10] = [
        (Edit::Cut(2000..4000), 0, &[(1000, 1000), (2000, 4000), (7000, 7000)]),
        (Edit::Cut(1050..2000), 100, &[(950, 950), (1950, 4950), (7950, 7950)]),
        (Edit::Cut(1000..7000), 0, &[(3000, 3000)]),
        (Edit::Cut(0..1000), 0, &[(0, 0), (2000, 5000), (8000, 8000)]),
        (Edit::Insert(Place::Caret(6000)), 0, &[(1000, 1000), (3000, 6000), (9500, 9500)]),
        (Edit::Insert(Place::Caret(1000)), 0, &[(1500, 1500), (3500, 6500), (9500, 9500)]),
        (Edit::Trim(2000..9000), 0, &[(1000, 4000), (7000, 7000)]),
        (Edit::Reverse(0..10_000), 0, &[(1000, 1000), (4000, 7000), (9000, 9000)]),
        (
            Edit::Move { area: 3000..9000, to: 20_000, to_track: None },
            0,
            &[(1000, 1000), (9000, 9000), (20_000, 23_000)],
        ),
        (Edit::Clear(0..10_000), 0, &[(1000, 1000), (3000, 6000), (9000, 9000)]),
    ];
    for (edit, frames, expected) in cases {
        studio.edit(&edit, &fade(frames)).unwrap();
        let spans =
            Vec::from_iter(markers(&studio).into_iter().map(|(_, start, end)| (start, end)));
        assert_eq!(spans, expected, "{edit:?}");
        studio.undo().unwrap();
        assert_eq!(markers(&studio), before);
        studio.edit(&Edit::Copy(0..500), &fade(0)).unwrap();
    }
}

#[test]
fn an_edit_of_some_tracks_moves_only_the_markers_that_are_tied_to_them() {
    let studio = marked();
    studio.add(1, 1, &noise(2, 5000));
    let mut tied = Marker::new("tied", 8000..8000);
    tied.track = Some(0);
    studio.mark(tied).unwrap();
    let starts = || Vec::from_iter(markers(&studio).into_iter().map(|(_, start, _)| start));
    studio.edit(&Edit::Cut(100..200), &on(0, 0)).unwrap();
    assert_eq!(starts(), [1000, 3000, 7900, 9000]);
    // The second track has ended by then.
    studio.edit(&Edit::Cut(7000..7100), &on(0, 0)).unwrap();
    assert_eq!(starts(), [1000, 3000, 7800, 8900]);
}

#[test]
fn names_stand_for_times_lengths_and_ranges() {
    let studio = marked();
    studio.mark(Marker::new("a", 1200..1200)).unwrap();
    let song = studio.song().unwrap();
    assert_eq!(song.markers.len(), 3, "a name that is used again moves its marker");
    assert_eq!(song.time(" verse ").unwrap(), Time::Frames(3000));
    assert_eq!(song.length("z").unwrap(), Time::Frames(9000));
    assert_eq!(song.length("verse").unwrap(), Time::Frames(3000));
    for (text, frames) in [
        ("verse", 3000..6000),
        ("a..verse", 1200..6000),
        ("verse..z", 3000..9000),
        ("..a", 0..1200),
        ("z..", 9000..10_000),
        ("5smp..a", 5..1200),
    ] {
        assert_eq!(song.area(&[], Some(song.range(text).unwrap())), frames, "{text}");
    }
    assert!(refusal(song.range("a")).contains("marks a point"));
    assert!(refusal(song.range("a..chorus")).contains("\"verse\""));
    assert!(refusal(song.range("2..1")).contains("ends before it starts"));
    assert!(matches!(song.time("chorus"), Err(Error::Misspelt(_))));
    studio.add_markers(vec![Marker::new("z", 5..5)]).unwrap();
    assert!(refusal(studio.song().unwrap().time("z")).contains("several"));
    for (name, span) in [(" ", 0..0), ("two\nlines", 0..0), ("late", 10_001..10_001)] {
        assert!(studio.mark(Marker::new(name, span)).is_err(), "{name:?}");
    }
}

#[test]
fn labels_come_back_to_the_frame_however_they_were_saved() {
    let studio = marked();
    studio.add_markers(vec![Marker::new("2 Žal, \"so\"", 7..7), Marker::new("", 8..9)]).unwrap();
    let (song, path) = (studio.song().unwrap(), studio.path("labels.txt"));
    write_labels(&path, &song).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains("0.068027\t0.136054\tverse\n"));
    let utf_16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let others = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("\u{feff}\n{text}\n\n"),
        text.replace('\t', "  ").replace("0.", "0,"),
        text.replace("verse\n", "verse\n\\\t100.0\t200.0\n"),
    ];
    for bytes in others.map(String::into_bytes).into_iter().chain([utf_16]) {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read_labels(&path, song.rate).unwrap(), song.markers);
    }
    assert_eq!(studio.add_markers(song.markers.clone()).unwrap().entry, song.entry);
    for (bytes, words) in [
        (&b"1\t2\tok\nstart\tend\tname\n"[..], "line 2"),
        (b"2\t1\tx", "ends before"),
        (b"1\t1,500\tx", "comma"),
        (b"1\t1\tcaf\xe9", "UTF-8"),
        (b"", "no labels"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert!(refusal(read_labels(&path, song.rate)).contains(words), "{words}");
    }
}
