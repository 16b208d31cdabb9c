//! Working with rows on show: sorting, searching, copying and charting them, and the schema tree.

use super::*;
use crate::tui::app::Effect;

fn finished_with(sql: &str) -> Rig {
    let mut rig = Rig::new(Some(Work { sketch: sql.into(), answers: Vec::new() }));
    rig.shows("Your query");
    rig
}

impl Rig {
    fn column(&mut self, at: usize) -> Vec<String> {
        self.screen();
        self.app.viewer.tab().grid.rows.iter().map(|row| row[at].to_string()).collect()
    }
}

#[test]
fn sorting_goes_up_then_down_then_back_with_nulls_last() {
    let mut rig = finished_with("SELECT name, country FROM band ORDER BY id; -- all of them");
    assert_eq!(rig.press("enter l S").column(1), ["JP", "NO", "NO", "NULL"]);
    assert_eq!(rig.press("S").picture("rows_sorted").column(1), ["NO", "NO", "JP", "NULL"]);
    assert_eq!(rig.press("S").column(1), ["NO", "NO", "JP", "NULL"]);
    assert_eq!(rig.column(0)[0], "Quiet Engines");
}

#[test]
fn sorting_and_searching_reach_rows_that_are_not_loaded() {
    let mut rig = finished_with("SELECT id, seconds FROM play");
    assert_eq!(rig.press("S S").column(0)[..2], ["600", "599"]);
    assert_eq!(rig.press("S /").write("599").press("enter").column(0), ["599"]);
    assert_eq!(rig.press("esc").column(0)[0], "101");
    rig.shows("500 rows");
}

#[test]
fn a_search_ignores_case_and_takes_its_text_literally() {
    let mut rig = finished_with("SELECT title, year FROM album");
    assert_eq!(
        rig.press("/").write("RI").press("enter").picture("rows_searched").column(0),
        ["Rime", "=Drip"]
    );
    rig.press("/").write("%'").press("enter").shows("0 rows with “%'”");
}

#[test]
fn a_cell_is_copied_exactly_and_a_row_for_a_spreadsheet() {
    let mut rig = finished_with("SELECT title, 0.1 + 0.2, NULL, 'a\tb' FROM album WHERE id = 15");
    rig.shows(" 0.3 ").press("enter C l C Y");
    let copied = ["=Drip", "0.30000000000000004", "'=Drip\t0.30000000000000004\t\t\"a\tb\""];
    assert_eq!(rig.app.effects, copied.map(|text| Effect::Copy(text.into())));
}

#[test]
fn a_grouped_result_is_drawn_as_bars_or_over_time_as_a_line() {
    let mut rig =
        finished_with("SELECT title, SUM(year - 2005) AS since FROM album GROUP BY title");
    rig.press("b").picture("rows_as_bars").press("b").shows("title        since");
    rig.press("b esc").shows("title        since");
    let mut rig = finished_with(
        "SELECT year, SUM(p.id * a.id % 7) + a.id * 40 AS played FROM album a JOIN play p ON p.album_id = a.id GROUP BY year",
    );
    rig.press("b enter j").picture("rows_as_a_line");
    finished_with("SELECT title FROM album").press("b").shows("A chart needs a column of numbers");
}

#[test]
fn the_schema_tree_stays_beside_the_work_and_follows_keys() {
    let script = MUSIC.replace("year INTEGER,", "\nyear INTEGER, -- When it came out\n");
    let mut rig = Rig::on(db::from_script("music.db", &script).unwrap(), "", Some(finished()));
    rig.press("T j right j j j").picture("schema_tree").press("j right enter");
    assert_eq!(rig.app.viewer.tab().title, "band");
    rig.shows("Schema").size = (50, 20);
    assert!(!rig.screen().contains("Schema"));
    rig.press("tab").shows("Schema").press("T").shows("Your query");
}

#[test]
fn vim_s_keys_edit_the_sketch_and_the_app_s_keys_still_work() {
    let mut rig = Rig::on(music(), "app.editing = 'vim'", None);
    rig.write("iSELECT ??year WHERE ??band = 'Thaw'").shows("INSERT").press("esc");
    rig.write("ci'Frost")
        .press("esc")
        .write("0fycwtitle")
        .press("esc")
        .write("vb")
        .picture("editor_vim");
    rig.press("esc").write(":start\n").answer_truthfully();
    assert_eq!(rig.result(), ["Hoar", "Rime"]);
}

#[test]
fn rows_that_a_join_repeats_are_remarked_on() {
    let mut rig = Rig::new(None);
    rig.write("SELECT ??band_name WHERE ??year > 2000").press("f5");
    while rig.app.finished_sql().is_none() {
        rig.press("y");
    }
    rig.shows("Of these 5 rows, 1 would go as repeats");
}
