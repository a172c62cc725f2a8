//! The report as text.

use std::fmt::{self, Formatter};

use super::entropy::Entropy;
use super::report::{Analysis, FamilyResult, MeasureReport, SchemeReport, SchemeResult};
use super::sample::InputSummary;
use super::settings::KeyKind;

// The widths, in characters, of the report, its labels, its columns and a full bar.
const WIDTH: usize = 100;
const LABEL: usize = 23;
const COLUMN: usize = 11;
const BAR: usize = 8;

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        paragraph(f, "", &describe(&self.input))?;
        if !self.schemes.is_empty() {
            let legend = format!(
                "Means over the trials ({}, seed {}), beside the ideal: a truly random function, \
                 ± what chance allows. Marks: ! worse than that, * better, ~ erratic between \
                 trials, > stopped at a limit.",
                self.trials, self.seed
            );
            paragraph(f, "", &legend)?;
            for report in &self.schemes {
                scheme(f, report, &self.families)?;
            }
            entropy(f, &self.entropy)?;
        }
        writeln!(f, "\nVerdict")?;
        self.verdict.iter().try_for_each(|text| paragraph(f, "  - ", text))
    }
}

fn describe(input: &InputSummary) -> String {
    let (read, distinct) = (grouped(input.read), grouped(input.distinct));
    let count = if input.sampled {
        format!(
            "about {distinct} distinct, of which a random sample of {} was analyzed. Sampling \
             thins out patterns in the keys; --sample sets its size",
            grouped(input.analyzed as u64)
        )
    } else {
        format!("{distinct} distinct")
    };
    let path = match input.kind {
        KeyKind::Strings => "Strings pass the polynomial string hash before each family",
        KeyKind::Integers => "Integers go straight to each family",
    };
    format!("Keys: {read} read, {count}. {path}.")
}

fn scheme(f: &mut Formatter<'_>, report: &SchemeReport, families: &[&str]) -> fmt::Result {
    writeln!(f)?;
    paragraph(f, "", &format!("{}: {}", report.scheme, report.description))?;
    let headings = families.iter().map(|&name| match name {
        "carter-wegman" => "carter-w.",
        "multiply-shift" => "mult-shift",
        name => name,
    });
    line(f, "", "ideal", headings)?;
    report.measures.iter().try_for_each(|r| measure(f, r))
}

/// Writes two lines: the means, and below them a bar for each.
fn measure(f: &mut Formatter<'_>, measure: &MeasureReport) -> fmt::Result {
    line(f, &measure.label, &number(measure.ideal), measure.results.iter().map(marked))?;
    let means = || measure.results.iter().map(|result| result.mean);
    // The floor keeps an ideal of almost 0 from filling its bar.
    let full = means().fold(measure.ideal.max(0.1), f64::max);
    let bars = means().map(|mean| bar(mean / full));
    let tolerance = match measure.results.first().map(|result| result.outcome) {
        Some(SchemeResult::Unjudged) => String::new(),
        _ => format!("  ± {}", number(measure.tolerance)),
    };
    line(f, &tolerance, &bar(measure.ideal / full), bars)
}

fn line(
    f: &mut Formatter<'_>,
    label: &str,
    ideal: &str,
    columns: impl Iterator<Item = impl fmt::Display>,
) -> fmt::Result {
    let columns: String = columns.map(|text| format!("{text:COLUMN$}")).collect();
    let line = format!("{:LABEL$}{ideal:COLUMN$}{columns}", format!("  {label}"));
    writeln!(f, "{}", line.trim_end())
}

/// The mean, with the marks that the legend explains.
fn marked(result: &FamilyResult) -> String {
    let limit = if result.gave_up > 0 { ">" } else { "" };
    let mark = match result.outcome {
        SchemeResult::Worse => " !",
        SchemeResult::Better => " *",
        SchemeResult::Erratic => " ~",
        SchemeResult::Matches | SchemeResult::Unjudged => "",
    };
    format!("{limit}{}{mark}", number(result.mean))
}

/// A bar that fills `share` of the full width, to an eighth of a character.
fn bar(share: f64) -> String {
    let eighths = (share * (8 * BAR) as f64).round() as usize;
    let mut bar = "█".repeat(eighths / 8);
    bar.extend((eighths % 8).checked_sub(1).and_then(|part| "▏▎▍▌▋▊▉".chars().nth(part)));
    bar
}

fn entropy(f: &mut Formatter<'_>, entropy: &Entropy) -> fmt::Result {
    writeln!(
        f,
        "\nRényi entropy: the bits per key with which Mitzenmacher and Vadhan prove ideal behaviour"
    )?;
    writeln!(f, "{:48}{:>13}{:>9}", "", "2-universal", "4-wise")?;
    let bits = |bits: Option<f64>| bits.map_or("-".into(), |bits| format!("{bits:.0}"));
    for need in &entropy.required {
        let (universal, four_wise) = (bits(need.universal), bits(need.four_wise));
        let (scheme, setting) = (need.scheme, need.setting);
        writeln!(f, "  {scheme:16}{setting:30}{universal:>13}{four_wise:>9}")?;
    }
    let (pairs, keys) = (grouped(entropy.equal_pairs), grouped(entropy.examined as u64));
    let estimate = match entropy.estimate {
        Some(bits) => format!("{bits:.1} bits per key (equal pairs: {pairs} among {keys} keys)"),
        None => format!("none (no repeats among {keys} keys)"),
    };
    paragraph(f, "  ", &format!("Estimate from the input: {estimate}."))?;
    paragraph(f, "  ", &entropy.caveat)
}

/// Wraps `text`, with `prefix` before its first line and as much space before
/// the others.
fn paragraph(f: &mut Formatter<'_>, prefix: &str, text: &str) -> fmt::Result {
    let mut line = prefix.to_owned();
    for word in text.split(' ') {
        if line.chars().count() + word.chars().count() > WIDTH {
            writeln!(f, "{}", line.trim_end())?;
            line = " ".repeat(prefix.len());
        }
        line.extend([word, " "]);
    }
    writeln!(f, "{}", line.trim_end())
}

/// About four significant digits, and at most three decimals.
pub fn number(value: f64) -> String {
    let decimals = [999.95, 99.995, 9.9995].iter().filter(|&&limit| value < limit).count();
    format!("{value:.decimals$}")
}

/// With commas between the thousands.
fn grouped(value: u64) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", grouped(value / 1000), value % 1000),
    }
}
