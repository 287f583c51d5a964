//! Three meshes on a network that loses, repeats, damages and misdirects their messages. None may
//! panic, spin, or send to an address outside its scope.
#![no_main]

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use arbitrary::Arbitrary;
use mazewar::internals::{
    Channel, Destination, Member, Mesh, Message, NodeId, NodeKind, PlayerInfo,
};
use mazewar::{Name, PlayerId, Who};

#[derive(Arbitrary, Debug)]
enum Step {
    Wait(u16),
    Deliver,
    Lose,
    Repeat,
    Damage(u8, u8),
    ForgeSource(u32, u16),
    Inject(u8, Vec<u8>),
    Multicast(u8, u8),
    Join(u8, u8),
    Leave(u8),
}

fn address(index: usize) -> SocketAddrV4 {
    SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, index as u8 + 1), 4000 + index as u16)
}

libfuzzer_sys::fuzz_target!(|steps: Vec<Step>| {
    let (mut now, group) = (Instant::now(), "224.1.1.1:5016".parse().unwrap());
    let who = Who { id: PlayerId(1), name: Name::new("rat") };
    let mut meshes = [(1, NodeKind::Person), (2, NodeKind::Guest), (3, NodeKind::Onlooker)].map(
        |(id, node_kind)| {
            let mut mesh = Mesh::new(now, group, 12358, node_kind, (id, id.into()));
            mesh.profile = (node_kind != NodeKind::Onlooker).then_some(PlayerInfo {
                who,
                protocol: 1,
                is_playing: true,
            });
            mesh
        },
    );
    // The receiver, the source and the bytes.
    let mut wire = std::collections::VecDeque::<(usize, SocketAddrV4, Vec<u8>)>::new();
    let pick = |index: u8| usize::from(index) % 3;
    for step in steps {
        match (step, wire.front_mut()) {
            (Step::Wait(millis), _) => {
                now += Duration::from_millis(millis.into());
                meshes.iter_mut().for_each(|mesh| mesh.handle_timeout(now));
                assert!(meshes.iter().all(|mesh| mesh.poll_timeout() > now));
            }
            (Step::Deliver, Some(_)) => {
                let (to, from, bytes) = wire.pop_front().unwrap();
                if let Some(message) = Message::decode(&bytes.into()) {
                    assert_eq!(Message::decode(&message.encode()).as_ref(), Some(&message));
                    meshes[to].handle_message(now, from, message);
                }
            }
            (Step::Lose, _) => drop(wire.pop_front()),
            (Step::Repeat, Some(first)) => {
                let copy = first.clone();
                wire.push_back(copy);
            }
            (Step::Damage(at, value), Some((.., bytes))) => {
                bytes.get_mut(usize::from(at)).into_iter().for_each(|byte| *byte = value)
            }
            (Step::ForgeSource(ip, port), Some(first)) => {
                first.1 = SocketAddrV4::new(ip.into(), port)
            }
            (Step::Inject(to, bytes), _) => {
                wire.push_front((pick(to), address(7), [b"MD\x01", &bytes[..]].concat()))
            }
            (Step::Multicast(from, to), _) => {
                meshes[pick(from)].forward(now, Channel::Side, &"beacon".into());
                meshes[pick(to)].handle_multicast(now, address(pick(from)), Channel::Side, 225);
            }
            (Step::Join(from, to), _) => {
                let host = Member { node: NodeId(pick(to) as u32 + 1), address: address(pick(to)) };
                meshes[pick(from)].join(now, host);
            }
            (Step::Leave(index), _) => meshes[pick(index)].leave(now),
            _ => {}
        }
        for (from, mesh) in meshes.iter_mut().enumerate() {
            while let Some((to, message)) = mesh.poll_transmit() {
                let unicast = match to {
                    Destination::Node(to) | Destination::Asker(to) => Some(*to.ip()),
                    _ => None,
                };
                let is_shared = |ip: Ipv4Addr| ip.octets()[0] == 100 && ip.octets()[1] >> 6 == 1;
                assert!(
                    unicast.is_none_or(|ip| ip.is_private() || ip.is_loopback() || is_shared(ip))
                );
                let receivers =
                    (0..3).filter(|&it| unicast.is_none_or(|ip| ip == *address(it).ip()));
                wire.extend(receivers.map(|it| (it, address(from), message.encode().to_vec())));
            }
        }
        wire.truncate(64);
    }
});
