//! Picking from a list in plain text: by number, or by typing text that narrows the list.

use super::input::{Input, prompt};
use super::output::say;
use crate::text::{grouped, harmless};

/// How many items are listed at once.
const LISTED: usize = 12;

pub struct Item {
    /// The text that a typed search is matched against.
    name: String,
    line: String,
}

impl Item {
    pub fn new(name: &str, line: String) -> Self {
        Self { name: bare(name), line }
    }
}

/// A constant without its quotes, or a hole without its question marks.
fn bare(text: &str) -> String {
    match text.strip_prefix('\'').and_then(|text| text.strip_suffix('\'')) {
        Some(inside) => inside.replace("''", "'"),
        None => text.strip_prefix("??").unwrap_or(text).to_owned(),
    }
}

/// The position of the item that the user picks; none if they go back.
pub fn pick(input: &Input, question: &str, items: impl Iterator<Item = Item>) -> Option<usize> {
    pick_or_type(input, question, items, None)
}

/// Like `pick`. Text that no item has goes to `take`, if there is one, and ends the picking if that
/// takes it.
pub fn pick_or_type(
    input: &Input,
    question: &str,
    items: impl Iterator<Item = Item>,
    mut take: Option<&mut dyn FnMut(&str) -> bool>,
) -> Option<usize> {
    let items: Vec<_> = items.collect();
    if items.is_empty() {
        say("There is nothing to choose from yet.");
        return None;
    }
    let also = if take.is_some() { " an expression," } else { "" };
    let question = format!("{question} A number, text to look for,{also} or nothing to go back >");
    let mut listed = list(&items, (0..items.len()).collect());
    loop {
        let typed = prompt(&question, || input.line()).filter(|typed| !typed.is_empty())?;
        let number = typed.parse::<usize>().ok();
        if let Some(&item) = number.and_then(|number| listed.get(number.checked_sub(1)?)) {
            return Some(item);
        }
        let text = bare(&typed);
        let found = matching(&items, &text);
        match exact(&items, &found, &text).or(match found[..] {
            // A slip in a line's number must not choose a value that happens to have its digits.
            [only] if number.is_none() => Some(only),
            _ => None,
        }) {
            Some(item) => return Some(item),
            None if found.is_empty() => {
                match take.as_mut().filter(|_| !typed.chars().all(char::is_alphanumeric)) {
                    Some(take) => (!take(&typed)).then_some(())?,
                    None => say(&format!("No choice has `{}`.", harmless(&typed))),
                }
            }
            None => listed = list(&items, found),
        }
    }
}

/// Prints the first few items, and returns the ones that it printed.
fn list(items: &[Item], mut found: Vec<usize>) -> Vec<usize> {
    let more = found.len().saturating_sub(LISTED);
    found.truncate(LISTED);
    for (index, &item) in found.iter().enumerate() {
        say(&format!("{:>3}. {}", index + 1, harmless(&items[item].line)));
    }
    if more > 0 {
        say(&format!("     and {} more: type some text to find them", grouped(more as u64)));
    }
    found
}

fn matching(items: &[Item], text: &str) -> Vec<usize> {
    let text = text.to_lowercase();
    (0..items.len()).filter(|&item| items[item].name.to_lowercase().contains(&text)).collect()
}

/// The one item that is the text, letter for letter or else in any case.
fn exact(items: &[Item], found: &[usize], text: &str) -> Option<usize> {
    let only = |is_it: &dyn Fn(&str) -> bool| {
        let mut equal = found.iter().copied().filter(|&item| is_it(&items[item].name));
        equal.next().filter(|_| equal.next().is_none())
    };
    only(&|name| name == text).or_else(|| only(&|name| name.to_lowercase() == text.to_lowercase()))
}
