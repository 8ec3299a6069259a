//! Quantities, as people type them: one parser for each kind.
//!
//! All take any letter case, a space before the unit, a decimal comma and a typographic minus.
//!
//! ```
//! use ferrotone_audio::units::{decibels, ratio, sample_rate, semitones};
//!
//! assert_eq!(decibels("-6 dB"), Ok(-6.0));
//! assert_eq!([ratio("125%"), ratio("1,25x")], [ratio("5/4"), Ok(1.25)]);
//! assert_eq!(sample_rate("44.1k"), Ok(44_100));
//! assert_eq!(semitones("3st"), Ok(3.0));
//! ```

use crate::{MAX_RATE, ParseError};

/// Lower rates are slips, such as `48` for `48k`.
const LOWEST_SAMPLE_RATE: u32 = 1000;

/// A unit's spellings, and how many of the parser's own unit it is, as a power of ten.
struct Unit(&'static [&'static str], i32);

/// A number with no unit, such as `-.5`.
pub fn number(text: &str) -> Result<f64, ParseError> {
    quantity(text, &[], "a number; write 2, 0.5 or -1.5")
}

/// A gain or level in decibels: `-6`, `-6dB` or `-1 dBTP`. `-inf` is silence.
pub fn decibels(text: &str) -> Result<f64, ParseError> {
    const SPELLINGS: &[&str] = &["db", "dbfs", "dbtp"];
    let plain = plain(text)?;
    let (amount, unit) = plain.split_at(plain.find("db").unwrap_or(plain.len()));
    if matches!(amount.trim_end(), "-inf" | "-infinity" | "-∞")
        && (unit.is_empty() || SPELLINGS.contains(&unit))
    {
        return Ok(f64::NEG_INFINITY);
    }
    quantity(text, &[Unit(SPELLINGS, 0)], "a number of decibels; write -6 or -6dB")
}

/// A loudness in LUFS: `-16` or `-16LUFS`.
pub fn loudness(text: &str) -> Result<f64, ParseError> {
    quantity(text, &[Unit(&["lufs", "lkfs"], 0)], "a loudness; write -16 or -16LUFS")
}

/// A speed or other factor: `1.25`, `1.25x`, `125%` or `5/4`.
pub fn ratio(text: &str) -> Result<f64, ParseError> {
    let expected = "a ratio; write 1.25, 1.25x, 125% or 5/4";
    let units = [Unit(&["x", "×"], 0), Unit(&["%"], -2)];
    let Some((over, under)) = text.split_once('/') else {
        return quantity(text.trim().trim_start_matches(['x', 'X', '×']), &units, expected);
    };
    let quotient = quantity(over, &[], expected)? / quantity(under, &units[..1], expected)?;
    quotient.is_finite().then_some(quotient).ok_or_else(|| ParseError::new(text, expected))
}

/// A percentage, whose sign may be left out: `50` or `50%`.
pub fn percent(text: &str) -> Result<f64, ParseError> {
    quantity(text, &[Unit(&["%"], 0)], "a percentage; write 50 or 50%")
}

/// A place between the loudspeakers, where -1 is left and 1 is right: `-0.5`, `-50%`, `50L` or `C`.
pub fn pan(text: &str) -> Result<f64, ParseError> {
    let expected = "a place; write -1 (left) to 1 (right), -50%, 50L, 50R or C";
    let plain = plain(text)?;
    let towards = |side: char| {
        let amount = plain.strip_prefix(side).or_else(|| plain.strip_suffix(side))?;
        quantity(amount, &[Unit(&["%"], 0)], expected).ok().filter(|amount| *amount >= 0.0)
    };
    match (plain.as_str(), towards('l'), towards('r')) {
        ("c" | "centre" | "center", ..) => Ok(0.0),
        ("l" | "left", ..) => Ok(-1.0),
        ("r" | "right", ..) => Ok(1.0),
        (_, Some(left), _) => Ok(-left / 100.0),
        (_, _, Some(right)) => Ok(right / 100.0),
        _ => quantity(text, &[Unit(&["%"], -2)], expected),
    }
}

/// An interval in semitones: `3`, `3st` or `-50 cents`.
pub fn semitones(text: &str) -> Result<f64, ParseError> {
    let units = [
        Unit(&["st", "semi", "semitone", "semitones"], 0),
        Unit(&["c", "ct", "cent", "cents"], -2),
    ];
    quantity(text, &units, "an interval; write 3, 3st or -50cents")
}

/// A tempo in beats a minute: `128` or `128bpm`.
pub fn tempo(text: &str) -> Result<f64, ParseError> {
    quantity(text, &[Unit(&["bpm"], 0)], "a tempo; write 128 or 128bpm")
}

/// A frequency in hertz: `440`, `440Hz`, `48k` or `44.1 kHz`.
pub fn hertz(text: &str) -> Result<f64, ParseError> {
    let units = [Unit(&["hz"], 0), Unit(&["k", "khz"], 3)];
    quantity(text, &units, "a frequency; write 44100, 44100Hz or 44.1k")
}

/// A sample rate: a whole number of [`hertz`], from 1 kHz to [`MAX_RATE`].
pub fn sample_rate(text: &str) -> Result<u32, ParseError> {
    let rate = hertz(text)?;
    let expected = if rate < LOWEST_SAMPLE_RATE.into() {
        "a sample rate, as it is under 1000 Hz; for kilohertz add a k, as in 48k"
    } else if rate > MAX_RATE.into() {
        "a sample rate, as it is too high; write one such as 44100 or 48k"
    } else if rate.fract() != 0.0 {
        "a sample rate, which is a whole number of hertz; write one such as 44100 or 48k"
    } else {
        return Ok(rate as u32);
    };
    Err(ParseError::new(text, expected))
}

/// A short time in milliseconds, which is also the unit of a bare number: `16` or `16ms`.
pub fn milliseconds(text: &str) -> Result<f64, ParseError> {
    let units = [Unit(&["ms"], 0), Unit(&["s"], 3)];
    quantity(text, &units, "a number of milliseconds; write 16 or 16ms")
}

/// A bit rate in kilobits a second: `128`, `128k`, `128kbps` or `128000`.
pub fn kilobits(text: &str) -> Result<u32, ParseError> {
    let expected = "a bit rate; write 128 or 128k";
    let amount = quantity(text, &[Unit(&["k", "kb", "kbps", "kb/s", "kbit/s"], 0)], expected)?;
    // No codec has thousands of kilobits, so such a number is of bits.
    let amount = if amount >= 6000.0 { amount / 1000.0 } else { amount };
    let is_whole = amount >= 1.0 && amount.fract() == 0.0;
    is_whole.then_some(amount as u32).ok_or_else(|| ParseError::new(text, expected))
}

/// A transfer rate in megabytes a second: `20`, `20MB/s` or `500kB/s`.
pub fn megabytes_a_second(text: &str) -> Result<f64, ParseError> {
    let units = [
        Unit(&["k", "kb", "kb/s"], -3),
        Unit(&["m", "mb", "mb/s"], 0),
        Unit(&["g", "gb", "gb/s"], 3),
    ];
    quantity(text, &units, "a transfer rate; write 20 or 20MB/s")
}

/// A finite number, and perhaps one of `units`.
fn quantity(text: &str, units: &[Unit], expected: &'static str) -> Result<f64, ParseError> {
    let plain = plain(text)?;
    let in_unit = |Unit(spellings, power): &Unit| {
        let mut amounts = spellings.iter().filter_map(|spelling| plain.strip_suffix(spelling));
        // Moving the point in the text is exact, where multiplying 44.1 by 1000 need not be.
        amounts.find_map(|amount| format!("{}e{power}", amount.trim_end()).parse().ok())
    };
    let value = plain.parse().ok().or_else(|| units.iter().find_map(in_unit));
    value.filter(|value: &f64| value.is_finite()).ok_or_else(|| ParseError::new(text, expected))
}

/// `text` trimmed, in lower case, with an ASCII minus and a decimal point.
pub(crate) fn plain(text: &str) -> Result<String, ParseError> {
    if could_be_thousands(text) {
        let expected =
            "clear: its comma may mark decimals or thousands; write a point, or no comma";
        return Err(ParseError::new(text, expected));
    }
    Ok(text.trim().to_lowercase().replace(['−', '–'], "-").replace(',', "."))
}

/// Whether a comma stands as in `44,100`. In `0,125` and `1:02,500` it can only mark decimals.
fn could_be_thousands(text: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    text.split_once(',').is_some_and(|(before, after)| {
        let lead = before.trim_end_matches(is_digit);
        let group = &before[lead.len()..];
        (1..=3).contains(&group.len())
            && !group.starts_with('0')
            && !lead.ends_with(':')
            && after.chars().take_while(|&letter| is_digit(letter)).count() == 3
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    type Parser = fn(&str) -> Result<f64, ParseError>;

    #[test]
    fn every_spelling_gives_the_same_value() {
        let cases: [(Parser, f64, &[&str]); 12] = [
            (number, -0.5, &["-.5", "-0,5", " −0.50 ", "-5e-1"]),
            (decibels, -6.0, &["-6", "-6dB", "-6 DB", "–6,0\u{a0}dBFS"]),
            (decibels, f64::NEG_INFINITY, &["-inf", "-Inf dB", "-∞"]),
            (loudness, -16.0, &["-16", "-16 LUFS", "-16lkfs"]),
            (ratio, 1.25, &["1.25", "1,25", "125%", "125 %", "1.25X", "x1.25", "5/4", "5 / 4"]),
            (ratio, 1.1, &["110%", "1.1×"]),
            (ratio, 0.125, &["0,125", "12,5%"]),
            (pan, -0.5, &["-.5", "-50%", "50L", "l50"]),
            (pan, 1.0, &["1", "+1", "Right", "R100"]),
            (semitones, 3.0, &["3", "+3st", "3 Semitones", "300c", "300 cents"]),
            (hertz, 44_100.0, &["44100", "44100Hz", "44.1k", "44,1 KHZ"]),
            (megabytes_a_second, 0.5, &["0.5", "0.5MB/s", "500 kB/s"]),
        ];
        for (parser, value, spellings) in cases {
            spellings.iter().for_each(|text| assert_eq!(parser(text), Ok(value), "{text}"));
        }
    }

    #[test]
    fn other_units_and_non_numbers_are_refused() {
        for parser in [number, decibels, ratio, percent, pan, semitones, hertz, tempo] {
            for text in ["", "nan", "inf", "1e999", "3 apples", "1.2.3", "dB", "--3", "1/0", "3 4"]
            {
                assert!(parser(text).is_err(), "{text}");
            }
        }
        assert!(decibels("50%").is_err() && ratio("3dB").is_err() && pan("-50L").is_err());
    }

    #[test]
    fn a_comma_that_may_mark_thousands_is_named() {
        for text in ["44,100", "1,250", "-1,000", "1,000,000", "48,000 Hz"] {
            assert!(hertz(text).unwrap_err().to_string().contains("comma"), "{text}");
        }
    }

    #[test]
    fn a_sample_rate_is_whole_and_plausible() {
        assert_eq!(["22.05k", "11.025kHz"].map(sample_rate), [Ok(22_050), Ok(11_025)]);
        assert!(sample_rate("48").unwrap_err().to_string().contains("48k"));
        for text in ["44.1", "0", "-48k", "44100.5", "48000k"] {
            assert!(sample_rate(text).is_err(), "{text}");
        }
    }
}
