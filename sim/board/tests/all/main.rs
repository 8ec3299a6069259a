//! The board tops at their pins, and bare cores on their buses, driven through the host's own driver.

mod buses;
mod contention;
mod full_load;
mod icarus;
mod link;
mod pins;
mod register_sequences;
mod reset;
mod rig;
mod units;

#[track_caller]
fn assert_same(found: &[i16], expected: &[i16], board: &ferrotone_contract::Board) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert_eq!(found, expected, "sample {index} on the {}", board.title);
    }
}
