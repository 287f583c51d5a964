//! Counting connections, and turning away those for which there is no room.

use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;
use std::sync::Weak;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytes::BufMut;
use tokio::io::{self, AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

/// More than one address may have by default, so that no one address keeps the others out.
const MAX_NOT_LOGGED_IN: usize = 192;
const REFUSING: Duration = Duration::from_secs(1);

/// A connection counts for as long as its ticket lives.
#[derive(Debug)]
pub struct Ticket {
    origin: IpAddr,
    is_logged_in: AtomicBool,
}

impl Ticket {
    pub fn log_in(&self) {
        self.is_logged_in.store(true, Ordering::Relaxed);
    }
}

#[derive(Debug)]
pub struct Admission {
    tickets: Vec<Weak<Ticket>>,
    max_connections: usize,
    max_per_address: usize,
}

impl Admission {
    pub fn new(max_connections: usize, max_per_address: usize) -> Self {
        Self { tickets: Vec::new(), max_connections, max_per_address }
    }

    /// An error is the reason to give.
    pub fn admit(&mut self, address: IpAddr) -> Result<Arc<Ticket>, &'static str> {
        let origin = match address.to_canonical() {
            // One household has a whole /64.
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        };
        self.tickets.retain(|it| it.strong_count() > 0);
        let count = |holds: &dyn Fn(&Ticket) -> bool| {
            self.tickets.iter().filter_map(Weak::upgrade).filter(|it| holds(it)).count()
        };
        if self.tickets.len() >= self.max_connections {
            Err("This Mazewar server is full. Try again later.")
        } else if count(&|it| it.origin == origin) >= self.max_per_address {
            Err("There are too many connections from your address.")
        } else if count(&|it| !it.is_logged_in.load(Ordering::Relaxed)) >= MAX_NOT_LOGGED_IN {
            Err("Too many are logging in. Try again in a minute.")
        } else {
            let ticket = Arc::new(Ticket { origin, is_logged_in: AtomicBool::new(false) });
            self.tickets.push(Arc::downgrade(&ticket));
            Ok(ticket)
        }
    }
}

/// Gives `reason` before any key exchange, where it costs us nothing and clients still print it.
pub async fn refuse(mut stream: TcpStream, reason: &str) {
    let refusal = async {
        stream
            .write_all(&[&b"SSH-2.0-mazewar\r\n"[..], &disconnect_packet(reason)].concat())
            .await?;
        // Closing with its greeting unread would reset the connection, and lose our words.
        io::copy(&mut stream.take(16 * 1024), &mut io::sink()).await
    };
    let _ = timeout(REFUSING, refusal).await;
}

/// RFC 4253, sections 6 and 11.1.
fn disconnect_packet(reason: &str) -> Vec<u8> {
    const DISCONNECT: u8 = 1;
    const TOO_MANY_CONNECTIONS: u32 = 12;
    let payload = 1 + 4 + 4 + reason.len() + 4;
    let padding = (5 + payload + 4).next_multiple_of(8) - 5 - payload;
    let mut packet = Vec::new();
    packet.put_u32((1 + payload + padding) as u32);
    packet.put_slice(&[padding as u8, DISCONNECT]);
    packet.put_u32(TOO_MANY_CONNECTIONS);
    packet.put_u32(reason.len() as u32);
    packet.put_slice(reason.as_bytes());
    // An empty language tag, and the padding.
    packet.put_bytes(0, 4 + padding);
    packet
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bound_holds_until_a_ticket_is_dropped_or_logs_in() {
        let mut admission = Admission::new(200, 100);
        let mut admit = |address: &str, count| {
            (0..count)
                .map(|_| admission.admit(address.parse().unwrap()))
                .collect::<Result<Vec<_>, _>>()
        };
        let mut house = admit("2001:db8::1", 100).unwrap();
        assert!(admit("2001:db8::2", 1).unwrap_err().contains("your address"));
        let others = admit("192.0.2.1", 92).unwrap();
        assert!(admit("192.0.2.2", 1).unwrap_err().contains("logging in"));
        others.iter().for_each(|it| it.log_in());
        let _last = admit("192.0.2.2", 8).unwrap();
        assert!(admit("192.0.2.3", 1).unwrap_err().contains("full"));
        house.pop();
        assert!(admit("2001:db8::2", 1).is_ok());
    }
}
