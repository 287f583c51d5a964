//! The simulator's model of a stock client, on a real socket and the real clock.

use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use super::process::{Lan, eventually};
use super::sim::{Nap, Stock};
use super::wire::Wire;

pub struct LiveStock {
    model: Arc<Mutex<Stock>>,
    started: Instant,
}

impl LiveStock {
    pub fn start(lan: &Lan) -> Self {
        let (wire, started) = (Arc::new(Wire::tap(lan)), Instant::now());
        let model = Arc::new(Mutex::new(Stock::start(Duration::ZERO, 1)));
        let (listener, weak) = (Arc::clone(&wire), Arc::downgrade(&model));
        thread::spawn(move || {
            while let (Some(datagram), Some(model)) = (listener.receive(), weak.upgrade()) {
                model.lock().unwrap().receive(started.elapsed(), datagram.into());
            }
        });
        let weak = Arc::downgrade(&model);
        thread::spawn(move || {
            while let Some(model) = weak.upgrade() {
                let mut model = model.lock().unwrap();
                if model.deadline().is_some_and(|due| due <= started.elapsed()) {
                    model.tick(started.elapsed());
                }
                std::iter::from_fn(|| model.poll_transmit()).for_each(|it| wire.send_bytes(&it));
                drop(model);
                thread::sleep(Duration::from_millis(5));
            }
        });
        Self { model, started }
    }

    pub fn model(&self) -> MutexGuard<'_, Stock> {
        self.model.lock().unwrap()
    }

    pub fn sleep(&self) {
        self.model().sleep(Nap::Stopped);
    }

    pub fn wake(&self) {
        self.model().wake(self.started.elapsed());
    }

    /// Fails if it exits or loses a seat on the way.
    #[track_caller]
    pub fn until_players(&self, count: usize) {
        eventually(|| {
            let model = self.model();
            assert_eq!((model.exit, &model.leaks), (None, &Vec::new()));
            let members = model.members();
            (model.is_playing() && members.len() == count)
                .then_some(())
                .ok_or(format!("{members:?}"))
        });
    }
}
