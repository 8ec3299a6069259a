use ferrotone_contract::CoreSpec;

use super::Plan;

fn spec(text: &str) -> CoreSpec {
    CoreSpec::from_toml(text, None).unwrap()
}

#[test]
fn fewer_voices_get_longer_slots_and_share_more() {
    let [many, few] = [128, 16].map(|voices| {
        Plan::new(&spec(&format!("board = 'icebreaker'\nvoices = {voices}")))
            .unwrap()
            .voices
            .remove(0)
    });
    assert!(few.interval() > many.interval());
    assert!(few.multipliers() < many.multipliers());
}

#[test]
fn too_many_voices_are_refused_with_the_most_that_fit() {
    let refusal = Plan::new(&spec("board = 'icebreaker'\nvoices = 256")).err().unwrap();
    let mut nearest = refusal.nearest().unwrap().clone();
    let message = refusal.to_string();
    assert!(message.contains("has 512") || message.contains("block RAMs"), "{message}");
    assert!(message.ends_with(&format!("voices = {}", nearest.voices)), "{message}");
    assert!(Plan::new(&nearest).is_ok());
    nearest.voices += 1;
    assert!(Plan::new(&nearest).is_err());
}

#[test]
fn a_unit_too_large_for_the_chip_is_refused_without_costing_voices() {
    let refusal = Plan::new(&spec("board = 'icebreaker'\nprogram_tracks = 12")).err().unwrap();
    assert!(refusal.to_string().contains("block RAMs and the FPGA has 30"), "{refusal}");
    assert_eq!(refusal.nearest().unwrap().voices, 128);
}

#[test]
fn the_software_core_is_refused() {
    let refusal = Plan::new(&CoreSpec::software()).err().unwrap();
    assert_eq!(refusal.nearest(), Some(&spec("")));
}
