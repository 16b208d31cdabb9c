//! What the question pane says: what to do before starting, the question, the finished query, or
//! why nothing fits.

use std::ops::Range;

use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::bar::NOTICEABLE;
use super::holes::verdict;
use super::text::{Lines, abridged, beside, code, fit, hanging, packed_code, pad, wrapped};
use super::{candidates, diagram};
use crate::sketch::{Diagnostic, QueryNames};
use crate::synth::{self, Claim, DeadEnd, Finished, JoinView, Question, Step};
use crate::text::{chance, sentence};
use crate::tui::app::{App, Run};
use crate::tui::command::Command;
use crate::tui::look::Look;
use crate::tui::words::subject;
use crate::worker::{Lane, is_filling};

/// How much is left out to save rows. Each leaves out what those before it do, and more.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Density {
    Full,
    /// The diagram, whose joins are among the lines too.
    NoDiagram,
    /// The ends of long reasons, but for the selected line's.
    ShortReasons,
    /// The line breaks between the SQL's clauses, and all but one more row of the selected line.
    PackedSql,
    /// The title's own row, and the candidates if there is SQL to show.
    Bare,
}

impl Density {
    pub const ALL: [Self; 5] =
        [Self::Full, Self::NoDiagram, Self::ShortReasons, Self::PackedSql, Self::Bare];
}

#[derive(Default)]
pub struct Body {
    pub title: String,
    pub lines: Lines,
    /// The rows of each line of the question.
    pub claims: Vec<Range<usize>>,
    /// How many of the last rows hold the SQL, and stay in view while the others scroll.
    pub pinned: usize,
    /// The rows of the candidates for a hole in doubt.
    pub candidates: Range<usize>,
    /// How many more rows the body would take with another line selected.
    pub slack: usize,
    /// A heading and lines that go to the right on a wide screen, and else below if there is room.
    pub extra: Option<(&'static str, Lines)>,
}

/// `side` is the width of the pane to the right, if there is one.
pub fn body(app: &App, room: usize, side: Option<usize>, density: Density) -> Body {
    let plain = |title: &str, lines| Body { title: title.into(), lines, ..Body::default() };
    let in_view = app.is_drafting() || !app.is_edited();
    if let Some(mistake) = app.editor.mistake.as_ref().filter(|_| in_view) {
        let can_fix = mistake.fix.is_some() && app.in_reach(Command::Fix);
        let fix =
            can_fix.then(|| advice(&app.look, "  Press @ to write that.", &[Command::Fix], room));
        return plain(
            "Not ready yet",
            [diagnosis(mistake, &app.look, room), fix.unwrap_or_default()].concat(),
        );
    }
    let Some(run) = app.run.as_ref().filter(|_| !app.is_drafting()) else {
        return plain("Start here", welcome(app, room));
    };
    let working = app.is_thinking();
    let slow =
        app.worker.awaited().any(|(lane, _, taken)| lane == Lane::Session && taken > NOTICEABLE);
    match run
        .stepped
        .as_ref()
        .map(|stepped| &stepped.step)
        .filter(|_| run.is_current() || working && !slow)
    {
        Some(Step::Question(question)) => asking(app, run, question, room, side, density),
        Some(Step::Done(finished)) => done(app, run, finished, room, side.unwrap_or(room)),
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

fn diagrams(joins: &[JoinView], queries: &QueryNames, look: &Look, room: usize) -> Lines {
    let drawn = joins.iter().filter(|join| joins.len() > 1 || join.tables.len() > 1);
    let each = drawn.flat_map(|join| {
        let name = if joins.len() > 1 { format!("  ??{}  ", join.hole) } else { "  ".into() };
        let name = queries.reword(&name);
        let leads =
            [Span::styled(name.clone(), look.hole(&join.hole)), " ".repeat(name.width()).into()];
        let lines =
            diagram::lines(join, look, room.saturating_sub(name.width())).into_iter().enumerate();
        lines.map(move |(row, line)| beside(leads[row.min(1)].clone().into(), line))
    });
    each.collect()
}

fn asking(
    app: &App,
    run: &Run,
    question: &Question,
    room: usize,
    side: Option<usize>,
    density: Density,
) -> Body {
    let (look, dialect) = (&app.look, app.engine.catalog().dialect);
    let mut title =
        format!("Question {} · {} likely", run.answers.len() + 1, chance(question.chance));
    let (asks, is_bare) =
        (run.queries.reword(&question.title), density == Density::Bare && question.sql.is_some());
    let mut lines = Vec::new();
    if let Some(note) = &question.note {
        lines.extend(wrapped(Span::styled(note, look.theme.warning), room));
    }
    if question.doubt.as_ref().is_some_and(|doubt| doubt.is_spent) {
        let ways =
            "@ lists all the choices and takes an expression; @ edits; @ lists your answers.";
        let keys = [Command::Alternatives, Command::Edit, Command::Answers];
        lines.extend(advice(look, ways, &keys, room));
    }
    match is_bare && title.width() + asks.width() + 5 <= room {
        true => title += &format!(" · {asks}"),
        false => lines.extend(wrapped(asks.bold(), room)),
    }
    if density == Density::Full {
        lines.extend(diagrams(&question.joins, &run.queries, look, room));
    }
    let reworded =
        |line: &synth::Line| synth::Line { text: run.queries.reword(&line.text), ..line.clone() };
    let asked: Vec<synth::Line> = question.lines.iter().map(reworded).collect();
    // Reasons line up among the columns and among the joins, whose texts are much longer.
    let column = |like: &Claim| {
        let alike = asked.iter().filter(|line| is_filling(&line.claim) == is_filling(like));
        let widths = alike.map(|line| line.text.width() + 2);
        widths.filter(|&width| width <= room * 3 / 5).max().unwrap_or(0)
    };
    let (mut claims, mut longest, mut taken) = (Vec::new(), 0, 0);
    for (at, line) in asked.iter().enumerate() {
        let pointer = Span::styled(if at == run.line { "▸ " } else { "  " }, look.theme.accent);
        let [brief, mut full] = [density < Density::ShortReasons, true].map(|whole| {
            claim(line, pointer.clone().into(), whole, column(&line.claim), look, room)
        });
        if density >= Density::PackedSql && full.len() > brief.len() + 1 {
            let text = Span::styled(format!("{}  ", line.text), look.hole(line.claim.hole()));
            let both = vec![text, Span::styled(line.reason.as_str(), look.theme.faint)];
            full = abridged(hanging(pointer.into(), both, room), brief.len() + 1);
        }
        let (from, growth) = (lines.len(), full.len().saturating_sub(brief.len()));
        longest = longest.max(growth);
        if at == run.line {
            taken = growth;
        }
        lines.extend(if at == run.line { full } else { brief });
        claims.push(from..lines.len());
    }
    if question.lines.iter().any(|line| matches!(line.claim, Claim::Value { .. })) {
        lines.extend(advice(
            look,
            "  Press @ to pick from the column's values.",
            &[Command::Alternatives],
            room,
        ));
    }
    if let Some(contrast) = &run.contrast {
        lines.extend(hanging("  ".into(), Span::styled(contrast, look.theme.warning), room));
    }
    let (refined, mut pinned) = (&question.refined, 0);
    let extra = match (&question.sql, side) {
        (None, _) => {
            let sketch = code(&refined.text, &refined.marks, dialect, look, side.unwrap_or(room));
            let heading = match refined.text.contains("??from") {
                true => "The sketch after a yes; ??from is the tables still to find",
                false => "The sketch after a yes",
            };
            Some((heading, sketch))
        }
        (Some(sql), _) => {
            let marks = if *sql == refined.text { &refined.marks[..] } else { &[] };
            let write = if density >= Density::PackedSql { packed_code } else { code };
            let sql = write(sql, marks, dialect, look, side.unwrap_or(room));
            if side.is_none() {
                lines.extend((density == Density::Full).then(Line::default));
                lines.extend(sql.clone());
                pinned = if is_bare { sql.len() } else { 0 };
            }
            side.map(|_| ("The SQL after a yes", sql))
        }
    };
    let mut candidates = 0..0;
    if let Some(doubt) =
        question.doubt.as_ref().filter(|it| !it.candidates.is_empty() && pinned == 0)
    {
        lines.extend((density == Density::Full).then(Line::default));
        candidates.start = lines.len() + 1;
        lines.extend(candidates::lines(doubt, &question.lines, &run.queries, look, room));
        candidates.end = lines.len();
    }
    Body { title, lines, claims, pinned, candidates, slack: longest - taken, extra }
}

/// One line of a question, with its reason from `column` on. Only if it is to be `whole` may the
/// reason take more rows.
fn claim(
    line: &synth::Line,
    pointer: Line<'static>,
    whole: bool,
    column: usize,
    look: &Look,
    room: usize,
) -> Lines {
    let text = Span::styled(line.text.as_str(), look.hole(line.claim.hole()));
    let reason = Span::styled(line.reason.clone(), look.theme.faint);
    let lead = beside(pointer.clone(), pad(text.clone(), column.max(text.width() + 2)));
    // A reason gives up its place in the column sooner than take another row.
    let close = beside(pointer.clone(), pad(text.clone(), text.width() + 2));
    let fits = |lead: &Line| lead.width() + reason.width() <= room;
    let lead = if fits(&lead) || whole && !fits(&close) { lead } else { close };
    if fits(&lead) || !whole && lead.width() + 12 <= room {
        return vec![fit(beside(lead, reason), room)];
    }
    if whole && lead.width() <= room * 2 / 3 {
        return hanging(lead, reason, room);
    }
    let beneath = (whole && !line.reason.is_empty()).then(|| hanging("    ".into(), reason, room));
    let mut rows = hanging(pointer, text, room - 2);
    rows.iter_mut().skip(1).for_each(|row| row.spans.insert(0, "  ".into()));
    [rows, beneath.unwrap_or_default()].concat()
}

fn done(app: &App, run: &Run, finished: &Finished, room: usize, side: usize) -> Body {
    let (look, theme) = (&app.look, &app.look.theme);
    let mut lines = Vec::new();
    for warning in &run.review.warnings {
        let mut text = Line::from(Span::styled(warning.message.as_str(), theme.warning));
        if warning
            .fix
            .as_ref()
            .map_or(warning.cure.is_some() && run.fix().is_none(), |it| Some(it) == run.fix())
        {
            text.extend([
                " Press ".into(),
                Span::styled(look.key(Command::Fix), theme.accent),
                " to fix it.".into(),
            ]);
        }
        lines.extend(hanging(Span::styled("! ", theme.warning.bold()).into(), text, room));
    }
    lines.extend(code(&finished.sql, &finished.marks, app.engine.catalog().dialect, look, room));
    let bullet = Line::from(Span::styled("· ", theme.accent));
    lines
        .extend(run.review.remark.iter().flat_map(|it| hanging(bullet.clone(), it.as_str(), room)));
    let offers = if run.fix().is_some() { &[][..] } else { &run.review.offers };
    let (changes, spellings): (Vec<_>, Vec<_>) =
        offers.iter().partition(|it| matches!(it.claims[..], [Claim::Change { .. }]));
    let mut offer = |words: String, reason: &str| {
        let key = Span::styled(look.key(Command::Fix), theme.accent);
        let reason =
            Some(reason).filter(|it| !it.is_empty()).map(|it| sentence(&it)).unwrap_or_default();
        let words =
            vec!["If you like, ".into(), key, words.into(), Span::styled(reason, theme.faint)];
        lines.extend(hanging(bullet.clone(), words, room));
    };
    changes.iter().for_each(|it| offer(format!(" gives a query that {}. ", it.label), &it.reason));
    if !spellings.is_empty() {
        offer(" picks another of the column's values.".into(), "");
    }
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
    let joins = diagrams(&finished.joins, &run.queries, look, side);
    Body {
        title: "✓ Your query".into(),
        lines,
        extra: (!joins.is_empty()).then_some(("How it joins", joins)),
        ..Body::default()
    }
}

fn dead_end(look: &Look, run: &Run, end: &DeadEnd, room: usize) -> Lines {
    let mut lines =
        wrapped(Span::styled(run.queries.reword(&end.message), look.theme.warning), room);
    if let Some((at, answer)) = end.answer.and_then(|at| Some((at, run.answers.get(at)?))) {
        let lead = Line::from(vec![format!("  Answer {} ", at + 1).into(), verdict(answer, look)]);
        lines.extend(hanging(lead, subject(answer), room));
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
