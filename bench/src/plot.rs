//! Lookup time against key count.

use anyhow::Result;
use plotters::prelude::*;

use crate::data::{Kind, grouped};
use crate::race::Times;

pub struct Point {
    pub kind: Kind,
    pub keys: usize,
    pub name: &'static str,
    pub times: Times,
}

/// Label, contestant, whether batched, and colour.
const LINES: &[(&str, &str, bool, RGBColor)] = &[
    ("fks", "fks", false, RGBColor(0, 84, 160)),
    ("fks, batched", "fks", true, RGBColor(86, 180, 233)),
    ("hashbrown", "hashbrown", false, RGBColor(213, 94, 0)),
    ("ptr_hash", "ptr_hash", false, RGBColor(0, 158, 115)),
    ("lexindex", "lexindex", false, RGBColor(160, 80, 140)),
    ("lexindex, batched", "lexindex", true, RGBColor(225, 170, 205)),
];

pub fn draw(points: &[Point], path: &str) -> Result<()> {
    let root = SVGBackend::new(path, (960, 680)).into_drawing_area();
    root.fill(&WHITE)?;
    let panels = [(Kind::Polish, "Polish words"), (Kind::Urls, "URLs")].into_iter().flat_map(
        |(kind, name)| [(kind, 0, format!("{name}: hits")), (kind, 1, format!("{name}: misses"))],
    );
    for (area, (kind, column, title)) in root.split_evenly((2, 2)).iter().zip(panels) {
        let line = |name: &'static str, batched: bool| {
            let own = points.iter().filter(move |point| point.kind == kind && point.name == name);
            own.filter_map(move |point| {
                Some((point.keys as f64, point.times[column + 2 * usize::from(batched)]?))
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
            .build_cartesian_2d((9e4..1.1e7).log_scale(), 0.0..slowest * 1.3)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .label_style(("sans-serif", 14))
            .x_label_formatter(&|&keys| grouped(keys as usize))
            .y_label_formatter(&|time| format!("{time:.0}"))
            .x_desc("keys")
            .y_desc("ns a lookup")
            .draw()?;
        for &(label, name, batched, colour) in LINES {
            let style = colour.stroke_width(2);
            let series = LineSeries::new(line(name, batched), style.filled()).point_size(3);
            chart
                .draw_series(series)?
                .label(label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        if column == 1 {
            chart
                .configure_series_labels()
                .position(SeriesLabelPosition::UpperLeft)
                .label_font(("sans-serif", 14))
                .draw()?;
        }
    }
    Ok(root.present()?)
}
