//! Every way to read between samples.

use std::fmt;
use std::str::FromStr;

use super::{CoreSpec, Interpolation, SpecError};

/// An [`Interpolation`], or a later kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Interpolator {
    /// A straight line through two samples.
    Linear,
    /// A Catmull-Rom curve through four.
    Cubic,
    /// A [windowed sinc](crate::voice::sinc) over sixteen.
    Sinc,
}

impl From<Interpolation> for Interpolator {
    fn from(kind: Interpolation) -> Self {
        match kind {
            Interpolation::Linear => Self::Linear,
            Interpolation::Cubic => Self::Cubic,
        }
    }
}

impl fmt::Display for Interpolator {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Linear => Interpolation::Linear.fmt(formatter),
            Self::Cubic => Interpolation::Cubic.fmt(formatter),
            Self::Sinc => formatter.write_str("sinc"),
        }
    }
}

impl FromStr for Interpolator {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let mut known = [Self::Linear, Self::Cubic, Self::Sinc].into_iter();
        known.find(|kind| kind.to_string().eq_ignore_ascii_case(text)).ok_or_else(|| {
            SpecError::new(format!(
                "there is no `{text}` interpolation; choose linear, cubic or sinc"
            ))
        })
    }
}

impl CoreSpec {
    /// How voices read between samples.
    pub fn interpolator(&self) -> Interpolator {
        if self.sinc { Interpolator::Sinc } else { self.interpolation.into() }
    }

    /// Changes that. With a sinc, `interpolation` is cubic, as the nearest that it can say.
    pub fn set_interpolator(&mut self, kind: Interpolator) {
        self.sinc = kind == Interpolator::Sinc;
        self.interpolation = match kind {
            Interpolator::Linear => Interpolation::Linear,
            Interpolator::Cubic | Interpolator::Sinc => Interpolation::Cubic,
        };
    }
}
