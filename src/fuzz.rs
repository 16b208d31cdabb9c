//! What must hold for any bytes read as a sketch, a CSV file or saved work.
//! The targets in `fuzz/` call these checks, and a test runs them on the targets' seeds.

use std::fs;
use std::sync::LazyLock;

use crate::db::{self, Cancel, Source};
use crate::dialect::{Dialect, Postgres, Sqlite};
use crate::sketch::{Catalog, Filling, Sketch, highlight};
use crate::synth::{Engine, Settings};
use crate::{store, text};

static DEMO: LazyLock<Engine> = LazyLock::new(|| {
    Engine::open(&Source::Demo, Settings::default(), &Cancel::new()).expect("the demo opens")
});

/// Text gives a sketch that prints as it was typed, or a diagnostic that is safe to show.
pub fn sketch(bytes: &[u8]) {
    let typed = &*String::from_utf8_lossy(bytes);
    for dialect in [&Sqlite as &'static dyn Dialect, &Postgres] {
        assert!(highlight(typed, dialect).into_iter().all(|(span, _)| typed.get(span).is_some()));
        let catalog = Catalog { dialect, ..Catalog::clone(DEMO.catalog()) };
        match Sketch::parse(typed, &catalog) {
            Ok(sketch) => assert_eq!(sketch.to_sketch(&Filling::default(), &catalog).text, typed),
            Err(mistake) => {
                assert!(typed.get(mistake.span.clone()).is_some());
                assert!(!mistake.render(typed).replace('\n', "").contains(text::is_harmful));
            }
        }
    }
}

/// A file gives a table or a message about the file. With no note, none of its text is lost.
pub fn csv(bytes: &[u8]) {
    let (text, notes) = match db::import_text(file_with(bytes, ".csv").path()) {
        Ok(imported) => imported,
        Err(cause) => return assert!(!cause.contains("it changed"), "{cause}"),
    };
    // No number, date or usual delimiter has a `q`. Zeros may mean UTF-16.
    if let Ok(written) = str::from_utf8(bytes)
        && !written.contains('\0')
        && !written.contains("sep=")
        && notes.is_empty()
    {
        assert_eq!(text.matches('q').count(), written.matches('q').count());
    }
}

/// Work that opens is the same after saving it again, and its answers can be replayed.
pub fn stored(bytes: &[u8]) {
    let file = file_with(bytes, ".toml");
    let Ok(store::Opened { work, .. }) = store::open_file(file.path()) else { return };
    store::save_file(file.path(), &work).expect("work can be saved");
    assert_eq!(store::open_file(file.path()).expect("saved work opens").work, work);
    if let Ok(mut session) = DEMO.start(&work.sketch) {
        session.restore(&work.answers);
        session.refined_sketch();
        drop(session.step(&Cancel::new()));
    }
}

fn file_with(bytes: &[u8], suffix: &str) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(suffix).tempfile().expect("TMPDIR");
    fs::write(file.path(), bytes).expect("TMPDIR");
    file
}

#[test]
fn the_checks_hold_for_the_seeds() {
    for (target, check) in [("sketch", sketch as fn(&[u8])), ("csv", csv), ("stored", stored)] {
        for seed in fs::read_dir(format!("fuzz/seeds/{target}")).unwrap() {
            check(&fs::read(seed.unwrap().path()).unwrap());
        }
    }
}
