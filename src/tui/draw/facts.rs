//! A column at a glance: its type, nulls and distinct values, and a histogram or its commonest
//! values. All come from the profile's sample, and say so when that is not the whole table.

use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::text::{Lines, beside, fit};
use crate::db::{ColumnId, Origin, Schema, Value};
use crate::profile::{Kind, Profile, Summary};
use crate::text::grouped;
use crate::tui::look::Look;
use crate::tui::viewer::cell_text;
use crate::tui::words::counted;

const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const BINS: usize = 12;

/// What the values are, which in SQLite need not be what the column declares.
pub fn type_name(profile: &Profile, column: ColumnId) -> &'static str {
    match profile.summary(column).kind {
        Kind::Integer => "integer",
        Kind::Real => "real",
        Kind::Date => "date",
        Kind::Text => "text",
        Kind::Blob => "blob",
        Kind::Unknown => "any",
    }
}

/// What a column refers to, as in "→ artist.id".
pub fn reference(schema: &Schema, column: ColumnId) -> Option<String> {
    let (key, parent) = schema.referred_by(column)?;
    let inferred = if matches!(key.origin, Origin::Inferred { .. }) { " (inferred)" } else { "" };
    Some(format!("→ {}{inferred}", schema.label(parent)))
}

/// The facts about a column, on two rows if there is room and otherwise on one.
pub fn lines(profile: &Profile, column: ColumnId, look: &Look, rows: usize) -> Lines {
    let (schema, summary, theme) = (&profile.schema, profile.summary(column), &look.theme);
    let about = schema.column(column);
    let mut facts = vec![type_name(profile, column).to_owned()];
    if summary.rows > 0 {
        let sampled = if profile.sample(about.table).whole {
            String::new()
        } else {
            format!("sample of {}: ", summary.rows)
        };
        let nulls = if summary.nulls == 0 {
            "no nulls".into()
        } else {
            counted(summary.nulls as u64, "null")
        };
        facts.push(format!("{sampled}{} distinct, {nulls}", grouped(summary.distinct as u64)));
    }
    let key = reference(schema, column).map(Line::from);
    let head = Line::from(vec![about.name.clone().bold(), "  ".into()]);
    let facts = format!("{}  ", facts.join(" · "));
    let spread = histogram(profile.values(column), summary, look)
        .unwrap_or_else(|| commonest(summary, look));
    let comment = about.comment.as_ref().map(|it| Span::styled(format!("“{it}”  "), theme.literal));
    let head = beside(beside(head, comment.unwrap_or_default()), Span::styled(facts, theme.faint));
    match rows {
        2 => vec![beside(head, key.unwrap_or_default()), spread],
        _ => vec![beside(head, key.unwrap_or(spread))],
    }
}

fn histogram(values: &[Value], summary: &Summary, look: &Look) -> Option<Line<'static>> {
    let point = |value: &Value| match summary.kind {
        Kind::Date => {
            let part = |at: std::ops::Range<usize>| value.as_text()?.get(at)?.parse::<f64>().ok();
            Some(part(0..4)? * 372.0 + part(5..7)? * 31.0 + part(8..10)?)
        }
        Kind::Integer | Kind::Real => value.as_number().filter(|number| number.is_finite()),
        _ => None,
    };
    let points: Vec<(f64, &Value)> =
        values.iter().filter_map(|value| Some((point(value)?, value))).collect();
    let (low, least) = points.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (high, greatest) =
        points.iter().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| summary.distinct > 4)?;
    // With more bins than whole numbers in the range, some would be empty by accident.
    let bins = if summary.kind == Kind::Real {
        BINS
    } else {
        ((high - low + 1.0) as usize).clamp(1, BINS)
    };
    let mut counts = vec![0usize; bins];
    for (point, _) in &points {
        counts[(((point - low) / (high - low) * bins as f64) as usize).min(bins - 1)] += 1;
    }
    let tallest = *counts.iter().max()?;
    let bars: String = counts.iter().map(|count| BARS[(count * 8).div_ceil(tallest)]).collect();
    let end = |value: &Value| {
        cell_text(value)
            .chars()
            .take(if summary.kind == Kind::Date { 10 } else { 24 })
            .collect::<String>()
    };
    Some(
        vec![
            Span::styled("from ", look.theme.faint),
            end(least).into(),
            Span::styled(format!(" {bars} "), look.theme.accent.not_bold()),
            Span::styled("to ", look.theme.faint),
            end(greatest).into(),
        ]
        .into(),
    )
}

fn commonest(summary: &Summary, look: &Look) -> Line<'static> {
    let mut line = Line::default();
    for (value, count) in summary.common.iter().filter(|(_, count)| *count > 1) {
        let lead = if line.spans.is_empty() { "commonest: " } else { ", " };
        line.push_span(Span::styled(lead, look.theme.faint));
        line.extend(fit(cell_text(value), 24));
        let rows = format!(" in {}", counted(*count as u64, "row"));
        line.push_span(Span::styled(rows, look.theme.faint));
    }
    if line.spans.is_empty() && summary.distinct > 1 {
        Line::styled("no repeats", look.theme.faint)
    } else {
        line
    }
}
