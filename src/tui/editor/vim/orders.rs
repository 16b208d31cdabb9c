//! Carries out an order, keeps what it yanks, and remembers a change so that `.` can repeat it.

use super::buffer::{Buffer, Register};
use super::grammar::{Action, Entry, Operator, Order, Target};
use super::motion::Motion;
use super::object::Region;
use super::{Change, Extent, Mode, Outcome, Typed, Vim, lines};
use crate::tui::editor::text_box::{MAX_TEXT_BYTES, TextBox};

const UNNAMED: char = '"';

fn too_long() -> Outcome {
    Outcome::Refused(format!("The text would be over {} KB.", MAX_TEXT_BYTES >> 10))
}

impl Vim {
    pub(super) fn obey(&mut self, input: &mut TextBox, order: Order) -> Outcome {
        let mut buffer = Buffer { text: input.text().into(), at: self.cursor(input) };
        let outcome = match &order.action {
            Action::Undo => return retrace(input, TextBox::undo, order.count),
            Action::Redo => return retrace(input, TextBox::redo, order.count),
            Action::Repeat => self.repeat(&mut buffer, order.count),
            _ => self.carry_out(&mut buffer, &order),
        };
        input.group_changes(true);
        if !write_back(input, &buffer) {
            self.reset(input);
            return too_long();
        }
        if !self.is_inserting() {
            input.group_changes(false);
        }
        outcome.unwrap_or_else(|| match order.action {
            Action::Move(Motion::Search(_) | Motion::SearchAgain { .. }) => {
                Outcome::Refused("That text is not in the sketch.".into())
            }
            _ => Outcome::Taken,
        })
    }

    /// None if the order does not apply here, as when its motion leads nowhere.
    fn carry_out(&mut self, buffer: &mut Buffer, order: &Order) -> Option<Outcome> {
        let selected = self.selected(&buffer.text, buffer.at);
        let extent = selected.as_ref().map(|region| Extent::of(&buffer.text, region));
        let (times, mut outcome) = (order.count.unwrap_or(1), Outcome::Taken);
        match order.action {
            Action::Operate(operator, ref target) => {
                outcome = self.operate(buffer, operator, target, selected, order)?;
                if operator == Operator::Yank {
                    return Some(outcome);
                }
            }
            Action::Tilde => {
                let span = buffer.at..lines::along(&buffer.text, buffer.at, times);
                buffer.operate(Operator::SwapCase, Region::characters(span));
                buffer.at = lines::along(&buffer.text, buffer.at, times);
            }
            Action::Insert(entry) => {
                buffer.enter(entry);
                self.begin_insertion(buffer);
            }
            Action::Put { after } => {
                let register = self.registers.get(&order.register.unwrap_or(UNNAMED))?.clone();
                if register.text.len().saturating_mul(times) > MAX_TEXT_BYTES {
                    return Some(too_long());
                }
                match selected {
                    Some(region) => {
                        if after {
                            self.keep(None, buffer.copy(&region));
                        }
                        buffer.put_over(region, &register, times);
                        self.mode = Mode::Normal;
                    }
                    None => buffer.put(&register, times, after),
                }
            }
            _ => return self.go(buffer, order),
        }
        self.last = Some(Change { order: order.clone(), extent, typed: Typed::default() });
        Some(outcome)
    }

    /// Carries out an order that changes no text.
    fn go(&mut self, buffer: &mut Buffer, order: &Order) -> Option<Outcome> {
        let Buffer { text, at } = buffer;
        match (&order.action, &mut self.mode) {
            (Action::Move(motion), mode) => {
                let aim = match motion {
                    Motion::Vertical(_) => Some(self.memory.aim(text, *at)),
                    Motion::LineEnd => Some(usize::MAX),
                    _ => None,
                };
                let (to, _) = motion.apply(text, *at, order.count, &mut self.memory)?;
                *at = if matches!(mode, Mode::Normal) { lines::on_character(text, to) } else { to };
                self.memory.column = aim.map(|column| (column, *at));
            }
            (Action::Select(object), mode) => {
                let Region { span, lines } = object.region(text, *at, order.count.unwrap_or(1))?;
                *at = lines::previous(text, span.end)
                    .filter(|_| !lines)
                    .unwrap_or(span.end)
                    .max(span.start);
                *mode = Mode::Visual { anchor: span.start, lines };
            }
            (Action::Visual { lines: wanted }, Mode::Visual { lines, .. }) if wanted != lines => {
                *lines = *wanted;
            }
            (Action::Visual { .. }, mode @ Mode::Visual { .. }) => *mode = Mode::Normal,
            (&Action::Visual { lines }, mode) => *mode = Mode::Visual { anchor: *at, lines },
            (Action::OtherEnd, Mode::Visual { anchor, .. }) => {
                (*anchor, *at) = (*at, text.floor_char_boundary(*anchor));
            }
            (Action::Ex(command), _) => match command.trim().parse::<u32>() {
                Ok(line) => {
                    *at = lines::indented(text, lines::further(text, 0, line.max(1) as isize - 1))
                }
                Err(_) => return Some(Outcome::Command(command.trim().into())),
            },
            _ => return None,
        }
        Some(Outcome::Taken)
    }

    fn operate(
        &mut self,
        buffer: &mut Buffer,
        operator: Operator,
        target: &Target,
        selected: Option<Region>,
        order: &Order,
    ) -> Option<Outcome> {
        let (text, times) = (&buffer.text, order.count.unwrap_or(1));
        let from_start = |region: Region| (region.clone(), region.span.start);
        let is_visual = selected.is_some();
        let (region, at) = match (target, selected) {
            (Target::Selection, selected) => from_start(selected?),
            (_, Some(Region { span, lines })) => {
                let last = lines::previous(text, span.end).filter(|_| !lines).unwrap_or(span.end);
                from_start(Region::lines(text, span.start, last.max(span.start)))
            }
            (Target::Object(object), None) => from_start(object.region(text, buffer.at, times)?),
            (Target::Motion(motion), None) => {
                buffer.region(operator, motion, order.count, &mut self.memory)?
            }
        };
        let takes = matches!(operator, Operator::Delete | Operator::Change | Operator::Yank);
        let kept = (takes && (region.lines || !region.span.is_empty()))
            .then(|| self.keep(order.register, buffer.copy(&region)));
        (buffer.at, self.mode, self.memory.column) = (at, Mode::Normal, None);
        buffer.operate(operator, region);
        match operator {
            Operator::Change => self.begin_insertion(buffer),
            Operator::Replace(letter) if letter != '\n' && !is_visual => {
                buffer.at = lines::along(&buffer.text, buffer.at, times - 1);
            }
            _ => {}
        }
        Some(kept.unwrap_or(Outcome::Taken))
    }

    /// Fills the named register and the unnamed one. `_` keeps nothing, and `+` is the clipboard.
    fn keep(&mut self, name: Option<char>, register: Register) -> Outcome {
        if name != Some('_') {
            let names = name.into_iter().chain([UNNAMED]);
            self.registers.extend(names.map(|name| (name, register.clone())));
        }
        match name {
            Some('+' | '*') => Outcome::Copy(register.text),
            _ => Outcome::Taken,
        }
    }

    fn begin_insertion(&mut self, buffer: &Buffer) {
        self.mode = Mode::Insert(Buffer { text: buffer.text.clone(), at: buffer.at });
    }

    pub(super) fn end_insertion(&mut self, input: &mut TextBox, before: &Buffer) -> Outcome {
        let mut buffer = Buffer { text: input.text().into(), at: input.cursor() };
        if let Some(last) = &mut self.last {
            last.typed = Typed::between(before, &buffer).unwrap_or_default();
            last.finish(&mut buffer);
        }
        let fits = write_back(input, &buffer);
        input.group_changes(false);
        if fits { Outcome::Taken } else { too_long() }
    }

    fn repeat(&mut self, buffer: &mut Buffer, count: Option<usize>) -> Option<Outcome> {
        let mut change = self.last.clone()?;
        change.order.count = count.or(change.order.count);
        if let Some(extent) = change.extent {
            self.mode = Mode::Visual { anchor: buffer.at, lines: extent.lines };
            buffer.at = extent.end(&buffer.text, buffer.at);
        }
        let outcome = self.carry_out(buffer, &change.order);
        if let Mode::Insert(_) = std::mem::take(&mut self.mode) {
            change.typed.replay(buffer);
            change.finish(buffer);
        }
        self.last = Some(change);
        outcome
    }
}

impl Change {
    /// Leaves insert mode: types the text again for a count, and steps back onto it.
    fn finish(&self, buffer: &mut Buffer) {
        if let Action::Insert(entry) = self.order.action {
            let lead = if matches!(entry, Entry::Below | Entry::Above) { "\n" } else { "" };
            let once = [lead, &self.typed.text].concat();
            // One more than fits is enough for the whole to be refused.
            let most = MAX_TEXT_BYTES / once.len().max(1) + 1;
            buffer.insert(&once.repeat((self.order.count.unwrap_or(1) - 1).min(most)));
        }
        if !lines::is_start(&buffer.text, buffer.at) {
            buffer.at = lines::previous(&buffer.text, buffer.at).unwrap_or(0);
        }
    }
}

impl Typed {
    /// None if the text was changed in more than one place.
    fn between(before: &Buffer, after: &Buffer) -> Option<Self> {
        let (head, tail) = before.text.split_at(before.at);
        let new = after.text.strip_suffix(tail)?;
        let kept = common_start(head, new);
        let typed = Self { erased: head[kept..].chars().count(), text: new[kept..].into() };
        Some(typed).filter(|_| head[kept..].is_empty() || after.at == new.len())
    }

    fn replay(&self, buffer: &mut Buffer) {
        let erased = buffer.text[..buffer.at].chars().rev().take(self.erased);
        let from = buffer.at - erased.map(char::len_utf8).sum::<usize>();
        buffer.replace(from..buffer.at, "");
        buffer.insert(&self.text);
    }
}

impl Extent {
    fn of(text: &str, region: &Region) -> Self {
        let selected = &text[region.span.clone()];
        let last = lines::previous(selected, selected.len()).filter(|_| !region.lines);
        let last = last.unwrap_or(selected.len());
        let breaks = selected[..last].matches('\n').count();
        Self { breaks, columns: lines::column(selected, last), lines: region.lines }
    }

    /// The last position of a selection of this size.
    fn end(self, text: &str, at: usize) -> usize {
        let from =
            if self.breaks == 0 { at } else { lines::further(text, at, self.breaks as isize) };
        lines::along(text, from, self.columns)
    }
}

/// How many bytes two texts begin with alike.
fn common_start(one: &str, other: &str) -> usize {
    one.chars().zip(other.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
}

/// False if the text has grown too long to take.
fn write_back(input: &mut TextBox, buffer: &Buffer) -> bool {
    if buffer.text.len() > MAX_TEXT_BYTES.max(input.text().len()) {
        return false;
    }
    if buffer.text != input.text() {
        input.set(&buffer.text);
    }
    input.move_to(buffer.at, false);
    true
}

/// Undoes or redoes, and moves to the first place that has changed.
fn retrace(input: &mut TextBox, step: fn(&mut TextBox), count: Option<usize>) -> Outcome {
    let before = input.text().to_owned();
    (0..count.unwrap_or(1)).for_each(|_| step(input));
    if before != input.text() {
        input.move_to(common_start(&before, input.text()), false);
    }
    Outcome::Taken
}
