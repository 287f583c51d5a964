//! A bad network for real processes, without leaving loopback: each has a port of its own, and a
//! relay copies datagrams between the ports, or does not.

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::process::Lan;
use super::wire::Wire;

pub struct Relay {
    pub lans: Vec<Lan>,
    pub faults: Arc<Mutex<Faults>>,
}

pub struct Faults {
    pub loss: f64,
    /// Datagrams pass only between ports on the same island.
    pub islands: Vec<usize>,
    /// Nothing passes from the first port of a pair to the second.
    pub cuts: Vec<(usize, usize)>,
}

impl Relay {
    pub fn new(ports: usize) -> Self {
        let lans: Vec<_> = (0..ports).map(|_| Lan::new()).collect();
        let faults =
            Arc::new(Mutex::new(Faults { loss: 0.0, islands: vec![0; ports], cuts: Vec::new() }));
        let wires: Arc<Vec<_>> = Arc::new(lans.iter().map(Wire::tap).collect());
        for from in 0..ports {
            let (wires, faults) = (Arc::clone(&wires), Arc::downgrade(&faults));
            let mut rng = ChaCha8Rng::seed_from_u64(from as u64);
            thread::spawn(move || {
                while let (Some(datagram), Some(faults)) = (wires[from].receive(), faults.upgrade())
                {
                    let Faults { loss, islands, cuts } = &*faults.lock().unwrap();
                    for to in (0..ports).filter(|&to| to != from && islands[to] == islands[from]) {
                        if !cuts.contains(&(from, to)) && !rng.random_bool(*loss) {
                            wires[to].send_bytes(&datagram);
                        }
                    }
                }
            });
        }
        Self { lans, faults }
    }
}

/// Joins the side channels of two processes that have different side ports, and loses some of what
/// passes. Each takes the relay for the other, so unicast comes this way too.
pub fn relay_side_channel(side_ports: [u16; 2], loss: f64) {
    let wires = Arc::new(side_ports.map(Wire::on_port));
    let addresses = Arc::new([OnceLock::new(), OnceLock::new()]);
    for (from, is_direct) in [(0, false), (1, false), (0, true), (1, true)] {
        let (wires, addresses) = (Arc::clone(&wires), Arc::clone(&addresses));
        let mut rng = ChaCha8Rng::seed_from_u64(2 * from as u64 + u64::from(is_direct));
        let mut passes = move || !rng.random_bool(loss);
        thread::spawn(move || -> Option<()> {
            loop {
                if is_direct {
                    let datagram = wires[from].receive_direct()?;
                    if let Some(&to) = addresses[1 - from].get().filter(|_| passes()) {
                        wires[1 - from].send_direct(&datagram, to);
                    }
                } else {
                    let (datagram, sender) = wires[from].receive_from()?;
                    addresses[from].get_or_init(|| sender);
                    if passes() {
                        wires[1 - from].send_bytes(&datagram);
                    }
                }
            }
        });
    }
}
