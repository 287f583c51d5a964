//! Pacman's twelve messages, with bits worked out from the specification's tables.

use mazewar::pacman::{DecodeError, Heading, Maze, Message, Mover, Spot, Status, Tile, Update};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn spot(x: u8, y: u8) -> Spot {
    Spot::new(x, y).unwrap()
}

/// `u` is an unused bit, and takes the value `unused`.
fn bytes(bits: &str, unused: char) -> Vec<u8> {
    let bits: Vec<char> = bits
        .chars()
        .filter(|&it| it != ' ')
        .map(|it| if it == 'u' { unused } else { it })
        .collect();
    assert!(bits.len().is_multiple_of(8));
    bits.chunks(8).map(|byte| u8::from_str_radix(&String::from_iter(byte), 2).unwrap()).collect()
}

#[test]
fn each_message_has_the_bits_of_its_table_and_unused_ones_are_ignored() {
    let mut tiles = [Tile::Wall; 625];
    (tiles[1], tiles[25], tiles[624]) = (Tile::Food, Tile::Road, Tile::Food);
    let maze = Maze {
        tiles,
        pills: [1, 2, 3, 4, 24].map(|x| spot(x, 7)),
        ends: [spot(0, 12), spot(24, 12)],
    };
    let matrix = format!("00 01 {} 10 {} 01", "00".repeat(23), "00".repeat(598));
    let places =
        "00001 00111 00010 00111 00011 00111 00100 00111 11000 00111  00000 01100 11000 01100";
    let mover = |x, heading, speed| Mover { spot: spot(x, 24 - x), heading, speed };
    let ghosts = [
        mover(0, Heading::Up, 0),
        mover(1, Heading::Left, 1),
        mover(2, Heading::Down, 2),
        mover(24, Heading::Right, 3),
    ];
    let (numbered, seq) = (|update| Message::Numbered(0xabcd, update), "1010101111001101");
    for (message, bits) in [
        (Message::MazeUpdate(maze.into()), format!("0000 {matrix} {places} uuuu")),
        (Message::StatusUpdate(Status::ReadyToRestart), "0001 101 u".into()),
        (Message::PacmanArrived, "0010 uuuu".into()),
        (Message::PacmanLeft, "0011 uuuu".into()),
        (Message::PacmanDied(spot(24, 3)), "0100 11000 00011 uu".into()),
        (Message::PacmanGoHome, "0101 uuuu".into()),
        (Message::ForeignPacmanLeft, "0110 uuuu".into()),
        (Message::PacmanAteGhost(spot(5, 17), 2), "0111 00101 10001 10".into()),
        (numbered(Update::Pacman(ghosts[1])), format!("1000 {seq} 00001 10111 01 01 uuuuuu")),
        (
            numbered(Update::Ghosts { alive: 2, is_frightened: true, ghosts }),
            format!(
                "1001 {seq} 10 1  00000 11000 00 00  00001 10111 01 01  00010 10110 10 10  11000 00000 11 11  u"
            ),
        ),
        (
            numbered(Update::Eat { spot: spot(9, 20), is_foreign: true, is_pill: false }),
            format!("1010 {seq} 01001 10100 1 0"),
        ),
        (
            numbered(Update::Score(0x8000_0401)),
            format!("1011 {seq} 10000000 00000000 00000100 00000001 uuuu"),
        ),
    ] {
        let encoded = message.encode();
        assert_eq!(
            (&encoded, Message::length(encoded[0])),
            (&bytes(&bits, '0'), Some(encoded.len()))
        );
        assert_eq!(Message::decode(&encoded[..encoded.len() - 1]), Err(DecodeError::TooShort));
        assert_eq!(Message::decode(&bytes(&bits, '1')), Ok(message));
    }
}

#[test]
fn each_sanity_check_has_its_error() {
    for (bits, error) in [
        ("0001 110 0", DecodeError::Status(6)),
        ("0001 111 1", DecodeError::Status(7)),
        ("0100 11001 00000 00", DecodeError::Coordinate),
        ("0111 00000 11111 00", DecodeError::Coordinate),
        ("1100 0000", DecodeError::Type(12)),
    ] {
        assert_eq!(Message::decode(&bytes(bits, '0')), Err(error));
    }
    assert_eq!(Message::decode(&[0x0f; 166]), Err(DecodeError::Tile));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(27006), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_bytes_are_refused_or_survive_a_round_trip(first: u8, mask in prop::sample::select(vec![0xff_u8, 0x55]), rest in prop::collection::vec(any::<u8>(), 0..200)) {
        let input: Vec<u8> = [first].into_iter().chain(rest.into_iter().map(|byte| byte & mask)).collect();
        if let Ok(message) = Message::decode(&input) {
            prop_assert_eq!(Message::decode(&message.encode()), Ok(message));
        }
    }
}
