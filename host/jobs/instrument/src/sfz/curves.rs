//! The curves that shape a controller: those that every player has, and a file's own.

use std::collections::BTreeMap;

use super::value::{Rejection, Value, numbered};
use crate::modulator::{Curve, Shape};

/// The points of each `<curve>`, by its index.
#[derive(Default)]
pub struct Curves {
    read: Vec<(u8, BTreeMap<u8, f32>)>,
}

impl Curves {
    /// Without a `curve_index`, curves take the numbers after the built-in ones in turn.
    pub fn open(&mut self) -> bool {
        const FIRST_FREE: usize = 7;
        let index = (FIRST_FREE + self.read.len()).min(255) as u8;
        let has_room = self.read.len() < 256;
        self.read.extend(has_room.then(|| (index, BTreeMap::from([(0, 0.0), (127, 1.0)]))));
        has_room
    }

    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let (index, points) = self.read.last_mut().ok_or(Rejection::UnknownOpcode)?;
        match (name, numbered(name)) {
            ("curve_index", _) => *index = value.integer()?.clamp(0, 255) as u8,
            (_, Some(("v", at @ ..128))) => drop(points.insert(at as u8, value.number()? as f32)),
            _ => return Err(Rejection::UnknownOpcode),
        }
        Ok(())
    }

    /// Every curve by its index. A file's own replaces a built-in one.
    pub fn into_shapes(self) -> BTreeMap<u8, Shape> {
        let line = |descending, bipolar| Shape::Curve { curve: Curve::Linear, descending, bipolar };
        let built_in = [
            line(false, false),
            line(false, true),
            line(true, false),
            line(true, true),
            Shape::rising(Curve::Square),
            Shape::Fade { silent: 0.0, full: 127.0, equal_power: true },
            Shape::Fade { silent: 127.0, full: 0.0, equal_power: true },
        ];
        let own = self.read.into_iter();
        let own = own.map(|(index, points)| (index, Shape::Points(points.into_iter().collect())));
        (0..).zip(built_in).chain(own).collect()
    }
}

/// Puts the curve that `shape` names in its place. Gives the index of one that does not exist,
/// which becomes a straight line.
pub fn resolve(shape: &mut Shape, curves: &BTreeMap<u8, Shape>) -> Option<u8> {
    match *shape {
        Shape::Stepped(ref mut inner, _) => resolve(inner, curves),
        Shape::Numbered(index) => {
            let found = curves.get(&index).cloned();
            let missing = found.is_none().then_some(index);
            *shape = found.unwrap_or(Shape::rising(Curve::Linear));
            missing
        }
        _ => None,
    }
}
