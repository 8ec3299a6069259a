//! Pictures as their readers see them: decoded from the files.

use std::io::Cursor;

use ferrotone_plot::{Chart, Format, Lane, Mark, Peak, Picture, Waveform};

const SIGNAL: [u8; 3] = [0x5c, 0xc8, 0xf2];
const FADE: [u8; 3] = [0xff, 0xc8, 0x57];
const LOOP: [u8; 3] = [0xff, 0x9f, 0x43];
/// The column of time zero.
const LEFT: usize = 104;

/// A frame to a column, with sound in the second quarter.
fn waveform(name: &str) -> Waveform {
    let peak = |column| (256..512).contains(&column).then_some(Peak { low: -0.5, high: 0.5 });
    let marks = vec![
        (256..512, Mark::Region(name.into())),
        (600..700, Mark::FadeIn),
        (800..900, Mark::Loop),
    ];
    let lane =
        Lane { label: name.into(), peaks: (0..Waveform::COLUMNS).map(peak).collect(), marks };
    Waveform { title: name.into(), rate: 100, frames: 1024, lanes: vec![lane] }
}

/// The places of a PNG's pixels of one colour, with columns counted from time zero.
fn pixels(picture: &Picture, colour: [u8; 3]) -> Vec<(usize, usize)> {
    let mut reader =
        png::Decoder::new(Cursor::new(picture.encode(Format::Png))).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width as usize;
    let found = bytes.chunks(3).enumerate().filter(|(_, pixel)| *pixel == colour);
    found.map(|(index, _)| (index % width - LEFT, index / width)).collect()
}

fn columns(picture: &Picture, colour: [u8; 3]) -> (usize, usize) {
    let columns: Vec<_> = pixels(picture, colour).into_iter().map(|(x, _)| x).collect();
    (*columns.iter().min().unwrap(), *columns.iter().max().unwrap())
}

#[test]
fn sound_fades_and_loops_stand_at_their_times() {
    let picture = waveform("kick").picture();
    assert_eq!(columns(&picture, FADE), (600, 699));
    assert_eq!(columns(&picture, LOOP), (800, 899));
    // The region's edge covers the first column.
    assert_eq!(columns(&picture, SIGNAL), (257, 511));
}

#[test]
fn names_stay_text() {
    let name = "<b>&\"\u{0}\u{ffff}\x1b[2J";
    let svg = String::from_utf8(waveform(name).picture().encode(Format::Svg)).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("<b>&\"???[2J")));
    assert!(!waveform(name).text(80).contains('\x1b'));
}

#[test]
fn a_chart_rises_with_its_values_and_breaks_at_gaps() {
    let value = |index: i32| (!(40..60).contains(&index)).then_some(f64::from(index));
    let points = (0..100).map(|index| (f64::from(index), value(index))).collect();
    let chart = Chart { title: "voice".into(), unit: "Hz".into(), seconds: 102.4, points };
    let line = pixels(&chart.picture(), SIGNAL);
    let (highest, lowest) = (line[0], line[line.len() - 1]);
    assert!(highest.0 > 980 && lowest.0 < 10, "{highest:?} {lowest:?}");
    assert!(line.iter().all(|(x, _)| !(392..599).contains(x)));
}

#[test]
fn empty_and_odd_inputs_still_make_pictures() {
    let odd = [f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, 0.0].map(|value| (value, Some(value)));
    let charts = [Chart::default(), Chart { seconds: 1.0, points: odd.into(), ..Chart::default() }];
    let waveforms = [Waveform::default(), Waveform { frames: 0, rate: 0, ..waveform("") }];
    for picture in charts.iter().map(Chart::picture).chain(waveforms.iter().map(Waveform::picture))
    {
        assert!(picture.encode(Format::Png).starts_with(b"\x89PNG"));
        roxmltree::Document::parse(str::from_utf8(&picture.encode(Format::Svg)).unwrap()).unwrap();
    }
    for width in 0..30 {
        let text = waveform("kick").text(width);
        assert!(text.lines().all(|line| line.chars().count() <= width.max(11)), "{text}");
    }
}

#[test]
fn the_name_picks_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let picture = waveform("kick").picture();
    picture.save(&folder.path().join("a.PNG")).unwrap();
    assert_eq!(std::fs::read(folder.path().join("a.PNG")).unwrap(), picture.encode(Format::Png));
    let error = picture.save(&folder.path().join("a.jpg")).unwrap_err().to_string();
    assert!(error.contains("a.jpg") && error.contains(".svg or .png"), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
