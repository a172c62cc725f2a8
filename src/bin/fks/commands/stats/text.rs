//! The report of `fks stats`, for people.

use std::fmt::{self, Display, Formatter};

use fks::frontend::Name;
use fks::frontend::stats::other_bytes;
use fks::{Layout, Stats};

use super::report::{HistogramRow, StatsReport, ValueReport};
use crate::units::{Count, Size};

const BAR_WIDTH: f64 = 40.0;

/// Writes a line with a label in its first column, and returns early if that fails.
macro_rules! row {
    ($f:expr, $label:expr, $($text:tt)*) => {
        writeln!($f, "{:<14}{}", $label, format_args!($($text)*))?
    };
}

impl Display for StatsReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.options(f)?;
        self.sizes(f)?;
        self.values.iter().try_for_each(|values| self.advice(f, values))?;
        writeln!(f)?;
        let Some(rates) = &self.bloom else { return self.levels(f) };
        let bits = 8.0 * self.per_key(self.stats.index_bytes);
        row!(f, "filter", "{}, {bits:.2} bits per key", Count(self.stats.buckets, "block"));
        row!(f, "false pos.", "{:.3e} by its bits, {:e} asked for", rates.actual_rate, rates.rate);
        Ok(())
    }
}

impl StatsReport {
    fn per_key(&self, bytes: u64) -> f64 {
        bytes as f64 / self.stats.keys.max(1) as f64
    }

    fn options(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let stats @ Stats { format_version, layout, seed, keys, .. } = &self.stats;
        let family = stats.family.map(|name| format!(" ({name})")).unwrap_or_default();
        row!(f, "format", "version {format_version}, {layout} layout{family}, seed {seed}");
        let ids = if stats.unordered_ids { ", with unordered ids" } else { ", with ids" };
        row!(f, "keys", "{keys}{}", if self.has_ids { ids } else { "" });
        if let Some(bits) = stats.fingerprint_bits {
            row!(f, "fingerprints", "{bits} bits in the place of each key");
        }
        if let Some(kind) = stats.integers {
            row!(f, "integers", "{kind}, of 64 bits");
        }
        if let Some(shards) = &self.shards {
            let keys = || shards.iter().map(|shard| shard.keys);
            let [fewest, most] = [keys().min(), keys().max()].map(Option::unwrap_or_default);
            row!(f, "shards", "{}, with {fewest} to {most} keys each", shards.len());
        }
        if let Some(largest) = self.largest_id.filter(|_| stats.id_gaps) {
            let unused = largest.saturating_sub(keys - 1);
            row!(f, "ids", "up to {largest}, with gaps: {unused} unused");
        }
        if let Some(values) = &self.values {
            let each = if stats.many_values { "any number" } else { "one" };
            let (mut form, align) = (values.codec.to_owned(), stats.value_align);
            form.extend(stats.shared_values.then_some(", shared"));
            form.extend(stats.compressed_values.then_some(", compressed"));
            form.extend((align > 1).then(|| format!(", aligned to {align} bytes")));
            row!(f, "values", "{}, {each} per key, as {form}", stats.entries);
            if let Some(name) = values.type_name.as_ref().or(values.data_type.as_ref()) {
                row!(f, "value type", "{}", Name(name));
            }
        }
        if let Some(version) = stats.ignore_case {
            row!(f, "ignore-case", "by Unicode {version}");
        }
        if let Some((form, version)) = stats.normalization {
            row!(f, "normalize", "{form}, by Unicode {version}");
        }
        for (name, value) in &self.meta {
            row!(f, "meta", "{}={}", Name(name), Name(value));
        }
        Ok(())
    }

    fn advice(&self, f: &mut Formatter<'_>, values: &ValueReport) -> fmt::Result {
        let savings =
            [("--share-values", values.sharing_saves), ("--compress", values.compressing_saves)];
        let much = savings.into_iter().filter_map(|(flag, bytes)| Some((flag, bytes?)));
        for (index, (flag, bytes)) in much.enumerate() {
            if index == 0 {
                writeln!(f)?;
            }
            let percent = 100.0 * bytes as f64 / self.stats.file_bytes as f64;
            let size = Size(bytes);
            row!(
                f,
                "advice",
                "{flag} would save about {size} ({percent:.0}%), judging by a sample"
            );
        }
        Ok(())
    }

    fn sizes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let stats = &self.stats;
        let index = match self.bloom {
            Some(_) => "the filter's bits",
            None => "hash functions, buckets and slots",
        };
        let [records, heap, ids] = match stats.fingerprint_bits {
            Some(_) => ["fingerprints and short values", "long values", "one for each key"],
            None => ["keys and short values", "long keys and values", "in both directions"],
        };
        let parts = [
            ("  records", stats.record_bytes, records),
            ("  heap", stats.heap_bytes, heap),
            ("  index", stats.index_bytes, index),
            ("  ids", stats.id_bytes, ids),
            ("  checksums", stats.checksum_bytes, "one for each 4 KiB"),
            ("  other", other_bytes(stats), "header, metadata and padding"),
            (if self.shards.is_some() { "files" } else { "file" }, stats.file_bytes, "in all"),
        ];
        writeln!(f, "\n{:<14}{:>10}  bytes per key", "", "size")?;
        for (label, len, what) in parts.into_iter().filter(|part| part.1 > 0) {
            row!(f, label, "{:>10}  {:>13.2}  {what}", Size(len), self.per_key(len));
        }
        Ok(())
    }

    fn levels(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let stats @ &Stats { buckets, sum_squares, space_bound, .. } = &self.stats;
        if stats.layout == Layout::Compact {
            row!(f, "buckets", "{buckets}");
            row!(f, "slots", "{}", stats.slots);
            row!(f, "draws", "{} at the first level", stats.first_level_draws);
            return Ok(());
        }
        row!(f, "buckets", "{buckets}, the largest with {}", Count(stats.max_bucket, "key"));
        row!(f, "slots", "{}", stats.slots);
        let share = 100.0 * sum_squares as f64 / space_bound.max(1) as f64;
        row!(f, "space bound", "Σb² = {sum_squares}, {share:.0}% of n + 2n²/B = {space_bound}");
        let (first, second) = (stats.first_level_draws, stats.second_level_draws);
        row!(f, "draws", "{first} at the first level, {second} at the second");

        let Some(most) = self.histogram.iter().map(|row| row.buckets).max() else { return Ok(()) };
        writeln!(f, "\nbucket size{:>13}{:>13}", "buckets", "expected")?;
        for &HistogramRow { size, buckets, expected } in &self.histogram {
            let bar = "█".repeat((BAR_WIDTH * buckets as f64 / most as f64).round() as usize);
            let line = format!("{size:>11}{buckets:>13}{expected:>13.1}  {bar}");
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}
