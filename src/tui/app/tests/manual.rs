//! The pages of the manual that are about the app, checked against it.

use super::*;
use crate::tui::command::{Command, Group};

fn page(name: &str) -> (std::path::PathBuf, String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    (path, text)
}

fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn the_page_of_keys_is_the_command_table() {
    const START: &str = "<!-- The rest is made from the command table: ICICLE_BLESS=1 cargo test page_of_keys -->\n";
    let keymap = config::parse("").unwrap().keys;
    let mut tables = String::new();
    for group in Group::ALL {
        tables += &format!(
            "\n## {}\n\n| keys | command | what it does |\n|---|---|---|\n",
            group.title()
        );
        for &command in Command::ALL.iter().filter(|command| command.about().group == group) {
            let keys: Vec<String> =
                keymap.keys(command).iter().map(|key| format!("`{key}`")).collect();
            let about = command.about();
            tables +=
                &format!("| {} | `{}` | {} |\n", keys.join(" "), about.name, about.description);
        }
    }
    let (path, text) = page("docs/keys.md");
    let (prose, written) = text.split_once(START).unwrap();
    match std::env::var_os("ICICLE_BLESS") {
        Some(_) => std::fs::write(path, [prose, START, &tables].concat()).unwrap(),
        None => assert_eq!(written, tables, "{START}"),
    }
}

#[test]
fn the_configuration_page_has_every_setting_and_its_examples_load() {
    let (_, text) = page("docs/configuration.md");
    let (_, defaults) = page("config/default.toml");
    let (before, rest) = defaults.split_once("\n[keys]").unwrap();
    let settings = [before, rest.split_once("[theme.dark]").unwrap().1].concat();
    for name in regex::Regex::new(r"(?m)^(?:# )?(\w+) = ").unwrap().captures_iter(&settings) {
        assert!(text.contains(&format!("`{}`", &name[1])), "{} is not described", &name[1]);
    }
    let examples = blocks(&text, "toml");
    assert!(!examples.is_empty());
    examples.into_iter().for_each(|example| drop(config::parse(example).unwrap()));
}

#[test]
fn the_tutorial_s_sketches_end_in_sql_that_runs() {
    let (_, text) = page("docs/tutorial.md");
    let sketches = blocks(&text, "sql");
    let mut rig = Rig::on(demo(), "", None);
    assert_eq!(rig.app.editor.text(), sketches[0].trim_end());
    for sketch in sketches {
        rig.press("ctrl+n").paste(sketch).press("f5");
        while rig.app.run.as_ref().expect(sketch).question().is_some() {
            rig.press("y");
        }
        assert!(rig.app.finished_sql().is_some(), "{sketch}");
        rig.shows("Result").result();
    }
}
