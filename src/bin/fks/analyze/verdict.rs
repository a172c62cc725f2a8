//! The measurements, summed up in sentences.

use fks::family::Family;

use super::report::{
    FamilyResult, MIN_JUDGED_KEYS, MIN_KEYS, MeasureReport, SchemeReport, SchemeResult,
};
use super::sample::InputSummary;
use super::settings::Scheme;
use super::text::number;

/// Says which families match a truly random function, and how the others stray from it.
pub fn sentences(
    input: &InputSummary,
    families: &[Family],
    schemes: &[SchemeReport],
) -> Vec<String> {
    let mut sentences = Vec::new();
    for report in schemes.iter().filter(|report| report.wrong_answers > 0) {
        let (scheme, wrong) = (report.scheme, report.wrong_answers);
        sentences.push(format!("{scheme} gave {wrong} wrong answers: this is a bug."));
    }
    let keys = input.analyzed;
    if keys < MIN_JUDGED_KEYS {
        let (verb, least) =
            if keys < MIN_KEYS { ("measure", MIN_KEYS) } else { ("judge", MIN_JUDGED_KEYS) };
        sentences.push(format!(
            "Too few keys to {verb} the families: that takes {least} distinct keys, not {keys}."
        ));
        return sentences;
    }

    let mut matching = Vec::new();
    let mut straying = Vec::new();
    for (column, family) in families.iter().enumerate() {
        match strays(column, schemes) {
            None => matching.push(family.name()),
            Some(how) => straying.push(format!("{family} {how}")),
        }
    }
    if !matching.is_empty() {
        let names = matching.join(", ");
        sentences
            .push(format!("Within chance of a truly random function on every measure: {names}."));
    }
    if !straying.is_empty() {
        sentences.extend(straying);
        sentences.push(
            "A family that strays meets a pattern in these keys. Its results can swing from draw \
             to draw, so another seed may turn better into worse; its guarantees bound only the \
             average over all draws."
                .into(),
        );
    }
    sentences
}

/// How the family in `column` strays from the ideal, if it does.
fn strays(column: usize, schemes: &[SchemeReport]) -> Option<String> {
    let results: Vec<(Scheme, &MeasureReport, &FamilyResult)> = schemes
        .iter()
        .flat_map(|s| {
            s.measures.iter().map(|measure| (s.scheme, measure, &measure.results[column]))
        })
        .collect();
    let with = |outcome| results.iter().filter(move |(.., result)| result.outcome == outcome);
    let gravest_first = [
        (SchemeResult::Worse, "worse"),
        (SchemeResult::Erratic, "erratic"),
        (SchemeResult::Better, "better"),
    ];

    // The example is the result furthest from its ideal, as a ratio, among those with the gravest
    // outcome. Adding the tolerance keeps the ratio finite for an ideal near 0.
    let distance = |measure: &MeasureReport, result: &FamilyResult| {
        libm::log((result.mean + measure.tolerance) / (measure.ideal + measure.tolerance)).abs()
    };
    let (scheme, measure, result) = gravest_first.iter().find_map(|&(outcome, _)| {
        with(outcome).max_by(|a, b| distance(a.1, a.2).total_cmp(&distance(b.1, b.2)))
    })?;
    let counts = gravest_first.map(|(outcome, word)| (with(outcome).count(), word));
    let counts: Vec<_> = (counts.iter().filter(|(count, _)| *count > 0))
        .map(|(count, word)| format!("{word} on {count}"))
        .collect();
    Some(format!(
        "strays: {} of {} measures. For example {scheme} ({}): {} to {} against the ideal {}.",
        counts.join(", "),
        results.len(),
        measure.label,
        number(result.min),
        number(result.max),
        number(measure.ideal),
    ))
}
