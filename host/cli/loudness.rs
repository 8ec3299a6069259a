//! Loudness, as every command's JSON has it.

use ferrotone::audio::Loudness;
use serde_json::{Value, json};

/// Adds the three levels to an object. What was not measured is null.
pub fn add_to(value: &mut Value, loudness: Loudness) {
    value["loudness"] = json!(loudness.integrated);
    value["loudness_range"] = json!(loudness.range);
    value["true_peak"] = json!(loudness.true_peak);
}
