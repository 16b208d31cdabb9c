//! The foot of the screen: a message, the progress of anything slow, and the keys that apply now.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::text::{Lines, abridged, cells, fit, hanging, put};
use crate::tui::app::{App, Pane, Target};
use crate::tui::command::Command;
use crate::tui::look::Look;
use crate::tui::overlay::{List, Overlay, Purpose};
use crate::tui::viewer::Kind;
use crate::worker::Worker;

/// A shorter wait is not worth a flicker of progress.
pub const NOTICEABLE: Duration = Duration::from_millis(150);
const SPINNER: [char; 10] = ['⠋', '⠙', '⠹', '⠸', '⠼', '⠴', '⠦', '⠧', '⠇', '⠏'];
const GAUGE: usize = 12;
const MESSAGE_ROWS: usize = 3;

pub fn status(app: &App, room: usize) -> Lines {
    let theme = &app.look.theme;
    let lines = app.message.as_ref().map_or_else(Vec::new, |message| {
        let (sign, style) =
            if message.is_error { (" ✗ ", theme.error) } else { (" • ", theme.warning) };
        hanging(Span::styled(sign, style).into(), Span::styled(&message.text, style), room - 1)
    });
    let mut lines = abridged(lines, MESSAGE_ROWS);
    lines.extend(progress(&app.worker, &app.look));
    lines
}

pub fn progress(worker: &Worker, look: &Look) -> Option<Line<'static>> {
    let (_, progress, taken) = worker.awaited().find(|(.., taken)| *taken > NOTICEABLE)?;
    let spinner = SPINNER[(taken.as_millis() / 100) as usize % SPINNER.len()];
    let mut line = Line::from(vec![
        Span::styled(format!(" {spinner} "), look.theme.accent),
        progress.doing.clone().into(),
    ]);
    if let Some(share) = progress.share.map(|share| share.clamp(0.0, 1.0)) {
        let full = (share * GAUGE as f64) as usize;
        line.push_span(Span::styled(format!(" {}", "━".repeat(full)), look.theme.accent));
        line.push_span(Span::styled(
            format!("{} {:.0}%", "─".repeat(GAUGE - full), share * 100.0),
            look.theme.faint,
        ));
    }
    let rest = format!("  {} s; {} stops it", taken.as_secs(), look.key(Command::Cancel));
    line.push_span(Span::styled(rest, look.theme.faint));
    Some(line)
}

/// A command to offer, with a label for where its usual one would say too little.
type Offer = (Command, Option<&'static str>);

/// The most useful first, as a narrow screen shows only the first few.
fn offers(app: &App) -> Vec<Offer> {
    use Command::*;
    let usual =
        |commands: &[Command]| commands.iter().map(|&command| (command, None)).collect::<Vec<_>>();
    if let Some(overlay) = &app.overlay {
        return overlay_offers(overlay);
    }
    let run = app.run.as_ref();
    let question = run.and_then(|run| run.question());
    let preview = (Preview, app.viewer.tab().kind.is_query().then_some("evidence"));
    let asking = [usual(&[Accept, Reject, Pass, Undo, Redo, Alternatives]), vec![preview]].concat();
    let answering: Vec<Offer> = match (question, run) {
        (Some(question), _) if question.lines.len() > 1 => {
            [&asking[..2], &[(RejectLine, None)], &asking[2..], &[(Down, Some("lines"))]].concat()
        }
        (Some(_), _) => asking,
        (None, Some(run)) if run.finished().is_some() => {
            let label = if run.changes().nth(1).is_some() { "list changes" } else { "change it" };
            let fix = (Fix, run.review.warnings.is_empty().then_some(label));
            [vec![fix], usual(&[Copy, Export, Chart, Search, Edit, Undo, New])].concat()
        }
        (None, Some(run)) if run.is_current() => usual(&[Answers, Undo, Edit]),
        _ => usual(&[Fix, Start, Edit]),
    };
    let first = match app.focus {
        Pane::Sketch => usual(&[
            Start,
            Examples,
            NextPane,
            Tables,
            New,
            Schema,
            Complete,
            FindValue,
            History,
            Save,
            Open,
            ExternalEditor,
        ]),
        Pane::Holes => [usual(&[Alternatives]), answering].concat(),
        Pane::Schema => vec![
            (Right, Some("open, follow")),
            (Left, Some("fold")),
            (Select, Some("rows")),
            (Schema, Some("put away")),
        ],
        Pane::Question => answering,
        Pane::Viewer => {
            let open = match app.viewer.tab().kind {
                Kind::Sql => None,
                Kind::Overview => Some((Select, Some("open table"))),
                _ => Some((Select, Some("whole row"))),
            };
            let tabs = (app.viewer.tabs().len() > 1).then_some((NextTab, None));
            [
                usual(&[Accept, Reject]),
                open.into_iter().collect(),
                usual(&[Follow, Back, Sort, Search, Chart, CopyCell]),
                tabs.into_iter().collect(),
                usual(&[CopyRow, Zoom, Export, Copy]),
            ]
            .concat()
        }
    };
    let searching = app.viewer.tab().grid.search().map(|_| (Cancel, Some("all rows")));
    let first = searching.filter(|_| app.focus == Pane::Viewer).into_iter().chain(first).collect();
    [first, usual(&[NextPane, Edit, Answers, Tables, Schema, FindValue, Refine, Zoom, Commands])]
        .concat()
}

fn overlay_offers(overlay: &Overlay) -> Vec<Offer> {
    use Command::*;
    let close = (Cancel, Some("close"));
    match overlay {
        Overlay::Page(page) if page.is_row => vec![
            close,
            (Left, Some("previous row")),
            (Right, Some("next row")),
            (Down, Some("scroll")),
        ],
        Overlay::Page(_) => vec![close, (Down, Some("scroll")), (PageDown, None)],
        Overlay::Picker(picker) => match picker.list {
            List::Answers => vec![
                (Select, Some("go back to it")),
                (Withdraw, Some("withdraw it, keep the rest")),
                close,
            ],
            List::Alternatives(_) => {
                vec![(Select, None), (Down, Some("next")), (NextPane, Some("next hole")), close]
            }
            List::Learned => vec![(Select, Some("forget")), (Down, Some("next")), close],
            _ => vec![(Select, None), (Down, Some("next")), close],
        },
        Overlay::Prompt(prompt) => match prompt.purpose {
            Purpose::Find | Purpose::Search => vec![(Select, Some("search")), (Cancel, None)],
            Purpose::Save => vec![(Select, Some("save")), (Cancel, None)],
            Purpose::Open => vec![(Select, Some("open")), (Cancel, None)],
            Purpose::Export(_) => {
                vec![(Select, Some("export")), (NextPane, Some("next format")), (Cancel, None)]
            }
        },
        Overlay::Confirm(_) => vec![(Accept, None), (Reject, None)],
    }
}

pub fn draw_keys(buffer: &mut Buffer, area: Rect, app: &mut App) {
    let theme = &app.look.theme;
    if app.editor.completion.is_some() {
        let hint = |(key, does)| [Span::styled(key, theme.accent), Span::styled(does, theme.faint)];
        let hints = [(" Tab", " complete "), (" ↓", " next "), (" Esc", " close")];
        return put(buffer, area, [hints.into_iter().flat_map(hint).collect()]);
    }
    let typing = app.text_box().is_some();
    let mut shown = Vec::new();
    let mut hint = |(command, label): Offer| {
        let key = app.look.keys.keys(command).iter().find(|key| !(typing && key.is_typing()))?;
        (app.in_reach(command) && app.obstacle(command).is_none() && !shown.contains(&command))
            .then_some(())?;
        shown.push(command);
        let label = format!(" {} ", label.unwrap_or(command.about().label));
        Some((
            command,
            fit(
                vec![
                    Span::styled(format!(" {key}"), theme.accent),
                    Span::styled(label, theme.faint),
                ],
                40,
            ),
        ))
    };
    // Help always has its place, and so does the way out unless a question needs the room.
    let asking =
        app.focus != Pane::Sketch && app.run.as_ref().is_some_and(|run| run.question().is_some());
    let lasting =
        [(Command::Quit, area.width >= 100 || area.width >= 70 && !asking), (Command::Help, true)];
    let lasting = lasting.into_iter().filter(|(_, fits)| *fits && app.overlay.is_none());
    let mut hints = Vec::new();
    let (mut left, mut right) = (area.x, area.right());
    for (command, line) in
        lasting.filter_map(|(command, _)| hint((command, None))).collect::<Vec<_>>()
    {
        right = right.saturating_sub(cells(line.width()));
        hints.push((command, right, line));
    }
    for (command, line) in offers(app).into_iter().filter_map(hint) {
        let width = cells(line.width());
        if left + width <= right {
            hints.push((command, left, line));
            left += width;
        }
    }
    for (command, x, line) in hints {
        let place = Rect { x, width: cells(line.width()), ..area };
        put(buffer, place, [line]);
        app.places.targets.push((Target::Command(command), place));
    }
}
