//! Finding the UDP datagram in a captured frame, and wrapping a datagram in a frame for recording.

use std::net::SocketAddrV4;
use std::time::Duration;

use bytes::Bytes;
use etherparse::{EtherType, LaxNetSlice, LaxSlicedPacket, PacketBuilder, TransportSlice};
use pcap_file::DataLink;

use crate::net::Packet;

/// The layout of the header that a link type puts before its payload.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    header_length: usize,
    /// Where in the header the EtherType is, which names the payload's protocol. Without an
    /// EtherType, we take the payload for IP.
    ether_type_at: Option<usize>,
    /// Whether the header says by which interface, and in which direction, the frame passed.
    tells_path: bool,
}

impl Framing {
    /// The framing of `link`, or `None` if we cannot read that link type.
    pub fn of(link: DataLink) -> Option<Self> {
        // In a pcap file, the upper bits of the link type only describe the frame check sequence.
        let link = DataLink::from(u32::from(link) & 0xffff);

        let (header_length, ether_type_at, tells_path) = match link {
            DataLink::ETHERNET => (14, Some(12), false),
            DataLink::LINUX_SLL => (16, Some(14), true),
            DataLink::LINUX_SLL2 => (20, Some(0), true),
            DataLink::NULL | DataLink::LOOP => (4, None, false),
            // The BSDs have numbers of their own for raw IP.
            DataLink::RAW | DataLink::IPV4 | DataLink::Unknown(12 | 14) => (0, None, false),
            _ => return None,
        };
        Some(Self { header_length, ether_type_at, tells_path })
    }

    /// Returns the datagram in `frame`, or `None` unless the frame holds UDP over IPv4.
    ///
    /// The second result is the frame's header if that tells by which path the frame came, and is
    /// empty otherwise. It helps to recognise a datagram that was captured on several interfaces.
    pub fn unwrap(self, time: Duration, frame: &[u8]) -> Option<(Packet, &[u8])> {
        let (header, payload) = frame.split_at_checked(self.header_length)?;

        // Lax parsing accepts a frame of which the capture kept only the start.
        let sliced = match self.ether_type_at {
            Some(at) => {
                let ether_type = EtherType(u16::from_be_bytes([header[at], header[at + 1]]));
                LaxSlicedPacket::from_ether_type(ether_type, payload)
            }
            None => LaxSlicedPacket::from_ip(payload).ok()?,
        };
        let (Some(LaxNetSlice::Ipv4(ip)), Some(TransportSlice::Udp(udp))) =
            (sliced.net, sliced.transport)
        else {
            return None;
        };

        let packet = Packet {
            time,
            from: SocketAddrV4::new(ip.header().source_addr(), udp.source_port()),
            to: SocketAddrV4::new(ip.header().destination_addr(), udp.destination_port()),
            bytes: Bytes::copy_from_slice(udp.payload()),
            is_cut: usize::from(udp.length()) > udp.slice().len(),
        };
        let path = if self.tells_path { header } else { &[] };
        Some((packet, path))
    }
}

/// The Ethernet frame that would have carried `packet`. A socket does not show us hardware
/// addresses, so we make them up from the IP addresses.
pub fn in_ethernet(Packet { from, to, bytes, .. }: &Packet) -> Vec<u8> {
    let hardware = |address: &SocketAddrV4| match address.ip().octets() {
        // The standard mapping of a multicast group to an Ethernet address.
        [_, b, c, d] if address.ip().is_multicast() => [0x01, 0x00, 0x5e, b & 0x7f, c, d],
        // A first byte of 2 marks an address as locally administered.
        [a, b, c, d] => [0x02, 0x00, a, b, c, d],
    };

    let mut frame = Vec::new();
    PacketBuilder::ethernet2(hardware(from), hardware(to))
        .ipv4(from.ip().octets(), to.ip().octets(), 1)
        .udp(from.port(), to.port())
        .write(&mut frame, bytes)
        .expect("what came in a datagram fits in one");
    frame
}
