//! Reads the keys of normal and visual mode: `["register] [count] action`, where an operator is
//! followed by `[count] motion` or `[count] text object`.

use super::motion::{Find, Motion, Search};
use super::object::Object;

/// A larger count is a slip, and no sketch is long enough to need one.
const MAX_COUNT: usize = 99_999;
pub const BACKSPACE: char = '\x08';
pub const CONTROL_R: char = '\x12';

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Delete,
    Change,
    Yank,
    Indent,
    Outdent,
    Lower,
    Upper,
    SwapCase,
    Join,
    Replace(char),
}

/// What an operator works on.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Motion(Motion),
    Object(Object),
    Selection,
}

/// Where insert mode begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    Before,
    After,
    LineStart,
    LineEnd,
    Below,
    Above,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Move(Motion),
    Select(Object),
    Operate(Operator, Target),
    /// `~`, which swaps case and moves on.
    Tilde,
    Insert(Entry),
    Put {
        after: bool,
    },
    Visual {
        lines: bool,
    },
    OtherEnd,
    Undo,
    Redo,
    Repeat,
    /// What was typed after a colon.
    Ex(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    pub register: Option<char>,
    pub count: Option<usize>,
    pub action: Action,
}

/// Why some keys are no order.
#[derive(Debug, PartialEq)]
pub enum Unread {
    Incomplete,
    Unknown,
}

struct Keys<'a>(&'a str);

pub fn read(keys: &str, visual: bool) -> Result<Order, Unread> {
    let mut keys = Keys(keys);
    let mut count = keys.count(None);
    let register = if keys.eat("\"") { Some(keys.next()?) } else { None };
    count = keys.count(count);
    let action = match (keys.operator(visual), visual) {
        (Some((operator, _)), true) => Action::Operate(operator, Target::Selection),
        (Some((operator, name)), false) => {
            count = keys.count(count);
            let doubled = keys.eat(name) || keys.eat(name.trim_start_matches('g'));
            let target = if doubled { Target::Motion(Motion::Lines) } else { keys.target()? };
            Action::Operate(operator, target)
        }
        (None, true) => keys.visual_action()?,
        (None, false) => keys.normal_action()?,
    };
    Ok(Order { register, count, action })
}

impl Keys<'_> {
    fn peek(&self) -> Result<char, Unread> {
        self.0.chars().next().ok_or(Unread::Incomplete)
    }

    fn next(&mut self) -> Result<char, Unread> {
        self.peek().inspect(|key| self.0 = &self.0[key.len_utf8()..])
    }

    fn eat(&mut self, keys: &str) -> bool {
        self.0.strip_prefix(keys).map(|rest| self.0 = rest).is_some()
    }

    /// A character to find or to write, which a key such as Backspace is not.
    fn character(&mut self) -> Result<char, Unread> {
        Some(self.next()?).filter(|key| *key == '\n' || !key.is_control()).ok_or(Unread::Unknown)
    }

    fn line(&mut self) -> Result<String, Unread> {
        self.0.strip_suffix('\n').map(String::from).ok_or(Unread::Incomplete)
    }

    /// Counts multiply, as in `2d3w`.
    fn count(&mut self, earlier: Option<usize>) -> Option<usize> {
        let rest = self.0.trim_start_matches(|key: char| key.is_ascii_digit());
        if self.0.starts_with('0') || rest.len() == self.0.len() {
            return earlier;
        }
        let count = self.0[..self.0.len() - rest.len()].parse().unwrap_or(MAX_COUNT);
        self.0 = rest;
        Some(count.saturating_mul(earlier.unwrap_or(1)).min(MAX_COUNT))
    }

    fn operator(&mut self, visual: bool) -> Option<(Operator, &'static str)> {
        use Operator::*;
        let always = [
            (Delete, "d"),
            (Change, "c"),
            (Yank, "y"),
            (Indent, ">"),
            (Outdent, "<"),
            (Lower, "gu"),
            (Upper, "gU"),
            (SwapCase, "g~"),
        ];
        let on_selection = [
            (Delete, "x"),
            (Change, "s"),
            (Lower, "u"),
            (Upper, "U"),
            (SwapCase, "~"),
            (Join, "J"),
        ];
        let mut known = always.into_iter().chain(on_selection.into_iter().filter(|_| visual));
        known.find(|(_, name)| self.eat(name))
    }

    fn target(&mut self) -> Result<Target, Unread> {
        let around = self.eat("a");
        match around || self.eat("i") {
            true => Object::named(self.next()?, around).map(Target::Object).ok_or(Unread::Unknown),
            false => self.next().and_then(|key| self.motion(key)).map(Target::Motion),
        }
    }

    fn visual_action(&mut self) -> Result<Action, Unread> {
        let on_lines = |operator| Action::Operate(operator, Target::Motion(Motion::Lines));
        Ok(match self.next()? {
            key @ ('i' | 'a') => {
                Action::Select(Object::named(self.next()?, key == 'a').ok_or(Unread::Unknown)?)
            }
            'o' | 'O' => Action::OtherEnd,
            'r' => Action::Operate(Operator::Replace(self.character()?), Target::Selection),
            'D' | 'X' => on_lines(Operator::Delete),
            'C' | 'S' | 'R' => on_lines(Operator::Change),
            'Y' => on_lines(Operator::Yank),
            key => self.shared_action(key)?,
        })
    }

    fn normal_action(&mut self) -> Result<Action, Unread> {
        let short = |operator, motion| Action::Operate(operator, Target::Motion(motion));
        Ok(match self.next()? {
            'x' => short(Operator::Delete, Motion::Right),
            'X' => short(Operator::Delete, Motion::Left),
            'D' => short(Operator::Delete, Motion::LineEnd),
            's' => short(Operator::Change, Motion::Right),
            'S' => short(Operator::Change, Motion::Lines),
            'C' => short(Operator::Change, Motion::LineEnd),
            'Y' => short(Operator::Yank, Motion::Lines),
            'J' => short(Operator::Join, Motion::Lines),
            'r' => short(Operator::Replace(self.character()?), Motion::Right),
            '~' => Action::Tilde,
            'i' => Action::Insert(Entry::Before),
            'a' => Action::Insert(Entry::After),
            'I' => Action::Insert(Entry::LineStart),
            'A' => Action::Insert(Entry::LineEnd),
            'o' => Action::Insert(Entry::Below),
            'O' => Action::Insert(Entry::Above),
            'u' => Action::Undo,
            CONTROL_R => Action::Redo,
            '.' => Action::Repeat,
            ':' => Action::Ex(self.line()?),
            key => self.shared_action(key)?,
        })
    }

    fn shared_action(&mut self, key: char) -> Result<Action, Unread> {
        Ok(match key {
            'p' | 'P' => Action::Put { after: key == 'p' },
            'v' | 'V' => Action::Visual { lines: key == 'V' },
            _ => Action::Move(self.motion(key)?),
        })
    }

    fn motion(&mut self, key: char) -> Result<Motion, Unread> {
        let big = key.is_ascii_uppercase();
        Ok(match key {
            'h' | BACKSPACE => Motion::Left,
            'l' | ' ' => Motion::Right,
            'j' => Motion::Vertical(1),
            'k' => Motion::Vertical(-1),
            '+' | '\n' => Motion::LineBy(1),
            '-' => Motion::LineBy(-1),
            '_' => Motion::Lines,
            '0' => Motion::LineStart,
            '^' => Motion::Indented,
            '$' => Motion::LineEnd,
            '|' => Motion::Column,
            'w' | 'W' => Motion::Word { big },
            'b' | 'B' => Motion::WordBack { big },
            'e' | 'E' => Motion::WordEnd { big },
            'G' => Motion::Line { otherwise: usize::MAX >> 1 },
            'g' => match self.next()? {
                'g' => Motion::Line { otherwise: 1 },
                key @ ('e' | 'E') => Motion::WordEndBack { big: key == 'E' },
                _ => return Err(Unread::Unknown),
            },
            'f' | 'F' | 't' | 'T' => Motion::Find(Find {
                letter: self.character()?,
                forward: !big,
                short: matches!(key, 't' | 'T'),
            }),
            ';' | ',' => Motion::FindAgain { reversed: key == ',' },
            '%' => Motion::Partner,
            '{' | '}' => Motion::Paragraph { forward: key == '}' },
            '/' | '?' => {
                Motion::Search(Search { text: self.line()?, forward: key == '/', whole: false })
            }
            '*' | '#' => Motion::SearchWord { forward: key == '*' },
            'n' | 'N' => Motion::SearchAgain { reversed: big },
            _ => return Err(Unread::Unknown),
        })
    }
}
