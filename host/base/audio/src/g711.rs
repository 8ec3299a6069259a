//! G.711 companding: a sign, a three-bit exponent and a four-bit mantissa.

const ALAW_TOGGLE: u8 = 0x55;
const MULAW_BIAS: i32 = 0x84;

pub fn decode_alaw(code: u8) -> i16 {
    let code = code ^ ALAW_TOGGLE;
    let centre = i16::from(code & 15) << 4 | 8;
    let magnitude = match code >> 4 & 7 {
        0 => centre,
        exponent => (centre | 0x100) << (exponent - 1),
    };
    if code & 0x80 == 0 { -magnitude } else { magnitude }
}

pub fn encode_alaw(sample: i16) -> u8 {
    let (sign, magnitude) = if sample < 0 { (0, !sample) } else { (0x80, sample) };
    let exponent = (magnitude | 0x80).ilog2() - 7;
    let mantissa = magnitude >> (exponent.max(1) + 3) & 15;
    (sign | (exponent as u8) << 4 | mantissa as u8) ^ ALAW_TOGGLE
}

pub fn decode_mulaw(code: u8) -> i16 {
    let code = !code;
    let magnitude = (((i32::from(code & 15) << 3) + MULAW_BIAS) << (code >> 4 & 7)) - MULAW_BIAS;
    (if code & 0x80 == 0 { magnitude } else { -magnitude }) as i16
}

pub fn encode_mulaw(sample: i16) -> u8 {
    let sign = if sample < 0 { 0x80 } else { 0 };
    let biased = (i32::from(sample).abs() + MULAW_BIAS).min(0x7fff);
    let exponent = biased.ilog2() - 7;
    !(sign | (exponent as u8) << 4 | (biased >> (exponent + 3) & 15) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decoded_values_encode_to_themselves() {
        for code in 0..=255 {
            assert_eq!(encode_alaw(decode_alaw(code)), code);
            assert_eq!(decode_mulaw(encode_mulaw(decode_mulaw(code))), decode_mulaw(code));
        }
        assert_eq!([i16::MIN, 0].map(|x| decode_alaw(encode_alaw(x))), [-32256, 8]);
        assert_eq!([i16::MIN, 0].map(|x| decode_mulaw(encode_mulaw(x))), [-32124, 0]);
    }
}
