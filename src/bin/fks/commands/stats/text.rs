//! The figures of `fks stats`, for people.

use std::fmt::{self, Display, Formatter};

use super::figures::{Figures, Values};
use crate::units::{Count, Size};
use fks::frontend::Name;

const BAR_WIDTH: f64 = 40.0;

fn row(f: &mut Formatter<'_>, label: &str, text: impl Display) -> fmt::Result {
    writeln!(f, "{label:<14}{text}")
}

impl Display for Figures {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.options(f)?;
        self.sizes(f)?;
        self.advice(f)?;
        if let Some(bloom) = &self.bloom {
            writeln!(f)?;
            let bits = 8.0 * self.bytes.index as f64 / self.keys.max(1) as f64;
            row(
                f,
                "filter",
                format_args!("{}, {bits:.2} bits per key", Count(self.buckets, "block")),
            )?;
            row(
                f,
                "false pos.",
                format_args!("{:.3e} by its bits, {:e} asked for", bloom.actual_rate, bloom.rate),
            )
        } else {
            self.levels(f)
        }
    }
}

impl Figures {
    fn options(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let family = self.family.map(|name| format!(" ({name})")).unwrap_or_default();
        row(
            f,
            "format",
            format_args!(
                "version {}, {} layout{family}, seed {}",
                self.format_version, self.layout, self.seed
            ),
        )?;
        row(f, "keys", format_args!("{}{}", self.keys, if self.ids { ", with ids" } else { "" }))?;
        if let Some(kind) = &self.integers {
            row(f, "integers", format_args!("{kind}, of 64 bits"))?;
        }
        if let Some(shards) = &self.shards {
            let keys = || shards.iter().map(|shard| shard.keys);
            let [fewest, most] = [keys().min(), keys().max()].map(Option::unwrap_or_default);
            row(f, "shards", format_args!("{}, with {fewest} to {most} keys each", shards.len()))?;
        }
        if let Some(largest) = self.largest_id.filter(|_| self.id_gaps) {
            let unused = largest.saturating_sub(self.keys - 1);
            row(f, "ids", format_args!("up to {largest}, with gaps: {unused} unused"))?;
        }
        if let Some(values) = &self.values {
            self.values(f, values)?;
        }
        if let Some(version) = &self.case_unicode_version {
            row(f, "ignore-case", format_args!("by Unicode {version}"))?;
        }
        if let Some((form, version)) =
            self.normalize.as_ref().zip(self.normalize_unicode_version.as_ref())
        {
            row(f, "normalize", format_args!("{form}, by Unicode {version}"))?;
        }
        self.meta.iter().try_for_each(|(name, value)| {
            row(f, "meta", format_args!("{}={}", Name(name), Name(value)))
        })
    }

    fn values(&self, f: &mut Formatter<'_>, values: &Values) -> fmt::Result {
        let each = if values.many { "any number" } else { "one" };
        let mut text = format!("{}, {each} per key, as {}", self.entries, values.codec);
        text.extend(values.shared.then_some(", shared"));
        text.extend(values.compressed.then_some(", compressed"));
        text.extend((values.align > 1).then(|| format!(", aligned to {} bytes", values.align)));
        row(f, "values", text)?;
        values.type_name.iter().try_for_each(|name| row(f, "value type", Name(name)))
    }

    fn advice(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(values) = &self.values else { return Ok(()) };
        let savings =
            [("--share-values", values.sharing_saves), ("--compress", values.compressing_saves)];
        let much = savings.into_iter().filter_map(|(flag, bytes)| Some((flag, bytes?)));
        for (index, (flag, bytes)) in much.enumerate() {
            if index == 0 {
                writeln!(f)?;
            }
            let percent = 100.0 * bytes as f64 / self.file_bytes as f64;
            row(
                f,
                "advice",
                format_args!(
                    "{flag} would save about {} ({percent:.0}%), judging by a sample",
                    Size(bytes)
                ),
            )?;
        }
        Ok(())
    }

    fn sizes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bytes = &self.bytes;
        let index = if self.bloom.is_some() {
            "the filter's bits"
        } else {
            "hash functions, buckets and slots"
        };
        let parts = [
            ("  records", bytes.records, "keys and short values"),
            ("  heap", bytes.heap, "long keys and values"),
            ("  index", bytes.index, index),
            ("  ids", bytes.ids, "in both directions"),
            ("  checksums", bytes.checksums, "one for each 4 KiB"),
            ("  other", bytes.other, "header, metadata and padding"),
            (if self.shards.is_some() { "files" } else { "file" }, self.file_bytes, "in all"),
        ];
        writeln!(f, "\n{:<14}{:>10}  bytes per key", "", "size")?;
        for (label, len, what) in parts.into_iter().filter(|part| part.1 > 0) {
            row(
                f,
                label,
                format_args!(
                    "{:>10}  {:>13.2}  {what}",
                    Size(len),
                    len as f64 / self.keys.max(1) as f64
                ),
            )?;
        }
        Ok(())
    }

    fn levels(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f)?;
        row(
            f,
            "buckets",
            format_args!("{}, the largest with {}", self.buckets, Count(self.max_bucket, "key")),
        )?;
        row(f, "slots", self.slots)?;
        let share = 100.0 * self.sum_squares as f64 / self.space_bound.max(1) as f64;
        row(
            f,
            "space bound",
            format_args!(
                "Σb² = {}, {share:.0}% of n + 2n²/B = {}",
                self.sum_squares, self.space_bound
            ),
        )?;
        row(
            f,
            "draws",
            format_args!(
                "{} at the first level, {} at the second",
                self.first_level_draws, self.second_level_draws
            ),
        )?;

        let Some(tallest) = self.histogram.iter().map(|bar| bar.buckets).max() else {
            return Ok(());
        };
        writeln!(f, "\nbucket size{:>13}{:>13}", "buckets", "expected")?;
        for bar in &self.histogram {
            let drawn =
                "█".repeat((BAR_WIDTH * bar.buckets as f64 / tallest as f64).round() as usize);
            writeln!(
                f,
                "{}",
                format!("{:>11}{:>13}{:>13.1}  {drawn}", bar.size, bar.buckets, bar.expected)
                    .trim_end()
            )?;
        }
        Ok(())
    }
}
