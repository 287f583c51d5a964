//! Any bytes either fail to decode, or give a message that survives a round trip.
#![no_main]

use mazewar::{ggmp, mapan, pacman, ratpack};

libfuzzer_sys::fuzz_target!(|datagram: &[u8]| {
    if let Ok(message) = ratpack::Message::decode(datagram) {
        let encoded = message.encode();
        assert!(encoded.len() <= datagram.len());
        assert_eq!(ratpack::Message::decode(&encoded), Ok(message));
        if let ratpack::Body::JoinGameRequest { name } = message.body {
            assert!(!name.as_str().contains(char::is_control));
        }
    }
    if let Ok(message) = mapan::Message::decode(datagram) {
        assert_eq!(mapan::Message::decode(&message.encode()), Ok(message));
    }
    if let Ok(message) = pacman::Message::decode(datagram) {
        assert_eq!(pacman::Message::decode(&message.encode()), Ok(message));
    }
    if let Ok(message) = ggmp::Message::decode(datagram) {
        assert!(datagram.starts_with(&message.encode()));
    }
    let mut endpoint =
        ggmp::Endpoint::new(ggmp::ClientId::new(1), ggmp::MessageId(1), ggmp::OnLoss::Report);
    let is_whole = endpoint.handle_datagram(datagram).is_ok();
    let wants_ack = is_whole && datagram[0] % 2 == 1 && datagram[0] != 0xff;
    assert_eq!(endpoint.poll_transmit().is_some(), wants_ack);
});
