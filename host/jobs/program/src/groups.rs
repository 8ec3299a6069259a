//! Which channels jump together.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::Error;

/// One group as a user spells it, counting from 1: `1,2`, `3-8` or `1,4-6`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group(Vec<RangeInclusive<usize>>);

impl FromStr for Group {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |digits: &str| digits.trim().parse().ok().filter(|&number| number > 0);
        let range = |item: &str| {
            // Word processors turn a range's hyphen into a dash.
            let (first, last) = item.split_once(['-', '–']).unwrap_or((item, item));
            Some(number(first)?..=number(last)?).filter(|range| !range.is_empty())
        };
        let ranges = text.split(',').map(range).collect::<Option<_>>();
        ranges.map(Self).ok_or_else(|| Error::GroupSpelling { text: text.to_owned() })
    }
}

impl Group {
    /// The group of these channels or tracks, counting from 0.
    pub fn of(members: &[usize]) -> Self {
        Self(members.iter().map(|index| index + 1..=index + 1).collect())
    }
}

/// Every channel of a programme, each in one group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Groups(Vec<Vec<usize>>);

impl Groups {
    /// The groups named, and one more of any channels that they leave out.
    pub fn new(named: &[Group], channels: usize) -> Result<Self, Error> {
        Self::of("channel", named, channels)
    }

    /// As [`new`](Self::new), for the tracks of a song.
    pub fn of_tracks(named: &[Group], tracks: usize) -> Result<Self, Error> {
        Self::of("track", named, tracks)
    }

    /// Like [`new`](Self::new), for anything that errors should call a `unit`.
    fn of(unit: &'static str, named: &[Group], count: usize) -> Result<Self, Error> {
        let mut owners = vec![None; count];
        for (group, Group(ranges)) in named.iter().enumerate() {
            for number in ranges.iter().cloned().flatten() {
                let missing = Error::NoSuchMember { unit, number, count };
                if *owners.get_mut(number - 1).ok_or(missing)?.get_or_insert(group) != group {
                    return Err(Error::GroupedTwice { unit, number });
                }
            }
        }
        let members = |owner| Vec::from_iter((0..count).filter(|&index| owners[index] == owner));
        let groups = (0..named.len()).map(Some).chain([None]).map(members);
        Ok(Self(groups.filter(|members| !members.is_empty()).collect()))
    }

    /// Each group's channels in rising order, counting from 0.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        self.0.iter().map(Vec::as_slice)
    }

    /// The number of channels in all.
    pub fn channels(&self) -> usize {
        self.iter().map(<[usize]>::len).sum()
    }
}
