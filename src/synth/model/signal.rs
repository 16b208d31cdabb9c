//! Signals and their weights. A completion's score is the sum of its signals, each times its
//! weight, and its probability is proportional to `e^score`.

/// Declares the signals of one file of evidence, each with its default weight.
macro_rules! signals {
    ($group:ident: $($(#[doc = $doc:literal])+ $name:ident = $weight:literal;)+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)+ }
        $($(#[doc = $doc])+ pub const $name: Signal =
            Signal::new(stringify!($name), $weight, Group::$group, Position::$name as usize);)+
        pub const SIGNALS: &[Signal] = &[$($name,)+];
    };
}
pub(crate) use signals;

/// The files that declare signals. Each has a run of `ROOM` places in a table of weights.
pub enum Group {
    Names,
    Roles,
    Kinds,
    Clues,
    Values,
    Joins,
    Placement,
    Ties,
    Habits,
    Paper,
}

const ROOM: usize = 32;

/// One piece of evidence about a completion. Most are 0 or 1; the others say their scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal {
    pub name: &'static str,
    pub weight: f64,
    place: usize,
}

impl Signal {
    pub const fn new(name: &'static str, weight: f64, group: Group, position: usize) -> Self {
        assert!(position < ROOM);
        Self { name, weight, place: group as usize * ROOM + position }
    }
}

/// A weight for each signal.
#[derive(Clone)]
pub struct Weights([f64; ROOM * (Group::Paper as usize + 1)]);

impl Weights {
    /// Signals that are not listed count for nothing.
    pub fn new(listed: impl IntoIterator<Item = (Signal, f64)>) -> Self {
        let mut weights = Self([0.0; _]);
        listed.into_iter().for_each(|(signal, weight)| weights.0[signal.place] = weight);
        weights
    }

    pub fn of(&self, signal: Signal) -> f64 {
        self.0[signal.place]
    }

    /// The score of the signals that `notice` reports.
    pub fn score(&self, notice: impl FnOnce(&mut Tally)) -> f64 {
        let mut tally = Tally { weights: self, total: 0.0, notes: None };
        notice(&mut tally);
        tally.total
    }

    /// The signals themselves, and the reasons given for them.
    pub fn notes(&self, notice: impl FnOnce(&mut Tally)) -> Notes {
        let mut notes = Notes::default();
        notice(&mut Tally { weights: self, total: 0.0, notes: Some(&mut notes) });
        notes
    }
}

#[derive(Default)]
pub struct Notes {
    pub signals: Vec<(Signal, f64)>,
    pub reasons: Vec<String>,
}

/// Takes signals as they are noticed.
pub struct Tally<'a> {
    weights: &'a Weights,
    total: f64,
    notes: Option<&'a mut Notes>,
}

impl Tally<'_> {
    #[inline]
    pub fn add(&mut self, signal: Signal, amount: f64) {
        // One odd column, say of infinities, must not turn a whole table's sum into NaN.
        if amount.is_finite() {
            self.total += self.weights.of(signal) * amount;
            if let Some(notes) = &mut self.notes {
                notes.signals.push((signal, amount));
            }
        }
    }

    #[inline]
    pub fn flag(&mut self, signal: Signal, present: bool) {
        if present {
            self.add(signal, 1.0);
        }
    }

    /// Gives the reason in words, if there is one. It is only worked out when it is to be shown.
    pub fn say<T: Into<String>>(&mut self, reason: impl FnOnce() -> Option<T>) {
        if let Some(notes) = &mut self.notes {
            notes.reasons.extend(reason().map(T::into));
        }
    }
}
