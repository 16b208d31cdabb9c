//! Keys as the configuration spells them and the screen shows them, and which commands they mean.

use std::collections::BTreeMap;
use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use serde::de::{self, Deserialize, Deserializer};

use super::command::Command;

const NAMES: [(&str, &str, KeyCode); 15] = [
    ("enter", "Enter", KeyCode::Enter),
    ("esc", "Esc", KeyCode::Esc),
    ("tab", "Tab", KeyCode::Tab),
    ("space", "Space", KeyCode::Char(' ')),
    ("backspace", "Backspace", KeyCode::Backspace),
    ("delete", "Delete", KeyCode::Delete),
    ("insert", "Insert", KeyCode::Insert),
    ("up", "↑", KeyCode::Up),
    ("down", "↓", KeyCode::Down),
    ("left", "←", KeyCode::Left),
    ("right", "→", KeyCode::Right),
    ("home", "Home", KeyCode::Home),
    ("end", "End", KeyCode::End),
    ("pageup", "PageUp", KeyCode::PageUp),
    ("pagedown", "PageDown", KeyCode::PageDown),
];

const MODIFIERS: [(&str, KeyModifiers); 3] = [
    ("Ctrl+", KeyModifiers::CONTROL),
    ("Alt+", KeyModifiers::ALT),
    ("Shift+", KeyModifiers::SHIFT),
];

/// A key press in one spelling: Shift is part of a character, and `BackTab` is Shift+Tab.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl Key {
    fn new(code: KeyCode, modifiers: KeyModifiers) -> Self {
        let unshifted = modifiers - KeyModifiers::SHIFT;
        let (code, modifiers) = match code {
            KeyCode::BackTab => (KeyCode::Tab, modifiers | KeyModifiers::SHIFT),
            // Windows reports a character typed with AltGr as Ctrl+Alt.
            KeyCode::Char(letter)
                if unshifted == KeyModifiers::CONTROL | KeyModifiers::ALT
                    && !letter.is_ascii_alphanumeric() =>
            {
                (code, KeyModifiers::NONE)
            }
            KeyCode::Char(letter) if modifiers.contains(KeyModifiers::CONTROL) => {
                (KeyCode::Char(letter.to_ascii_lowercase()), unshifted)
            }
            KeyCode::Char(_) => (code, unshifted),
            _ => (code, modifiers),
        };
        Self { code, modifiers }
    }

    pub fn parse(spelling: &str) -> Option<Self> {
        let (mut rest, mut modifiers) = (spelling, KeyModifiers::NONE);
        while let Some((after, modifier)) = MODIFIERS.iter().find_map(|(prefix, modifier)| {
            let (start, after) = rest.split_at_checked(prefix.len())?;
            start.eq_ignore_ascii_case(prefix).then_some((after, *modifier))
        }) {
            (rest, modifiers) = (after, modifiers | modifier);
        }
        let name = rest.to_lowercase();
        let code = match (rest.parse::<char>(), NAMES.iter().find(|(known, ..)| *known == name)) {
            (Ok(letter), _) if modifiers.contains(KeyModifiers::SHIFT) => {
                KeyCode::Char(letter.to_ascii_uppercase())
            }
            (Ok(letter), _) => KeyCode::Char(letter),
            (_, Some((.., code))) => *code,
            _ => KeyCode::F(name.strip_prefix('f')?.parse().ok().filter(|n| (1..=24).contains(n))?),
        };
        Some(Self::new(code, modifiers))
    }

    /// Whether a line of text would take this key for itself.
    pub fn is_typing(self) -> bool {
        use KeyCode::{Backspace, Char, Delete, End, Home, Left, Right};
        matches!(self.code, Char(_) | Backspace | Delete | Left | Right | Home | End)
            && self.modifiers.is_empty()
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        Self::new(event.code, event.modifiers)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (prefix, _) in MODIFIERS.iter().filter(|(_, held)| self.modifiers.contains(*held)) {
            f.write_str(prefix)?;
        }
        match (NAMES.iter().find(|(.., code)| *code == self.code), self.code) {
            (Some((_, shown, _)), _) => f.write_str(shown),
            (_, KeyCode::Char(letter)) if self.modifiers.contains(KeyModifiers::CONTROL) => {
                write!(f, "{}", letter.to_ascii_uppercase())
            }
            (_, code) => write!(f, "{code}"),
        }
    }
}

/// The keys of each command: the `[keys]` table of the configuration.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(transparent)]
pub struct Keymap(BTreeMap<Command, Keys>);

impl Keymap {
    /// Lays the user's bindings over these. A key that they use leaves the command that had it.
    pub fn rebind(&mut self, own: Self) {
        for (command, Keys(keys)) in &own.0 {
            let kept = |key: &Key| self.keys(*command).contains(key);
            let taken: Vec<Key> = keys.iter().copied().filter(|key| !kept(key)).collect();
            for (other, Keys(keys)) in &mut self.0 {
                if other.about().group.overlaps(command.about().group) {
                    keys.retain(|key| !taken.contains(key));
                }
            }
        }
        self.0.extend(own.0);
    }

    pub fn keys(&self, command: Command) -> &[Key] {
        self.0.get(&command).map_or(&[], |keys| &keys.0)
    }

    /// The commands bound to a key, in the table's order.
    pub fn commands(&self, key: Key) -> impl Iterator<Item = Command> {
        self.0.iter().filter(move |(_, keys)| keys.0.contains(&key)).map(|(command, _)| *command)
    }
}

/// One key, or a list of them.
#[derive(Clone, Debug)]
struct Keys(Vec<Key>);

impl<'de> Deserialize<'de> for Keys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = "expected a key in quotes, or a list of them")]
        enum Spelled {
            One(String),
            Many(Vec<String>),
        }
        let spellings = match Spelled::deserialize(deserializer)? {
            Spelled::One(spelling) => vec![spelling],
            Spelled::Many(spellings) => spellings,
        };
        let parse = |spelling: &String| {
            Key::parse(spelling).ok_or_else(|| {
                de::Error::custom(format!(
                    "`{spelling}` is not a key; keys look like \"y\", \"f5\", \"enter\" or \"ctrl+g\""
                ))
            })
        };
        spellings.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }
}

impl<'de> Deserialize<'de> for Command {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        let distance = |command: &&Self| strsim::damerau_levenshtein(command.about().name, &name);
        match Self::ALL.iter().min_by_key(distance) {
            Some(nearest) if nearest.about().name == name => Ok(*nearest),
            nearest => Err(de::Error::custom(format!(
                "no command is called `{name}`; did you mean `{}`?",
                nearest.map_or("", |command| command.about().name)
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::config;

    #[test]
    fn spellings_meet_what_terminals_send() {
        for (spelling, code, modifiers, shown) in [
            ("shift+tab", KeyCode::BackTab, KeyModifiers::SHIFT, "Shift+Tab"),
            ("shift+g", KeyCode::Char('G'), KeyModifiers::SHIFT, "G"),
            ("Ctrl+Q", KeyCode::Char('q'), KeyModifiers::CONTROL, "Ctrl+Q"),
            ("alt++", KeyCode::Char('+'), KeyModifiers::ALT, "Alt++"),
            ("F5", KeyCode::F(5), KeyModifiers::NONE, "F5"),
        ] {
            let key = Key::parse(spelling).unwrap();
            assert_eq!(
                (key, key.to_string()),
                (KeyEvent::new(code, modifiers).into(), shown.into())
            );
        }
    }

    #[test]
    fn every_command_has_a_default_key() {
        let keys = config::parse("").unwrap().keys;
        assert!(Command::ALL.iter().all(|&command| !keys.keys(command).is_empty()));
    }

    #[test]
    fn a_rebound_key_leaves_the_command_that_had_it() {
        let keys = config::parse("keys.reject = 'j'").unwrap().keys;
        let meant = |key| keys.commands(Key::parse(key).unwrap()).collect::<Vec<_>>();
        assert_eq!(
            [meant("j"), meant("n"), meant("down")],
            [vec![Command::Reject], vec![], vec![Command::Down]]
        );
    }
}
