//! Sizes and counts, as people write them.

use std::fmt;
use std::num::{IntErrorKind, ParseIntError};
use std::str::FromStr;
use std::time::Duration;

/// Parses `4096`, `64M`, `1.5G` or `2GiB`. The units are powers of 1,024.
pub(crate) fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 64M or 2G";
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let power = match unit.trim_start().to_ascii_lowercase().as_bytes() {
        [] | [b'b'] => 0,
        [prefix] | [prefix, b'b'] | [prefix, b'i'] | [prefix, b'i', b'b'] => {
            b"kmgt".iter().position(|known| known == prefix).ok_or(EXPECTED)? + 1
        }
        _ => return Err(EXPECTED),
    };
    let bytes = number.parse::<f64>().map_err(|_| EXPECTED)? * (1_u64 << (10 * power)) as f64;
    if bytes < u64::MAX as f64 { Ok(bytes as u64) } else { Err("the size is too large") }
}

/// Parses `90s`, `30m`, `1.5h`, `7d` or `0`. Any other bare number would be a guess.
pub(crate) fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a time such as 90s, 30m, 12h or 7d";
    let units = [('s', 1.0), ('m', 60.0), ('h', 3600.0), ('d', 86_400.0)];
    let with_unit =
        units.iter().find_map(|&(unit, seconds)| Some((text.strip_suffix(unit)?, seconds)));
    let (number, seconds) = with_unit.or((text == "0").then_some((text, 1.0))).ok_or(EXPECTED)?;
    let number: f64 = number.parse().map_err(|_| EXPECTED)?;
    Duration::try_from_secs_f64(number * seconds).map_err(|_| EXPECTED)
}

/// Parses a count whose type has no zero, with a message for people.
pub(crate) fn parse_positive<T: FromStr<Err = ParseIntError>>(
    text: &str,
) -> Result<T, &'static str> {
    text.parse().map_err(|error: ParseIntError| match error.kind() {
        IntErrorKind::PosOverflow => "the number is too large",
        _ => "expected a whole number from 1",
    })
}

/// A number of bytes, to about three digits.
pub(crate) struct Size(pub(crate) u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = ((self.0 | 1).ilog2() / 10).min(4);
        let unit = ["bytes", "KiB", "MiB", "GiB", "TiB"][power as usize];
        let decimals = usize::from(power > 0);
        f.pad(&format!("{:.decimals$} {unit}", self.0 as f64 / (1_u64 << (10 * power)) as f64))
    }
}

/// A number with a noun that agrees.
pub(crate) struct Count(pub(crate) u64, pub(crate) &'static str);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}{}", self.0, self.1, if self.0 == 1 { "" } else { "s" })
    }
}

/// What follows the number of keys of a sharded dictionary, such as ` in 8 shards`.
pub(crate) fn in_shards(stats: &fks::Stats) -> String {
    stats.shards.map(|shards| format!(" in {}", Count(shards as u64, "shard"))).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_in_the_usual_spellings() {
        for text in ["64M", "64m", "64MB", "64MiB", "64 Mi", "65536K", "67108864", "0.0625G"] {
            assert_eq!(parse_size(text), Ok(64 << 20), "{text}");
        }
        for text in ["", "M", "-1", "1X", "1.2.3G", "1e9", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_time_needs_its_unit() {
        for (text, seconds) in
            [("0", 0), ("90s", 90), ("30m", 1800), ("1.5h", 5400), ("2d", 172_800)]
        {
            assert_eq!(parse_duration(text), Ok(Duration::from_secs(seconds)), "{text}");
        }
        for text in ["", "5", "h", "-1h", "1ms", "infd", "nans"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_are_shown_short() {
        assert_eq!(
            [0, 1023, 1536, 5 << 30].map(|bytes| Size(bytes).to_string()),
            ["0 bytes", "1023 bytes", "1.5 KiB", "5.0 GiB"]
        );
    }
}
