//! The figures of all runs, and their tables.

/// Figures by table, row and column, each in the order in which it first came.
#[derive(Default)]
pub struct Results(Vec<Cell>);

struct Cell {
    table: String,
    row: String,
    column: String,
    /// One for each run.
    figures: Vec<f64>,
}

pub fn median(figures: &[f64]) -> Option<f64> {
    let mut sorted = figures.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied()
}

impl Results {
    pub fn add(&mut self, table: &str, row: &str, column: &str, figure: f64) {
        match self.position(table, row, column) {
            Some(index) => self.0[index].figures.push(figure),
            None => self.0.push(Cell {
                table: table.into(),
                row: row.into(),
                column: column.into(),
                figures: vec![figure],
            }),
        }
    }

    pub fn median(&self, table: &str, row: &str, column: &str) -> Option<f64> {
        median(&self.0[self.position(table, row, column)?].figures)
    }

    pub fn print(&self) {
        for table in distinct(self.0.iter().map(|cell| &cell.table)) {
            let cells = || self.0.iter().filter(|cell| cell.table == table);
            let columns = distinct(cells().map(|cell| &cell.column));
            println!("### {table}\n\n| | {} |", columns.join(" | "));
            println!("| --- |{}", " ---: |".repeat(columns.len()));
            for row in distinct(cells().map(|cell| &cell.row)) {
                let shown = |column: &&str| {
                    self.position(table, row, column).map(|index| self.0[index].shown())
                };
                let texts: Vec<_> =
                    columns.iter().map(|column| shown(column).unwrap_or_default()).collect();
                println!("| {row} | {} |", texts.join(" | "));
            }
            println!();
        }
    }

    fn position(&self, table: &str, row: &str, column: &str) -> Option<usize> {
        self.0
            .iter()
            .position(|cell| cell.table == table && cell.row == row && cell.column == column)
    }
}

impl Cell {
    /// The median, and the range if the runs differ.
    fn shown(&self) -> String {
        let median = median(&self.figures).unwrap_or(f64::NAN);
        let decimals = match median.abs() {
            ..10.0 => 2,
            ..100.0 => 1,
            _ => 0,
        };
        let least = self.figures.iter().copied().fold(median, f64::min);
        let most = self.figures.iter().copied().fold(median, f64::max);
        let [median, least, most] =
            [median, least, most].map(|figure| format!("{figure:.decimals$}"));
        if least == most { median } else { format!("{median} ({least}–{most})") }
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut seen = Vec::new();
    for name in names {
        if !seen.contains(&name.as_str()) {
            seen.push(name.as_str());
        }
    }
    seen
}
