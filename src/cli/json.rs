//! The dialogue for programs: one JSON object a line on stdout, and `yes`, `no` or `undo` on stdin
//! after each question. `docs/solve.md` describes the messages.

use serde_json::{Map, Value, json};

use super::input::Input;
use super::output::{self, Stop};
use super::session;
use crate::dialect::enclose;
use crate::sketch::Span;
use crate::synth::{Claim, DeadEnd, Extent, JoinView, Question, Review, Session, Step};

/// `confirmed` is told the finished query before the program is.
pub fn converse(
    session: &mut Session,
    protocol: u8,
    confirmed: impl Fn(&Session, &str),
) -> Result<(), Stop> {
    let mut input = Input::open();
    loop {
        match session::step(session)? {
            Step::Question(asked) if protocol == 1 => send(&question(&asked))?,
            Step::Question(asked) => send(&with_details(question(&asked), &asked))?,
            Step::Done(finished) => {
                confirmed(session, &finished.sql);
                send(&json!({"type": "done", "sql": finished.sql, "confirmed": true}))?;
                // The query stands even if it cannot be run just now.
                let found = session::work(session, "Running the query", Session::review);
                return send(&review(&found.unwrap_or_default()));
            }
            Step::Exhausted(end) => return exhausted(&end),
        }
        let answer = std::iter::from_fn(|| input.answer(session)).find(|line| !line.is_empty());
        let answer =
            answer.ok_or_else(|| Stop::no_query("the input ended before the last answer"))?;
        match answer.to_lowercase().as_str() {
            "yes" => session.answer(true),
            "no" => session.answer(false),
            "undo" => session.undo(),
            "unsure" if protocol > 1 => session.pass(),
            _ => return Err(Stop::BadInput(format!("expected yes, no or undo, found {answer:?}"))),
        };
    }
}

pub fn best(session: &mut Session) -> Result<(), Stop> {
    match session::best(session)? {
        Ok(sql) => send(&json!({"type": "done", "sql": sql, "confirmed": false}))?,
        Err(end) => return exhausted(&end),
    }
    send(&review(&session::review_best(session, Extent::Whole)))
}

fn exhausted(end: &DeadEnd) -> Result<(), Stop> {
    let (message, span) = (&end.message, end.span.as_ref().map(span));
    send(&json!({"type": "exhausted", "message": message, "answer": end.answer, "span": span}))?;
    Err(Stop::NoQuery(None))
}

/// Tells a program that is listening of bad input, which stderr gets as well.
pub fn failure(stop: &Stop, listening: bool) {
    let (message, place, hint, fix) = match stop {
        Stop::BadInput(message) if listening => (message, None, None, None),
        Stop::Sketch(mistake, _) if listening => (
            &mistake.message,
            Some(span(&mistake.span)),
            mistake.hint.as_ref(),
            mistake.fix.as_ref(),
        ),
        _ => return,
    };
    let message = output::without_passwords(message);
    let _ = send(
        &json!({"type": "error", "message": message, "span": place, "hint": hint, "fix": fix}),
    );
}

fn send(message: &Value) -> Result<(), Stop> {
    // JSON leaves some control characters as they are, and stdout may be a terminal.
    let mut line = String::new();
    for letter in message.to_string().chars() {
        match crate::text::is_harmful(letter) {
            true => line += &format!("\\u{:04x}", u32::from(letter)),
            false => line.push(letter),
        }
    }
    output::bytes((line + "\n").as_bytes())
}

fn span(span: &Span) -> Value {
    json!([span.start, span.end])
}

fn question(question: &Question) -> Value {
    let (mut columns, mut values) = (Map::new(), Map::new());
    for claim in &question.fillings {
        let (map, filling) = match claim {
            Claim::Column { table, column, alias, .. } => {
                (&mut columns, json!({"table": table, "column": column, "alias": alias}))
            }
            Claim::Output { table, column, .. } => (
                &mut columns,
                json!({"table": table, "column": column, "alias": null, "derived": true}),
            ),
            Claim::Value { value, text, .. } => {
                let number = value.parse::<serde_json::Number>().ok().filter(|_| !text);
                (&mut values, number.map_or_else(|| json!(value), Value::Number))
            }
            _ => continue,
        };
        map.insert(claim.hole().to_owned(), filling);
    }
    let from: Map<_, _> =
        question.joins.iter().map(|view| (view.hole.clone(), join(view))).collect();
    let lines = question.lines.iter().map(|line| {
        json!({"hole": line.claim.hole(), "text": line.text, "reason": line.reason, "chance": line.chance})
    });
    json!({
        "type": "question",
        "from": from,
        "columns": columns,
        "values": values,
        "title": question.title,
        "lines": lines.collect::<Vec<_>>(),
        "chance": question.chance,
        "last": question.last,
        "sketch": question.refined.text,
    })
}

/// Adds the fields of protocol 2 to a question's message.
fn with_details(mut message: Value, question: &Question) -> Value {
    let terms = question.terms.iter().map(|(hole, sql)| (hole.clone(), json!({"sql": sql})));
    let constants = question.fillings.iter().filter_map(|claim| {
        let Claim::Constant { written, value, text, .. } = claim else { return None };
        Some((written.clone(), json!(if *text { enclose(value, '\'') } else { value.clone() })))
    });
    let changes = question.fillings.iter().filter(|claim| matches!(claim, Claim::Change { .. }));
    message["terms"] = terms.collect::<Map<_, _>>().into();
    message["constants"] = constants.collect::<Map<_, _>>().into();
    message["changes"] = changes.map(Claim::to_string).collect();
    message["sql"] = json!(question.sql);
    message["again"] = json!(question.again);
    message["note"] = json!(question.note);
    message
}

fn join(view: &JoinView) -> Value {
    let tables = view.tables.iter().map(|(table, _)| (table.alias.clone(), json!(table.table)));
    let joins = view.edges.iter().flat_map(|edge| {
        let [left, right] =
            edge.ends.map(|end| view.tables.get(end).map(|(table, _)| &table.alias));
        edge.on.iter().map(move |(a, b)| json!([[left, a], [right, b]]))
    });
    json!({
        "tables": tables.collect::<Map<_, _>>(),
        "joins": joins.collect::<Vec<_>>(),
        "complete": view.complete,
    })
}

fn review(review: &Review) -> Value {
    let warnings = review.warnings.iter().map(|warning| {
        let fix =
            warning.fix.as_ref().map(|(place, text)| json!({"span": span(place), "text": text}));
        json!({"message": warning.message, "fix": fix})
    });
    let offers = review.offers.iter().map(|it| json!({"text": it.label, "reason": it.reason}));
    let constraints = review.hints.iter().map(|hint| {
        json!({
            "span": span(&hint.span),
            "precomputed": hint.precomputed,
            "exact": hint.exact,
            "out_of": hint.out_of,
        })
    });
    json!({
        "type": "review",
        "warnings": warnings.collect::<Vec<_>>(),
        "offers": offers.collect::<Vec<_>>(),
        "constraints": constraints.collect::<Vec<_>>(),
    })
}
