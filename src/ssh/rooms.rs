//! Rooms: matches in memory, which open for their first guest and end with their last.

use std::sync::{Arc, Mutex, Weak};

use crate::game::Name;
use crate::net::{Hub, NetConfig, Reach};

/// Each guest in it holds one `Arc`, and nobody else does. So their count is that of the guests.
#[derive(Debug)]
pub struct Room {
    pub number: u64,
    /// A private room has one.
    pub name: Option<Name>,
    pub hub: Hub,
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

    /// The room of that name, or else the fullest public one with a free seat. Says whether it is new.
    pub fn enter(&self, name: Option<Name>) -> (Arc<Room>, bool) {
        let (open, last_number) =
            &mut *self.open.lock().expect("nothing panics while it holds the lock");
        open.retain(|it| it.strong_count() > 0);
        // One who finds a private room full waits there, as on a LAN.
        let with_seat = open.iter().filter(|it| name.is_some() || it.strong_count() < self.seats);
        if let Some(room) = fullest(with_seat, name) {
            return (room, false);
        }
        *last_number += 1;
        let room = Arc::new(Room {
            number: *last_number,
            name,
            hub: Hub::new(self.net.clone(), Reach::Room),
        });
        open.push(Arc::downgrade(&room));
        (room, true)
    }

    /// The number and the hub of the public room to show: `shown` for as long as none is busier.
    pub fn busiest(&self, shown: Option<u64>) -> Option<(u64, Hub)> {
        let (open, _) = &*self.open.lock().expect("nothing panics while it holds the lock");
        let public = open.iter().filter_map(Weak::upgrade).filter(|it| it.name.is_none());
        let room = public.max_by_key(|it| (Arc::strong_count(it), Some(it.number) == shown))?;
        Some((room.number, room.hub.clone()))
    }
}

fn fullest<'a>(
    rooms: impl Iterator<Item = &'a Weak<Room>>,
    name: Option<Name>,
) -> Option<Arc<Room>> {
    rooms.filter_map(Weak::upgrade).filter(|it| it.name == name).max_by_key(Arc::strong_count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guests_fill_the_fullest_room_and_an_empty_one_ends() {
        let net = NetConfig {
            group: "224.1.1.1:1".parse().unwrap(),
            side_port: None,
            interface: None,
            ttl: 0,
        };
        let rooms = Rooms::new(net, 3);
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
