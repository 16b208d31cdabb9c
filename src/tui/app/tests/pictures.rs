//! Key sequences and the screens that they lead to, on a small terminal and a large one.

use std::collections::HashMap;

use super::*;
use crate::db::{Test, Value};
use crate::synth::{
    Alternative, Candidate, DeadEnd, Doubt, EdgeView, JoinView, Line, Mark, Marked, Question, Step,
};
use crate::worker::{Lane, Reply, Stepped};

impl Rig {
    /// Compares the screen at both sizes, without the engine's guesses or the time of day.
    pub(super) fn picture(&mut self, name: &str) -> &mut Self {
        let started = self.app.run.iter_mut().flat_map(|run| &mut run.holes);
        self.app.draft.iter_mut().chain(started).for_each(|hole| hole.candidates.clear());
        let time = regex::Regex::new(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?").unwrap();
        let screens = [(160, 48), (80, 24)].map(|size| {
            self.size = size;
            time.replace_all(&self.screen(), |it: &regex::Captures| {
                &"2000-01-01 00:00"[..it[0].len()]
            })
            .into_owned()
        });
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, format!("{}\n\n{}", screens[1], screens[0]));
        });
        self
    }

    /// Shows this step in place of the engine's.
    fn pose(&mut self, step: Step) -> &mut Self {
        let expectations =
            [("band".into(), vec![Test::Equals(Value::Text("Frost".into()))])].into();
        let stepped = Stepped { step, expectations, value_columns: HashMap::new() };
        self.reply(Reply::Stepped(Box::new(stepped)));
        self.reply(Reply::Best(Some("SELECT title FROM album WHERE band_id = 2".into())))
    }

    fn reply(&mut self, reply: Reply) -> &mut Self {
        self.app.on_reply(Lane::Session, reply);
        self.app.catch_up();
        self.settle()
    }
}

fn edge(ends: [usize; 2], on: (&str, &str), new: bool) -> EdgeView {
    EdgeView {
        ends,
        on: vec![(on.0.into(), on.1.into())],
        many: [true, false],
        inferred: None,
        new,
    }
}

fn question() -> Question {
    let reasons = [
        "named like the hole",
        "'Frost' is in this column",
        "the only key between these tables",
        "",
    ];
    let line = |(claim, reason): (Claim, &str)| Line {
        text: claim.to_string(),
        claim,
        reason: reason.into(),
        chance: 0.9,
    };
    let join = JoinView {
        hole: "from".into(),
        tables: vec![(used("album"), true), (used("band"), true)],
        edges: vec![edge([0, 1], ("band_id", "id"), true)],
        complete: Some(true),
    };
    let text =
        "SELECT a.title\nFROM album a JOIN band b ON a.band_id = b.id\nWHERE b.name = 'Frost'";
    Question {
        note: None,
        doubt: None,
        again: None,
        terms: Vec::new(),
        sql: None,
        title: "Is this the query?".into(),
        lines: truth().into_iter().zip(reasons).map(line).collect(),
        chance: 0.8,
        last: true,
        joins: vec![join],
        fillings: truth()[..2].to_vec(),
        refined: Marked {
            text: text.into(),
            marks: vec![Mark { span: 7..14, hole: "title".into(), new: true }],
        },
    }
}

#[test]
fn judging_a_question() {
    let mut rig = Rig::new(None);
    rig.write(SKETCH).press("f5").pose(Step::Question(question()));
    rig.press("down").picture("judging_a_column").press("j").picture("judging_a_join");
    rig.press("p").shows("the likeliest query, unconfirmed").shows("Hoar");
    let alternative = |(table, name, chance): (&str, &str, f64)| Alternative {
        label: format!("{table}.{name}"),
        reason: "text, like 'Frost'".into(),
        chance,
        claims: vec![column("band", table, name)],
        join: None,
    };
    let choices = [("band", "name", 0.9), ("album", "title", 0.06), ("band", "country", 0.04)];
    rig.press("k o").reply(Reply::Alternatives(choices.map(alternative).into()));
    rig.write("bn").press("down").picture("judging_alternatives");
}

#[test]
fn the_question_that_would_finish_shows_its_sql_and_rows() {
    let sql = "SELECT a.title, SUM(p.seconds * 0.1) AS tenths FROM album a JOIN band b ON a.band_id = b.id \
        JOIN play p ON p.album_id = a.id WHERE b.country = 'NO' GROUP BY a.title";
    let mut asked = Question { sql: Some(sql.into()), ..question() };
    let mut rig = Rig::new(None);
    rig.write(SKETCH).press("f5").pose(Step::Question(asked.clone())).picture("judging_the_query");
    rig.press("p").shows("? title").shows("GROUP BY a.title");
    let reason = "a reason that is much too long for the rest of its row, and ends here";
    asked.lines.iter_mut().for_each(|line| line.reason = reason.into());
    rig.pose(Step::Question(asked.clone()));
    assert_eq!(rig.screen().matches("ends here").count(), 4);
    asked.lines = asked.lines.iter().cycle().take(10).cloned().collect();
    rig.pose(Step::Question(asked)).picture("judging_a_long_query");
}

#[test]
fn the_demos_first_question_fits_a_small_screen_with_all_its_sql_and_three_rows() {
    let mut rig = Rig::on(demo(), "", None);
    rig.press("f5").shows("Is this the query you mean?").shows("GROUP BY").shows("SUM(revenue)");
    rig.shows("Björn Whistlecroft").shows("64.5").shows("Bram Yarrowby");
    assert!(!rig.screen().contains(" more"));
}

#[test]
fn one_key_asks_about_all_of_the_likeliest_query() {
    let mut rig = Rig::new(None);
    rig.write("SELECT ??a, ??b, ??c").press("f5 p").shows("unconfirmed; A asks it");
    rig.press("A").shows("Question 1").shows("Result if yes").press("y").shows("✓ Your query");
}

#[test]
fn a_hole_in_doubt_shows_its_candidates_and_a_digit_takes_one() {
    let candidate = |(table, name, values): (&str, &str, [&str; 2])| Candidate {
        alternative: Alternative {
            label: format!("{table}.{name}"),
            reason: String::new(),
            chance: 0.4,
            claims: vec![column("title", table, name)],
            join: None,
        },
        values: values.map(|it| Value::Text(it.into())).into(),
        comment: (table == "band").then(|| "As it is on the sleeve".into()),
    };
    let found = [("album", "title", ["Idle", "Rime"]), ("band", "name", ["Frost", "氷柱"])];
    let doubt =
        Doubt { hole: "title".into(), candidates: found.map(candidate).into(), is_spent: false };
    let mut asked = Question { doubt: Some(doubt.clone()), ..question() };
    asked.sql = Some(asked.refined.text.clone());
    let mut rig = Rig::new(None);
    rig.write(SKETCH).press("f5").pose(Step::Question(asked.clone()));
    let contrast =
        "This join gives 2 rows. Another would give 1 row (e.g. Idle is the debut of Frost).";
    rig.reply(Reply::Contrast(contrast.into())).picture("judging_candidates");
    rig.press("3").shows("No such candidate");
    asked.note = Some("Nothing likely is left for ??title.".into());
    asked.doubt = Some(Doubt { is_spent: true, ..doubt });
    rig.pose(Step::Question(asked)).picture("judging_with_nothing_left").press("2");
    assert_eq!(rig.answers(), [Answer::new(true, vec![column("title", "band", "name")])]);
}

#[test]
fn choices_that_begin_alike_show_where_they_differ() {
    let start = "joins album.band_id = band.id; joins play.album_id = album.id; joins album";
    let alternative = |key| Alternative {
        label: "album, band, play, album".into(),
        reason: format!("{start}.{key} = band.id"),
        chance: 0.5,
        claims: Vec::new(),
        join: None,
    };
    let mut rig = Rig::new(None);
    rig.write(SKETCH).press("f5 o");
    rig.reply(Reply::Alternatives(["producer", "publisher"].map(alternative).into()));
    rig.shows("album.publisher = band.id");
}

#[test]
fn branches_repeated_tables_and_inferred_joins_are_legible() {
    let again = TableRef { table: "album".into(), alias: "a2".into() };
    let inferred = Some("98% of 4,120 values match".into());
    let join = JoinView {
        hole: "from".into(),
        tables: vec![
            (used("band"), false),
            (used("album"), false),
            (used("play"), true),
            (again, true),
            (used("label"), true),
        ],
        edges: vec![
            edge([1, 0], ("band_id", "id"), false),
            edge([2, 1], ("album_id", "id"), true),
            edge([3, 0], ("band_id", "id"), true),
            EdgeView { inferred, ..edge([1, 4], ("code", "code"), true) },
        ],
        complete: Some(false),
    };
    let mut rig = Rig::new(None);
    rig.write(SKETCH)
        .press("f5")
        .pose(Step::Question(Question { joins: vec![join], ..question() }));
    rig.picture("judging_a_tree");
    rig.size = (44, 40);
    rig.shows("album a2").shows("play").shows("label");
}

#[test]
fn a_chain_too_long_for_one_row_goes_on_in_the_next() {
    let join = JoinView {
        hole: "from".into(),
        tables: (0..8).map(|at| (used(&format!("long_table_{at}")), true)).collect(),
        edges: (1..8).map(|at| edge([at, at - 1], ("parent_id", "id"), true)).collect(),
        complete: None,
    };
    let mut rig = Rig::new(None);
    rig.write(SKETCH)
        .press("f5")
        .pose(Step::Question(Question { joins: vec![join], ..question() }));
    rig.shows("long_table_0 ━━< long_table_1 ━━< long_table_2 ━━< long_table_3 …");
    rig.shows("… ━━< long_table_4 ━━< long_table_5 ━━< long_table_6 ━━< long_table_7");
}

#[test]
fn changing_your_mind() {
    let mut rig = Rig::new(Some(finished()));
    rig.press("a up").picture("changing_the_answers").press("esc");
    let message = "No query fits the sketch and these answers.".into();
    rig.pose(Step::Exhausted(DeadEnd { message, answer: Some(0), span: Some(30..37) }));
    rig.picture("changing_at_a_dead_end").press("a d");
    assert_eq!(rig.answers(), finished().answers[1..]);
}

#[test]
fn editor() {
    let mut rig = Rig::new(None);
    rig.picture("editor_empty");
    rig.write(
        "SELECT ??title, '氷柱' -- a comment that is too long for one row of a small pane\nFROM al",
    );
    rig.picture("editor_completing")
        .press("tab")
        .write(" WHERE yaer > 2000")
        .picture("editor_mistake");
}

#[test]
fn browsing() {
    let mut rig = Rig::new(None);
    rig.press("ctrl+t").write("albyr").picture("browsing_tables");
    rig.press("enter l j >").picture("browsing_a_key").press("enter").picture("browsing_a_row");
    rig.press("esc v").write("rime").press("enter").picture("browsing_for_a_value");
}

#[test]
fn taking_the_result() {
    Rig::new(Some(finished()))
        .press("c")
        .picture("taking_the_sql")
        .press("s tab")
        .picture("taking_the_rows");
}

#[test]
fn keeping_work() {
    let state = tempfile::tempdir().unwrap();
    drop(Rig::keeping_in(state.path(), music(), "", Some(finished())));
    let mut rig = Rig::keeping_in(state.path(), music(), "", None);
    rig.picture("keeping_offered_again").press("y");
    assert_eq!(rig.app.work(), finished());
    rig.press("ctrl+n ctrl+r").write("frost").picture("keeping_a_history").press("enter");
    assert_eq!(rig.result(), ["Hoar", "Rime"]);
}

#[test]
fn feel() {
    let mut rig = Rig::on(music(), "[keys]\nhelp = 'f9'\naccept = ['Y', 'space']", None);
    rig.press("f9 pagedown").picture("feel_help").press("esc");
    let odd = "CREATE TABLE \"bell\x07\u{202e}\" (\"a\x1b[2J\", b);
        INSERT INTO \"bell\x07\u{202e}\" VALUES ('x\x1b]0;t\x07\ny\u{202e}', x'00ff'), (CAST(x'61ff62' AS TEXT), NULL)";
    let mut rig = Rig::on(db::from_script("odd.db", odd).unwrap(), "", None);
    rig.press("shift+tab enter z").picture("feel_odd_text_zoomed");
    rig.size = (30, 8);
    rig.shows("Icicle needs more room");
}
