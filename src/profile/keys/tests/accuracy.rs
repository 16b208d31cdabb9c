//! Inferred keys against declared ones: on the demo, and on any databases that you supply.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::db::{self, Cancel, ForeignKey, Origin, Schema, Source};
use crate::profile::Profile;
use crate::profile::keys::LIKELY;

/// A key as its pairs of equal columns, whatever their order and direction.
fn spelled(schema: &Schema, key: &ForeignKey) -> String {
    let pair = |(&child, &parent)| BTreeSet::from([schema.label(child), schema.label(parent)]);
    let pairs: BTreeSet<_> = key.child.iter().zip(&key.parent).map(pair).collect();
    format!("{pairs:?}").replace(['"', '{', '}'], "")
}

struct Comparison {
    declared: BTreeSet<String>,
    inferred: BTreeMap<String, f64>,
}

impl Comparison {
    fn new(declared: &Schema, inferred: &Schema) -> Self {
        let rated = |key: &ForeignKey| match key.origin {
            Origin::Inferred { confidence, .. } => Some((spelled(inferred, key), confidence)),
            _ => None,
        };
        Self {
            declared: declared.keys.iter().map(|key| spelled(declared, key)).collect(),
            inferred: inferred.keys.iter().filter_map(rated).collect(),
        }
    }

    /// How many keys have at least this confidence, and how many of those are declared.
    fn from(&self, least: f64) -> (usize, usize) {
        let found = || self.inferred.iter().filter(|&(_, &confidence)| confidence >= least);
        (found().count(), found().filter(|(key, _)| self.declared.contains(*key)).count())
    }

    fn mistakes(&self) -> Vec<String> {
        let confidence = |key: &String| self.inferred.get(key).copied().unwrap_or(0.0);
        let missed = self.declared.iter().filter(|key| confidence(key) < LIKELY);
        let extra = self
            .inferred
            .keys()
            .filter(|key| confidence(key) >= LIKELY && !self.declared.contains(*key));
        let missed = missed.map(|key| format!("missed {:.4} {key}", confidence(key)));
        missed.chain(extra.map(|key| format!("extra {:.4} {key}", confidence(key)))).collect()
    }
}

/// `DECLARED` is a folder of SQLite files, and `BARE` a folder with the same data under the same
/// names but without keys: as SQLite files, or as folders of CSV files.
#[test]
#[ignore = "a measurement on your own databases: see docs/inferred-keys.md"]
fn measure() {
    let folder = |name| std::env::var(name).unwrap_or_else(|_| panic!("set {name} to a folder"));
    let cancel = Cancel::new();
    let open = |path: &Path| {
        db::open(&Source::Path(path.into()), &db::Options::default(), &cancel, &|_| {}).unwrap()
    };
    let bare: BTreeSet<_> =
        std::fs::read_dir(folder("BARE")).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!bare.is_empty(), "BARE has no databases");
    for path in bare {
        let name = path.file_stem().unwrap().to_string_lossy();
        let declared = open(&Path::new(&folder("DECLARED")).join(format!("{name}.sqlite")));
        let profile = Profile::build(open(&path), &[], &cancel).unwrap();
        let compared = Comparison::new(declared.schema(), &profile.schema);
        let (keys, (found, right)) = (compared.declared.len(), compared.from(LIKELY));
        let ratio = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
        println!(
            "{name}: declared {keys} inferred {found} right {right} precision {:.2} recall {:.2} \
             F1 {:.2} (kept, right) from 0.9 {:?} from 0.03 {:?} in all {:?}",
            ratio(right, found),
            ratio(right, keys),
            ratio(2 * right, found + keys),
            compared.from(0.9),
            compared.from(0.03),
            compared.from(0.0),
        );
        compared.mistakes().iter().for_each(|mistake| println!("    {mistake}"));
    }
}

#[test]
fn the_demo_without_its_keys_gets_them_all_back_every_time() {
    let script = include_str!("../../../../assets/demo.sql");
    let declared = db::from_script("demo", script).unwrap();
    let strip = |table: &db::Table| {
        let name = &table.name;
        format!(
            "CREATE TABLE bare AS SELECT * FROM {name}; DROP TABLE {name};
             ALTER TABLE bare RENAME TO {name};"
        )
    };
    let script =
        script.to_owned() + &declared.schema().tables.iter().map(strip).collect::<String>();
    let inferred = super::profiled(&script, &[]);
    assert_eq!(Comparison::new(declared.schema(), &inferred).mistakes(), [""; 0]);
    assert_eq!(inferred.keys, super::profiled(&script, &[]).keys);
}
