//! Any frames and rosters from a member of an invited match, to one who also has an honest member.
#![no_main]

use std::net::SocketAddr;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use arbitrary::Arbitrary;
use iroh_base::{EndpointId, SecretKey};
use mazewar::PlayerId;
use mazewar::internals::internet::{Distance, Frame, Identity, Relays, RemoteMembers, Roster};
use serde_json::{Value, json};

const HONEST_ID: Identity = Identity::Player(PlayerId(7));

static KEYS: LazyLock<Vec<EndpointId>> =
    LazyLock::new(|| (0..=255).map(|it| SecretKey::from_bytes(&[it; 32]).public()).collect());
static RELAYS: LazyLock<Relays> = LazyLock::new(|| Relays::new(None, None).unwrap());

#[derive(Arbitrary, Debug)]
enum Step {
    Wait {
        deciseconds: u8,
    },
    Frame(Vec<u8>),
    Json(Vec<u8>),
    /// For each member: its key, its relay, its addresses and its players.
    Roster(Vec<(u8, Option<String>, Vec<SocketAddr>, Vec<u16>)>),
    /// The liar has the code, so it can connect under any key but ours and the honest one.
    Connect(u8),
    Speak(u16),
}

libfuzzer_sys::fuzz_target!(|steps: Vec<Step>| {
    let (start, [me, honest, liar]) = (Instant::now(), [0, 1, 2].map(|it| KEYS[it]));
    let (mut now, mut members) =
        (start, RemoteMembers::new(start, me, RELAYS.clone(), &[], Distance::Public));
    members.admit(now, honest).unwrap().hear(now, 0);
    members.identities.claim(honest, HONEST_ID);
    let mut strangers_dialled = 0;
    for step in steps {
        members.admit(now, liar).into_iter().for_each(|it| it.hear(now, 0));
        let mut roster: Option<Roster> = None;
        match step {
            // The honest member is silent throughout, which it may be for a minute.
            Step::Wait { deciseconds } => {
                now += Duration::from_millis(100) * deciseconds.into();
                now = now.min(start + Duration::from_secs(59));
            }
            Step::Frame(bytes) => {
                let frame = Frame::decode(bytes.into());
                assert_eq!(frame.as_ref().and_then(|it| Frame::decode(it.encode())), frame);
            }
            Step::Json(bytes) => roster = serde_json::from_slice(&bytes).ok(),
            Step::Roster(entries) => {
                let entries = Value::from_iter(entries.into_iter().map(|(key, relay, addresses, players)| {
                    let (endpoint, players) =
                        (KEYS[usize::from(key)].to_string(), Value::from_iter(players.iter().map(|it| format!("{it:x}"))));
                    json!({"endpoint": endpoint, "relay": relay, "addresses": addresses, "players": players})
                }));
                let text = json!({"protocol": 1, "group": "224.1.1.1:1", "members": entries});
                roster = serde_json::from_value(text).ok();
            }
            Step::Connect(key) => members
                .admit(now, KEYS[usize::from(key.max(2))])
                .into_iter()
                .for_each(|it| it.hear(now, 0)),
            Step::Speak(id) => {
                _ = members.identities.claim(liar, Identity::Player(PlayerId(id.into())))
            }
        }
        roster.inspect(|it| members.learn(now, liar, &it.members));
        for dial in members.poll_dials(now) {
            strangers_dialled += usize::from(members.get(dial.id).is_none());
            assert!(
                dial.id != me && dial.relay_urls().all(|url| RELAYS.urls().any(|it| it == url))
            );
            assert!(dial.ip_addrs().all(|&it| Distance::of(it) == Some(Distance::Public)));
        }
        // Four attempts each, for four strangers and one more in every 8 s.
        assert!(strangers_dialled <= 4 * (4 + (now - start).as_secs() as usize / 8));
        assert!(members.all().len() <= 80 && !members.identities.claim(liar, HONEST_ID));
    }
});
