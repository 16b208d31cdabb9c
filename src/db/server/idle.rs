//! The few connections that are kept open between calls.

use std::sync::{Mutex, MutexGuard, PoisonError};

const MOST: usize = 4;

pub struct Idle<C>(Mutex<Vec<C>>);

impl<C> Default for Idle<C> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<C> Idle<C> {
    pub fn take(&self) -> Option<C> {
        self.all().pop()
    }

    pub fn keep(&self, connection: C) {
        let mut all = self.all();
        if all.len() < MOST {
            all.push(connection);
        }
    }

    pub fn clear(&self) {
        self.all().clear();
    }

    fn all(&self) -> MutexGuard<'_, Vec<C>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
