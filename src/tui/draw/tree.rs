//! The schema pane: the tree of tables, and below it all that is known of the selected line.

use std::collections::BTreeSet;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::facts::{reference, type_name};
use super::text::{Lines, abridged, put, row_of, select, wrapped};
use super::{Border, hidden, inside};
use crate::db::{ColumnId, Schema, TableId};
use crate::synth::Step;
use crate::tui::app::{App, Pane, Target};
use crate::tui::motion::scroll;
use crate::tui::tree::Node;
use crate::tui::words::extent;

/// The most rows for the selected line's details.
const DETAILS: u16 = 8;

pub fn draw(buffer: &mut Buffer, area: Rect, app: &mut App) {
    let nodes = app.tree.nodes(&app.engine.profile().schema);
    let rows = [Constraint::Fill(1), Constraint::Length(DETAILS.min(area.height / 3))];
    let [list, details] = Layout::vertical(rows).areas(inside(area));
    let height = usize::from(list.height);
    app.tree.top = scroll(app.tree.top, app.tree.at, nodes.len(), height);
    let (top, at) = (app.tree.top, app.tree.at);
    Border::of_pane(app, Pane::Schema, "Schema")
        .foot(hidden(top, nodes.len(), height))
        .draw(buffer, area);
    put(buffer, list, nodes.iter().skip(top).map(|&node| line(app, node)));
    if let Some(&node) = nodes.get(at) {
        let rule = Line::styled("─".repeat(details.width.into()), app.look.theme.border);
        let lines = [vec![rule], about(app, node, details.width.into())].concat();
        put(buffer, details, abridged(lines, details.height.into()));
    }
    if app.focus == Pane::Schema {
        select(buffer, row_of(list, at - top), &app.look.theme);
        app.places.page = height;
    }
    app.places.targets.extend((top..nodes.len()).map(Target::Node).zip(list.rows()));
}

fn is_primary(schema: &Schema, column: ColumnId) -> bool {
    let unique = &schema.table(schema.column(column).table).unique;
    unique.first().is_some_and(|key| key.contains(&column))
}

/// Whether the step on show uses a table, and if so whether that is only proposed.
fn usage(app: &App, table: &str) -> Option<bool> {
    let joins = match app.run.as_ref()?.step()? {
        Step::Question(question) => &question.joins,
        Step::Done(finished) => &finished.joins,
        Step::Exhausted(_) => return None,
    };
    joins.iter().flat_map(|join| &join.tables).find(|(used, _)| used.table == table).map(|it| it.1)
}

fn line(app: &App, node: Node) -> Line<'static> {
    let (profile, theme) = (app.engine.profile(), &app.look.theme);
    let schema = &profile.schema;
    let (lead, name, note, comment) = match node {
        Node::Table(id) => {
            let table = schema.table(id);
            let (style, note) = match usage(app, &table.name) {
                Some(true) => (theme.accent, " ?"),
                Some(false) => (theme.good.bold(), " ✓"),
                None => (Style::new(), ""),
            };
            let lead = if app.tree.open.contains(&id) { "− " } else { "+ " };
            (lead, Span::styled(table.name.clone(), style), note.to_owned(), &table.comment)
        }
        Node::Column(id) => {
            let note = match schema.referred_by(id) {
                Some((_, parent)) => {
                    format!(" → {}", schema.table(schema.column(parent).table).name)
                }
                None if is_primary(schema, id) => " key".to_owned(),
                None => format!(" {}", type_name(profile, id)),
            };
            ("    ", schema.column(id).name.clone().into(), note, &schema.column(id).comment)
        }
    };
    let comment = comment.as_ref().map(|it| format!("  {it}")).unwrap_or_default();
    let faint = |text: String| Span::styled(text, theme.faint);
    vec![faint(lead.into()), name, faint(note), faint(comment).italic()].into()
}

fn about(app: &App, node: Node, room: usize) -> Lines {
    let (profile, theme) = (app.engine.profile(), &app.look.theme);
    let schema = &profile.schema;
    let (name, comment, facts) = match node {
        Node::Table(id) => {
            let facts =
                [Some(extent(profile, id)), linked(schema, id, true), linked(schema, id, false)];
            (&schema.table(id).name, &schema.table(id).comment, facts)
        }
        Node::Column(id) => {
            let key = is_primary(schema, id).then(|| "in the table's key".to_owned());
            let facts = [Some(type_name(profile, id).to_owned()), key, reference(schema, id)];
            (&schema.column(id).name, &schema.column(id).comment, facts)
        }
    };
    let facts = facts.into_iter().flatten().collect::<Vec<_>>().join("; ");
    let comment = comment.as_ref().map(|it| wrapped(Span::styled(it, theme.literal), room));
    let facts = wrapped(Span::styled(facts, theme.faint), room);
    [wrapped(name.as_str().bold(), room), comment.unwrap_or_default(), facts].concat()
}

/// The tables that one refers to (`upward`), or else those that refer to it.
fn linked(schema: &Schema, table: TableId, upward: bool) -> Option<String> {
    let ends = schema
        .likely_keys()
        .map(|key| [&key.child, &key.parent].map(|it| schema.column(it[0]).table));
    let own = ends.filter(|ends| ends[usize::from(!upward)] == table);
    let names: BTreeSet<_> =
        own.map(|ends| &*schema.table(ends[usize::from(upward)]).name).collect();
    let (verb, names) =
        (if upward { "refers to" } else { "referred to by" }, Vec::from_iter(names));
    (!names.is_empty()).then(|| format!("{verb} {}", names.join(", ")))
}
