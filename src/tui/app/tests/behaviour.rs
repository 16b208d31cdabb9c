//! What keys do, with the real engine. Nothing here depends on which question it asks first.

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::style::{Color, Modifier};

use super::*;
use crate::tui::app::{Effect, Pane};

fn started() -> Rig {
    let mut rig = Rig::new(None);
    rig.write(SKETCH).press("f5");
    rig
}

#[test]
fn a_wrong_answer_is_undone_on_the_way_to_the_rows() {
    for settings in ["", "engine.strategy = 'paper'"] {
        let mut rig = Rig::on(music(), settings, None);
        let first = rig.write(SKETCH).press("ctrl+g").app.run.as_ref().unwrap().question().cloned();
        let refused = rig.press("n").answers();
        assert_eq!(rig.press("u").app.run.as_ref().unwrap().question().cloned(), first);
        assert_eq!(rig.press("r").answers(), refused);
        assert_eq!(rig.press("u").answer_truthfully().result(), ["Hoar", "Rime"]);
        rig.shows("Rime").shows("2 rows");
    }
}

#[test]
fn a_question_that_was_never_shown_cannot_be_answered() {
    let mut rig = started();
    ["n", "y", "y"].into_iter().for_each(|key| rig.hit(key));
    assert_eq!(rig.settle().answers().iter().map(|answer| answer.yes).collect::<Vec<_>>(), [false]);
}

#[test]
fn one_line_is_rejected_by_itself() {
    let mut rig = started();
    let last =
        rig.app.run.as_ref().unwrap().question().unwrap().lines.last().unwrap().claim.clone();
    let [answer] = &rig.press("G x").answers()[..] else { panic!("one answer") };
    assert!(!answer.yes && answer.claims.contains(&last));
}

#[test]
fn choosing_an_alternative_settles_its_hole() {
    let mut rig = started();
    rig.press("shift+tab o").write("country").press("enter").shows("✓ title  band.country");
}

#[test]
fn going_back_drops_later_answers_and_withdrawing_keeps_them() {
    let all = finished().answers;
    let mut rig = Rig::new(Some(finished()));
    assert_eq!(rig.press("a g j enter").answers(), all[..1]);
    assert_eq!(rig.press("r r r a g j d").answers(), [&all[..1], &all[2..]].concat());
}

#[test]
fn an_edit_keeps_the_answers_that_apply_and_names_the_rest() {
    let mut rig = Rig::new(Some(finished()));
    rig.press("e ctrl+end").write(" LIMIT 1").press("f5").shows("Kept 4 answers");
    assert_eq!(rig.result().len(), 1);
    rig.press("e ctrl+a")
        .write("SELECT ??title")
        .press("f5")
        .shows("Dropped")
        .shows("??band is band.name");
    rig.press("e ctrl+a").write("SELECT ??seconds").press("f5");
    assert_eq!(rig.answers(), []);
}

#[test]
fn saved_answers_outlast_a_mistake_in_their_sketch() {
    let mut rig = Rig::new(Some(Work { sketch: format!("{SKETCH} AND"), ..finished() }));
    assert_eq!(rig.shows("cannot start").press("tab u").answers(), finished().answers);
    assert_eq!(rig.press("e ctrl+end ctrl+w f5").result(), ["Hoar", "Rime"]);
}

#[test]
fn unfinished_work_goes_to_the_history_when_other_work_begins() {
    let mut rig = started();
    let work = rig.press("n").app.work();
    assert_eq!(rig.press("ctrl+n ctrl+r").shows("unfinished").press("enter").app.work(), work);
}

#[test]
fn the_refinement_is_written_into_the_editor() {
    let mut rig = Rig::new(Some(finished()));
    assert!(!rig.press("w").app.editor.text().contains("??"));
    assert_eq!(rig.press("f5").result(), ["Hoar", "Rime"]);
    assert_eq!(rig.press("e ctrl+z").app.editor.text(), SKETCH);
}

#[test]
fn a_warning_s_fix_is_one_key() {
    let mut rig = Rig::new(Some(Work { sketch: SKETCH.replace("Frost", "frost"), ..finished() }));
    rig.shows("'frost' is stored as 'Frost'").press("n");
    assert_eq!(rig.shows("Press f to fix it").press("f").result(), ["Hoar", "Rime"]);
}

#[test]
fn a_constant_s_other_spellings_are_listed() {
    let mut rig = Rig::new(Some(Work { sketch: SKETCH.replace("Frost", "frost"), ..finished() }));
    assert_eq!(
        rig.press("o").shows("Choices for 'frost'").write("thaw").press("enter").result(),
        ["=Drip"]
    );
}

#[test]
fn an_expression_is_typed_among_the_choices() {
    let mut rig = Rig::new(Some(finished()));
    rig.press("o").write("titel || year").press("enter").shows("There is no column titel");
    rig.press("ctrl+u").write("title || year").press("enter");
    assert_eq!(rig.result(), ["Hoar2005", "Rime2004"]);
}

#[test]
fn another_engine_s_function_is_respelled_at_one_key() {
    let mut rig = Rig::new(None);
    rig.write("SELECT YEAR(??title)").press("f5").shows("Press f to write that").press("f");
    assert_eq!(rig.app.editor.text(), "SELECT CAST(strftime('%Y', ??title) AS INTEGER)");
}

#[test]
fn candidates_show_before_starting() {
    Rig::new(None).write("SELECT ??seconds").shows("play.seconds");
}

#[test]
fn a_query_with_no_from_goes_by_its_place_in_the_sketch() {
    let mut rig = Rig::new(None);
    rig.size = (120, 48);
    rig.write("SELECT ??title WHERE ??year = (SELECT MAX(??year))").shows("main query");
    assert!(!rig.press("f5").shows("subquery").screen().contains("from2"));
    rig.press("ctrl+n").paste("SELECT ??title UNION SELECT ??name").shows("SELECT 2");
}

#[test]
fn long_sql_is_copied_on_several_lines() {
    let lines = [
        "SELECT title, year, band_id",
        "FROM album",
        "WHERE year > 2000 AND title <> 'Idle'",
        "ORDER BY year",
    ];
    let mut rig = Rig::new(Some(Work { sketch: lines.join(" "), answers: Vec::new() }));
    assert_eq!(rig.press("c").app.effects, [Effect::Copy(lines.join("\n"))]);
}

#[test]
fn everything_completes() {
    for (typed, keys, text) in [
        ("SEL", "tab", "SELECT"),
        ("SELECT ??title ORDER BY ??t", "tab", "SELECT ??title ORDER BY ??title"),
        ("SELECT ??v:v", "tab", "SELECT ??v:value"),
        ("SELECT coun", "down enter", "SELECT country"),
        ("SELECT 1 FROM album AS x WHERE x.y", "tab", "SELECT 1 FROM album AS x WHERE x.year"),
        ("SELECT ??value {", "tab z", "SELECT ??value {'z' IN ??value"),
        ("SELECT 1 FROM p", "esc ctrl+space enter", "SELECT 1 FROM play"),
        ("SELECT coun", "enter", "SELECT coun\n"),
    ] {
        assert_eq!(Rig::new(None).write(typed).press(keys).app.editor.text(), text);
    }
}

#[test]
fn text_is_selected_cut_pasted_and_undone() {
    let mut rig = Rig::new(None);
    rig.paste("one\r\ntwo\rthree").press("shift+up ctrl+x ctrl+home ctrl+v");
    assert_eq!(rig.app.editor.text(), "\nthreeone\ntwo");
    assert_eq!(rig.app.effects, [Effect::Copy("\nthree".into())]);
    assert_eq!(rig.write("xyz").press("ctrl+z ctrl+z").app.editor.text(), "one\ntwo");
    assert_eq!(rig.press("ctrl+y").app.editor.text(), "\nthreeone\ntwo");
    rig.press("ctrl+t").paste("alb\ntitle\n").shows("› alb title").shows("1 of ");
}

#[test]
fn the_cursor_counts_columns_and_a_mistake_is_underlined() {
    let mut rig = Rig::new(None);
    let mut terminal = rig.write("SELECT '氷柱' FROM nosuch").draw();
    assert_eq!(terminal.get_cursor_position().unwrap(), (2 + 25, 1).into());
    let underlined =
        |x| terminal.backend().buffer()[(x, 1)].modifier.contains(Modifier::UNDERLINED);
    assert_eq!(
        (0..40).filter(|&x| underlined(x)).collect::<Vec<_>>(),
        (21..27).collect::<Vec<_>>()
    );
}

#[test]
fn rows_load_as_the_cursor_nears_their_end() {
    let mut rig = Rig::new(None);
    rig.press("shift+tab G enter").shows("500 rows");
    assert_eq!(rig.app.viewer.tab().grid.rows.len(), 200);
    rig.press(&"pagedown ".repeat(30));
    assert_eq!(rig.app.viewer.tab().grid.rows.len(), 400);
    rig.press("G").shows("row 500");
}

#[test]
fn a_key_is_followed_both_ways() {
    let mut rig = Rig::new(None);
    rig.press("shift+tab enter j >").shows("album: band_id = 2").shows("Hoar");
    rig.press("l l l >").shows("band: id = 2").press("< <").shows("Quiet Engines");
}

#[test]
fn an_export_asks_before_overwriting() {
    let mut rig = Rig::new(Some(Work {
        sketch: "SELECT title FROM album WHERE id = 15".into(),
        answers: vec![],
    }));
    let file = rig.path("out.csv");
    std::fs::write(&file, "mine").unwrap();
    rig.press("s").paste(&file).press("enter").shows("Overwrite it?").press("n");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "mine");
    rig.press("enter y").shows("Exported 1 row");
    assert!(std::fs::read_to_string(&file).unwrap().contains("'=Drip"));
}

#[test]
fn work_is_saved_and_opened_but_never_over_the_database() {
    let mut rig = Rig::new(Some(finished()));
    let (file, database) = (rig.path("mine.toml"), rig.path("music.db"));
    rig.press("ctrl+s").paste(&file).press("enter").shows("Saved to").press("ctrl+n ctrl+o enter");
    assert_eq!(rig.app.work(), finished());
    std::fs::write(&database, "").unwrap();
    rig.press("ctrl+s").paste(&database).press("enter").shows("Icicle never changes");
}

#[test]
fn the_mouse_focuses_and_scrolls() {
    let mut rig = Rig::new(None);
    for kind in [MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollDown] {
        rig.draw();
        rig.send(Event::Mouse(MouseEvent {
            kind,
            column: 5,
            row: 20,
            modifiers: KeyModifiers::NONE,
        }));
    }
    assert_eq!((rig.app.focus, rig.app.viewer.tab().grid.row), (Pane::Viewer, 2));
}

#[test]
fn the_key_bar_follows_the_user_s_bindings() {
    let mut rig = Rig::on(music(), "keys.accept = 'space'", None);
    rig.write(SKETCH).press("f5").shows("Space yes");
    assert_eq!((rig.press("y").answers().len(), rig.press("space").answers().len()), (0, 1));
}

#[test]
fn themes_switch_and_none_has_no_colour() {
    let colours = |rig: &mut Rig| -> Vec<Color> {
        rig.draw().backend().buffer().content.iter().flat_map(|cell| [cell.fg, cell.bg]).collect()
    };
    let mut rig = Rig::new(Some(finished()));
    assert_ne!(colours(&mut rig), colours(rig.press("f7")));
    let mut plain = Rig::on(music(), "app.theme = 'none'", Some(finished()));
    assert!(colours(&mut plain).iter().all(|colour| *colour == Color::Reset));
}
