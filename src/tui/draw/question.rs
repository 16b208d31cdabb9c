//! The question pane: what to do before starting, the question, the finished query or the dead end.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::holes::verdict;
use super::text::{Lines, beside, code, fit, hanging, pad, put, row_of, wrapped};
use super::{Border, SIDES, WIDE, diagram, hidden, inside};
use crate::sketch::Diagnostic;
use crate::synth::{Claim, DeadEnd, Finished, JoinView, Question, Step};
use crate::tui::app::{App, Pane, Run, Target};
use crate::tui::command::Command;
use crate::tui::look::Look;
use crate::tui::motion::scroll;
use crate::tui::words::{chance, counted};
use crate::worker::{Lane, is_filling};

/// The most answers whose marks stand in the border.
const TRAIL: usize = 12;

#[derive(Default)]
struct Body {
    title: String,
    lines: Lines,
    /// The rows of each line of the question.
    claims: Vec<Range<usize>>,
    /// A heading and lines that go to the right on a wide screen, and else below if there is room.
    extra: Option<(&'static str, Lines)>,
}

/// The widths of the pane and of the one to its right.
fn split(width: u16) -> (u16, u16) {
    let side = if width >= WIDE { width * 3 / 8 } else { 0 };
    (width - side, side)
}

pub fn rows_needed(app: &App, width: u16) -> usize {
    let body = body(app, width);
    let beside = body.extra.filter(|_| width >= WIDE).map_or(0, |(_, lines)| lines.len());
    body.lines.len().max(beside)
}

pub fn draw(buffer: &mut Buffer, mut area: Rect, app: &mut App) {
    let Body { title, mut lines, claims, extra } = body(app, area.width);
    let height = usize::from(inside(area).height);
    match extra {
        Some((heading, extra)) if area.width >= WIDE => {
            let [left, right] =
                Layout::horizontal([Constraint::Length(split(area.width).0), Constraint::Fill(1)])
                    .areas(area);
            let place = Border::new(&app.look, heading, false)
                .foot(hidden(0, extra.len(), height))
                .draw(buffer, right);
            put(buffer, place, extra);
            area = left;
        }
        Some((heading, extra)) if lines.len() + extra.len() + 2 <= height => {
            lines.extend(
                [Line::default(), Line::styled(heading, app.look.theme.faint)]
                    .into_iter()
                    .chain(extra),
            );
        }
        _ => {}
    }
    let (mut top, mut selected) = (0, 0..0);
    if let Some(run) = &mut app.run {
        top = run.top.min(lines.len().saturating_sub(height));
        if let Some(rows) = claims.get(run.line) {
            let from = if run.line == 0 { 0 } else { top };
            top = scroll(from, rows.end - 1, lines.len(), height).min(rows.start);
            selected = rows.clone();
        }
        run.top = top;
    }
    let answers = app.run.as_ref().map_or(&[][..], |run| &run.answers);
    let trail = answers[answers.len().saturating_sub(TRAIL)..]
        .iter()
        .map(|answer| verdict(answer, &app.look));
    let count = (!answers.is_empty()).then(|| counted(answers.len() as u64, "answer").into());
    let foot = Span::styled(hidden(top, lines.len(), height), app.look.theme.warning);
    let border =
        Border::of_pane(app, Pane::Question, title).aside(trail.chain(count).collect::<Line>());
    let place = border.foot(foot).draw(buffer, area);
    put(buffer, place, lines.into_iter().skip(top));
    let on_screen =
        |row: usize| row.checked_sub(top).map(|row| row_of(place, row)).unwrap_or_default();
    if app.focus == Pane::Question && claims.len() > 1 {
        selected.for_each(|row| buffer.set_style(on_screen(row), app.look.theme.selection));
    }
    for (line, rows) in claims.into_iter().enumerate() {
        app.places.targets.extend(rows.map(|row| (Target::Line(line), on_screen(row))));
    }
}

fn body(app: &App, width: u16) -> Body {
    let (main, side) = split(width);
    let room = usize::from(main - SIDES);
    let side = if side == 0 { room } else { usize::from(side - SIDES) };
    let plain = |title: &str, lines| Body { title: title.into(), lines, ..Body::default() };
    let in_view = app.is_drafting() || !app.is_edited();
    if let Some(mistake) = app.editor.mistake.as_ref().filter(|_| in_view) {
        return plain("Not ready yet", diagnosis(mistake, &app.look, usize::from(width - SIDES)));
    }
    let Some(run) = app.run.as_ref().filter(|_| !app.is_drafting()) else {
        return plain("Start here", welcome(app, usize::from(width - SIDES)));
    };
    let working = app.worker.is_busy(Lane::Session);
    let slow = app
        .worker
        .awaited()
        .any(|(lane, _, taken)| lane == Lane::Session && taken > super::bar::NOTICEABLE);
    match run
        .stepped
        .as_ref()
        .map(|stepped| &stepped.step)
        .filter(|_| run.current || working && !slow)
    {
        Some(Step::Question(question)) => asking(app, run, question, room, side),
        Some(Step::Done(finished)) => done(app, run, finished, room, side),
        Some(Step::Exhausted(end)) => plain("Nothing fits", dead_end(&app.look, run, end, room)),
        _ if working => plain(
            "Question",
            vec![Line::styled("Looking for the next question…", app.look.theme.faint)],
        ),
        _ => plain(
            "Stopped",
            advice(&app.look, "Your answers are kept. Press @ to go on.", &[Command::Start], room),
        ),
    }
}

/// A sentence with a command's key in place of each `@`.
fn advice(look: &Look, sentence: &str, commands: &[Command], room: usize) -> Lines {
    let keys = commands.iter().map(|&command| Span::styled(look.key(command), look.theme.accent));
    let keys = keys.chain(std::iter::repeat(Span::default()));
    wrapped(
        sentence
            .split('@')
            .zip(keys)
            .flat_map(|(words, key)| [words.into(), key])
            .collect::<Line>(),
        room,
    )
}

fn welcome(app: &App, room: usize) -> Lines {
    use Command::{Cancel, Examples, FindValue, New, Start, Tables};
    let say = |sentence, commands: &[Command]| advice(&app.look, sentence, commands, room);
    let what = "Write a SELECT with ??name wherever you do not know the column, and no FROM.";
    let then = "Press @, and a few yes/no questions find the tables, joins and columns.";
    if app.run.as_ref().is_some_and(|run| !run.answers.is_empty()) && !app.editor.is_blank() {
        let again = say("Press @ to start again. Answers that still apply are kept.", &[Start]);
        return [again, say("@ returns to where you were; @ begins a new sketch.", &[Cancel, New])]
            .concat();
    }
    let more = match app.is_demo() {
        true => say(
            "This is a demo database: @ has more examples, and @ clears the sketch.",
            &[Examples, New],
        ),
        false => say(
            "To look around first, @ searches the tables and @ finds a value.",
            &[Tables, FindValue],
        ),
    };
    [say(what, &[]), say(then, &[Start]), more].concat()
}

fn diagnosis(mistake: &Diagnostic, look: &Look, room: usize) -> Lines {
    let mut lines =
        hanging(Span::styled("✗ ", look.theme.error).into(), mistake.message.as_str(), room);
    lines.extend(
        mistake
            .hint
            .iter()
            .flat_map(|hint| hanging("  ".into(), Span::styled(hint, look.theme.faint), room)),
    );
    lines
}

fn diagrams(joins: &[JoinView], look: &Look, room: usize) -> Lines {
    let drawn = joins.iter().filter(|join| joins.len() > 1 || join.tables.len() > 1);
    let each = drawn.flat_map(|join| {
        let name = if joins.len() > 1 { format!("  ??{}  ", join.hole) } else { "  ".into() };
        let leads =
            [Span::styled(name.clone(), look.hole(&join.hole)), " ".repeat(name.width()).into()];
        let lines =
            diagram::lines(join, look, room.saturating_sub(name.width())).into_iter().enumerate();
        lines.map(move |(row, line)| beside(leads[row.min(1)].clone().into(), line))
    });
    each.collect()
}

fn asking(app: &App, run: &Run, question: &Question, room: usize, side: usize) -> Body {
    let (look, theme) = (&app.look, &app.look.theme);
    let mut lines = wrapped(question.title.as_str().bold(), room);
    lines.extend(diagrams(&question.joins, look, room));
    // Reasons line up among the columns and among the joins, whose texts are much longer.
    let column = |like: &Claim| {
        let alike =
            question.lines.iter().filter(|line| is_filling(&line.claim) == is_filling(like));
        let widths = alike.map(|line| line.text.width() + 2);
        widths.filter(|&width| width <= room * 3 / 5).max().unwrap_or(0)
    };
    let mut claims = Vec::new();
    for (at, line) in question.lines.iter().enumerate() {
        let (from, selected) = (lines.len(), at == run.line);
        let pointer = Line::from(Span::styled(if selected { "▸ " } else { "  " }, theme.accent));
        let text = Span::styled(line.text.as_str(), look.hole(line.claim.hole()));
        let reason = Span::styled(line.reason.clone(), theme.faint);
        let lead =
            beside(pointer.clone(), pad(text.clone(), column(&line.claim).max(text.width() + 2)));
        // Only the selected line may spend a second row on its reason.
        match (lead.width() + reason.width() <= room, lead.width() + 12 <= room) {
            (true, _) => lines.push(beside(lead, reason)),
            (_, true) if !selected => lines.push(fit(beside(lead, reason), room)),
            (_, true) if lead.width() <= room * 2 / 3 => lines.extend(hanging(lead, reason, room)),
            _ => {
                lines.extend(hanging(pointer, text, room));
                lines.extend(
                    hanging("    ".into(), reason, room)
                        .into_iter()
                        .filter(|_| selected && !line.reason.is_empty()),
                );
            }
        }
        claims.push(from..lines.len());
    }
    let refined = &question.refined;
    let refined = code(&refined.text, &refined.marks, app.engine.catalog().dialect, look, side);
    let title = format!("Question {} · {} likely", run.answers.len() + 1, chance(question.chance));
    Body { title, lines, claims, extra: Some(("The sketch after a yes", refined)) }
}

fn done(app: &App, run: &Run, finished: &Finished, room: usize, side: usize) -> Body {
    let (look, theme) = (&app.look, &app.look.theme);
    let mut lines = Vec::new();
    for warning in &run.review.warnings {
        let mut text = Line::from(Span::styled(warning.message.as_str(), theme.warning));
        if warning.fix.is_some() && warning.fix.as_ref() == run.fix() {
            text.extend([
                " Press ".into(),
                Span::styled(look.key(Command::Fix), theme.accent),
                " to fix it.".into(),
            ]);
        }
        lines.extend(hanging(Span::styled("! ", theme.warning.bold()).into(), text, room));
    }
    lines.extend(code(&finished.sql, &finished.marks, app.engine.catalog().dialect, look, room));
    for hint in &run.review.hints {
        let written = run.sketch.get(hint.span.clone()).unwrap_or_default();
        let score = match hint.exact {
            Some(exact) => format!("scores {exact:.2} of {} on these rows", hint.out_of),
            None => format!("scores {:.2} of {} on its table", hint.precomputed, hint.out_of),
        };
        lines.extend(wrapped(
            vec![
                Span::styled(format!("{{{written}}} "), theme.constraint),
                Span::styled(score, theme.faint),
            ],
            room,
        ));
    }
    let joins = diagrams(&finished.joins, look, side);
    Body {
        title: "✓ Your query".into(),
        lines,
        claims: Vec::new(),
        extra: (!joins.is_empty()).then_some(("How it joins", joins)),
    }
}

fn dead_end(look: &Look, run: &Run, end: &DeadEnd, room: usize) -> Lines {
    let mut lines = wrapped(Span::styled(end.message.as_str(), look.theme.warning), room);
    if let Some((at, answer)) = end.answer.and_then(|at| Some((at, run.answers.get(at)?))) {
        let lead = Line::from(vec![format!("  Answer {} ", at + 1).into(), verdict(answer, look)]);
        lines.extend(hanging(lead, answer.to_string(), room));
    }
    if let Some(part) = end.span.clone().and_then(|span| run.sketch.get(span)) {
        lines.extend(hanging("  In the sketch: ".into(), part.underlined(), room));
    }
    lines.extend(match run.answers.is_empty() {
        true => advice(look, "Press @ to change the sketch.", &[Command::Edit], room),
        false => {
            let keys = [Command::Answers, Command::Undo, Command::Edit];
            advice(
                look,
                "Press @ to withdraw an answer, @ to undo the last, or @ to edit.",
                &keys,
                room,
            )
        }
    });
    lines
}
