//! A list to pick from, narrowed by a fuzzy filter, with a preview of the selected item.

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};

use super::super::command::Command;
use super::super::editor::TextBox;
use super::super::motion::Motion;
use super::super::viewer::{Grid, Location};
use crate::db::Source;
use crate::learn::Learned;
use crate::sketch::{HoleKind, QueryNames};
use crate::store::Work;
use crate::synth::{Alternative, Answer};

/// Which list it is, where that changes what its keys do or who fills it.
#[derive(PartialEq)]
pub enum List {
    /// The choices for the hole of this name.
    Alternatives(String),
    Answers,
    History,
    Hits,
    Learned,
    Other,
}

#[derive(Clone)]
pub enum Choice {
    Alternative(Box<Alternative>),
    /// What has been typed, as the expression for this hole.
    Expression {
        hole: String,
        text: String,
    },
    Answer(usize, Answer),
    Work {
        work: Work,
        sql: Option<String>,
    },
    Location(Location),
    Command(Command),
    Forget(Vec<Learned>),
    Source(Source),
}

pub struct Item {
    pub label: String,
    /// How likely it is, shown between the label and the detail.
    pub chance: Option<f64>,
    pub detail: String,
    /// More text that the filter searches, for whole words only.
    pub hidden: String,
    /// Among items that the filter likes equally, the lower comes first.
    pub rank: u8,
    pub choice: Choice,
}

impl Item {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, choice: Choice) -> Self {
        let (label, detail) = (label.into(), detail.into());
        Self { label, chance: None, detail, hidden: String::new(), rank: 0, choice }
    }
}

pub struct Picker {
    pub list: List,
    pub title: String,
    pub filter: Option<TextBox>,
    pub items: Vec<Item>,
    /// Positions in `items` of those that pass the filter, best first.
    pub shown: Vec<usize>,
    /// The selected position in `shown`.
    pub at: usize,
    pub top: usize,
    /// The worker has items still to send.
    pub waiting: bool,
    pub grid: Option<Grid>,
    /// The hole for which the filter's text is offered as an expression.
    typed_for: Option<String>,
    /// The item that `grid` is for.
    previewed: Option<usize>,
}

impl Picker {
    pub fn new(list: List, title: impl Into<String>, items: Vec<Item>) -> Self {
        Self {
            filter: (list != List::Answers).then(|| TextBox::new("", true)),
            list,
            title: title.into(),
            shown: (0..items.len()).collect(),
            items,
            at: 0,
            top: 0,
            waiting: false,
            grid: None,
            typed_for: None,
            previewed: None,
        }
    }

    fn awaiting(list: List, title: String) -> Self {
        Self { waiting: true, ..Self::new(list, title, Vec::new()) }
    }

    /// For a hole, or for a constant as it is written.
    pub fn alternatives(name: &str, kind: Option<HoleKind>, queries: &QueryNames) -> Self {
        let title = match (queries.label(name), kind) {
            (Some(_), _) => queries.reword(&format!("Choices of tables for ??{name}")),
            (None, Some(_)) => format!("Choices for ??{name}"),
            (None, None) => format!("Choices for {name}"),
        };
        let typed_for = (kind == Some(HoleKind::Column)).then(|| name.to_owned());
        Self { typed_for, ..Self::awaiting(List::Alternatives(name.into()), title) }
    }

    pub fn takes_expression(&self) -> bool {
        self.typed_for.is_some()
    }

    pub fn history() -> Self {
        Self::awaiting(List::History, "History".into())
    }

    pub fn hits(value: &str) -> Self {
        Self::awaiting(List::Hits, format!("Columns that hold “{value}”"))
    }

    pub fn fill(&mut self, items: Vec<Item>) {
        (self.items, self.waiting, self.previewed) = (items, false, None);
        self.narrow();
    }

    /// Adds an item, in place of any with its label. A selection that the user moved stays put.
    pub fn put(&mut self, item: Item) {
        let selected = self.shown.get(self.at).copied().filter(|_| self.at > 0);
        match self.items.iter_mut().find(|old| old.label == item.label) {
            Some(old) => *old = item,
            None => self.items.push(item),
        }
        self.narrow();
        self.at = self.shown.iter().position(|&item| Some(item) == selected).unwrap_or(0);
    }

    pub fn type_with(&mut self, change: impl FnOnce(&mut TextBox)) {
        let Some(filter) = &mut self.filter else { return };
        let before = filter.text().to_owned();
        change(filter);
        if filter.text() != before {
            self.narrow();
        }
    }

    fn pattern(&self, kind: AtomKind) -> Pattern {
        let text = self.filter.as_ref().map_or("", TextBox::text);
        Pattern::new(text, CaseMatching::Ignore, Normalization::Smart, kind)
    }

    /// Adds the filter's text as a choice: first if it reads as an expression, and else last.
    fn offer_expression(&mut self) {
        let text = self.filter.as_ref().map_or("", TextBox::text).trim().to_owned();
        // A single word is a search, as every column is in the list.
        let is_more = text.contains(|it: char| !it.is_alphanumeric() && !matches!(it, '_' | '.'));
        let Some(hole) = self.typed_for.clone().filter(|_| is_more) else { return };
        let is_sql =
            text.contains(['(', '*', '/', '+', '|', '=', '<', '>']) || text.contains(" - ");
        self.shown.insert(if is_sql { 0 } else { self.shown.len() }, self.items.len());
        self.items.push(Item::new(
            text.clone(),
            "use this expression",
            Choice::Expression { hole, text },
        ));
    }

    fn narrow(&mut self) {
        self.items.retain(|item| !matches!(item.choice, Choice::Expression { .. }));
        let (fuzzy, exact) = (self.pattern(AtomKind::Fuzzy), self.pattern(AtomKind::Substring));
        let (mut matcher, mut letters) = (Matcher::new(Config::DEFAULT), Vec::new());
        let mut score = |pattern: &Pattern, text| {
            pattern.score(Utf32Str::new(text, &mut letters), &mut matcher)
        };
        let mut scored = Vec::new();
        for (at, item) in self.items.iter().enumerate() {
            let found =
                score(&fuzzy, &item.label).or_else(|| score(&exact, &item.hidden).map(|_| 0));
            scored.extend(found.map(|score| (std::cmp::Reverse(score), item.rank, at)));
        }
        scored.sort_unstable();
        self.shown = scored.into_iter().map(|(.., at)| at).collect();
        self.at = 0;
        self.offer_expression();
    }

    /// For each of some items, which graphemes of its label the filter matched.
    pub fn matched<'a>(&self, items: impl Iterator<Item = &'a Item>) -> Vec<Vec<u32>> {
        let pattern = self.pattern(AtomKind::Fuzzy);
        let (mut matcher, mut letters) = (Matcher::new(Config::DEFAULT), Vec::new());
        let matched = |item: &Item| {
            let mut places = Vec::new();
            pattern.indices(Utf32Str::new(&item.label, &mut letters), &mut matcher, &mut places);
            places
        };
        items.map(matched).collect()
    }

    pub fn go(&mut self, motion: Motion, page: usize) {
        self.at = motion.apply(self.at, self.shown.len(), page);
    }

    pub fn item(&self) -> Option<&Item> {
        self.items.get(*self.shown.get(self.at)?)
    }

    pub fn choice(&self) -> Option<&Choice> {
        Some(&self.item()?.choice)
    }

    /// Remakes the grid if the selection has moved to another item.
    pub fn preview_with(&mut self, grid: impl FnOnce(&Choice) -> Option<Grid>) {
        let selected = self.shown.get(self.at).copied();
        if selected != self.previewed {
            self.previewed = selected;
            self.grid = self.choice().and_then(grid);
        }
    }
}
