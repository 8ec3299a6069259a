//! The spelling of groups.

use ferrotone_program::{Group, Groups};

use crate::support::named;

#[test]
fn channels_left_out_form_a_last_group() {
    let groups = Groups::new(&named("5,1 2-3,3"), 7).unwrap();
    assert_eq!(Vec::from_iter(groups.iter()), [&[0, 4][..], &[1, 2], &[3, 5, 6]]);
    assert_eq!(" 1 , 3 – 8".parse::<Group>().unwrap(), "1,3-8".parse().unwrap());
}

#[test]
fn mistakes_are_named() {
    let message = |groups| Groups::new(&named(groups), 4).unwrap_err().to_string();
    assert!(message("1,2 2-4").starts_with("channel 2 is in two groups"));
    assert!(message("1-999999999999").contains("names channel 5, but the last is 4"));
    for text in ["", "0", "1,", "2-1", "-1", "1-2-3", "a", "99999999999999999999999"] {
        assert!(text.parse::<Group>().unwrap_err().to_string().contains("1,2 or 3-8"), "{text}");
    }
}

#[test]
fn fuzz_groups() {
    let cases =
        std::env::var("FERROTONE_FUZZ_CASES").map_or(20_000, |cases| cases.parse().unwrap());
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(2), 0);
    let pieces = ["0", "1", "2", "7", "9", ",", "-", "–", " ", "+", "é", "18446744073709551615"];
    for _ in 0..cases {
        let mut mutant = |seed: &str| {
            let mut text = seed.to_owned();
            for _ in 0..random.usize(..3) {
                let at = text.floor_char_boundary(random.usize(..=text.len()));
                let end = text.ceil_char_boundary(at + random.usize(..2));
                text.replace_range(at..end, pieces[random.usize(..pieces.len())]);
            }
            text.parse::<Group>().ok()
        };
        let named = Vec::from_iter(["1,2", "3-8"].into_iter().filter_map(&mut mutant));
        if let Ok(groups) = Groups::new(&named, 12) {
            let mut channels = Vec::from_iter(groups.iter().flatten().copied());
            channels.sort_unstable();
            assert!(channels.into_iter().eq(0..12));
            accepted += 1;
        }
    }
    assert!(accepted > cases / 10);
}
