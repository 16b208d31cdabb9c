//! The format, and files as people save them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn opened(name: &str, bytes: &[u8]) -> Result<Opened, Error> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    open_file(&folder.path().join(name))
}

#[test]
fn version_1_opens() {
    let saved = format::parse(VERSION_1).unwrap();
    let answers: Vec<_> = saved.work.answers.iter().map(|it| (it.yes, it.claims.len())).collect();
    assert_eq!(answers, [(false, 1), (true, 6)]);
    assert_eq!(saved.work.sketch, "SELECT ??author, ??rank -- café\nWHERE ??city = ??place:value");
    assert_eq!(saved.time.unwrap().to_string(), "2026-01-05T09:30:00Z");
    // Such work is still written as version 1, key for key.
    let table = |text: &str| text.parse::<toml::Table>().unwrap();
    assert_eq!(table(&format::print(&saved).unwrap()), table(VERSION_1));
}

#[test]
fn version_1_becomes_version_2_with_a_claim_that_needs_it() {
    let text = include_str!("version-2.toml");
    let (mut old, new) = (format::parse(VERSION_1).unwrap(), format::parse(text).unwrap());
    assert_eq!(format::print(&new).unwrap().parse::<toml::Table>(), text.parse());
    old.work.answers.extend(new.work.answers);
    let printed = format::print(&old).unwrap();
    assert!(printed.starts_with("version = 2\n"));
    assert_eq!(format::parse(&printed).unwrap().work, old.work);
}

#[test]
fn the_example_in_the_manual_opens() {
    let manual = include_str!("../../../docs/saved-work.md");
    let example = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
    let answers = opened("a.toml", example.as_bytes()).unwrap().work.answers;
    assert_eq!(answers[0].to_string(), "??author is author.name");
}

#[test]
fn marks_encodings_and_line_ends_make_no_difference() {
    let expected = format::parse(VERSION_1).unwrap().work;
    for (name, text) in [("a.toml", VERSION_1), ("a", VERSION_1), ("a.SQL", &expected.sketch)] {
        let windows = text.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let forms: [Vec<u8>; 5] = [
            marked.clone().into(),
            text.replace('\n', "\r").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for bytes in forms {
            let Opened { work, note } = opened(name, &bytes).unwrap();
            assert_eq!((&work.sketch, note), (&expected.sketch, None));
            assert_eq!(work.answers.len(), if name == "a.SQL" { 0 } else { 2 });
        }
    }
}

#[test]
fn a_legacy_code_page_is_read_with_a_note() {
    let Opened { work, note } =
        opened("a.txt", b"SELECT ??a WHERE ??b = 'caf\xe9 cr\xe8me'").unwrap();
    assert_eq!(work.sketch, "SELECT ??a WHERE ??b = 'café crème'");
    assert!(note.unwrap().contains("was read as windows-1252"));
}

#[test]
fn a_file_that_is_no_sketch_is_refused_with_the_cause() {
    let refusal = |name, bytes: &[u8]| opened(name, bytes).unwrap_err().to_string();
    assert!(refusal("a.db", b"SQLite format 3\0\x10").ends_with("a.db is not a text file"));
    assert!(refusal("a.sql", &vec![b' '; 9 << 20]).contains("larger than 8 MB"));
    let misspelt = refusal("a.toml", b"version = 1\nsketch = 'a'\nanswer = []");
    assert!(misspelt.contains("line 3") && misspelt.contains("`answer`"), "{misspelt}");
}

#[test]
fn saving_keeps_the_answers_except_in_a_sql_file() {
    let folder = tempfile::tempdir().unwrap();
    let (full, plain) = (folder.path().join("a.toml"), folder.path().join("a.sql"));
    assert_eq!(save_file(&full, &work("SELECT ??a")).unwrap(), None);
    assert_eq!(open_file(&full).unwrap().work, work("SELECT ??a"));
    assert!(save_file(&plain, &work("SELECT ??a")).unwrap().unwrap().contains("only the sketch"));
    assert_eq!(fs::read_to_string(plain).unwrap(), "SELECT ??a\n");
}

#[test]
fn saving_over_a_newer_file_sets_it_aside() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.toml");
    fs::write(&path, "version = 3").unwrap();
    assert!(save_file(&path, &work("a")).unwrap().unwrap().contains("a.toml.set-aside-1"));
    let aside = fs::read_to_string(folder.path().join("a.toml.set-aside-1")).unwrap();
    assert_eq!((aside.as_str(), open_file(&path).unwrap().work), ("version = 3", work("a")));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_sketch_comes_back_exactly(sketch in "(?s)(.|[\"'\\\\\r\n\0\u{feff}\x1a]){0,30}") {
        let saved = Saved::now(&sketch, &work(&sketch), Some(&sketch));
        let text = format::decode(format::print(&saved).unwrap().as_bytes()).unwrap().text;
        prop_assert_eq!(format::parse(&text).unwrap(), saved);
    }
}
