//! Lookup time against key count.

use anyhow::Result;
use plotters::prelude::*;

use crate::data::{Kind, grouped};
use crate::race::Workload;
use crate::results::Results;
use crate::sets::{SETS, table_of};

/// Label, contestant, whether batched, and colour.
const LINES: &[(&str, &str, bool, RGBColor)] = &[
    ("fks", "fks", false, RGBColor(0, 84, 160)),
    ("fks, batched", "fks", true, RGBColor(86, 180, 233)),
    ("hashbrown", "hashbrown", false, RGBColor(213, 94, 0)),
    ("ptr_hash", "ptr_hash", false, RGBColor(0, 158, 115)),
    ("lexindex", "lexindex", false, RGBColor(160, 80, 140)),
    ("lexindex, batched", "lexindex", true, RGBColor(225, 170, 205)),
];

pub fn draw(results: &Results, path: &str) -> Result<()> {
    let root = SVGBackend::new(path, (960, 680)).into_drawing_area();
    root.fill(&WHITE)?;
    let hits = ("hits", Workload::HIT, Workload::BATCHED_HIT);
    let misses = ("misses", Workload::MISS, Workload::BATCHED_MISS);
    let kinds = [(Kind::Polish, "Polish words"), (Kind::Urls, "URLs")];
    let panels = kinds.into_iter().flat_map(|kind| [(kind, hits), (kind, misses)]);
    for (area, ((kind, keys), (queries, single, batch))) in
        root.split_evenly((2, 2)).iter().zip(panels)
    {
        let title = format!("{keys}: {queries}");
        let mut tables = Vec::new();
        for set in SETS.iter().filter(|set| set.0 == kind) {
            let count = set.1.map_or_else(|| set.load().map(|lines| lines.all().len()), Ok)?;
            tables.push((count as f64, table_of(&set.name())));
        }
        let line = |name: &'static str, batched: bool| {
            let column = if batched { batch.name } else { single.name };
            tables.iter().filter_map(move |(count, table)| {
                Some((*count, results.median(table, name, column)?))
            })
        };
        let slowest = LINES
            .iter()
            .flat_map(|&(_, name, batched, _)| line(name, batched))
            .fold(0.0, |most, point| point.1.max(most));
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 20))
            .margin(12)
            .margin_right(36)
            .x_label_area_size(40)
            .y_label_area_size(52)
            .build_cartesian_2d((9e4..5e6).log_scale(), 0.0..slowest * 1.3)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .label_style(("sans-serif", 14))
            .x_label_formatter(&|&keys| grouped(keys as usize))
            .y_label_formatter(&|time| format!("{time:.0}"))
            .x_desc("keys")
            .y_desc("nanoseconds per query")
            .draw()?;
        for &(label, name, batched, colour) in LINES {
            let style = colour.stroke_width(2);
            let series = LineSeries::new(line(name, batched), style.filled()).point_size(3);
            chart
                .draw_series(series)?
                .label(label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        if single == Workload::MISS {
            chart
                .configure_series_labels()
                .position(SeriesLabelPosition::UpperLeft)
                .label_font(("sans-serif", 14))
                .draw()?;
        }
    }
    Ok(root.present()?)
}
