//! Rooms: matches in memory, which open for their first guest and end with their last.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Weak};

use crate::game::Name;
use crate::net::{Hub, NetConfig, Reach};

/// Each guest in it holds one `Arc`, and they are counted by that.
#[derive(Debug)]
pub struct Room {
    pub number: u64,
    /// A private room has one.
    pub name: Option<Name>,
    pub hub: Hub,
    /// It has no end, since the server holds an `Arc` too.
    pub is_invited: bool,
    /// The people who have come by its invite.
    pub elsewhere: AtomicUsize,
}

/// `room` must be upgraded from the list, which makes it one `Arc` more than the guests'.
fn people(room: &Arc<Room>) -> usize {
    let guests = Arc::strong_count(room).saturating_sub(1 + usize::from(room.is_invited));
    guests + room.elsewhere.load(Ordering::Relaxed)
}

#[derive(Debug)]
pub struct Rooms {
    net: NetConfig,
    seats: usize,
    /// With the number of the last room to open.
    open: Mutex<(Vec<Weak<Room>>, u64)>,
}

impl Rooms {
    pub fn new(net: NetConfig, seats: usize) -> Self {
        Self { net, seats, open: Mutex::default() }
    }

    /// Makes `hub` the first public room, for as long as what this gives is held.
    pub fn open_invited(&self, hub: Hub) -> Arc<Room> {
        let room =
            Arc::new(Room { number: 0, name: None, hub, is_invited: true, elsewhere: 0.into() });
        self.lock().0.push(Arc::downgrade(&room));
        room
    }

    /// The room of that name, or else a public one with a free seat: the invited one, or the fullest.
    /// Says whether it was empty.
    pub fn enter(&self, name: Option<Name>) -> (Arc<Room>, bool) {
        let (open, last_number) = &mut *self.lock();
        open.retain(|it| it.strong_count() > 0);
        // One who finds a private room full waits there, as on a LAN.
        let rooms = open.iter().filter_map(Weak::upgrade).filter(|it| it.name == name);
        let with_seat = rooms.filter(|it| name.is_some() || people(it) < self.seats);
        if let Some(room) = with_seat.max_by_key(|it| (it.is_invited, people(it))) {
            let is_empty = people(&room) == 0;
            return (room, is_empty);
        }
        *last_number += 1;
        let hub = Hub::new(self.net.clone(), Reach::Room);
        let room = Arc::new(Room {
            number: *last_number,
            name,
            hub,
            is_invited: false,
            elsewhere: 0.into(),
        });
        open.push(Arc::downgrade(&room));
        (room, true)
    }

    /// The number and the hub of the public room to show: `shown` for as long as none is busier.
    pub fn busiest(&self, shown: Option<u64>) -> Option<(u64, Hub)> {
        let (open, _) = &*self.lock();
        let public = open.iter().filter_map(Weak::upgrade).filter(|it| it.name.is_none());
        let room = public.max_by_key(|it| (people(it), Some(it.number) == shown))?;
        Some((room.number, room.hub.clone()))
    }

    fn lock(&self) -> MutexGuard<'_, (Vec<Weak<Room>>, u64)> {
        self.open.lock().expect("nothing panics while it holds the lock")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn net() -> NetConfig {
        NetConfig {
            group: "224.1.1.1:1".parse().unwrap(),
            side_port: None,
            interface: None,
            ttl: 0,
        }
    }

    #[test]
    fn the_invited_match_gets_the_guests_for_whom_it_has_seats() {
        let rooms = Rooms::new(net(), 3);
        let invited = rooms.open_invited(Hub::new(net(), Reach::Internet));
        assert!(rooms.enter(None).1);
        invited.elsewhere.store(2, Ordering::Relaxed);
        let guests = [(); 3].map(|()| rooms.enter(None));
        assert_eq!(
            guests.each_ref().map(|it| (it.0.is_invited, it.1)),
            [(true, false), (false, true), (false, false)]
        );
        invited.elsewhere.store(0, Ordering::Relaxed);
        assert!(rooms.enter(None).0.is_invited);
    }

    #[test]
    fn guests_fill_the_fullest_room_and_an_empty_one_ends() {
        let rooms = Rooms::new(net(), 3);
        let mut guests: Vec<_> = (0..7).map(|_| rooms.enter(None).0).collect();
        assert_eq!(guests.iter().map(|it| it.number).collect::<Vec<_>>(), [1, 1, 1, 2, 2, 2, 3]);
        guests.remove(0);
        assert_eq!(rooms.busiest(Some(1)).unwrap().0, 2);
        assert_eq!(rooms.enter(None).0.number, 1);

        let den = Some(Name::new("den"));
        let private: Vec<_> = (0..4).map(|_| rooms.enter(den)).collect();
        assert!(
            private
                .iter()
                .enumerate()
                .all(|(nth, (room, is_new))| room.number == 4 && *is_new == (nth == 0))
        );
        guests.clear();
        assert!(rooms.busiest(None).is_none() && rooms.enter(None).1);
    }
}
