//! Tables that read well both in a terminal and as Markdown.

use std::fmt;

pub struct Table {
    /// The headings come first.
    lines: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: &[&str]) -> Self {
        Self { lines: vec![headings.iter().map(|&heading| heading.into()).collect()] }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        let cells = Vec::from_iter(cells);
        assert_eq!(cells.len(), self.lines[0].len(), "a line needs a cell for each heading");
        self.lines.push(cells);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.lines.iter().map(|line| line[column].chars().count()).fold(3, usize::max)
        };
        let widths: Vec<_> = (0..self.lines[0].len()).map(width).collect();
        let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
        for line in [&self.lines[0], &rule].into_iter().chain(&self.lines[1..]) {
            for (cell, width) in line.iter().zip(&widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

/// Three significant digits, or more if they come before the point.
pub fn figure(value: f64) -> String {
    let decimals = if value.is_normal() { 2.0 - value.abs().log10().floor() } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", figure(seconds * 1e6)),
        ..1.0 => format!("{} ms", figure(seconds * 1e3)),
        _ => format!("{} s", figure(seconds)),
    }
}

pub fn count(value: f64) -> String {
    match value {
        ..1e3 => figure(value),
        ..1e6 => format!("{} k", figure(value / 1e3)),
        _ => format!("{} M", figure(value / 1e6)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits() {
        assert_eq!([0.0, 0.03456, 1.5, 1234.6].map(figure), ["0", "0.0346", "1.50", "1235"]);
        assert_eq!([1.5e-7, 0.02, 3.0].map(time), ["0.150 µs", "20.0 ms", "3.00 s"]);
    }
}
