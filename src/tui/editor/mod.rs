//! The sketch being edited: its text, what each stretch of it is, its mistake, and completion.

mod completion;
mod text_box;
mod vim;
pub mod wrap;

pub use completion::Completion;
pub use text_box::{MAX_TEXT_BYTES, TextBox};
pub use vim::{Outcome, Vim};

use crate::sketch::{self, Catalog, Diagnostic, Highlight, QueryNames, Sketch, Span};

pub struct Editor {
    pub input: TextBox,
    pub vim: Option<Vim>,
    /// The text that the fields below describe.
    read: String,
    pub stretches: Vec<(Span, Highlight)>,
    pub mistake: Option<Diagnostic>,
    /// As of the last text that had no mistake.
    pub queries: QueryNames,
    pub completion: Option<Completion>,
    /// The first row on the screen.
    pub top: usize,
}

impl Editor {
    pub fn new(text: &str, catalog: &Catalog, is_vim: bool) -> Self {
        let (input, vim) = (TextBox::new(text, false), is_vim.then(Vim::default));
        let (read, stretches, queries) = Default::default();
        let mut editor =
            Self { input, vim, read, stretches, queries, mistake: None, completion: None, top: 0 };
        editor.read_again(catalog);
        editor
    }

    pub fn text(&self) -> &str {
        self.input.text()
    }

    /// Replaces the text, as one step of undo.
    pub fn set(&mut self, text: &str) {
        self.vim.iter_mut().for_each(|vim| vim.reset(&mut self.input));
        self.input.set(text);
        self.completion = None;
    }

    pub fn cursor(&self) -> usize {
        self.vim.as_ref().map_or(self.input.cursor(), |vim| vim.cursor(&self.input))
    }

    pub fn selection(&self) -> Option<Span> {
        self.input.selection().or_else(|| self.vim.as_ref()?.selection(&self.input))
    }

    pub fn is_blank(&self) -> bool {
        self.text().trim().is_empty()
    }

    /// The text has changed since it was last read.
    pub fn is_stale(&self) -> bool {
        self.read != self.text()
    }

    pub fn read_again(&mut self, catalog: &Catalog) {
        self.read = self.text().to_owned();
        self.stretches = sketch::highlight(&self.read, catalog.dialect);
        let parsed = Sketch::parse(&self.read, catalog);
        if let Ok(sketch) = &parsed {
            self.queries = QueryNames::of(sketch);
        }
        self.mistake = parsed.err().filter(|_| !self.is_blank());
    }

    /// Offers completions at the cursor. Unless `asked`, only where they are likely to be wanted.
    pub fn suggest(&mut self, catalog: &Catalog, asked: bool) {
        self.completion =
            Completion::at(self.text(), self.input.cursor(), &self.stretches, catalog, asked);
    }

    pub fn complete(&mut self) {
        let Some(Completion { span, items, at, .. }) = self.completion.take() else { return };
        let Some(item) = items.get(at) else { return };
        self.input.select(span.clone());
        self.input.insert(&item.text);
        if let Some(blank) = &item.blank {
            self.input.select(span.start + blank.start..span.start + blank.end);
        }
    }
}

/// The names of the holes among some stretches, in order and with repeats.
pub fn hole_names(stretches: &[(Span, Highlight)]) -> impl DoubleEndedIterator<Item = &str> {
    stretches.iter().filter_map(|(_, kind)| match kind {
        Highlight::Hole(name) => Some(name.as_str()),
        _ => None,
    })
}
