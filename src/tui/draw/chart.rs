//! A grid's rows as bars, or as a line.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};
use unicode_width::UnicodeWidthStr;

use super::grid::Drawn;
use super::text::{below, beside, fit, pad, put, row_of, select};
use crate::db::Value;
use crate::text::grouped;
use crate::tui::app::Target;
use crate::tui::look::Look;
use crate::tui::motion::scroll;
use crate::tui::viewer::{Grid, Series, Shape, cell_text};

const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/// None if the grid is not to be drawn as a chart, or has nothing to draw.
pub fn draw(
    buffer: &mut Buffer,
    area: Rect,
    grid: &mut Grid,
    look: &Look,
    focused: bool,
) -> Option<Drawn> {
    let (shape, body, count) = (grid.chart?, below(area, 1), grid.rows.len());
    let (page, mut targets) = (usize::from(body.height), Vec::new());
    grid.top = scroll(grid.top, grid.row, count, page);
    let series = Series::of(grid)?;
    let mut title = Line::from(series.title().bold());
    if shape == Shape::Line {
        let (label, number) = (series.label(grid.row), cell_text(series.cell(grid.row)));
        title.extend(focused.then(|| Span::from(format!("   ● {label}: {number}"))));
        line(buffer, body, &series, count, focused.then_some(grid.row), look);
    } else {
        put(
            buffer,
            body,
            bars(&series, count, grid.top..count.min(grid.top + page), body.width, look),
        );
        if focused {
            select(buffer, row_of(body, grid.row - grid.top), &look.theme);
        }
        targets.extend((grid.top..count).map(Target::Row).zip(body.rows()));
    }
    put(buffer, area, [title]);
    let part =
        if grid.more { format!("the first {} of ", grouped(count as u64)) } else { String::new() };
    Some(Drawn { page, targets, foot: part + &grid.size() })
}

/// The least and the greatest, with zero between them, so that heights can be compared.
fn range(numbers: impl Iterator<Item = f64>) -> [f64; 2] {
    let [low, high] = numbers.fold([0.0f64; 2], |[low, high], it| [low.min(it), high.max(it)]);
    [low, if high > low { high } else { 1.0 }]
}

fn bars(
    series: &Series,
    count: usize,
    shown: std::ops::Range<usize>,
    width: u16,
    look: &Look,
) -> Vec<Line<'static>> {
    let room = usize::from(width);
    let texts: Vec<_> =
        shown.map(|row| (row, series.label(row), cell_text(series.cell(row)))).collect();
    let labels = texts.iter().map(|it| it.1.width()).max().unwrap_or(0).min(room * 2 / 5);
    let numbers = texts.iter().map(|it| it.2.width()).max().unwrap_or(0);
    let [low, high] = range((0..count).filter_map(|row| series.number(row)));
    let cells =
        |number: f64| number / (high - low) * room.saturating_sub(labels + numbers + 3) as f64;
    let bar = |(row, label, text): (usize, String, String)| {
        let (number, zero) = (series.number(row).unwrap_or(0.0), cells(-low).round() as usize);
        let (eighths, indent) =
            ((cells(number.abs()) * 8.0).round() as usize, numbers - text.width());
        let bar = match number < 0.0 {
            true => format!("{:>zero$}", "▒".repeat(eighths.div_ceil(8).min(zero))),
            false => " ".repeat(zero) + &"█".repeat(eighths / 8) + EIGHTHS[eighths % 8],
        };
        let line = beside(pad(label, labels), format!("  {}{text} ", " ".repeat(indent)));
        beside(line, Span::styled(bar, look.theme.accent.not_bold()))
    };
    texts.into_iter().map(bar).collect()
}

fn line(
    buffer: &mut Buffer,
    area: Rect,
    series: &Series,
    count: usize,
    pointed: Option<usize>,
    look: &Look,
) {
    let positions =
        series.positions().unwrap_or_else(|| (0..count).map(|it| Some(it as f64)).collect());
    let point = |row: usize| positions[row].zip(series.number(row));
    let mut rows: Vec<_> = (0..count).filter_map(|row| Some((row, point(row)?))).collect();
    rows.sort_by(|(_, a), (_, b)| a.0.total_cmp(&b.0));
    let (Some(&(first, (left, _))), Some(&(last, (right, _)))) = (rows.first(), rows.last()) else {
        return;
    };
    let points: Vec<_> = rows.into_iter().map(|(_, point)| point).collect();
    let pointed: Vec<_> = pointed.and_then(point).into_iter().collect();
    let (heights, theme) = (range(points.iter().map(|point| point.1)), &look.theme);
    let ends = [first, last].map(|row| fit(series.label(row), usize::from(area.width) / 3));
    let height = |it: f64| cell_text(&Value::Real(it)).trim_end_matches(".0").to_owned();
    let stroke = Dataset::default().graph_type(GraphType::Line).marker(Marker::Braille);
    Chart::new(vec![
        stroke.style(theme.accent.not_bold()).data(&points),
        Dataset::default().marker(Marker::Dot).style(theme.warning).data(&pointed),
    ])
    .style(theme.base)
    .x_axis(Axis::default().style(theme.faint).bounds([left, right]).labels(ends))
    .y_axis(Axis::default().style(theme.faint).bounds(heights).labels(heights.map(height)))
    .render(area, buffer);
}
