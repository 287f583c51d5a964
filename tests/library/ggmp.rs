//! GGMP by itself: its bytes, its timers and its queues, and a channel over every kind of link.

use std::collections::HashSet;
use std::num::NonZeroU8;
use std::time::{Duration, Instant};

use crate::support::sim::{LinkQuality, SimulatedNetwork};
use mazewar::ggmp::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

const ALICE: ClientId = ClientId::new(0x0a0b0c);
const BOB: ClientId = ClientId::new(2);

fn endpoint(on_loss: OnLoss) -> Endpoint {
    Endpoint::new(ALICE, MessageId(0x21), on_loss)
}

fn sent(endpoint: &mut Endpoint) -> Vec<Message> {
    std::iter::from_fn(|| endpoint.poll_transmit()).collect()
}

fn id_of(message: &Message) -> u32 {
    let (Message::Payload { id, .. } | Message::Ack { parent: id, .. }) = message;
    id.0
}

fn ack(id: u32) -> Message {
    Message::Ack { client: BOB, parent: MessageId(id) }
}

/// When each id goes out in the first `ms` milliseconds, if nobody answers.
fn schedule(endpoint: &mut Endpoint, start: Instant, ms: u128) -> Vec<(u128, u32)> {
    let mut times: Vec<_> = sent(endpoint).iter().map(|it| (0, id_of(it))).collect();
    while let Some(now) = endpoint.poll_timeout().filter(|&it| (it - start).as_millis() <= ms) {
        endpoint.handle_timeout(now);
        times.extend(sent(endpoint).iter().map(|it| ((now - start).as_millis(), id_of(it))));
    }
    times
}

#[test]
fn each_type_has_the_bytes_of_the_reference() {
    let action = Action { actor: 1, action: 0x30, conditions: [0xfd07, 0xe9c0] };
    let fields = "00000001 00000030 0000fd07 0000e9c0";
    let chunk = Chunk::new(vec![0xf3, 0xf4].into()).unwrap();
    let hex = |message: &Message| -> String {
        message.encode().iter().map(|byte| format!("{byte:02x}")).collect()
    };
    for (body, head, rest) in [
        (Body::Action(action), 0x00, fields),
        (Body::ActionExtended(action), 0x04, fields),
        (Body::Data(MessageId(7), chunk.clone()), 0x0e, "00000007 02 f3f4"),
        (Body::DataEnd(MessageId(7), chunk), 0x12, "00000007 02 f3f4"),
    ] {
        for wants_ack in [false, true] {
            let (id, body) = (MessageId(0x21), body.clone());
            let message = Message::Payload { client: ALICE, id, wants_ack, body };
            let expected = format!("{:02x} 0a0b0c 00000021 {rest}", head + u8::from(wants_ack));
            assert_eq!(hex(&message), expected.replace(' ', ""));
            let bytes = message.encode();
            assert_eq!(Message::decode(&bytes[..bytes.len() - 1]), Err(DecodeError::TooShort));
            assert_eq!(Message::decode(&bytes), Ok(message));
        }
    }
    assert_eq!(hex(&ack(0x21)), "ff00000200000021");
    assert_eq!(Message::decode(&[0xfe; 30]), Err(DecodeError::Head(0xfe)));
    assert_eq!(Chunk::new(vec![0; 256].into()), None);
}

#[test]
fn a_message_goes_out_four_times_and_is_lost_at_300_ms() {
    let (start, mut alice) = (Instant::now(), endpoint(OnLoss::Report));
    alice.send(start, Parcel::new(1, "")).unwrap();
    assert_eq!(schedule(&mut alice, start, 299), [(0, 0x21), (30, 0x21), (90, 0x21), (180, 0x21)]);
    assert_eq!(alice.poll_lost(), None);
    assert_eq!(schedule(&mut alice, start, 300), []);
    let lost = alice.poll_lost().unwrap();
    assert_eq!((&lost, alice.poll_timeout()), (&Parcel::new(1, ""), None));
    alice.send(start, lost).unwrap();
    assert_eq!(id_of(&sent(&mut alice)[0]), 0x22);
}

#[test]
fn auto_resend_uses_a_new_id_each_time() {
    let (start, mut alice) = (Instant::now(), endpoint(OnLoss::Resend));
    alice.send(start, Parcel::new(1, "")).unwrap();
    let times = schedule(&mut alice, start, 600);
    assert_eq!(times[4..], [(300, 0x22), (330, 0x22), (390, 0x22), (480, 0x22), (600, 0x23)]);
    assert_eq!(alice.poll_lost(), None);
}

#[test]
fn burst_fire_sends_each_copy_several_times() {
    let (start, mut alice) = (Instant::now(), endpoint(OnLoss::Report));
    alice.set_burst(NonZeroU8::new(3).unwrap());
    alice.send(start, Parcel::new(1, "")).unwrap();
    assert_eq!(schedule(&mut alice, start, 30), [[(0, 0x21); 3], [(30, 0x21); 3]].concat());
}

#[test]
fn only_the_unacknowledged_parts_are_resent_and_a_late_ack_empties_the_lostbox() {
    let (start, mut alice) = (Instant::now(), endpoint(OnLoss::Report));
    alice.send(start, Parcel::new(1, vec![0; 256])).unwrap();
    assert_eq!(sent(&mut alice).len(), 3);
    [0x21, 0x23].into_iter().for_each(|id| alice.handle_message(ack(id)));
    assert_eq!(schedule(&mut alice, start, 300), [(30, 0x22), (90, 0x22), (180, 0x22)]);
    alice.handle_message(ack(0x22));
    assert_eq!(alice.poll_lost(), None);
}

#[test]
fn every_copy_is_acknowledged_and_a_parcel_arrives_once_in_whatever_order() {
    let (mut alice, mut bob) =
        (endpoint(OnLoss::Report), Endpoint::new(BOB, MessageId(0), OnLoss::Report));
    let parcel = Parcel::new(1, (0..700).map(|it| it as u8).collect::<Vec<_>>());
    alice.send(Instant::now(), parcel.clone()).unwrap();
    let messages = sent(&mut alice);
    let order = [3, 3, 1, 0, 2, 2, 0, 1, 3];
    order.into_iter().for_each(|nth| bob.handle_message(messages[nth].clone()));
    assert_eq!(sent(&mut bob), order.map(|nth| ack(0x21 + nth as u32)));
    assert_eq!([bob.poll_received(), bob.poll_received()], [Some(parcel), None]);

    alice.send_unacknowledged(&Parcel::new(2, "x")).unwrap();
    sent(&mut alice).into_iter().for_each(|message| bob.handle_message(message));
    assert_eq!((sent(&mut bob), bob.poll_received()), (vec![], Some(Parcel::new(2, "x"))));
}

#[test]
fn each_queue_has_a_bound() {
    let (start, mut alice) = (Instant::now(), endpoint(OnLoss::Report));
    assert_eq!(alice.send(start, Parcel::new(1, vec![0; 4081])), Err(SendError::TooLong));
    for _ in 0..3 {
        let taken = (0..100).filter(|_| alice.send(start, Parcel::new(1, "")).is_ok());
        assert_eq!(taken.count(), 32);
        schedule(&mut alice, start, 300);
    }
    assert_eq!(std::iter::from_fn(|| alice.poll_lost()).count(), 32);
    for id in (0..10_000).map(MessageId) {
        let body = Body::Action(Action::default());
        alice.handle_message(Message::Payload { client: BOB, id, wants_ack: true, body });
    }
    assert_eq!(sent(&mut alice).len(), 256);
    assert_eq!(std::iter::from_fn(|| alice.poll_received()).count(), 64);
}

/// What arrives when Alice sends a parcel each 50 ms, an event and a state in turn.
fn converse(seed: u64, quality: LinkQuality, count: u32) -> Vec<Parcel> {
    let (epoch, mut rng) = (Instant::now(), ChaCha8Rng::seed_from_u64(seed));
    let mut network = SimulatedNetwork::new(quality);
    // Both the ids and the numbers wrap on the way.
    let mut ends = [ALICE, BOB].map(|client| Channel::new(client, u32::MAX - 20));
    let (mut received, mut parts) = (Vec::new(), HashSet::new());
    for ms in (0..3_600_000).step_by(10) {
        let (time, nth) = (Duration::from_millis(ms.into()), ms / 50);
        if ms % 50 == 0 && nth < count {
            let parcel = Parcel::new(nth % 2, vec![nth as u8; 1 + 7 * nth as usize]);
            let send = if nth % 2 == 0 { Channel::send_event } else { Channel::send_state };
            send(&mut ends[0], epoch + time, parcel).unwrap();
        }
        while let Some((_, to, datagram)) = network.pop_arrival(time) {
            ends[to].handle_message(epoch + time, Message::decode(&datagram.bytes).unwrap());
        }
        for (from, end) in ends.iter_mut().enumerate() {
            end.handle_timeout(epoch + time);
            while let Some(message) = end.poll_transmit() {
                let is_new_copy = |copy| parts.insert((id_of(&message), copy));
                assert!(from == 1 || (0..4).any(is_new_copy), "an id was sent five times");
                network.send(time, from, [1 - from], &message.encode().into(), &mut rng);
            }
        }
        received.extend(std::iter::from_fn(|| ends[1].poll_received()));
        if nth >= count && ends[0].poll_timeout().is_none() {
            return received;
        }
    }
    panic!("seed {seed}: the channel never finished with {quality:?}");
}

#[test]
fn events_arrive_once_and_in_order_and_the_newest_state_wins_on_every_link() {
    let slow = LinkQuality { delay: Duration::from_millis(600), ..LinkQuality::LAN };
    for quality in
        [LinkQuality::LAN, LinkQuality::LOSSY, LinkQuality::CROWDED_WIFI, LinkQuality::STORM, slow]
    {
        for seed in 0..20 {
            let received = converse(seed, quality, 60);
            let numbers = |action| -> Vec<u8> {
                let of_kind = received.iter().filter(|it| it.action.action == action);
                of_kind.map(|it| it.data[it.data.len() - 1]).collect()
            };
            assert_eq!(numbers(0), (0..60).step_by(2).collect::<Vec<_>>());
            assert!(numbers(1).is_sorted_by(|a, b| a < b) && numbers(1).ends_with(&[59]));
        }
    }
}

#[test]
fn a_channel_to_a_silent_peer_slows_down() {
    let (start, mut alice) = (Instant::now(), Channel::new(ALICE, 0));
    let taken = (0..100).filter(|_| alice.send_event(start, Parcel::new(1, "")).is_ok()).count();
    assert_eq!(taken, 65);
    let mut datagrams = 0;
    while let Some(now) = alice.poll_timeout().filter(|&it| (it - start).as_secs() < 100) {
        alice.handle_timeout(now);
        datagrams += std::iter::from_fn(|| alice.poll_transmit()).count();
    }
    assert!((100..150).contains(&datagrams), "{datagrams}");
    assert_eq!(alice.unacknowledged_since(), Some(start));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_bytes_are_refused_or_encode_to_themselves(
        head in prop::sample::select(vec![0, 1, 4, 5, 0x0e, 0x0f, 0x12, 0x13, 0xff, 0x77_u8]),
        rest in prop::collection::vec(any::<u8>(), 0..300),
    ) {
        let datagram = [vec![head], rest].concat();
        if let Ok(message) = Message::decode(&datagram) {
            prop_assert!(datagram.starts_with(&message.encode()));
        }
    }
}

#[test]
fn the_types_that_we_do_not_use_are_acknowledged_if_they_ask_and_are_whole() {
    let (now, venue) = (Instant::now(), crate::support::sim::VENUE);
    let mut config = mazewar::NodeConfig::new("Alice", 1);
    config.side = Some(mazewar::SideConfig::new(venue, std::time::UNIX_EPOCH));
    let (mut node, peer) = (mazewar::Node::new(&config, now), crate::support::sim::address_of(1));
    let (mut alice, mut channel) = (endpoint(OnLoss::Report), Channel::new(ALICE, 0));
    let action_data = [&[0, 0, 2, 0, 0, 1, 7][..], &[9; 16], &[2, 0xf3, 0xf4]].concat();
    for (head, fields) in [
        (0x02, vec![2, 1, 7, 9, 9, 9, 9]),
        (0x14, action_data.clone()),
        (0x16, action_data),
        (0x18, vec![0, 0, 2, 0, 0, 1, 7, 2, 1, 0, 0xf3, 2, 5, 0xf4, 0xf5]),
    ] {
        let [plain, asking] = [head, head + 1].map(|head| [&[head][..], &fields].concat());
        let cut = &asking[..asking.len() - 1];
        for (datagram, is_whole, acks) in
            [(&asking[..], true, 1), (&plain, true, 0), (cut, false, 0)]
        {
            assert_eq!(alice.handle_datagram(datagram).is_ok(), is_whole);
            assert_eq!(channel.handle_datagram(now, datagram).is_ok(), is_whole);
            node.handle_side_datagram(now, peer, datagram);
            let to_peer =
                std::iter::from_fn(|| node.poll_side_transmit()).filter(|it| it.to == Some(peer));
            for answers in [
                sent(&mut alice),
                std::iter::from_fn(|| channel.poll_transmit()).collect(),
                to_peer.map(|it| Message::decode(&it.bytes).unwrap()).collect(),
            ] {
                let is_ack =
                    |it: &Message| matches!(it, Message::Ack { parent: MessageId(0x107), .. });
                assert!(answers.len() == acks && answers.iter().all(is_ack), "{datagram:x?}");
            }
        }
    }
}
