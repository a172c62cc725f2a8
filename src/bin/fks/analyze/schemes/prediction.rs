//! What theory expects of a scheme under a truly random function.

use crate::analyze::ideal::Ideal;

/// A scheme's measures and their ideal values, for one number of keys.
pub struct Prediction {
    /// What the report says about the scheme, after its name.
    pub description: String,
    pub measures: Vec<Measure>,
}

/// One quantity that every trial of a scheme records.
pub struct Measure {
    /// The identifier in JSON output, which programs rely on.
    pub name: String,
    /// The text in the printed report; at most 20 characters.
    pub label: String,
    pub ideal: Ideal,
    pub more_is_better: bool,
}

impl Measure {
    /// A measure of which less is better.
    pub fn cost(name: impl Into<String>, label: impl Into<String>, ideal: Ideal) -> Self {
        Self { name: name.into(), label: label.into(), ideal, more_is_better: false }
    }
}
