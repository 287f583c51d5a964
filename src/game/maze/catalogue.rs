//! The mazes that are built in.

/// Gives a maze's name, and the text of its file in `mazes/`.
macro_rules! picture {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../mazes/", $name, ".txt")))
    };
}

/// Each maze's name and picture, and a few words on what the maze is like to play in.
pub const CATALOGUE: [((&str, &str), &str); 9] = [
    (picture!("classic"), "the Xerox Alto's board, which every Mazewar client has"),
    (picture!("pit"), "one pillar and nowhere to hide"),
    (picture!("duel"), "for two: the same from either end"),
    (picture!("arena"), "an open floor with pillars for cover"),
    (picture!("gallery"), "long sight lines, and alcoves to duck into"),
    (picture!("rings"), "corridors within corridors, round a keep"),
    (picture!("warren"), "a corner every few steps: peek or perish"),
    (picture!("manor"), "rooms and doorways, made for ambushes"),
    (picture!("city"), "avenues, squares and alleys, for a crowd of 64"),
];
