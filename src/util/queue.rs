//! The one kind of queue that input from outside may fill.
//!
//! A full queue drops its oldest item instead of growing, so a flood cannot use up our memory.

use std::collections::VecDeque;

/// A first-in, first-out queue of at most `LIMIT` items.
#[derive(Clone, Debug)]
pub(crate) struct Bounded<T, const LIMIT: usize>(VecDeque<T>);

impl<T, const LIMIT: usize> Bounded<T, LIMIT> {
    /// Appends `item`. If the queue was full, removes the oldest item and returns it.
    pub fn push(&mut self, item: T) -> Option<T> {
        let evicted = if self.0.len() == LIMIT { self.0.pop_front() } else { None };
        self.0.push_back(item);
        evicted
    }

    pub fn pop(&mut self) -> Option<T> {
        self.0.pop_front()
    }

    pub fn retain(&mut self, keep: impl FnMut(&mut T) -> bool) {
        self.0.retain_mut(keep);
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.0.iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }
}

impl<T, const LIMIT: usize> Default for Bounded<T, LIMIT> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}
