//! The window of the splicer's and the recorder's filters.

/// The Kaiser window at `position`, from -1 to 1, before it is scaled to a peak of one.
pub(crate) fn window(beta: f64, position: f64) -> f64 {
    bessel_i0(beta * (1.0 - position * position).sqrt())
}

fn bessel_i0(x: f64) -> f64 {
    (1..=24).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
}
