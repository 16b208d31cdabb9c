//! Writes a sketch with its fillings spliced into the user's own text, as SQL or as a refined
//! sketch. Everything between the splices is copied, so layout and comments are kept.

mod headers;
mod join;
mod naming;
mod operations;
mod reference;
mod rewrite;
mod rows;
mod term;

use super::lexer::is_name_part;
use super::plan::*;
use super::*;
use naming::Naming;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Sql,
    Sketch,
}

pub struct Writer<'a> {
    sketch: &'a Sketch,
    plan: &'a Plan,
    catalog: &'a Catalog,
    filling: &'a Filling,
    naming: Naming<'a>,
    form: Form,
    out: Rendered,
    /// Space before this offset ends a comment, so it must stay.
    floor: usize,
    /// The last thing written was a comment that runs to the end of its line.
    in_comment: bool,
    /// What was left out last makes the space after it needless.
    skip_space: bool,
    /// What was written last was spliced in, so it may run into what comes next.
    seam: bool,
    /// For each scope, the space that lines up with its `FROM`.
    indents: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(sketch: &'a Sketch, filling: &'a Filling, catalog: &'a Catalog, form: Form) -> Self {
        Self {
            sketch,
            plan: &sketch.plan,
            catalog,
            filling,
            naming: Naming::new(sketch, filling, catalog, form),
            form,
            out: Rendered::default(),
            floor: 0,
            in_comment: false,
            skip_space: false,
            seam: false,
            indents: vec![String::new(); sketch.plan.scopes.len()],
        }
    }

    pub fn whole(mut self) -> Rendered {
        let text = &self.sketch.text;
        if self.form == Form::Sketch {
            self.range(&(0..text.len()));
        } else {
            self.skip_space = true;
            self.range(&(0..text.len()));
            self.out.text.truncate(self.out.text.trim_end().len());
        }
        self.out.marks.sort_by_key(|(span, _)| span.start);
        self.out
    }

    /// Writes a part of the sketch with the splices that lie within it.
    fn range(&mut self, span: &Span) {
        let first = self.plan.splices.partition_point(|splice| splice.span.start < span.start);
        self.range_from(span, first);
    }

    /// Writes what a splice covers, as if it were not there.
    fn inside(&mut self, splice: usize) {
        self.range_from(&self.plan.splices[splice].span, splice + 1);
    }

    fn range_from(&mut self, span: &Span, first: usize) {
        let mut at = span.start;
        let splices = self.plan.splices.iter().enumerate().skip(first);
        for (index, splice) in splices.take_while(|(_, splice)| splice.span.start < span.end) {
            if splice.span.start >= at && splice.span.end <= span.end {
                self.copy(&(at..splice.span.start));
                self.apply(index);
                at = splice.span.end;
            }
        }
        self.copy(&(at..span.end));
    }

    fn apply(&mut self, index: usize) {
        let Splice { span, change } = &self.plan.splices[index];
        let sql = self.form == Form::Sql;
        match change {
            Change::Implied(site) => {
                self.inside(index);
                self.implied_from(*site);
            }
            Change::From(scope) => {
                self.indents[*scope] = self.indent();
                self.copy(span);
            }
            Change::Site(site) => self.written_site(*site, index),
            Change::Slot { derived, slot } => self.slot(*derived, *slot, index),
            Change::Unnamed(entry) => {
                self.inside(index);
                if let Some(name) = self.naming.entry_name(*entry) {
                    self.write(&format!(" {name}"));
                }
            }
            Change::Reference(reference) => self.reference(*reference),
            Change::Filter(scope) => self.filter(*scope, index),
            Change::LastKey(scope) => self.last_key(*scope, index),
            Change::Aggregate(call) => self.aggregate(*call, index),
            Change::Constant => self.constant(index),
            Change::Truth(reference, truth) => self.truth(*reference, *truth, index),
            Change::Aside if sql => self.leave_out(span),
            Change::Aside => self.inside(index),
            Change::Bracket(site, needless) => {
                // Around a single table PostgreSQL refuses them, and SQLite forgets its alias.
                let join = self.naming.join(self.plan.sites[*site].source);
                if sql && *needless || join.complete && join.tables.len() == 1 {
                    self.leave_out(span);
                } else {
                    self.copy(span);
                }
            }
            Change::Comment(to_line_end) => {
                self.copy(span);
                self.in_comment = *to_line_end;
            }
            Change::Hyphen | Change::OddSpace if sql => {
                if !self.out.text.is_empty() {
                    self.append(" ");
                }
            }
            Change::Text(text, reads_as_name) if sql || *reads_as_name && self.naming.refined => {
                self.write(&self.catalog.dialect.text(text));
            }
            Change::Hyphen | Change::OddSpace | Change::Text(..) => self.copy(span),
        }
    }

    /// Takes the space on one side along, so that no gap or empty line is left.
    fn leave_out(&mut self, span: &Span) {
        let opens = &self.sketch.text[span.clone()] == "(";
        let kept = self.out.text.trim_end().len();
        self.skip_space = opens || kept < self.floor;
        if !self.skip_space {
            self.out.text.truncate(kept);
        }
        self.seam = true;
    }

    fn copy(&mut self, span: &Span) {
        let text = &self.sketch.text[span.clone()];
        self.append(if self.skip_space { text.trim_start() } else { text });
    }

    /// Writes something that is not the user's text.
    fn write(&mut self, text: &str) {
        self.seam = true;
        self.append(text);
        self.seam = true;
    }

    fn append(&mut self, text: &str) {
        let Some(first) = text.chars().next() else { return };
        let last = self.out.text.chars().next_back().filter(|_| self.seam);
        let is_word = |letter: char| is_name_part(letter) || matches!(letter, '\'' | '"' | '?');
        if last.is_some_and(|last| is_word(last) && is_word(first) || last == '-' && first == '-') {
            self.out.text.push(' ');
        }
        if let Some(line_end) = text.find('\n').filter(|_| self.in_comment) {
            self.floor = self.out.text.len() + line_end + 1;
            self.in_comment = false;
        }
        self.out.text.push_str(text);
        (self.seam, self.skip_space) = (false, false);
    }

    /// Marks what `write` adds as standing for the hole.
    fn marked(&mut self, hole: Option<HoleId>, write: impl FnOnce(&mut Self)) {
        let start = self.out.text.len();
        write(self);
        let written = self.out.text.get(start..).unwrap_or_default();
        let span = self.out.text.len() - written.trim_start().len()..self.out.text.len();
        self.out.marks.extend(hole.map(|hole| (span, hole)));
    }

    /// Space as wide as the present line so far.
    fn indent(&self) -> String {
        let line = self.out.text.rsplit('\n').next().unwrap_or_default();
        let blank = |letter: char| match letter {
            '\t' => "\t".to_owned(),
            _ => " ".repeat(unicode_width::UnicodeWidthChar::width(letter).unwrap_or(0)),
        };
        line.chars().map(blank).collect()
    }

    fn line_break(&self) -> &'static str {
        if self.sketch.text.contains("\r\n") { "\r\n" } else { "\n" }
    }

    fn quote(&self, name: &str) -> String {
        self.catalog.dialect.quote(name)
    }
}
