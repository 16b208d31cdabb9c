//! The configuration: the compiled-in `config/default.toml`, overridden entry by entry by the
//! user's own file. A mistake names its line and key.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::sources::Sources;
use crate::paths::expanded;
use crate::store::Work;
use crate::text::harmless;
use crate::{db, export, learn, synth, tui};

const DEFAULTS: &str = include_str!("../../config/default.toml");
const VERSION: u32 = 1;
const MAX_BYTES: u64 = 1 << 20;
/// The keys whose value is one of a few words, which may be written in any case.
const ENUMERATED: [&str; 5] = ["theme", "editing", "strategy", "dates", "escapes"];

/// Every setting, one field for each table of the file.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    #[serde(rename = "version")]
    _version: u32,
    pub sources: Sources,
    pub engine: synth::Settings,
    pub learning: learn::Options,
    pub data: db::Options,
    pub export: export::Options,
    pub app: tui::Preferences,
    pub keys: tui::Keymap,
    pub theme: tui::Palettes,
}

impl Config {
    /// What the app needs to open `source`, and to start on `work` at once if there is one.
    pub fn launch(self, source: db::Source, work: Option<Work>) -> tui::Launch {
        let Self { sources, engine, learning, data, export, app, keys, theme, .. } = self;
        let named = sources.into_list();
        tui::Launch { source, named, work, engine, learning, data, export, app, keys, theme }
    }

    /// Takes the paths in it to start in this folder.
    fn anchored(mut self, folder: &Path) -> Self {
        self.sources.anchor(folder);
        self.learning.queries.iter_mut().for_each(|path| *path = folder.join(expanded(&path)));
        self
    }
}

/// Reads the file at `path`, or else the one in the user's configuration folder if there is one.
pub fn load(path: Option<&Path>) -> Result<Config, String> {
    let Some(file) = path.map(Path::to_path_buf).or_else(usual_place) else { return parse("") };
    let name = harmless(&file.to_string_lossy()).into_owned();
    match read(&file) {
        Ok(text) => match parse(&text) {
            Ok(config) => Ok(config.anchored(file.parent().unwrap_or(&file))),
            Err(mistake) => Err(format!("{name}, {mistake}")),
        },
        Err(error)
            if path.is_none()
                && matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
        {
            parse("")
        }
        Err(error) => Err(format!("cannot read the configuration {name}: {error}")),
    }
}

fn usual_place() -> Option<PathBuf> {
    let folder = match std::env::var_os("ICICLE_CONFIG_DIR") {
        Some(folder) if !folder.is_empty() => folder.into(),
        _ => directories::ProjectDirs::from("", "", "icicle")?.config_dir().to_path_buf(),
    };
    Some(folder.join("config.toml"))
}

fn read(file: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(file)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(std::io::Error::other("it is larger than 1 MB"));
    }
    // A file without a byte-order mark still starts with an ASCII character, which gives UTF-16 away.
    let unmarked = match bytes.as_slice() {
        [_, 0, ..] => encoding_rs::UTF_16LE,
        [0, _, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    let (text, _, _) = unmarked.decode(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The defaults with the entries of `text` in their place.
pub(crate) fn parse(text: &str) -> Result<Config, String> {
    let own = DeTable::parse(text).map_err(|error| explain(&error, text, &DeTable::new()))?;
    check_version(own.get_ref(), text)?;
    check_encoding(own.get_ref(), text)?;
    let blame = |error| explain(&error, text, own.get_ref());
    let mut entries = own.get_ref().clone();
    // Keys are laid over the defaults afterwards, as a key given to one command leaves another.
    let keys = entries.remove("keys");
    lower_case_words(&mut entries);
    let mut all = DeTable::parse(DEFAULTS).map_err(blame)?;
    merge(all.get_mut(), entries);
    let mut config = Config::deserialize(Deserializer::from(all)).map_err(blame)?;
    if let Some(keys) = keys {
        let keys = toml::de::ValueDeserializer::from(keys);
        config.keys.rebind(tui::Keymap::deserialize(keys).map_err(blame)?);
    }
    Ok(config)
}

/// Comes first, because a newer file's other entries would only give misleading errors.
fn check_version(own: &DeTable, text: &str) -> Result<(), String> {
    let Some(version) = own.get("version") else { return Ok(()) };
    match version.get_ref().as_integer().and_then(|number| number.as_str().parse::<u32>().ok()) {
        Some(VERSION) => Ok(()),
        None => Err(locate(
            version.span().start,
            "a version is a whole number, with no quotes",
            text,
            own,
        )),
        Some(_) => {
            let message =
                format!("this Icicle reads version {VERSION}; is the file a newer one's?");
            Err(locate(version.span().start, &message, text, own))
        }
    }
}

/// A legacy code page is harmless in a comment, but would misspell a name in a value.
fn check_encoding(own: &DeTable, text: &str) -> Result<(), String> {
    let mut unreadable = text.match_indices(char::REPLACEMENT_CHARACTER);
    match unreadable.find(|(at, _)| key_at(own, *at).is_some()) {
        Some((at, _)) => Err(locate(at, "this is not UTF-8; save the file as UTF-8", text, own)),
        None => Ok(()),
    }
}

fn lower_case_words(table: &mut DeTable) {
    for (key, value) in table.iter_mut() {
        match value.get_mut() {
            DeValue::Table(inner) if key.get_ref() != "sources" => lower_case_words(inner),
            DeValue::String(word) if ENUMERATED.contains(&key.get_ref().as_ref()) => {
                word.to_mut().make_ascii_lowercase();
            }
            _ => {}
        }
    }
}

fn merge<'a>(base: &mut DeTable<'a>, over: DeTable<'a>) {
    for (key, value) in over {
        let (span, mut value) = (value.span(), value.into_inner());
        let old = base.remove(&key).map(Spanned::into_inner);
        if let (Some(DeValue::Table(mut old)), DeValue::Table(new)) = (old, &mut value) {
            merge(&mut old, std::mem::take(new));
            *new = old;
        }
        base.insert(key, Spanned::new(span, value));
    }
}

fn explain(error: &toml::de::Error, text: &str, own: &DeTable) -> String {
    locate(error.span().map_or(0, |span| span.start), error.message(), text, own)
}

fn locate(at: usize, message: &str, text: &str, own: &DeTable) -> String {
    let line = text.bytes().take(at).filter(|&byte| byte == b'\n').count();
    // Text that is not TOML has no keys, so the start of its line stands in.
    let written = || text.lines().nth(line).unwrap_or_default().trim().chars().take(60).collect();
    let key = key_at(own, at).unwrap_or_else(written);
    harmless(&format!("line {}, `{key}`: {message}", line + 1)).into_owned()
}

/// The dotted name of the innermost entry written at this offset.
fn key_at(table: &DeTable, at: usize) -> Option<String> {
    table.iter().find_map(|(key, value)| {
        let name = key.get_ref();
        match value.get_ref().as_table().and_then(|inner| key_at(inner, at)) {
            Some(inner) => Some(format!("{name}.{inner}")),
            None => {
                (key.span().contains(&at) || value.span().contains(&at)).then(|| name.to_string())
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_commented_defaults_are_the_code_s_defaults() {
        let config = parse(DEFAULTS).unwrap();
        assert_eq!(config.engine, synth::Settings::default());
        assert_eq!(config.data, db::Options::default());
        assert_eq!(config.export, export::Options::default());
    }

    #[test]
    fn one_entry_leaves_its_neighbours_alone() {
        let config = parse("[engine]\nseed = 7\n[theme.dark]\ntext = 'red'").unwrap();
        assert_eq!((config.engine.seed, config.engine.max_tables), (7, 8));
    }

    #[test]
    fn enumerated_values_may_be_in_any_case() {
        let text = "app.theme = 'LIGHT'\nengine.strategy = 'Paper'\nkeys.theme = 'T'\n\
            theme.dark.text = 'RED'\n[data.files.t]\ndates = 'Day-First'\nescapes = 'ALL'\n\
            encoding = 'UTF-8'";
        let [own, lower] = [text, &text.to_lowercase()].map(|text| parse(text).unwrap());
        assert_eq!((own.engine.strategy, &own.data), (synth::Strategy::Paper, &lower.data));
        assert_eq!(format!("{:?}", own.app), format!("{:?}", lower.app));
        assert!(format!("{:?}", own.app).contains("Light"));
        assert_ne!(format!("{:?}", own.keys), format!("{:?}", lower.keys));
    }

    #[test]
    fn a_mistake_names_its_line_and_key() {
        for (text, start) in [
            ("\n[engine]\nseed = 'x'", "line 3, `engine.seed`: invalid type"),
            ("[engine]\nsead = 1", "line 2, `engine.sead`: unknown field"),
            ("[enjine]\nseed = 1", "line 1, `enjine`: unknown field"),
            ("[keys]\n\naccept = ['y', 'ctrl+yes']", "line 3, `keys.accept`: `ctrl+yes` is not"),
            ("[keys]\nacept = 'y'", "line 2, `keys.acept`: no command is called `acept`; did"),
            ("[theme.dark]\ntext = 'rouge'", "line 2, `theme.dark.text`: `rouge` is not a colour"),
            ("[sources]\nshop = 'postgres://a:b@c/d'", "line 2, `sources.shop`: a password is not"),
            ("app.theme = 'pink'", "line 1, `app.theme`: unknown variant"),
            ("version = '1'", "line 1, `version`: a version is a whole number"),
            ("new = 1\nversion = 2", "line 2, `version`: this Icicle reads version 1"),
            ("[app]\ntheme = dark", "line 2, `theme = dark`: "),
            (
                "engine.links = ['caf\u{fffd}.a -> b.c']",
                "line 1, `engine.links`: this is not UTF-8",
            ),
        ] {
            let mistake = parse(text).unwrap_err();
            assert!(mistake.starts_with(start), "{mistake}");
        }
    }

    #[test]
    fn files_are_read_as_people_save_them() {
        let text = "# café\r\n[engine]\r\nseed = 7\r\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        ] {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, bytes).unwrap();
            assert_eq!(load(Some(file.path())).unwrap().engine.seed, 7);
        }
    }

    #[test]
    fn a_named_file_must_exist() {
        let mistake = load(Some(Path::new("no/such.toml"))).unwrap_err();
        assert!(mistake.starts_with("cannot read the configuration no/such.toml"));
    }
}
