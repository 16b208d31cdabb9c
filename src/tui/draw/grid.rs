//! A grid of rows: facts about the column under the cursor, headings with their marks, and cells.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::facts;
use super::text::{below, beside, cells, fit, pad, put, row_of, select, wrapped};
use crate::db::Value;
use crate::synth::Engine;
use crate::text::grouped;
use crate::tui::app::Target;
use crate::tui::look::Look;
use crate::tui::motion::scroll;
use crate::tui::viewer::Grid;

const GAP: usize = 2;
/// Columns are cut to this width at the least, before any is left off the screen.
const NARROWEST_CUT: usize = 28;

#[derive(Default)]
pub struct Drawn {
    /// How many rows are in view.
    pub page: usize,
    pub targets: Vec<(Target, Rect)>,
    /// The size of the grid and the cursor's place in it.
    pub foot: String,
}

pub fn draw(
    buffer: &mut Buffer,
    area: Rect,
    grid: &mut Grid,
    engine: &Engine,
    look: &Look,
    focused: bool,
) -> Drawn {
    let room = usize::from(area.width);
    let area = below(area, draw_facts(buffer, area, grid, engine, look));
    let tall = area.height >= 4 && grid.origin().is_some();
    let labels: Vec<[Line; 2]> =
        (0..grid.headings.len()).map(|column| labels(grid, column, engine, look, tall)).collect();
    let columns = lay_out(grid, &labels, room);
    let heads = (0..if tall { 2 } else { 1 }).filter(|_| !labels.is_empty());
    let body = below(area, heads.clone().count());
    put(
        buffer,
        area,
        heads.map(|row| across(grid, &columns, |column| labels[column][row].clone())),
    );

    let trouble = grid
        .halted
        .as_ref()
        .map(|why| wrapped(Span::styled(why, look.theme.warning), room))
        .unwrap_or_default();
    let page = usize::from(body.height).saturating_sub(trouble.len());
    grid.top = scroll(grid.top, grid.row, grid.rows.len(), page);
    let shown = grid.rows.iter().skip(grid.top).take(page);
    let rows = shown.map(|row| across(grid, &columns, |column| cell(grid, row, column, look)));
    let empty = match (grid.rows.is_empty() && trouble.is_empty(), grid.more) {
        (true, false) if grid.query.is_some() => Some(Line::styled("No rows.", look.theme.faint)),
        _ => None,
    };
    put(buffer, body, rows.chain(trouble).chain(empty));

    let mut targets: Vec<_> =
        (grid.top..grid.rows.len()).map(Target::Row).zip(body.rows()).collect();
    let cursor = row_of(body, grid.row - grid.top);
    let pointed = focused && !grid.rows.is_empty();
    let mut x = area.x;
    for &(column, width) in &columns {
        let place = Rect { x, width: cells(width), ..area };
        targets.push((Target::Column(column), place));
        if pointed && column == grid.column {
            select(buffer, cursor, &look.theme);
            buffer.set_style(cursor.intersection(place), look.theme.accent.underlined());
        }
        x = x.saturating_add(cells(width + GAP));
    }
    Drawn { page, targets, foot: foot(grid, columns.len(), pointed) }
}

/// Returns how many rows it took, which does not change as the cursor moves.
fn draw_facts(buffer: &mut Buffer, area: Rect, grid: &Grid, engine: &Engine, look: &Look) -> usize {
    let rows = match area.height {
        0..4 => 0,
        4..9 => 1,
        _ => 2,
    };
    let lines = match (&grid.caption, grid.origin()) {
        (Some(caption), _) if rows > 1 => wrapped(caption.as_str(), area.width.into()),
        (Some(caption), _) => vec![caption.clone().into()],
        (None, Some(column)) => facts::lines(engine.profile(), column, look, rows),
        (None, None) => return 0,
    };
    put(buffer, area, lines.into_iter().take(rows));
    rows
}

/// A column's name, and what goes under it: its hole, its table or its type.
fn labels(
    grid: &Grid,
    column: usize,
    engine: &Engine,
    look: &Look,
    tall: bool,
) -> [Line<'static>; 2] {
    let (schema, theme, heading) = (&engine.profile().schema, &look.theme, &grid.headings[column]);
    let sort = grid.sort().filter(|sort| sort.column == column);
    let arrow = sort.map_or("", |sort| if sort.descending { " ↓" } else { " ↑" });
    let mark = grid.marks.iter().find(|mark| Some(mark.column) == heading.origin);
    let hole = mark.and_then(|mark| mark.hole.as_deref());
    let style = match (mark, hole) {
        (_, Some(hole)) => look.hole(hole),
        (Some(mark), None) if mark.new => theme.accent,
        (Some(_), None) => theme.good,
        (None, None) => Style::new(),
    };
    let sign = mark.map_or("", |mark| if mark.new { "? " } else { "✓ " });
    let under = heading.origin.filter(|_| tall).map(|column| match hole {
        _ if grid.spans_tables => {
            Span::styled(schema.table(schema.column(column).table).name.clone(), theme.faint)
        }
        Some(hole) => Span::styled(format!("??{hole}"), style),
        None => {
            let refers = schema.referred_by(column).is_some();
            let kind = facts::type_name(engine.profile(), column);
            Span::styled(format!("{kind}{}", if refers { " →" } else { "" }), theme.faint)
        }
    });
    [
        Span::styled(format!("{sign}{}{arrow}", heading.name), style.bold()),
        under.unwrap_or_default(),
    ]
    .map(|span| fit(span, 60))
}

/// The columns in view with their widths, scrolled so that the cursor's is whole.
fn lay_out(grid: &mut Grid, labels: &[[Line; 2]], room: usize) -> Vec<(usize, usize)> {
    let natural = grid
        .headings
        .iter()
        .zip(labels)
        .map(|(heading, [name, under])| heading.width.max(name.width()).max(under.width()));
    let natural: Vec<usize> = natural.collect();
    let span = |widths: &[usize], cut: usize| {
        widths.iter().map(|&width| width.min(cut) + GAP).sum::<usize>()
    };
    let cut = (NARROWEST_CUT..=room)
        .take_while(|&cut| span(&natural, cut) <= room + GAP)
        .last()
        .unwrap_or(NARROWEST_CUT);
    grid.column = grid.column.min(natural.len().saturating_sub(1));
    grid.left = grid.left.min(grid.column);
    while grid.left < grid.column && span(&natural[grid.left..=grid.column], cut) > room + GAP {
        grid.left += 1;
    }
    let mut left = room;
    let shown = natural.iter().enumerate().skip(grid.left).map_while(|(column, &width)| {
        let (whole, width) = (width.min(cut), width.min(cut).min(left));
        left = left.saturating_sub(width + GAP);
        (width >= whole.clamp(1, 6)).then_some((column, width))
    });
    shown.collect()
}

fn across(
    grid: &Grid,
    columns: &[(usize, usize)],
    content: impl Fn(usize) -> Line<'static>,
) -> Line<'static> {
    columns.iter().enumerate().fold(Line::default(), |line, (at, &(column, width))| {
        let content = fit(content(column), width);
        let indent =
            if grid.headings[column].numeric { width.saturating_sub(content.width()) } else { 0 };
        let gap = if at == 0 { 0 } else { GAP };
        beside(beside(line, " ".repeat(gap + indent)), pad(content, width - indent))
    })
}

fn cell(grid: &Grid, row: &[Value], column: usize, look: &Look) -> Line<'static> {
    let Some(value) = row.get(column) else { return Line::default() };
    let origin = grid.headings[column].origin;
    let hole = grid
        .marks
        .iter()
        .find(|mark| Some(mark.column) == origin)
        .and_then(|mark| mark.hole.as_ref());
    let is_sought = match grid.query.as_ref().and_then(|query| query.finder()) {
        Some(finds) => finds(value),
        None => grid.tests(origin).any(|test| test.passes(value)),
    };
    let style = match value {
        _ if is_sought => look.theme.matched,
        Value::Null | Value::Blob(_) | Value::BlobStart(..) => look.theme.faint.italic(),
        _ => hole.map(|hole| look.hole(hole)).unwrap_or_default(),
    };
    Span::styled(grid.headings[column].text(value), style).into()
}

fn foot(grid: &Grid, in_view: usize, pointed: bool) -> String {
    let (first, count) = (grid.left + 1, grid.headings.len());
    let parts = [
        (0 < in_view && in_view < count)
            .then(|| format!("columns {first}–{} of {count}", grid.left + in_view)),
        pointed.then(|| format!("row {}", grouped(grid.row as u64 + 1))),
        Some(grid.size()).filter(|size| !size.is_empty()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}
