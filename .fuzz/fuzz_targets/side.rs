//! Two real nodes, between which any side datagram may be dropped, repeated or damaged.
#![no_main]

use std::net::{Ipv4Addr, SocketAddrV4};
use std::num::NonZeroU32;
use std::time::{Duration, Instant, UNIX_EPOCH};

use arbitrary::Arbitrary;
use mazewar::{Command, Event, Maze, Node, NodeConfig, SideConfig, SideEvent};

const ADDRESS: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::LOCALHOST, 1);

#[derive(Arbitrary, Debug)]
enum Step {
    Wait {
        centiseconds: u8,
    },
    Say {
        node: bool,
        text: String,
    },
    Fire {
        node: bool,
    },
    /// Delivers one of the latest side datagrams, with some of its bytes replaced.
    Deliver {
        nth: u8,
        edits: Vec<(u8, u8)>,
    },
}

libfuzzer_sys::fuzz_target!(|steps: Vec<Step>| {
    let mut now = Instant::now();
    let mut nodes = ["Alice", "Bob"].map(|name| {
        let mut side = SideConfig::new(ADDRESS, UNIX_EPOCH);
        side.maze = Maze::parse("#####\n#...#\n#.#.#\n#...#\n#####", name).ok().map(Into::into);
        side.goal.seconds = NonZeroU32::new(3);
        let mut config = NodeConfig::new(name, 1);
        config.side = Some(side);
        Node::new(&config, now)
    });
    nodes[0].handle_command(now, Command::Found);
    let mut sent: Vec<(usize, Vec<u8>)> = Vec::new();
    for step in steps {
        for from in [1, 0] {
            while let Some(datagram) = nodes[from].poll_transmit() {
                nodes[1 - from].handle_datagram(now, &datagram);
            }
            let side = std::iter::from_fn(|| nodes[from].poll_side_transmit());
            sent.extend(side.map(|datagram| (1 - from, datagram.bytes.to_vec())));
            check(&mut nodes[from]);
        }
        match step {
            Step::Wait { centiseconds } => {
                now += Duration::from_millis(10 * u64::from(centiseconds));
                for node in &mut nodes {
                    node.handle_timeout(now);
                    assert!(node.poll_timeout().is_some_and(|next| next > now), "the node spins");
                }
            }
            Step::Say { node, text } => nodes[usize::from(node)].handle_chat(now, &text),
            Step::Fire { node } => nodes[usize::from(node)].handle_command(now, Command::Fire),
            Step::Deliver { nth, edits } => {
                let (to, mut bytes) = sent[sent.len() - 1 - usize::from(nth) % sent.len()].clone();
                let length = bytes.len();
                edits.into_iter().for_each(|(at, byte)| bytes[usize::from(at) % length] = byte);
                nodes[to].handle_side_datagram(now, ADDRESS, &bytes);
            }
        }
    }
});

fn check(node: &mut Node) {
    while let Some(event) = node.poll_event() {
        if let Event::Side(event) = event {
            assert!(!event.to_string().contains(char::is_control));
            assert!(!matches!(event, SideEvent::Chat { text, .. } if text.chars().count() > 200));
        }
    }
    let seen = node.snapshot();
    assert!(seen.players().filter_map(|it| it.pose).all(|pose| seen.maze.is_open(pose.cell)));
}
