//! SFZ's syntax, as people save it.

use ferrotone_instrument::Instrument;

use crate::support::{Library, assert_near, sfz};

const CLEAN: &str = "<group>\nlovel=5\n<region>\nsample=Soft Layer/G#1.flac\nkey=61\nvolume=-3\n";

#[test]
fn every_spelling_gives_the_same_instrument() {
    let library = Library::new();
    library.write("Part.sfzh", "key=$K");
    let clean = library.open("x.sfz", CLEAN).unwrap();
    let utf16 = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"// caf\xe9\n", CLEAN.as_bytes()].concat();
    let texts = [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\t"),
        CLEAN.replace('\n', "\u{a0}"),
        CLEAN.replace(">\n", ">").replace("\n<", "<"),
        CLEAN.replace('\n', " // <region> key=1\n"),
        CLEAN.replace('\n', "/* <region>\n// */"),
        CLEAN.replace('=', " = "),
        CLEAN.replace('/', "\\"),
        CLEAN.to_uppercase(),
        CLEAN.to_lowercase(),
        CLEAN.replace("61", "c#4"),
        CLEAN.replace("61", "Db4").replace("=5", "=5.0"),
        CLEAN.replace("Soft Layer/G#1.flac", "\"./Soft Layer/../soft layer/G#1.flac\""),
        format!("\u{feff}{CLEAN}\x1a"),
        format!("<control> default_path=Soft Layer\\\n{}", CLEAN.replace("Soft Layer/", "")),
        format!("<control> octave_offset=1 note_offset=-2\n{}", CLEAN.replace("61", "51")),
        format!(
            "#define $L Soft Layer\n#define $LV lovel\n{}",
            CLEAN.replace("Soft Layer", "$L").replace("lovel", "$LV")
        ),
        CLEAN.replace("key=61\n", "#define $K 61 #include \"part.SFZH\" "),
    ];
    for bytes in texts.into_iter().map(String::into_bytes).chain([utf16, latin1]) {
        let (shown, instrument) = (bytes.escape_ascii(), library.open("x.sfz", &bytes).unwrap());
        assert_eq!(instrument.warnings, [""; 0], "{shown}");
        assert_eq!(instrument.presets, clean.presets, "{shown}");
    }
}

#[test]
fn a_path_may_be_in_windows_1252_or_stand_beside_it() {
    let library = Library::new();
    std::fs::copy(library.path("a.wav"), library.path("d’été.wav")).unwrap();
    let mixed = [&b"// caf\xe9\n"[..], "<region> sample=d’été.wav".as_bytes()].concat();
    for text in [&b"<region> sample=d\x92\xe9t\xe9.wav"[..], &mixed] {
        assert_eq!(library.open("x.sfz", text).unwrap().waveforms[0].frames(), 1000);
    }
}

#[test]
fn a_sample_is_opened_once_however_it_is_spelt() {
    assert_eq!(sfz("<region> sample=a.wav <region> sample=soft layer/../A.wav").waveforms.len(), 1);
}

#[test]
fn a_missing_or_stray_number_and_a_negative_frame_are_not_guessed_at() {
    let library = Library::new();
    let text = "<region> sample=a.wav loop_mode=loop_sustain";
    let clean = library.open("x.sfz", text).unwrap();
    for opcode in ["locc=64", "seq_length2=3", "loop_end=-1", "<control> set_cc=9"] {
        let instrument = library.open("x.sfz", format!("{text} {opcode}")).unwrap();
        assert_eq!(
            (instrument.warnings.len(), &instrument.presets),
            (1, &clean.presets),
            "{opcode}"
        );
    }
}

#[test]
fn a_header_inherits_from_those_above_it_and_not_from_its_siblings() {
    let instrument = sfz("<global> sample=a.wav tune=1 <region>
        <master> tune=2 <region> <group> tune=3 <region> tune=4 <region> <group> <region>
        <master> <region> <global> sample=a.wav <region>");
    let cents = instrument.presets[0].regions.iter().map(|region| region.tone(60, 127).cents);
    assert_near(Vec::from_iter(cents).try_into().unwrap(), [1.0, 2.0, 4.0, 3.0, 2.0, 1.0, 0.0]);
    assert_eq!(instrument.waveforms.len(), 1);
}

#[test]
fn what_is_ignored_is_said_once() {
    let text = "<effect> type=x\n<group> sample=a.wav\n<region> effect3=1 md5=0\n\
        <region> effect3=2 volume=3,5\n<region> offset=1000\n<region> end=-1 key=-1\n<region> oops";
    let instrument = Library::new().open("x.sfz", text).unwrap();
    let tails = instrument.warnings.iter().map(|line| line.split_once("x.sfz").unwrap().1);
    assert_eq!(
        Vec::from_iter(tails),
        [
            ", line 4: ignored volume=3,5, which is not a number, such as -3.5",
            ", line 5: skipped the region: it starts at or past its sample's end",
            ", line 7: ignored \"oops\", which is not opcode=value",
            ": it plays without its own effects (<effect>, effect3)",
        ]
    );
    assert_eq!(instrument.presets[0].regions.len(), 3);
    assert_eq!(instrument.harmless, ["md5"]);
}

#[test]
fn a_missing_sample_is_an_error_only_where_it_is_played() {
    let library = Library::new();
    library.write("part.sfz", "\n/*\n*/<region>\nsample=gone.wav offset=99");
    let instrument = library.open("x.sfz", "<region> sample=a.wav\n#include \"part.sfz\"").unwrap();
    let complaint = "part.sfz, line 4: the sample \"gone.wav\" is missing";
    assert!(instrument.warnings[0].contains(complaint));
    assert_eq!(instrument.waveforms[0].load().unwrap().samples[999], 999);
    assert!(instrument.waveforms[1].load().unwrap_err().to_string().contains(complaint));
    assert!(
        Instrument::open(library.path("part.sfz")).unwrap_err().to_string().contains(complaint)
    );
}

#[test]
fn audio_is_read_only_when_asked_for() {
    let library = Library::new();
    let instrument = library.open("x.sfz", "<region> sample=a.wav").unwrap();
    library.write("a.wav", "");
    assert!(instrument.waveforms[0].load().unwrap_err().to_string().contains("line 1"));
}

#[test]
fn runaway_files_are_refused() {
    let library = Library::new();
    library.write("back.sfz", "#include \"./X.sfz\"");
    for level in 0..40 {
        library.write(&format!("deep{level}"), format!("#include \"deep{}\"", level + 1));
        library
            .write(&format!("wide{level}"), format!("#include \"wide{}\"\n", level + 1).repeat(2));
    }
    library.write("wide30", "");
    library.write("remarks", format!("//{}", " ".repeat(1 << 20)));
    let respelt = (0..70).map(|dots| format!("#include \"{}remarks\"\n", "./".repeat(dots)));
    let long_path = format!("<control> default_path={} <group>", "x".repeat(4000));
    for (text, words) in [
        ("#include \"back.sfz\"".into(), "back.sfz, line 1: the includes loop"),
        ("#include \"deep0\"".into(), "more than 32 deep"),
        ("#include \"wide0\"".into(), "more than 100000 includes"),
        ("#include \"Soft Layer\"".into(), "is missing"),
        (format!("#define $A x\n{}", "#define $A $A$A\n".repeat(99)), "longer than 4096"),
        (respelt.collect(), "more than 64 MiB of text"),
        (long_path + &" sample=a".repeat(20_000), "paths come to more than 64 MiB"),
        (format!("<region> sample={}a.wav", "SOFT LAYER/../".repeat(17)), "is missing"),
        ("<region>".repeat(250_001), "more than 250000 regions"),
    ] {
        let error = library.open("x.sfz", text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_path_matches_in_either_normal_form() {
    for (on_disk, written) in [("é", "e\u{301}"), ("e\u{301}", "É"), ("か\u{3099}", "が")] {
        let library = Library::new();
        std::fs::create_dir(library.path(on_disk)).unwrap();
        std::fs::copy(library.path("a.wav"), library.path(&format!("{on_disk}/{on_disk}.wav")))
            .unwrap();
        let instrument = library.open("x.sfz", format!("<region> sample={written}/{written}.wav"));
        assert_eq!(instrument.unwrap().waveforms[0].frames(), 1000);
    }
}
