//! The test's own socket on a [`Lan`], to speak to real processes and to listen to them.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, UdpSocket};
use std::time::Instant;

use mazewar::PlayerId;
use mazewar::ratpack::{Body, GROUP, JoinCode, Message, Sequence};
use socket2::{Domain, Socket, Type};

use super::process::{Lan, PATIENCE};
use super::rig::{is_join_request, is_status, name_of};

pub struct Wire {
    listener: UdpSocket,
    sender: UdpSocket,
    group: SocketAddrV4,
    own: SocketAddr,
    sent: u32,
}

impl Wire {
    pub fn tap(lan: &Lan) -> Self {
        Self::on_port(lan.port())
    }

    pub fn on_port(port: u16) -> Self {
        let group = SocketAddrV4::new(GROUP, port);
        let [listener, sender] =
            [(); 2].map(|()| Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap());
        listener.set_reuse_address(true).unwrap();
        listener.set_read_timeout(Some(PATIENCE)).unwrap();
        #[cfg(target_os = "macos")]
        listener.set_reuse_port(true).unwrap();
        let ip = if cfg!(windows) { Ipv4Addr::UNSPECIFIED } else { GROUP };
        listener.bind(&SocketAddrV4::new(ip, port).into()).unwrap();
        listener.join_multicast_v4(&GROUP, &Ipv4Addr::LOCALHOST).unwrap();
        sender.set_read_timeout(Some(PATIENCE)).unwrap();
        sender.set_multicast_ttl_v4(0).unwrap();
        sender.set_multicast_if_v4(&Ipv4Addr::LOCALHOST).unwrap();
        sender.bind(&SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0).into()).unwrap();
        let own = sender.local_addr().unwrap().as_socket().unwrap();
        Self { own, listener: listener.into(), sender: sender.into(), group, sent: 0 }
    }

    pub fn send_bytes(&self, datagram: &[u8]) {
        self.sender.send_to(datagram, self.group).unwrap();
    }

    /// The next datagram that we did not send ourselves, unless there is a long silence.
    pub fn receive(&self) -> Option<Vec<u8>> {
        self.receive_from().map(|(datagram, _)| datagram)
    }

    pub fn receive_from(&self) -> Option<(Vec<u8>, SocketAddr)> {
        std::iter::from_fn(|| read(&self.listener)).find(|&(_, from)| from != self.own)
    }

    pub fn send_direct(&self, datagram: &[u8], to: SocketAddr) {
        self.sender.send_to(datagram, to).unwrap();
    }

    /// The next datagram that was unicast to us.
    pub fn receive_direct(&self) -> Option<Vec<u8>> {
        read(&self.sender).map(|(datagram, _)| datagram)
    }

    pub fn send(&mut self, source: PlayerId, destination: PlayerId, body: Body) {
        self.sent += 1;
        self.send_bytes(
            &Message { source, destination, sequence: Sequence(self.sent), body }.encode(),
        );
    }

    /// The next message whose body `matches`.
    pub fn expect(&self, matches: impl Fn(Body) -> bool) -> Message {
        let deadline = Instant::now() + PATIENCE;
        loop {
            assert!(Instant::now() < deadline, "the message was never sent");
            match Message::decode(&self.receive().expect("nothing was sent")) {
                Ok(message) if matches(message.body) => return message,
                _ => {}
            }
        }
    }

    /// Lets the next searcher into a match with a puppet that then stays silent. Gives its id.
    pub fn admit_searcher(&mut self, puppet: PlayerId) -> PlayerId {
        let id = self.expect(is_join_request).source;
        let (code, name) = (JoinCode::Accept, name_of(puppet));
        self.send(puppet, id, Body::JoinGameResponse { code, name, total_players: 1 });
        self.expect(is_status);
        id
    }
}

fn read(socket: &UdpSocket) -> Option<(Vec<u8>, SocketAddr)> {
    let mut buffer = [0; 2048];
    let (length, from) = socket.recv_from(&mut buffer).ok()?;
    Some((buffer[..length].to_vec(), from))
}
