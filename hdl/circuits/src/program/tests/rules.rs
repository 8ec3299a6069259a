//! Each flag and zone, in both directions, on input simple enough to work out by hand.
//!
//! The ring has 2048 slots, and the pointers drift by one in every 32 frames. Each track is a
//! level with two marks on it, so that only one jump can be flagged at both ends.

use ferrotone_contract::program::Ring;

use super::{Comparison, FinderSetup, Jump};

const OFFSET: i16 = 10_000;

pub fn standard(slower: bool) -> FinderSetup {
    FinderSetup { ring: Ring::STANDARD, slower, slip: 1 << 27, low_level: 32, share: 50, splits: 0 }
}

/// The two ends of a jump.
#[derive(Clone, Copy)]
struct Ends {
    setup: FinderSetup,
    from: usize,
    length: usize,
}

impl Ends {
    /// Both directions of a jump from the slot that is next halfway through a drift of `drift`.
    fn at(drift: usize, length: usize) -> [Self; 2] {
        let centre = 32 * drift + 16 - 1024;
        [(false, centre - drift), (true, centre + drift)].map(|(slower, from)| Self {
            setup: standard(slower),
            from,
            length,
        })
    }

    fn to(self) -> usize {
        if self.setup.slower { self.from - self.length } else { self.from + self.length }
    }

    /// `level`, until the read pointer has passed `from`.
    fn flat(self, level: i16) -> Vec<i16> {
        vec![level; self.from + if self.setup.slower { 1100 } else { 2100 }]
    }

    /// An offset, with a dip at each end: flagged for the mean as it rises again, and never zero.
    fn dips(self) -> Vec<i16> {
        let mut track = self.flat(OFFSET);
        (track[self.from], track[self.to()]) = (9000, 9000);
        track
    }

    /// A shelf at -100 with these samples on it, above a floor that holds the mean far below.
    fn shelf(self, marks: [&[i16]; 2]) -> Vec<i16> {
        let mut track = self.flat(-20_000);
        track[self.from.min(self.to()) - 300..self.from.max(self.to()) + 300].fill(-100);
        for (at, mark) in [self.from, self.to()].into_iter().zip(marks) {
            track[at..][..mark.len()].copy_from_slice(mark);
        }
        track
    }

    fn play(self, tracks: &[Vec<i16>]) -> Vec<Jump> {
        Comparison::new().play(self.setup, tracks)
    }

    fn jump(self) -> Jump {
        let (from, length) = (self.from as u32, self.length as u32);
        Jump { from, length, first_track: 0, forced: false, faded: 0 }
    }
}

#[test]
fn the_slot_before_a_rising_zero_crossing_is_flagged() {
    for ends in Ends::at(220, 300) {
        assert_eq!(ends.play(&[ends.shelf([&[-100, 100]; 2])]), [ends.jump()]);
    }
}

#[test]
fn the_slot_after_a_rising_zero_crossing_is_flagged() {
    for ends in Ends::at(220, 300) {
        // The second track is flagged at the ends alone, so the slots before will not do.
        let tracks = [ends.shelf([&[100]; 2]), ends.shelf([&[-1]; 2])];
        assert_eq!(ends.play(&tracks), [ends.jump()]);
    }
}

#[test]
fn a_falling_zero_crossing_is_not_flagged() {
    for ends in Ends::at(220, 300) {
        let [mut falls, mut low] = [ends.shelf([&[100, 100, 100]; 2]), ends.shelf([&[]; 2])];
        for at in [ends.from, ends.to()] {
            low[at + 2..at + 4].fill(-1);
            falls[at + 3] = -100;
        }
        assert_eq!(ends.play(&[falls, low]), []);
    }
}

#[test]
fn a_sample_at_minus_60_decibels_is_flagged_and_a_louder_one_is_not() {
    for ends in Ends::at(220, 300) {
        assert_eq!(ends.play(&[ends.shelf([&[-32]; 2])]), [ends.jump()]);
        assert_eq!(ends.play(&[ends.shelf([&[-33]; 2])]), []);
    }
}

#[test]
fn a_low_sample_pairs_with_a_zero_crossing() {
    for ends in Ends::at(140, 220) {
        assert_eq!(ends.play(&[ends.shelf([&[-1], &[1]])]), [ends.jump()]);
    }
}

#[test]
fn a_rising_crossing_of_the_offset_is_flagged() {
    for ends in Ends::at(220, 300) {
        assert_eq!(ends.play(&[ends.dips()]), [ends.jump()]);
    }
}

#[test]
fn there_is_no_jump_within_100_slots_of_the_aim() {
    for ends in Ends::at(100, 200) {
        assert_eq!(ends.play(&[ends.dips()]), [ends.jump()]);
    }
    for ends in Ends::at(99, 200) {
        assert_eq!(ends.play(&[ends.dips()]), []);
    }
}

#[test]
fn a_jump_overshoots_the_aim_by_at_most_100_slots() {
    for (length, jumps) in [(320, 1), (322, 0)] {
        for ends in Ends::at(220, length) {
            assert_eq!(ends.play(&[ends.dips()]).len(), jumps);
        }
    }
}

#[test]
fn down_to_256_slots_from_a_collision_every_track_must_be_flagged() {
    for ends in Ends::at(768, 600) {
        assert_eq!(ends.play(&[ends.dips(), ends.dips()]), [ends.jump()]);
        assert_eq!(ends.play(&[ends.dips(), ends.flat(OFFSET)]), []);
    }
}

#[test]
fn below_256_slots_half_will_do_and_only_the_others_fade() {
    for ends in Ends::at(769, 600) {
        let tracks = [ends.dips(), ends.flat(OFFSET)];
        assert_eq!(ends.play(&tracks), [Jump { faded: 0b10, ..ends.jump() }]);
    }
}

#[test]
fn the_share_is_a_setting() {
    for mut ends in Ends::at(769, 600) {
        let tracks = [ends.flat(OFFSET), ends.dips(), ends.flat(OFFSET)];
        ends.setup.share = 34;
        assert_eq!(ends.play(&tracks), []);
        ends.setup.share = 33;
        assert_eq!(ends.play(&tracks), [Jump { faded: 0b101, ..ends.jump() }]);
    }
}

#[test]
fn at_64_slots_from_a_collision_a_jump_is_forced() {
    for (slower, from) in [(false, 32 * 960 - 1024 - 960), (true, 32 * 960 - 1024 + 960)] {
        let jumps = Comparison::new().play(standard(slower), &[vec![OFFSET; 32 * 960]]);
        assert_eq!(jumps, [Jump { from, length: 1023, first_track: 0, forced: true, faded: 1 }]);
    }
}

#[test]
fn of_two_flagged_slots_the_better_match_wins() {
    for (length, other) in [(300, 250), (250, 300)] {
        for ends in Ends::at(220, length) {
            let mut track = ends.dips();
            track[Ends { length: other, ..ends }.to()] = 8900;
            assert_eq!(ends.play(&[track]).last(), Some(&ends.jump()));
        }
    }
}

#[test]
fn a_poor_match_is_refused_until_the_drift_has_grown() {
    // The joint counts 32 times: a mismatch of 32 * 600, against a magnitude of 63 * 10000 +
    // 32 * 9000. That is between 1/64 and 1/32, which is allowed from a drift of 2 * 128 on.
    for (drift, jumps) in [(255, 0), (256, 1)] {
        for ends in Ends::at(drift, 300) {
            let mut track = ends.dips();
            track[ends.to()..][..2].copy_from_slice(&[8400, 10_600]);
            assert_eq!(ends.play(&[track]).len(), jumps);
        }
    }
}

#[test]
fn groups_jump_apart() {
    for mut ends in Ends::at(220, 300) {
        ends.setup.splits = 0b1;
        let tracks = [ends.flat(OFFSET), ends.dips(), ends.dips()];
        assert_eq!(ends.play(&tracks), [Jump { first_track: 1, ..ends.jump() }]);
    }
}
