//! Moving a cursor in a list of anything, and scrolling to keep it in view.

use super::command::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    By(isize),
    Pages(isize),
    Across(isize),
    First,
    Last,
}

impl Motion {
    pub fn of(command: Command) -> Option<Self> {
        Some(match command {
            Command::Up => Self::By(-1),
            Command::Down => Self::By(1),
            Command::Left => Self::Across(-1),
            Command::Right => Self::Across(1),
            Command::PageUp => Self::Pages(-1),
            Command::PageDown => Self::Pages(1),
            Command::First => Self::First,
            Command::Last => Self::Last,
            _ => return None,
        })
    }

    /// Where a cursor ends up among `count` items, of which `page` are in view.
    pub fn apply(self, at: usize, count: usize, page: usize) -> usize {
        let to = match self {
            Self::By(by) => at.saturating_add_signed(by),
            Self::Pages(by) => at.saturating_add_signed(by * page.max(1) as isize),
            Self::Across(_) => at,
            Self::First => 0,
            Self::Last => count,
        };
        to.min(count.saturating_sub(1))
    }
}

/// The first item to show: as near to `top` as keeps `at` in view and wastes no room.
pub fn scroll(top: usize, at: usize, count: usize, room: usize) -> usize {
    top.min(count.saturating_sub(room)).max((at + 1).saturating_sub(room)).min(at)
}
